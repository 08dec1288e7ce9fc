//! Turns a record's terms into the model's metadata. Where a term repeats, the first one counts.

use aird_format::{Polarity, Precursor, Representation, SpectrumMeta};

use super::{
    layout::{Event, Scope},
    param::Param,
};
use crate::{
    activation::Methods,
    mgf,
    text::{Charset, number},
    warnings::{NOT_A_NUMBER, Notes},
    xml::escape::unescape,
};

/// Short enough to stay within the format's limit in any encoding.
const MAX_METHOD_BYTES: usize = 20;

#[derive(Default)]
pub(super) struct MetaBuilder {
    meta: SpectrumMeta,
    level: Option<f64>,
    /// The level that the spectrum's type implies.
    implied_level: Option<u8>,
    mobility_limits: (Option<f64>, Option<f64>),
    precursors: Vec<PrecursorBuilder>,
    pub(super) product_mz: Option<f64>,
    notes: Notes,
}

/// A precursor, with the obsolete ways to state a window.
#[derive(Default)]
struct PrecursorBuilder {
    precursor: Precursor,
    lower_limit: Option<f64>,
    upper_limit: Option<f64>,
    width: Option<f64>,
    charge: Option<f64>,
    /// A normalized or an activation energy, or the start of a ramp.
    other_energy: Option<f64>,
    methods: Methods,
    /// Whether a second selected ion has begun. The model keeps only the first.
    is_past_first_ion: bool,
}

impl MetaBuilder {
    pub(super) fn visit(&mut self, event: Event) {
        match event {
            Event::Precursor(_) => self.precursors.push(PrecursorBuilder::default()),
            Event::SelectedIon => {
                if let Some(last) = self.precursors.last_mut() {
                    last.is_past_first_ion = last.precursor.selected_mz.is_some();
                }
            }
            Event::UnknownGroup => {
                self.note("a reference names no parameter group, so its terms are missing")
            }
            Event::Param(scope, param) => {
                self.read_flag(scope, &param);
                self.read_number(scope, &param);
            }
        }
    }

    fn note(&mut self, note: &'static str) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn read_flag(&mut self, scope: Scope, param: &Param) {
        let meta = &mut self.meta;
        match (scope, param.term) {
            (Scope::Record, 1000130) => meta.polarity = meta.polarity.or(Some(Polarity::Positive)),
            (Scope::Record, 1000129) => meta.polarity = meta.polarity.or(Some(Polarity::Negative)),
            (Scope::Record, 1000127) => {
                meta.representation = meta.representation.or(Some(Representation::Centroid))
            }
            (Scope::Record, 1000128) => {
                meta.representation = meta.representation.or(Some(Representation::Profile))
            }
            (Scope::Record, 1000579) => self.implied_level = Some(1),
            (Scope::Record, 1000620 | 1000804..=1000806) => self.implied_level = Some(0),
            (Scope::Record, 1000797) => meta.scan = meta.scan.or(mgf::first_scan(param.value)),
            (Scope::Precursor, _) => {
                if let Some(last) = self.precursors.last_mut() {
                    last.read_method(param);
                }
            }
            _ => {}
        }
    }

