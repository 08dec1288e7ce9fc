use aird_format::{
    Description, Polarity, Precursor, Representation, Result, Spectrum, SpectrumMeta,
};

use crate::{Options, Peptide, background::Scan, hard, peptide::peptides, windows};

pub(crate) const CYCLE_SECONDS: f64 = 3.0;
pub(crate) const RUN_ID: &str = "synthetic";
pub(crate) const INSTRUMENT: &str = "synthetic instrument";
/// Further than this from its apex, no peptide is above the detection limit.
const ELUTION_REACH_SECONDS: f64 = 12.0 * CYCLE_SECONDS;
const PRECURSOR_ISOTOPES: u32 = 4;
const FRAGMENT_ISOTOPES: u32 = 2;

/// A synthetic DIA run, whose spectra are made when asked for.
#[derive(Clone, Debug)]
pub struct Synthetic {
    pub(crate) options: Options,
    windows: Vec<(f64, f64)>,
    /// The planted peptides, then those of a hard run that no library lists.
    peptides: Vec<Peptide>,
    by_rt: Vec<usize>,
}

impl Synthetic {
    /// Plans a run, or says which option is out of range.
    pub fn new(options: Options) -> Result<Self> {
        options.validate()?;
        let mut peptides: Vec<_> = peptides(&options).take(options.planted()).collect();
        if options.hard {
            peptides.extend(hard::unlisted(&options));
        }
        let mut by_rt: Vec<_> = (0..peptides.len()).collect();
        by_rt.sort_by(|&a, &b| peptides[a].rt.total_cmp(&peptides[b].rt));
        Ok(Self {
            windows: windows::layout(&options),
            options,
            peptides,
            by_rt,
        })
    }

    /// The planted peptides.
    pub fn peptides(&self) -> &[Peptide] {
        &self.peptides[..self.options.planted()]
    }

    /// The lower and upper m/z of each isolation window.
    pub fn windows(&self) -> &[(f64, f64)] {
        &self.windows
    }

    /// A description that labels the run as synthetic.
    pub fn description(&self) -> Description {
        let mut description = Description::default();
        description.id = Some(RUN_ID.to_owned());
        description.instrument = Some(INSTRUMENT.to_owned());
        description.sample = Some(format!("synthetic sample, seed {}", self.options.seed));
        description
    }

    /// The spectra in order of acquisition: MS1, then each window, cycle after cycle.
    pub fn spectra(&self) -> impl ExactSizeIterator<Item = Spectrum> + Send + '_ {
        (0..self.len()).map(|index| self.spectrum(index))
    }

    pub(crate) fn len(&self) -> usize {
        self.options.cycles * self.maps()
    }

    fn maps(&self) -> usize {
        self.windows.len() + 1
    }

    /// The start time in minutes, which is what the mzML states, to nine decimals.
    pub(crate) fn minutes(&self, index: usize) -> f64 {
        // Scans take slightly different times, so the times are not a plain progression.
        let wobble = 0.1 * (index as f64 * 0.618_033_988_749_895).fract();
        let seconds = (index as f64 + 0.1 + wobble) * CYCLE_SECONDS / self.maps() as f64;
        (seconds / 60.0 * 1e9).round() / 1e9
    }

    pub(crate) fn spectrum(&self, index: usize) -> Spectrum {
        let cycle = index / self.maps();
        let map = index % self.maps();
        let window = map.checked_sub(1).map(|window| self.windows[window]);
        let rt = self.minutes(index) * 60.0;
        let mut scan = Scan::new(&self.options, map, cycle);
        self.plant(&mut scan, rt, window);
        let mut spectrum = scan.finish();
        let Spectrum { mz, intensity, .. } = &spectrum;

        let mut meta = SpectrumMeta::default();
        meta.index = index;
        meta.id = native_id(index);
        meta.ms_level = if window.is_some() { 2 } else { 1 };
        meta.rt = Some(rt);
        meta.polarity = Some(Polarity::Positive);
        meta.representation = Some(Representation::Centroid);
        meta.precursors.extend(window.map(precursor));
        meta.tic = Some(intensity.iter().fold(0.0, |sum, value| sum + value));
        let base_peak = (0..mz.len()).max_by(|&a, &b| intensity[a].total_cmp(&intensity[b]));
        meta.base_peak_mz = Some(base_peak.map_or(0.0, |point| mz[point]));
        meta.base_peak_intensity = Some(base_peak.map_or(0.0, |point| intensity[point]));
        spectrum.meta = meta;
        spectrum
    }

    fn plant(&self, scan: &mut Scan<'_>, rt: f64, window: Option<(f64, f64)>) {
        let before = |time| self.by_rt.partition_point(|&i| self.peptides[i].rt < time);
        let mut reach = ELUTION_REACH_SECONDS;
        let mut fragment_isotopes = FRAGMENT_ISOTOPES;
        if self.options.hard {
            reach = hard::ELUTION_REACH_SECONDS;
            fragment_isotopes = PRECURSOR_ISOTOPES;
        }
        let eluting = before(rt - reach)..before(rt + reach);
        for peptide in self.by_rt[eluting].iter().map(|&i| &self.peptides[i]) {
            let mz = peptide.precursor_mz;
            if window.is_some_and(|(lower, upper)| mz < lower || mz > upper) {
                continue;
            }
            let height = peptide.height_at(rt);
            scan.set_mobility(|| peptide.mobility());
            if window.is_none() {
                let intensity = peptide.precursor_gain * height;
                scan.measure_isotopes(mz, peptide.charge.into(), intensity, PRECURSOR_ISOTOPES);
                continue;
            }
            for fragment in &peptide.fragments {
                let intensity = height * fragment.relative_intensity;
                let charge = fragment.charge.into();
                scan.measure_isotopes(fragment.mz, charge, intensity, fragment_isotopes);
            }
        }
    }
}

pub(crate) fn native_id(index: usize) -> String {
    format!("controllerType=0 controllerNumber=1 scan={}", index + 1)
}

fn precursor((lower, upper): (f64, f64)) -> Precursor {
    let mut precursor = Precursor::default();
    precursor.target_mz = Some((lower + upper) / 2.0);
    precursor.lower_offset = Some((upper - lower) / 2.0);
    precursor.upper_offset = precursor.lower_offset;
    precursor.selected_mz = precursor.target_mz;
    precursor.energy = Some(27.0);
    precursor.activation = Some("HCD".to_owned());
    precursor
}
