//! Every value of an Aird file against its source.

use aird_exchange::Record;
use aird_format::{Array, Chromatogram, Error, Precision, Result, Spectrum, SpectrumMeta};
use aird_reader::Run;

use crate::convert::{
    pipe::{Header, Origin, Sink, chromatograms_of, spectra_of},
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
    /// The spectra whose isolation window is not the source's, as after `--windows`.
    pub changed_windows: usize,
}

type Records = Box<dyn Iterator<Item = Result<Record>> + Send>;

/// Takes the source's records, and reads the run's alongside.
pub(in crate::convert) struct CompareSink {
    run: Run,
    source_name: String,
    spectra: Records,
    chromatograms: Records,
    comparer: Comparer,
}

impl CompareSink {
    pub fn new(run: &Run, source: &Origin, source_name: &str) -> Self {
        let stored_format = run.index().description.source_format.as_deref();
        let comparer = Comparer {
            precision: run.index().precision,
            // Other formats have other ids, and hold less.
            same_facts: source
                .format
                .is_some_and(|format| stored_format == Some(format.name()))
                || source.is_tdf && stored_format == Some(aird_bruker::FORMAT_NAME),
            result: Comparison {
                same_markup: true,
                ..Comparison::default()
            },
        };
        Self {
            run: run.clone(),
            source_name: source_name.to_owned(),
            spectra: Box::new(spectra_of(run)),
            chromatograms: Box::new(chromatograms_of(run)),
            comparer,
        }
    }

    fn mismatch(&self, cause: Error) -> Error {
        let place = format!("does not match {}", self.source_name);
        cause.at(place).in_file(self.run.name())
    }
}

impl Sink for CompareSink {
    type Outcome = Comparison;

    fn push(&mut self, original: Record) -> Result<()> {
        let stored = match original {
            Record::Spectrum(..) => self.spectra.next(),
            Record::Chromatogram(..) => self.chromatograms.next(),
        };
        let compared = self.comparer.record(stored.transpose()?, original);
        compared.map_err(|error| self.mismatch(error))
    }

    fn finish(self: Box<Self>, header: Header, _: &mut Progress) -> Result<Comparison> {
        let index = self.run.index();
        let source = header.outline;
        if source.spectra != index.spectra || source.chromatograms != index.chromatograms {
            return Err(self.mismatch(Error::corrupt(format!(
                "it has {} spectra and {} chromatograms, the source {} and {}",
                index.spectra, index.chromatograms, source.spectra, source.chromatograms
            ))));
        }
        let mut result = self.comparer.result;
        result.same_markup &= source.markup == self.run.run_markup()?;
        Ok(result)
    }
}

struct Comparer {
    precision: Precision,
    same_facts: bool,
    result: Comparison,
}

impl Comparer {
    fn record(&mut self, stored: Option<Record>, original: Record) -> Result<()> {
        match (stored, original) {
            (Some(Record::Spectrum(stored, markup)), Record::Spectrum(original, own)) => {
                self.result.same_markup &= markup == own;
                let place = format!("spectrum {:?}", original.meta.id);
                self.spectrum(stored, original)
                    .map_err(|error| error.at(place))
            }
            (Some(Record::Chromatogram(stored, markup)), Record::Chromatogram(original, own)) => {
                self.result.same_markup &= markup == own;
                let compared = self.chromatogram(&stored, &original);
                compared.map_err(|error| error.at(format!("chromatogram {:?}", original.meta.id)))
            }
            _ => Err(Error::corrupt(
                "the source has more spectra or chromatograms",
            )),
        }
    }

    fn spectrum(&mut self, mut stored: Spectrum, mut original: Spectrum) -> Result<()> {
        self.facts(&stored.meta, &original.meta)?;
        let is_exact = original.meta.ms_level == 0;
        let precision = if is_exact {
            Precision::LOSSLESS
        } else {
            self.precision
        };
        if precision.drop_zeros {
            let kept: Vec<_> = (0..original.mz.len())
                .filter(|&at| original.intensity[at] != 0.0)
                .collect();
            original.gather(&kept);
        }
        if !self.precision.keep_order || !self.same_facts {
            stored.sort_by_mz();
            original.sort_by_mz();
        }
        let result = &mut self.result;
        result.points += original.mz.len() as u64;
        each("m/z", &stored.mz, &original.mz, |error, _| {
            result.mz_error = result.mz_error.max(error);
            precision.mz_error
        })?;
        each(
            "intensity",
            &stored.intensity,
            &original.intensity,
            |error, value| {
                result.intensity_absolute_error = result.intensity_absolute_error.max(error);
                result.intensity_relative_error =
                    result.intensity_relative_error.max(error / value.abs());
                precision.intensity_absolute_error
                    + precision.intensity_relative_error * value.abs()
            },
        )?;
        aird_bruker::compare_integers(&stored, &original)?;
        self.arrays(&stored.arrays, &original.arrays)
    }

