use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{Error, Interval, Result, rank};

/// One spectrum. Arrays of 32-bit floats and integers are held widened, which loses nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// Everything but the points.
    pub meta: SpectrumMeta,
    /// The m/z of each point; the wavelength where `meta.ms_level` is 0.
    pub mz: Vec<f64>,
    /// The intensity of each point.
    pub intensity: Vec<f64>,
    /// Further arrays, each with one value per point.
    pub arrays: Vec<Array>,
    /// The instrument's integers behind the points, which the writer stores if they still agree.
    #[doc(hidden)]
    pub measured: Option<Box<crate::measured::Measured>>,
}

impl Spectrum {
    /// A spectrum with no further arrays.
    pub fn new(meta: SpectrumMeta, mz: Vec<f64>, intensity: Vec<f64>) -> Self {
        Self {
            meta,
            mz,
            intensity,
            arrays: Vec::new(),
            measured: None,
        }
    }

    /// The ion mobility of each point, if the spectrum has such an array.
    pub fn mobility(&self) -> Option<&[f64]> {
        let array = self.arrays.iter().find(|array| array.is_mobility())?;
        Some(&array.values)
    }

    /// The ion mobility of each point: its own, or else that of the whole scan.
    pub fn point_mobilities(&self) -> Option<std::borrow::Cow<'_, [f64]>> {
        match self.mobility() {
            Some(own) => Some(own.into()),
            None => Some(vec![self.meta.mobility?; self.mz.len()].into()),
        }
    }

    /// Orders the points by m/z, carrying every array along. Equal values keep their order.
    ///
    /// # Panics
    /// If the arrays differ in length.
    pub fn sort_by_mz(&mut self) {
        if self.is_ascending() {
            return;
        }
        let mut order: Vec<usize> = (0..self.mz.len()).collect();
        order.sort_by(|&a, &b| self.mz[a].total_cmp(&self.mz[b]));
        self.gather(&order);
    }

    /// Whether m/z ascends, in the total order of floats.
    #[doc(hidden)]
    pub fn is_ascending(&self) -> bool {
        let pairs = self.mz.iter().zip(self.mz.get(1..).unwrap_or_default());
        crate::simd::widest(
            #[inline(always)]
            || pairs.fold(true, |all, (&a, &b)| all & (rank(a) <= rank(b))),
        )
    }

    /// Keeps the points at `indices`, in that order.
    #[doc(hidden)]
    pub fn gather(&mut self, indices: &[usize]) {
        self.gather_measured(indices);
        let others = self.arrays.iter_mut().map(|array| &mut array.values);
        for values in [&mut self.mz, &mut self.intensity]
            .into_iter()
            .chain(others)
        {
            *values = indices.iter().map(|&index| values[index]).collect();
        }
    }
}

/// What is known of a spectrum without decoding its points.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpectrumMeta {
    /// The 0-based position in the run. The writer sets it.
    pub index: usize,
    /// The native id, such as `controllerType=0 controllerNumber=1 scan=17`.
    pub id: String,
    /// The MS level; 0 for a spectrum that is not a mass spectrum, such as UV.
    pub ms_level: u8,
    /// The scan's start time in seconds.
    pub rt: Option<f64>,
    /// The ions' polarity.
    pub polarity: Option<Polarity>,
    /// Whether the points are centroids or a profile.
    pub representation: Option<Representation>,
    /// The precursors, in the source's order.
    pub precursors: Vec<Precursor>,
    /// The total ion current as the source states it; otherwise the writer sums the points,
    /// to seven digits.
    pub tic: Option<f64>,
    /// The m/z of the base peak as the source states it; the writer finds it otherwise.
    pub base_peak_mz: Option<f64>,
    /// The intensity of the base peak, likewise.
    pub base_peak_intensity: Option<f64>,
    /// The FAIMS or SelexION compensation voltage in volts.
    pub faims_voltage: Option<f64>,
    /// The ion mobility of the whole scan, in the source's unit.
    pub mobility: Option<f64>,
    /// The lower and upper mobility limits of a diaPASEF window.
    pub mobility_range: Option<(f64, f64)>,
    /// The scan number, where the source states it apart from the id. [`Self::scan_number`] looks
    /// in both places.
    pub scan: Option<u64>,
    /// The m/z ranges that were measured, as the source states them. A BoxCar scan has several.
    pub scan_ranges: Vec<Interval>,
    /// The analyser that measured the ions: `FTMS`, `ITMS`, `TOFMS`, `ASTMS`, `QMS` and so on.
    pub analyser: Option<String>,
    /// Thermo's summary of the scan's settings.
    pub filter_string: Option<String>,
    /// How long ions were collected, in milliseconds.
    pub injection_time: Option<f64>,
    /// The native id of the scan in which the precursor was chosen.
    pub parent_id: Option<String>,
    /// The Waters function or the Sciex experiment.
    pub function: Option<u32>,
    /// Whether the scan is marked as one of the lock mass or another calibrant.
    pub lock_mass: bool,
    /// Whether this is a full, a SIM or a zoom scan.
    pub scan_type: Option<ScanType>,
    /// The energy given to all ions, in the source or in a collision cell, in electronvolts.
    pub source_energy: Option<f64>,
}

