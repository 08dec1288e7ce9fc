//! An Aird file against its source: every value, and every fact that both formats hold.
//!
//! A difference is an error. What only one of the two has is no difference if their formats
//! differ; it is named in the result as not compared.

mod facts;
mod points;

use std::collections::BTreeSet;

use aird_exchange::{Dialect, Format, Record, WINDOWS_REPLACED, original_sha256, without_original};
use aird_format::{Chromatogram, Description, Error, Result, Spectrum};
use aird_reader::Run;

use self::{facts::Facts, points::Points};
use super::records::Records;
use crate::convert::{
    pipe::{Header, Sink, Source},
    progress::Progress,
};

/// The largest differences between a run and its source, all within the recorded bounds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The points compared, those of chromatograms included.
    pub points: u64,
    /// The largest absolute m/z error.
    pub mz_error: f64,
    /// The largest absolute intensity error.
    pub intensity_absolute_error: f64,
    /// The largest intensity error as a fraction of the source's intensity.
    pub intensity_relative_error: f64,
    /// Whether the stored markup is the source's, so that export returns its text.
    pub same_markup: bool,
    /// Whether the source has the SHA-256 that the run records; `None` if either has none.
    pub same_file: Option<bool>,
    /// The spectra whose isolation window is not the source's, because `--windows` replaced it.
    pub changed_windows: usize,
    /// The spectra in whose text, which is the source's, an earlier release read other facts.
    pub outdated_spectra: usize,
    /// What only one of the two holds, such as `ids` or `chromatograms`.
    pub not_compared: Vec<String>,
}

/// The format that a run's values and facts first came from.
#[derive(Clone, Copy, PartialEq)]
enum Lineage {
    Text(Format),
    Upstream,
    Other,
}

impl Lineage {
    fn of(description: &Description) -> Self {
        match description.source_format.as_deref() {
            Some("upstream Aird") => Self::Upstream,
            Some(name) => Format::from_name(name).map_or(Self::Other, Self::Text),
            None => Self::Other,
        }
    }
}

/// How the two sides are related, and what that leaves out of the comparison.
struct Sides {
    stored: Lineage,
    source: Lineage,
    /// Whether the run can have been made from a file like the source with nothing left out.
    are_alike: bool,
    not_compared: BTreeSet<String>,
}

impl Sides {
    fn new(run: &Run, source: &dyn Source) -> Self {
        let stored = Lineage::of(&run.index().description);
        let source = match (source.whole_run(), source.origin().format) {
            (Some(source), _) => Lineage::of(&source.index().description),
            (None, Some(format)) => Lineage::Text(format),
            (None, None) => Lineage::Other,
        };
        // Upstream's layouts differ among themselves in what they hold.
        let is_ours = run.index().format == "aird";
        Self {
            stored,
            source,
            are_alike: stored == source && is_ours,
            not_compared: BTreeSet::new(),
        }
    }

    fn either_is(&self, lineage: Lineage) -> bool {
        self.stored == lineage || self.source == lineage
    }

    /// Whether the source's values went through one of upstream's layouts on their way.
    fn passed_upstream(&self) -> bool {
        self.stored == Lineage::Upstream && !self.are_alike
    }

    fn skip(&mut self, what: &str) {
        if !self.not_compared.contains(what) {
            self.not_compared.insert(what.to_owned());
        }
    }
}

/// Takes the source's records, and reads the run's alongside.
pub(in crate::convert) struct CompareSink {
    run: Run,
    source_name: String,
    stored: Records,
    sides: Sides,
    /// Read when the first record's text differs.
    dialect: Option<Dialect>,
    /// The source's spectra and chromatograms that the run's format has no place for.
    skipped_spectra: usize,
    skipped_chromatograms: usize,
    result: Comparison,
}

impl CompareSink {
    pub fn new(run: &Run, source: &dyn Source, source_name: &str) -> Self {
        Self {
            run: run.clone(),
            source_name: source_name.to_owned(),
            stored: Records::of(run),
            sides: Sides::new(run, source),
            dialect: None,
            skipped_spectra: 0,
            skipped_chromatograms: 0,
            result: Comparison {
                same_markup: true,
                ..Comparison::default()
            },
        }
    }

    fn mismatch(&self, cause: Error) -> Error {
        let place = format!("does not match {}", self.source_name);
        cause.at(place).in_file(self.run.name())
    }

    /// Skips a record of a kind that upstream's layouts leave out.
    fn skips(&mut self, original: &Record) -> bool {
        match original {
            _ if !self.sides.passed_upstream() => return false,
            Record::Spectrum(spectrum, _) if !matches!(spectrum.meta.ms_level, 1 | 2) => {
                self.skipped_spectra += 1;
                self.sides.skip("spectra that are neither MS1 nor MS2");
            }
            Record::Chromatogram(..) if self.run.index().chromatograms == 0 => {
                self.skipped_chromatograms += 1;
                self.sides.skip("chromatograms");
            }
            _ => return false,
        }
        true
    }

