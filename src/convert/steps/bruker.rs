//! Shapes a timsTOF run as the tools that read each exchange format expect it.

use aird_bruker::{Merger, is_outside_windows};
use aird_exchange::{Format, Record};
use aird_format::{Result, Spectrum};

use crate::convert::{
    options::Options,
    output_format::OutputFormat,
    pipe::{Emit, Header, Origin, Step},
};

/// The step that an output needs, if any. `--lossless` asks for the spectra as they are.
pub(in crate::convert) fn for_output(
    origin: &Origin,
    format: OutputFormat,
    options: &Options,
) -> Option<Box<dyn Step>> {
    if !origin.is_tdf || options.lossless {
        return None;
    }
    match format {
        OutputFormat::Exchange(Format::Mgf) => Some(Box::new(PeakLists::default())),
        OutputFormat::Exchange(_) => Some(Box::new(OnlyWindows::default())),
        _ => None,
    }
}

/// Leaves out the points outside all isolation windows, as msconvert does. Tools such as
/// OpenSWATH refuse a fragment spectrum that has no precursor.
#[derive(Default)]
struct OnlyWindows {
    dropped_spectra: usize,
    dropped_points: usize,
}

impl Step for OnlyWindows {
    fn apply(&mut self, record: Record, emit: Emit) -> Result<()> {
        if let Record::Spectrum(spectrum, _) = &record
            && is_outside_windows(&spectrum.meta)
        {
            self.dropped_spectra += 1;
            self.dropped_points += spectrum.mz.len();
            return Ok(());
        }
        emit(record)
    }

    fn finish(&mut self, header: &mut Header, _: Emit) -> Result<()> {
        if self.dropped_spectra > 0 {
            let spectra = &mut header.outline.spectra;
            *spectra = spectra.saturating_sub(self.dropped_spectra);
            header.warnings.push(format!(
                "{} points outside the isolation windows are left out, as msconvert does; \
                 --lossless keeps them",
                self.dropped_points
            ));
        }
        Ok(())
    }
}

/// One peak list for each precursor, and nothing else.
#[derive(Default)]
struct PeakLists {
    merger: Merger,
    emitted: usize,
}

impl PeakLists {
    fn hand_on(&mut self, lists: Vec<Spectrum>, emit: Emit) -> Result<()> {
        for list in lists {
            self.emitted += 1;
            emit(Record::Spectrum(list, Vec::new()))?;
        }
        Ok(())
    }
}

impl Step for PeakLists {
    fn apply(&mut self, record: Record, emit: Emit) -> Result<()> {
        let Record::Spectrum(spectrum, _) = record else {
            return Ok(());
        };
        let complete = self.merger.push(spectrum);
        self.hand_on(complete, emit)
    }

    fn finish(&mut self, header: &mut Header, emit: Emit) -> Result<()> {
        let rest = self.merger.finish();
        self.hand_on(rest, emit)?;
        header.outline.spectra = self.emitted;
        header.outline.chromatograms = 0;
        let warning = "each precursor's scans are merged into one peak list, and MS1 is left out; \
                       --lossless keeps every point";
        header.warnings.push(warning.to_owned());
        Ok(())
    }
}