    fn read_number(&mut self, scope: Scope, param: &Param) {
        let meta = &mut self.meta;
        let precursor = self
            .precursors
            .last_mut()
            .filter(|_| scope == Scope::Precursor);
        let field = match (scope, param.term, precursor) {
            (Scope::Record, 1000511, _) => &mut self.level,
            (Scope::Record, 1000016, _) => &mut meta.rt,
            (Scope::Record, 1000285, _) => &mut meta.tic,
            (Scope::Record, 1000504, _) => &mut meta.base_peak_mz,
            (Scope::Record, 1000505, _) => &mut meta.base_peak_intensity,
            (Scope::Product, 1000827, _) => &mut self.product_mz,
            (Scope::Product | Scope::ScanWindow, ..) => return,
            (_, 1001581 | 1003371, _) => &mut meta.faims_voltage,
            (_, 1002815 | 1002476, _) => &mut meta.mobility,
            // So ProteoWizard wrote it before there was a term.
            (_, 0, _) if param.name == b"drift time" => &mut meta.mobility,
            (_, 0, _) if param.name == b"ion mobility lower limit" => &mut self.mobility_limits.0,
            (_, 0, _) if param.name == b"ion mobility upper limit" => &mut self.mobility_limits.1,
            (_, term, Some(last)) => match term {
                1000827 => &mut last.precursor.target_mz,
                1000828 => &mut last.precursor.lower_offset,
                1000829 => &mut last.precursor.upper_offset,
                1000794 => &mut last.lower_limit,
                1000793 => &mut last.upper_limit,
                1000023 => &mut last.width,
                // mzML 1.0 names the selected ion's m/z by the unit's term.
                1000744 | 1000040 => &mut last.precursor.selected_mz,
                1000041 | 1000042 if last.is_past_first_ion => return,
                1000041 => &mut last.charge,
                1000042 => &mut last.precursor.intensity,
                1000045 => &mut last.precursor.energy,
                1000138 | 1000509 | 1002013 => &mut last.other_energy,
                _ => return,
            },
            _ => return,
        };
        if field.is_some() || param.value.trim_ascii().is_empty() {
            return;
        }
        let Some(value) = number(param.value) else {
            return self.note(NOT_A_NUMBER);
        };
        *field = match param.term {
            1000016 => param.seconds_per_unit().map(|unit| match unit {
                ..1.0 => value / unit.recip().round(),
                _ => value * unit,
            }),
            1000744 | 1000040 if value == 0.0 => return,
            _ => Some(value),
        };
        if field.is_none() {
            self.note("a scan time is in an unknown unit, and is left out of the index");
        }
    }

    /// `is_light` says that the points are wavelengths.
    pub(super) fn finish(mut self, id: String, is_light: bool, notes: &mut Notes) -> SpectrumMeta {
        notes.append(&mut self.notes);
        let precursors = self.precursors.into_iter();
        self.meta.precursors = precursors.map(PrecursorBuilder::finish).collect();
        let doubtful = |precursor: &Precursor| {
            let offsets = precursor.lower_offset.zip(precursor.upper_offset);
            offsets.is_some_and(|offsets| offsets != (0.0, 0.0))
                && precursor
                    .window()
                    .is_some_and(|window| window.bounds.is_none())
        };
        if self.meta.precursors.iter().any(doubtful) {
            notes.push("isolation offsets are negative or absolute, so the width is unknown; --windows can supply it");
        }
        self.meta.ms_level = match (self.level, self.implied_level) {
            _ if is_light => 0,
            (_, Some(0)) => 0,
            (Some(level @ 1.0..), _) => level as u8,
            (_, Some(level)) => level,
            _ if self.meta.precursors.is_empty() => 1,
            _ => 2,
        };
        self.meta.mobility_range = self.mobility_limits.0.zip(self.mobility_limits.1);
        self.meta.id = id;
        self.meta
    }
}

impl PrecursorBuilder {
    fn read_method(&mut self, param: &Param) {
        self.methods.add(param.term);
        // This is how we write a method that has no term.
        let fits = (1..=MAX_METHOD_BYTES).contains(&param.value.len());
        if param.is_user && param.name == b"dissociation method" && fits {
            self.precursor.activation = Some(unescape(param.value, Charset::default()));
        }
    }

    fn finish(self) -> Precursor {
        let mut precursor = self.precursor;
        precursor.activation = self.methods.abbreviation().or(precursor.activation);
        precursor.energy = precursor.energy.or(self.other_energy);
        precursor.charge = self.charge.map(|charge| charge as i32);
        if precursor.lower_offset.is_some() || precursor.upper_offset.is_some() {
            return precursor;
        }
        if let Some((lower, upper)) = self.lower_limit.zip(self.upper_limit) {
            let target = precursor.window().map(|window| window.target);
            let target =
                target.unwrap_or_else(|| *precursor.target_mz.insert((lower + upper) / 2.0));
            precursor.lower_offset = Some(target - lower);
            precursor.upper_offset = Some(upper - target);
        } else {
            let half = self.width.map(|width| width / 2.0);
            precursor.lower_offset = half;
            precursor.upper_offset = half;
        }
        precursor
    }
}
