//! Streams a run's spectra in order, decoding the next frames while the caller takes the last.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    path::Path,
};

use aird_format::{Chromatogram, Description, Error, ErrorKind, Interval, Result, Spectrum};
use rayon::prelude::*;

use self::tally::Tally;
use crate::{
    FORMAT_NAME,
    blob::{self, Compression, HEADER_BYTES, MAX_SCANS, Scans},
    database::Database,
    folder::{Folder, POINTS_NAME},
    frames::{Frame, Frames},
    spectra::{self, Acquisition, Piece},
    tables,
};

mod tally;

/// A batch closes at either size. Two are in memory at a time.
const BATCH_POINTS: usize = 1 << 19;
const BATCH_FRAMES: usize = 256;
/// No blob is larger than its points and scans stored plainly, with room to spare.
const MOST_BYTES_PER_POINT: u64 = 16;
const MOST_SPARE_BYTES: u64 = 32 * MAX_SCANS as u64;

/// An open TDF folder. Nothing in the folder is ever written.
pub struct Reader {
    name: String,
    database: Database,
    points: File,
    points_bytes: u64,
    compression: Compression,
    description: Description,
    warnings: Vec<String>,
    salvage: bool,
}

/// What is known of a run once its spectra are read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The number of spectra.
    pub spectra: usize,
    /// The total ion current and the base peak of each frame.
    pub chromatograms: Vec<Chromatogram>,
    /// Every table of the database, packed; [`tables`](crate::tables()) unpacks them.
    pub tables: Vec<u8>,
    /// Oddities of the run, and what salvage left out.
    pub warnings: Vec<String>,
}

/// A frame at some stage of being read, or why it cannot be.
struct Staged<T> {
    id: i64,
    content: Result<(Frame, T)>,
}

impl Reader {
    /// Opens a folder, or the one whose `analysis.tdf` is named.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::open_unnamed(path).map_err(|error| error.in_file(path.display()))
    }

    fn open_unnamed(path: &Path) -> Result<Self> {
        let folder = Folder::find(path)?;
        let database = Database::open(&folder.database)?;
        let compression = compression(&database)?;
        let points = File::open(&folder.points).map_err(|it| Error::from(it).at(POINTS_NAME))?;
        let points_bytes = points.metadata()?.len();
        let mut description = describe(&folder, &database);
        description.source_bytes = Some(points_bytes + folder.database.metadata()?.len());
        let mut warnings = Vec::new();
        if let Some(journal) = folder.stale_journal() {
            warnings.push(format!(
                "{journal} is ignored: the folder may have been copied during the acquisition"
            ));
        }
        Ok(Self {
            name: path.display().to_string(),
            database,
            points,
            points_bytes,
            compression,
            description,
            warnings,
            salvage: false,
        })
    }

    /// Whether to read an unfinished run, and leave out damaged frames instead of failing.
    #[must_use]
    pub fn with_salvage(mut self, salvage: bool) -> Self {
        self.salvage = salvage;
        self
    }

    /// The sample, the instrument and the size of the two files.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Hands over each spectrum with the fraction of the run that is done. Frames are decoded on
    /// the current `rayon` pool. Errors from `consume` come back unchanged.
    pub fn for_each(
        mut self,
        mut consume: impl FnMut(Spectrum, f64) -> Result<()> + Send,
    ) -> Result<Summary> {
        let name = self.name.clone();
        let named = |error: Error| error.in_file(&name);
        self.check_finished().map_err(named)?;
        let mut frames = Frames::new(&self.database, self.compression).map_err(named)?;
        let decoder = self.decoder();
        let mut tally = Tally::new(self.salvage, self.points_bytes, &name);
        let mut ready: Vec<Staged<Vec<Piece>>> = Vec::new();
        loop {
            let packed = self.read_batch(&mut frames).map_err(named)?;
            if packed.is_empty() && ready.is_empty() {
                break;
            }
            let (consumed, decoded) = rayon::join(
                || tally.hand_over(ready, &mut consume),
                || packed.into_par_iter().map(|it| decoder.cut(it)).collect(),
            );
            consumed?;
            ready = decoded;
        }
        let mut summary = tally.finish()?;
        summary.tables = self.pack_tables().map_err(named)?;
        summary.warnings.splice(..0, self.warnings);
        Ok(summary)
    }

    fn check_finished(&mut self) -> Result<()> {
        const UNFINISHED: &str = "the acquisition is unfinished (ClosedProperly is 0)";
        if self.database.number("ClosedProperly") != Some(0.0) {
            return Ok(());
        }
        if !self.salvage {
            return Err(Error::corrupt(format!(
                "{UNFINISHED}; wait for it to end, or keep the frames so far with --salvage"
            )));
        }
        let warning = format!("{UNFINISHED}; the frames so far are kept");
        self.warnings.push(warning);
        Ok(())
    }

    fn decoder(&self) -> Decoder {
        let number = |key| self.database.number(key).filter(|&value| value > 0.0);
        let mz_range = number("MzAcqRangeLower").zip(number("MzAcqRangeUpper"));
        Decoder {
            compression: self.compression,
            acquisition: Acquisition {
                samples: number("DigitizerNumSamples"),
                mz_range: mz_range.map(|(low, high)| Interval::new(low, high)),
            },
        }
    }

    fn pack_tables(&mut self) -> Result<Vec<u8>> {
        match tables::pack(&self.database, &mut self.warnings) {
            Err(error) if self.salvage && error.kind() == ErrorKind::Corrupt => {
                let warning = format!("the run's tables are left out: {error}");
                self.warnings.push(warning);
                Ok(Vec::new())
            }
            packed => packed,
        }
    }

    fn read_batch(&mut self, frames: &mut Frames) -> Result<Vec<Staged<Vec<u8>>>> {
        let mut batch = Vec::new();
        let mut points = 0;
        while points < BATCH_POINTS
            && batch.len() < BATCH_FRAMES
            && let Some(listed) = frames.next(&self.database)?
        {
            let content = listed.frame.and_then(|frame| {
                points += frame.point_count;
                let blob = self.read_blob(&frame)?;
                Ok((frame, blob))
            });
            let id = listed.id;
            batch.push(Staged { id, content });
        }
        Ok(batch)
    }

    /// A frame without points may have no blob, and gets no bytes.
    fn read_blob(&mut self, frame: &Frame) -> Result<Vec<u8>> {
        if frame.point_count == 0 {
            return Ok(Vec::new());
        }
        let Some(offset) = frame.offset else {
            return Err(Error::corrupt(
                "the database does not say where its data is",
            ));
        };
        let mut bytes = vec![0; HEADER_BYTES];
        self.read_at(offset, &mut bytes)?;
        let size = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let most = frame.point_count as u64 * MOST_BYTES_PER_POINT + MOST_SPARE_BYTES;
        if !(HEADER_BYTES as u64..=most).contains(&size.into()) {
            return Err(Error::corrupt(format!(
                "its data at byte {offset} of {POINTS_NAME} claims a size of {size}"
            )));
        }
        bytes.resize(size as usize, 0);
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let end = offset.saturating_add(bytes.len() as u64);
        if end > self.points_bytes {
            return Err(Error::corrupt(format!(
                "{POINTS_NAME} is cut short: it has {} bytes, and the frame needs {end}",
                self.points_bytes
            )));
        }
        self.points.seek(SeekFrom::Start(offset))?;
        Ok(self.points.read_exact(bytes)?)
    }
}

