//! The metadata of a stored record against its source's.
//!
//! Between alike sides every fact must be the same, or missing from both. Otherwise a fact counts
//! where both have it, and numbers may differ in digits that one of the formats does not keep.

use std::fmt::Debug;

use aird_exchange::Format;
use aird_format::{ChromatogramMeta, Description, Precursor, Result, SpectrumMeta};

use super::{Lineage, Sides, difference};

/// Upstream keeps three decimals of a time, and many writers print 32-bit floats.
const ABSOLUTE_SLACK: f64 = 1e-3;
const RELATIVE_SLACK: f64 = 1e-6;
/// The methods that every format names alike.
const COMMON_METHODS: [&str; 4] = ["CID", "HCD", "ETD", "ECD"];

pub(super) struct Facts<'a>(pub &'a mut Sides);

impl Facts<'_> {
    pub fn of_runs(&mut self, stored: &Description, original: &Description) -> Result<()> {
        for (what, stored, original) in [
            ("run's id", &stored.id, &original.id),
            ("instrument", &stored.instrument, &original.instrument),
            ("sample", &stored.sample, &original.sample),
            ("start of the run", &stored.started, &original.started),
        ] {
            self.own_to_format(what, stored.as_ref(), original.as_ref())?;
        }
        Ok(())
    }

    pub fn of_spectra(&mut self, stored: &SpectrumMeta, original: &SpectrumMeta) -> Result<()> {
        self.exact("MS level", Some(stored.ms_level), Some(original.ms_level))?;
        self.own_to_format("id", Some(&stored.id), Some(&original.id))?;
        self.number("time", stored.rt, original.rt)?;
        self.exact("polarity", stored.polarity, original.polarity)?;
        // MGF cannot say, and is taken for centroids.
        if self.0.are_alike || !self.0.either_is(Lineage::Text(Format::Mgf)) {
            self.exact(
                "representation",
                stored.representation,
                original.representation,
            )?;
        }
        self.precursors(&stored.precursors, &original.precursors)?;
        self.number(
            "FAIMS voltage",
            stored.faims_voltage,
            original.faims_voltage,
        )?;
        self.number("mobility", stored.mobility, original.mobility)?;
        self.own_to_format(
            "mobility range",
            stored.mobility_range,
            original.mobility_range,
        )?;
        self.summary(stored, original)?;
        self.acquisition(stored, original)
    }

    pub fn of_chromatograms(
        &mut self,
        stored: &ChromatogramMeta,
        original: &ChromatogramMeta,
    ) -> Result<()> {
        self.own_to_format("id", Some(&stored.id), Some(&original.id))?;
        self.exact("polarity", stored.polarity, original.polarity)?;
        self.precursors(stored.precursor.as_slice(), original.precursor.as_slice())?;
        self.number("product m/z", stored.product_mz, original.product_mz)
    }

    /// The writer computes these where the source does not state them.
    fn summary(&mut self, stored: &SpectrumMeta, original: &SpectrumMeta) -> Result<()> {
        for (what, stored, original) in [
            ("total ion current", stored.tic, original.tic),
            ("base peak m/z", stored.base_peak_mz, original.base_peak_mz),
            (
                "base peak intensity",
                stored.base_peak_intensity,
                original.base_peak_intensity,
            ),
        ] {
            if original.is_some() {
                self.own_to_format(what, stored, original)?;
            }
        }
        Ok(())
    }

    fn acquisition(&mut self, stored: &SpectrumMeta, original: &SpectrumMeta) -> Result<()> {
        self.exact(
            "filter string",
            stored.filter_string.as_ref(),
            original.filter_string.as_ref(),
        )?;
        self.number(
            "injection time",
            stored.injection_time,
            original.injection_time,
        )?;
        self.number(
            "source energy",
            stored.source_energy,
            original.source_energy,
        )?;
        self.own_to_format("scan number", stored.scan, original.scan)?;
        self.own_to_format(
            "scan range",
            filled(&stored.scan_ranges),
            filled(&original.scan_ranges),
        )?;
        self.own_to_format("scan type", stored.scan_type, original.scan_type)?;
        self.own_to_format(
            "analyser",
            stored.analyser.as_ref(),
            original.analyser.as_ref(),
        )?;
        self.own_to_format(
            "parent scan",
            stored.parent_id.as_ref(),
            original.parent_id.as_ref(),
        )?;
        self.own_to_format(
            "lock mass flag",
            stored.lock_mass.then_some(true),
            original.lock_mass.then_some(true),
        )
    }

    fn precursors(&mut self, stored: &[Precursor], original: &[Precursor]) -> Result<()> {
        if stored.len() != original.len() {
            self.own_to_format(
                "number of precursors",
                Some(stored.len()),
                Some(original.len()),
            )?;
        }
        for (stored, original) in stored.iter().zip(original) {
            self.window(stored, original)?;
            self.number("selected ion", stored.selected_mz, original.selected_mz)?;
            self.charge(stored.charge, original.charge)?;
            self.own_to_format("precursor intensity", stored.intensity, original.intensity)?;
            self.number("collision energy", stored.energy, original.energy)?;
            let stored = stored.activation.as_deref();
            let original = original.activation.as_deref();
            let mut methods = stored.iter().chain(&original);
            if methods.all(|method| COMMON_METHODS.contains(method)) {
                self.exact("activation", stored, original)?;
            } else {
                self.own_to_format("activation", stored, original)?;
            }
        }
        Ok(())
    }

    fn window(&mut self, stored: &Precursor, original: &Precursor) -> Result<()> {
        let windows = [stored.window(), original.window()];
        let [stored, original] = windows.map(|window| window?.bounds);
        let passed_mzxml = self.0.either_is(Lineage::Text(Format::MzXml));
        let passed_mgf = self.0.either_is(Lineage::Text(Format::Mgf));
        // These two keep only the selected ion, which mzML may have beside the window's centre.
        if self.0.either_is(Lineage::Text(Format::MzMl)) && (passed_mzxml || passed_mgf) {
            let [stored, original] =
                [stored, original].map(|bounds| bounds.map(|(low, high)| high - low));
            return self.number("isolation window's width", stored, original);
        }
        self.number(
            "isolation window's start",
            stored.map(|it| it.0),
            original.map(|it| it.0),
        )?;
        self.number(
            "isolation window's end",
            stored.map(|it| it.1),
            original.map(|it| it.1),
        )?;
        let [stored, original] = windows.map(|window| window.map(|window| window.target));
        self.number("isolation window's target", stored, original)
    }

    fn charge(&mut self, stored: Option<i32>, original: Option<i32>) -> Result<()> {
        if self.0.are_alike {
            return self.exact("charge", stored, original);
        }
        // Some formats leave the sign to the polarity, and some write 0 for unknown.
        let size =
            |charge: Option<i32>| charge.filter(|&charge| charge != 0).map(i32::unsigned_abs);
        self.exact("charge", size(stored), size(original))
    }

    /// A fact that other formats name, round or compute in ways of their own.
    fn own_to_format<T: Debug + PartialEq>(
        &mut self,
        what: &str,
        stored: Option<T>,
        original: Option<T>,
    ) -> Result<()> {
        if self.0.are_alike {
            return self.exact(what, stored, original);
        }
        if stored.is_some() || original.is_some() {
            self.0.skip(what);
        }
        Ok(())
    }

    fn number(&mut self, what: &str, stored: Option<f64>, original: Option<f64>) -> Result<()> {
        if let (Some(stored), Some(original), false) = (stored, original, self.0.are_alike)
            && (stored - original).abs() <= ABSOLUTE_SLACK + RELATIVE_SLACK * original.abs()
        {
            return Ok(());
        }
        self.exact(what, stored, original)
    }

    fn exact<T: Debug + PartialEq>(
        &mut self,
        what: &str,
        stored: Option<T>,
        original: Option<T>,
    ) -> Result<()> {
        if stored == original {
            return Ok(());
        }
        if stored.is_some() != original.is_some() && !self.0.are_alike {
            self.0.skip(what);
            return Ok(());
        }
        // As text, NaN equals itself.
        let stored = shown(stored);
        let original = shown(original);
        if stored == original {
            return Ok(());
        }
        Err(difference(what, stored, original))
    }
}

fn shown(value: Option<impl Debug>) -> String {
    match value {
        Some(value) => format!("{value:?}"),
        None => "missing".to_owned(),
    }
}

fn filled<T>(list: &[T]) -> Option<&[T]> {
    Some(list).filter(|list| !list.is_empty())
}

/// Gives an MS2 spectrum of the source the stored window, and says whether its own was another.
pub(super) fn adopt_window(original: &mut SpectrumMeta, stored: &SpectrumMeta) -> bool {
    let Some(stored_first) = stored.precursors.first() else {
        return false;
    };
    if original.ms_level != 2 || stored.window().is_none_or(|window| window.bounds.is_none()) {
        return false;
    }
    let own = original.window();
    if original.precursors.is_empty() {
        original.precursors.push(Precursor::default());
    }
    let first = &mut original.precursors[0];
    first.target_mz = stored_first.target_mz;
    first.lower_offset = stored_first.lower_offset;
    first.upper_offset = stored_first.upper_offset;
    own != original.window()
}
