use serde::{Deserialize, Serialize};

use crate::rank;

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
}

impl Spectrum {
    /// A spectrum with no further arrays.
    pub fn new(meta: SpectrumMeta, mz: Vec<f64>, intensity: Vec<f64>) -> Self {
        Self {
            meta,
            mz,
            intensity,
            arrays: Vec::new(),
        }
    }

    /// The ion mobility of each point, if the spectrum has such an array.
    pub fn mobility(&self) -> Option<&[f64]> {
        let array = self.arrays.iter().find(|array| array.is_mobility())?;
        Some(&array.values)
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
}

impl SpectrumMeta {
    /// The vendor's scan number, where the native id holds one.
    pub fn scan_number(&self) -> Option<u64> {
        let field = |key: &str| {
            self.id.split_whitespace().find_map(|word| {
                word.strip_prefix(key)?
                    .trim_end_matches(['"', ','])
                    .parse()
                    .ok()
            })
        };
        ["scan=", "scanId=", "spectrum="]
            .into_iter()
            .find_map(field)
            .or_else(|| self.id.parse().ok())
    }

    /// The isolation window of the first precursor.
    pub fn window(&self) -> Option<Window> {
        self.precursors.first()?.window()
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

/// How a spectrum's points stand for its peaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Representation {
    /// One point per peak.
    Centroid,
    /// The sampled signal.
    Profile,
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