    fn facts(&mut self, stored: &SpectrumMeta, original: &SpectrumMeta) -> Result<()> {
        same("MS level", &stored.ms_level, &original.ms_level)?;
        if !self.same_facts {
            // Upstream Aird keeps times as 32-bit floats.
            let is_near = |(a, b): (f64, f64)| (a - b).abs() <= 1e-3 + 1e-6 * b.abs();
            return match stored.rt.zip(original.rt).is_none_or(is_near) {
                true => Ok(()),
                false => same("time", &stored.rt, &original.rt),
            };
        }
        let ions = |meta: &SpectrumMeta| {
            let selected = meta.precursors.iter().filter(|it| it.selected_mz.is_some());
            selected
                .map(|it| (it.selected_mz, it.charge, it.intensity, it.energy))
                .collect::<Vec<_>>()
        };
        let mobility =
            |meta: &SpectrumMeta| (meta.faims_voltage, meta.mobility, meta.mobility_range);
        same("id", &stored.id, &original.id)?;
        same("time", &stored.rt, &original.rt)?;
        same("polarity", &stored.polarity, &original.polarity)?;
        same("selected ion", &ions(stored), &ions(original))?;
        same("mobility", &mobility(stored), &mobility(original))?;
        self.result.changed_windows += usize::from(stored.window() != original.window());
        Ok(())
    }

    fn chromatogram(&mut self, stored: &Chromatogram, original: &Chromatogram) -> Result<()> {
        if self.same_facts {
            same("id", &stored.meta.id, &original.meta.id)?;
        }
        self.result.points += original.time.len() as u64;
        each("time", &stored.rt(), &original.rt(), |_, _| 0.0)?;
        each(
            "intensity",
            &stored.intensity,
            &original.intensity,
            |_, _| 0.0,
        )?;
        self.arrays(&stored.arrays, &original.arrays)
    }

    fn arrays(&self, stored: &[Array], original: &[Array]) -> Result<()> {
        if !self.same_facts
            || original.iter().all(|array| array.values.is_empty()) && stored.is_empty()
        {
            return Ok(());
        }
        same("number of further arrays", &stored.len(), &original.len())?;
        let mut pairs = stored.iter().zip(original);
        pairs.try_for_each(|(stored, original)| {
            each(&original.name, &stored.values, &original.values, |_, _| 0.0)
        })
    }
}

/// Compared as text, so that NaN equals itself.
fn same<T: std::fmt::Debug + PartialEq>(what: &str, stored: &T, original: &T) -> Result<()> {
    let show = |value: &T| {
        format!("{value:?}")
            .replace("Some", "")
            .replace(['(', ')'], "")
    };
    if stored == original || show(stored) == show(original) {
        return Ok(());
    }
    Err(Error::corrupt(format!(
        "the {what} is {}, the source's {}",
        show(stored),
        show(original)
    )))
}

/// `bound` is told the error and the source's value wherever the two differ.
fn each(
    what: &str,
    stored: &[f64],
    original: &[f64],
    mut bound: impl FnMut(f64, f64) -> f64,
) -> Result<()> {
    same("number of points", &stored.len(), &original.len())?;
    for (point, (&value, &own)) in stored.iter().zip(original).enumerate() {
        if value.to_bits() == own.to_bits() {
            continue;
        }
        let error = (value - own).abs();
        let bound = bound(error, own);
        if !(own.is_finite() && bound > 0.0 && error <= bound) {
            return Err(Error::corrupt(format!(
                "the {what} of point {point} is {value}, the source's {own}; the bound is {bound:e}"
            )));
        }
    }
    Ok(())
}
