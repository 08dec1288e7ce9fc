//! The source's very bytes, from the Aird file that was made of it.

use std::{
    io::{self, Write},
    ops::ControlFlow,
};

use aird_exchange::OriginalWriter;
use aird_format::{ErrorKind, Result};
use aird_reader::Run;

use super::{pipe::Header, progress::Progress, sinks::records::Records};

/// How much of its source an Aird file gives back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Restoration {
    /// Export with [`Options::original`](super::Options::original) gives the source's very bytes.
    #[non_exhaustive]
    SameBytes {
        /// Their SHA-256, in hexadecimal.
        sha256: String,
        /// Whether they are those inside a gzip file.
        was_gzipped: bool,
    },
    /// Export gives every value, and the text around the arrays.
    #[non_exhaustive]
    SameValuesAndText {
        /// Why it does not give the bytes.
        reason: String,
    },
    /// Something was rounded or left out, or the source had no text.
    Less,
}

/// Finds out what a run gives back, by restoring its source in memory and hashing the result.
///
/// For zlib arrays this takes as long as it once took to compress them.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use aird::convert::{Options, Restoration, convert, restoration};
///
/// let folder = tempfile::tempdir()?;
/// let (source, stored) = (folder.path().join("run.mgf"), folder.path().join("run.aird"));
/// std::fs::write(&source, "BEGIN IONS\nPEPMASS=500.25\n100.50 7\nEND IONS\n")?;
/// let options = Options::default().with_lossless(true);
/// convert(&source, &stored, &options, |_| ControlFlow::Continue(()))?;
///
/// let run = aird::Run::open(&stored)?;
/// assert!(matches!(restoration(&run)?, Restoration::SameBytes { .. }));
/// # Ok::<(), aird::Error>(())
/// ```
pub fn restoration(run: &Run) -> Result<Restoration> {
    let markup = run.run_markup()?;
    let index = run.index();
    let mut changes = index.description.history.iter();
    let is_changed = changes.any(|change| aird_exchange::departs_from_source(change));
    if markup.is_empty() || is_changed || !index.precision.is_lossless() {
        return Ok(Restoration::Less);
    }
    let mut carry_on = |_| ControlFlow::Continue(());
    match write(run, io::sink(), false, &mut Progress::new(&mut carry_on)) {
        Ok(written) => Ok(Restoration::SameBytes {
            sha256: aird_exchange::original_sha256(&markup).unwrap_or_default(),
            was_gzipped: written.was_gzipped,
        }),
        Err(error) if error.kind() == ErrorKind::Unsupported => {
            let reason = error.to_string();
            Ok(Restoration::SameValuesAndText { reason })
        }
        Err(error) => Err(error.in_file(run.name())),
    }
}

pub(super) struct Written<W> {
    pub output: W,
    pub was_gzipped: bool,
}

/// Writes the source's text or, with `gzip`, the gzip file that held it. After an error the output
/// must be thrown away.
pub(super) fn write<W: Write + Send>(
    run: &Run,
    output: W,
    gzip: bool,
    progress: &mut Progress,
) -> Result<Written<W>> {
    let outline = Header::of_run(run, run.run_markup()?).outline;
    let mut writer = OriginalWriter::new(output, &outline, gzip)?;
    let mut records = Records::of(run);
    while let Some(record) = records.next(writer.expects_chromatogram(), progress)? {
        writer.push(record)?;
    }
    Ok(Written {
        was_gzipped: writer.was_gzipped(),
        output: writer.finish()?,
    })
}