impl SpectrumMeta {
    /// The vendor's scan number, where the source states one or the native id holds one.
    pub fn scan_number(&self) -> Option<u64> {
        let field = |key: &str| {
            self.id.split_whitespace().find_map(|word| {
                word.strip_prefix(key)?
                    .trim_end_matches(['"', ','])
                    .parse()
                    .ok()
            })
        };
        self.scan
            .or_else(|| {
                ["scan=", "scanId=", "spectrum="]
                    .into_iter()
                    .find_map(field)
            })
            .or_else(|| self.id.parse().ok())
    }

    /// The isolation window of the first precursor.
    pub fn window(&self) -> Option<Window> {
        self.precursors.first()?.window()
    }

    /// Whether the scan ranges can be believed: a scan's base peak must lie in what it measured.
    #[doc(hidden)]
    pub fn scan_ranges_are_credible(&self) -> bool {
        /// A profile runs a little past its nominal ends.
        const SLACK: f64 = 0.02;
        let ranges = &self.scan_ranges;
        let Some(mz) = self.base_peak_mz.filter(|&mz| mz > 0.0) else {
            return ranges.iter().all(|range| range.low < range.high);
        };
        let around = Interval::new(mz * (1.0 - SLACK), mz * (1.0 + SLACK));
        ranges.iter().all(|range| range.low < range.high)
            && ranges.iter().any(|range| range.overlaps(around))
    }

    /// Whether two scans had the same settings, so that any request takes both or neither, time aside.
    #[doc(hidden)]
    pub fn acquired_like(&self, other: &Self) -> bool {
        let mut precursors = self.precursors.iter().zip(&other.precursors);
        self.ms_level == other.ms_level
            && self.polarity == other.polarity
            && self.representation == other.representation
            && self.faims_voltage == other.faims_voltage
            && self.mobility == other.mobility
            && self.mobility_range == other.mobility_range
            && self.scan_ranges == other.scan_ranges
            && self.scan_ranges_are_credible() == other.scan_ranges_are_credible()
            && self.analyser == other.analyser
            && self.filter_string == other.filter_string
            && self.function == other.function
            && self.lock_mass == other.lock_mass
            && self.scan_type == other.scan_type
            && self.source_energy == other.source_energy
            && self.precursors.len() == other.precursors.len()
            && precursors.all(|(own, others)| own.isolated_like(others))
    }
}

/// The sign of the ions' charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    /// Positive ions.
    Positive,
    /// Negative ions.
    Negative,
}

/// `positive`, `pos` or `+`; `negative`, `neg` or `-`.
impl FromStr for Polarity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "positive" | "pos" | "+" => Ok(Self::Positive),
            "negative" | "neg" | "-" => Ok(Self::Negative),
            _ => Err(Error::invalid("expected positive or negative")),
        }
    }
}

impl fmt::Display for Polarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Positive => "positive",
            Self::Negative => "negative",
        })
    }
}

/// How much of the m/z axis a scan was meant to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ScanType {
    /// The method's whole range.
    Full,
    /// Selected ion monitoring: a narrow range, isolated before it is measured.
    Sim,
    /// A slow scan of a narrow range.
    Zoom,
}

impl FromStr for ScanType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "full" => Ok(Self::Full),
            "sim" => Ok(Self::Sim),
            "zoom" | "z" => Ok(Self::Zoom),
            _ => Err(Error::invalid("expected full, sim or zoom")),
        }
    }
}

impl fmt::Display for ScanType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Full => "full",
            Self::Sim => "sim",
            Self::Zoom => "zoom",
        })
    }
}