/// The part of a reader that all threads share.
struct Decoder {
    compression: Compression,
    acquisition: Acquisition,
}

impl Decoder {
    fn cut(&self, packed: Staged<Vec<u8>>) -> Staged<Vec<Piece>> {
        let content = packed.content.and_then(|(frame, bytes)| {
            let scans = self.scans(&frame, &bytes)?;
            let pieces = spectra::cut(&frame, scans, &self.acquisition)?;
            Ok((frame, pieces))
        });
        let id = packed.id;
        Staged { id, content }
    }

    fn scans(&self, frame: &Frame, bytes: &[u8]) -> Result<Scans> {
        if bytes.is_empty() {
            return Ok(Scans {
                count: frame.scan_count,
                points: Vec::new(),
            });
        }
        blob::decode(bytes, self.compression, frame.point_count).map_err(|error| {
            let offset = frame.offset.unwrap_or(0);
            error.at(format_args!("byte {offset} of {POINTS_NAME}"))
        })
    }
}

fn compression(database: &Database) -> Result<Compression> {
    match database.text("TimsCompressionType") {
        Some("1") => Ok(Compression::Lzf),
        Some("2") => Ok(Compression::Zstd),
        Some(other) => Err(Error::unsupported(format!(
            "compression type {other} (TimsCompressionType) is not known to this release; \
             convert the run with msconvert"
        ))),
        None => Err(Error::corrupt("the database states no TimsCompressionType")),
    }
}

fn describe(folder: &Folder, database: &Database) -> Description {
    let text = |key| database.text(key).map(str::to_owned);
    let lossy = |name: &std::ffi::OsStr| name.to_string_lossy().into_owned();
    let mut description = Description::default();
    description.id = folder.path.file_stem().map(lossy);
    description.source_name = folder.path.file_name().map(lossy);
    description.source_format = Some(FORMAT_NAME.to_owned());
    description.instrument = text("InstrumentName");
    description.sample = text("SampleName");
    description.started = text("AcquisitionDateTime");
    description
}