    fn record(&mut self, stored: Option<Record>, original: Record) -> Result<()> {
        match (stored, original) {
            (Some(Record::Spectrum(stored, markup)), Record::Spectrum(original, own)) => {
                self.result.same_markup &= markup == own;
                let has_same_text = !own.is_empty() && markup == own;
                let place = format!("spectrum {:?}", original.meta.id);
                let compared = self
                    .spectrum(stored, original, has_same_text)
                    .and_then(|()| self.further_facts(&markup, &own));
                compared.map_err(|error| error.at(place))
            }
            (Some(Record::Chromatogram(stored, markup)), Record::Chromatogram(original, own)) => {
                self.result.same_markup &= markup == own;
                let has_same_text = !own.is_empty() && markup == own;
                let compared = self.chromatogram(&stored, &original, has_same_text);
                compared.map_err(|error| error.at(format!("chromatogram {:?}", original.meta.id)))
            }
            _ => Err(Error::corrupt(
                "the source has more spectra or chromatograms",
            )),
        }
    }

    /// Whether the first release read the source, which recorded neither its hash nor `--windows`.
    fn is_from_first_release(&self) -> bool {
        self.run.index().description.source_sha256.is_none()
    }

    fn spectrum(
        &mut self,
        stored: Spectrum,
        mut original: Spectrum,
        has_same_text: bool,
    ) -> Result<()> {
        let is_old_reading = has_same_text && self.is_from_first_release();
        let mut history = self.run.index().description.history.iter();
        if is_old_reading || history.any(|change| change == WINDOWS_REPLACED) {
            let is_changed = facts::adopt_window(&mut original.meta, &stored.meta);
            self.result.changed_windows += usize::from(is_changed);
        }
        match Facts(&mut self.sides).of_spectra(&stored.meta, &original.meta) {
            Err(_) if is_old_reading => self.result.outdated_spectra += 1,
            compared => compared?,
        }
        self.points().of_spectra(stored, original)
    }

    /// Compares what only the text of a spectrum says, where that text differs.
    fn further_facts(&mut self, stored: &[u8], original: &[u8]) -> Result<()> {
        let Lineage::Text(format) = self.sides.stored else {
            return Ok(());
        };
        if !self.sides.are_alike || stored == original || stored.is_empty() || original.is_empty() {
            return Ok(());
        }
        let dialect = match &self.dialect {
            Some(dialect) => dialect,
            None => {
                let dialect = Dialect::new(Some(format), &self.run.run_markup()?)?;
                self.dialect.insert(dialect)
            }
        };
        let facts = dialect.further_facts(stored)?.into_iter();
        for ((what, stored), (_, original)) in facts.zip(dialect.further_facts(original)?) {
            if stored != original {
                return Err(difference(what, stored, original));
            }
        }
        Ok(())
    }

    fn chromatogram(
        &mut self,
        stored: &Chromatogram,
        original: &Chromatogram,
        has_same_text: bool,
    ) -> Result<()> {
        if !(has_same_text && self.is_from_first_release()) {
            Facts(&mut self.sides).of_chromatograms(&stored.meta, &original.meta)?;
        }
        self.points().of_chromatograms(stored, original)
    }

    fn points(&mut self) -> Points<'_> {
        Points {
            precision: self.run.index().precision,
            sides: &mut self.sides,
            result: &mut self.result,
        }
    }
}

impl Sink for CompareSink {
    type Outcome = Comparison;

    fn push(&mut self, original: Record) -> Result<()> {
        if self.skips(&original) {
            return Ok(());
        }
        let stored = match original {
            Record::Spectrum(..) => self.stored.spectra.next(),
            Record::Chromatogram(..) => self.stored.chromatograms.next(),
        };
        let compared = self.record(stored.transpose()?, original);
        compared.map_err(|error| self.mismatch(error))
    }

    fn finish(mut self: Box<Self>, header: Header, _: &mut Progress) -> Result<Comparison> {
        let index = self.run.index();
        let source = header.outline;
        if source.spectra != index.spectra + self.skipped_spectra
            || source.chromatograms != index.chromatograms + self.skipped_chromatograms
        {
            return Err(self.mismatch(Error::corrupt(format!(
                "it has {} spectra and {} chromatograms, the source {} and {}",
                index.spectra, index.chromatograms, source.spectra, source.chromatograms
            ))));
        }
        let markup = self.run.run_markup()?;
        let has_same_header = without_original(&source.markup) == without_original(&markup);
        if self.sides.are_alike && !has_same_header {
            let compared = Facts(&mut self.sides).of_runs(&index.description, &source.description);
            compared.map_err(|error| self.mismatch(error))?;
        }
        let mut result = self.result;
        result.same_markup &= has_same_header;
        if let (Some(recorded), Some(found)) = (
            &index.description.source_sha256,
            source.description.source_sha256,
        ) {
            // A gzipped source may have been unpacked since.
            let is_same = *recorded == found || original_sha256(&markup) == Some(found);
            result.same_file = Some(is_same);
            // With --original, the markup also holds arrays that an ordinary reading takes out.
            result.same_markup |= is_same && !markup.is_empty();
        }
        result.not_compared = self.sides.not_compared.into_iter().collect();
        Ok(result)
    }
}

/// The error for one thing that differs.
fn difference(
    what: &str,
    stored: impl std::fmt::Display,
    original: impl std::fmt::Display,
) -> Error {
    Error::corrupt(format!("the {what} is {stored}, the source's {original}"))
}