/// How a spectrum's points stand for its peaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Representation {
    /// One point per peak.
    Centroid,
    /// The sampled signal.
    Profile,
}

impl FromStr for Representation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "centroid" => Ok(Self::Centroid),
            "profile" => Ok(Self::Profile),
            _ => Err(Error::invalid("expected centroid or profile")),
        }
    }
}

impl fmt::Display for Representation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Centroid => "centroid",
            Self::Profile => "profile",
        })
    }
}

/// An isolation and the ion that it selected, with the values as the source wrote them.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Precursor {
    /// The isolation window's target m/z.
    pub target_mz: Option<f64>,
    /// The distance from the target down to the window's lower edge, in Th.
    pub lower_offset: Option<f64>,
    /// The distance from the target up to the window's upper edge, in Th.
    pub upper_offset: Option<f64>,
    /// The selected ion's m/z.
    pub selected_mz: Option<f64>,
    /// The selected ion's charge.
    pub charge: Option<i32>,
    /// The selected ion's intensity.
    pub intensity: Option<f64>,
    /// The collision energy in electronvolts.
    pub energy: Option<f64>,
    /// The dissociation method's usual abbreviation, such as `CID` or `HCD`.
    pub activation: Option<String>,
}

impl Precursor {
    fn isolated_like(&self, other: &Self) -> bool {
        self.window() == other.window()
            && self.selected_mz == other.selected_mz
            && self.charge == other.charge
            && self.energy == other.energy
            && self.activation == other.activation
    }

    /// The isolation window, centred on the selected ion where the target is missing or 0.
    ///
    /// Offsets that are negative, both 0 or absolute m/z values leave the width unknown.
    pub fn window(&self) -> Option<Window> {
        let usable = |mz: &f64| mz.is_finite() && *mz > 0.0;
        let target = self
            .target_mz
            .filter(usable)
            .or(self.selected_mz.filter(usable))?;
        let bounds = self
            .lower_offset
            .zip(self.upper_offset)
            .and_then(|(below, above)| {
                let absolute = below > 0.9 * target && above >= target;
                let plausible =
                    below >= 0.0 && above >= 0.0 && usable(&(below + above)) && !absolute;
                plausible.then_some((target - below, target + above))
            });
        Some(Window::new(target, bounds))
    }
}

/// A precursor isolation window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Window {
    /// The target m/z.
    pub target: f64,
    /// The lower and upper m/z; absent when the source does not give the width.
    pub bounds: Option<(f64, f64)>,
}

impl Window {
    /// A window around `target`.
    pub fn new(target: f64, bounds: Option<(f64, f64)>) -> Self {
        Self { target, bounds }
    }

    /// The middle of the bounds, or the target where they are unknown.
    pub fn centre(&self) -> f64 {
        self.bounds
            .map_or(self.target, |(lower, upper)| (lower + upper) / 2.0)
    }
}

/// A per-point array other than m/z, time and intensity.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Array {
    /// The PSI-MS term's name, or the source's own name for a non-standard array.
    pub name: String,
    /// The PSI-MS accession of the array's kind, such as `MS:1003006`.
    pub accession: Option<String>,
    /// The accession of the values' unit.
    pub unit: Option<String>,
    /// One value per point.
    pub values: Vec<f64>,
}

impl Array {
    /// The name of an array that only export reads: where each point stood in the source.
    #[doc(hidden)]
    pub const SOURCE_POSITION: &str = "source position";

    /// Whether this is that array, which is no part of the data.
    #[doc(hidden)]
    pub fn is_source_position(&self) -> bool {
        self.name == Self::SOURCE_POSITION && self.accession.is_none()
    }

    /// An array known only by name.
    pub fn new(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            accession: None,
            unit: None,
            values,
        }
    }

    /// Whether the values are ion mobilities or drift times.
    pub fn is_mobility(&self) -> bool {
        const ACCESSIONS: [&str; 10] = [
            "MS:1002893",
            "MS:1003008",
            "MS:1003006",
            "MS:1003155",
            "MS:1003153",
            "MS:1002477",
            "MS:1003156",
            "MS:1003007",
            "MS:1002816",
            "MS:1003154",
        ];
        let name = self.name.to_ascii_lowercase();
        self.accession
            .as_deref()
            .is_some_and(|accession| ACCESSIONS.contains(&accession))
            || name.contains("mobility")
            || name.contains("drift time")
    }
}
