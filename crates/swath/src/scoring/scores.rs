//! OpenSWATH's sub-scores of one peak group.

use std::f64::consts::FRAC_PI_2;

use super::{OpenMsVersion, xcorr::CrossCorrelation};

const FLAT_SUM_OF_SQUARES: f64 = 1e-12;

/// The sub-scores of a peak group, from its detecting transitions.
///
/// Each is OpenSWATH's `var_` score of the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The mean plus the standard deviation of the lags between traces, in points.
    pub xcorr_coelution: f64,
    /// The mean lag, weighted by the library's intensities.
    pub xcorr_coelution_weighted: f64,
    /// The mean of the highest cross-correlations between traces.
    pub xcorr_shape: f64,
    /// That mean, weighted by the library's intensities.
    pub xcorr_shape_weighted: f64,
    /// Pearson's correlation of the areas with the library's intensities.
    pub library_corr: f64,
    /// Despite its name, the mean absolute difference of the shares of area and intensity.
    pub library_rmsd: f64,
    /// The root mean square of those differences.
    pub library_rootmeansquare: f64,
    /// The cosine between the square roots of the areas and of the intensities.
    pub library_dotprod: f64,
    /// The Manhattan distance between the shares of those square roots.
    pub library_manhattan: f64,
    /// The angle between the areas and the intensities, in radians.
    pub library_sangle: f64,
    /// The logarithm of the mean signal-to-noise ratio at the apex; 0 below a ratio of 1.
    pub log_sn_score: f64,
    /// The group's share of the traces' whole intensity.
    pub intensity_score: f64,
    /// A hundredth of the distance from the library's time, on its scale. It needs a time map.
    pub norm_rt_score: Option<f64>,
}

impl Scores {
    /// Every score with its name, less the `var_` that OpenSWATH puts before it.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> + use<> {
        let always = [
            ("xcorr_coelution", self.xcorr_coelution),
            ("xcorr_coelution_weighted", self.xcorr_coelution_weighted),
            ("xcorr_shape", self.xcorr_shape),
            ("xcorr_shape_weighted", self.xcorr_shape_weighted),
            ("library_corr", self.library_corr),
            ("library_rmsd", self.library_rmsd),
            ("library_rootmeansquare", self.library_rootmeansquare),
            ("library_dotprod", self.library_dotprod),
            ("library_manhattan", self.library_manhattan),
            ("library_sangle", self.library_sangle),
            ("log_sn_score", self.log_sn_score),
            ("intensity_score", self.intensity_score),
        ];
        let always = always.into_iter().map(|(name, value)| (name, Some(value)));
        always.chain([("norm_rt_score", self.norm_rt_score)])
    }

    /// The scores that need only the traces, cut to the peak, and the library's intensities.
    pub(super) fn of_peak(traces: &[&[f64]], library: &[f64], version: OpenMsVersion) -> Self {
        let areas: Vec<f64> = traces
            .iter()
            .map(|trace| trace.iter().sum::<f64>().max(0.0))
            .collect();
        let (observed, expected) = (shares(&areas), shares(library));
        let roots = |values: &[f64]| values.iter().map(|value| value.sqrt()).collect::<Vec<_>>();
        let (area_roots, library_roots) = (roots(&areas), roots(library));
        let count = traces.len() as f64;
        let xcorr = CrossCorrelation::new(traces, &expected, version);
        Self {
            xcorr_coelution: xcorr.coelution,
            xcorr_coelution_weighted: xcorr.coelution_weighted,
            xcorr_shape: xcorr.shape,
            xcorr_shape_weighted: xcorr.shape_weighted,
            library_corr: pearson(&observed, &expected),
            library_rmsd: distances(&observed, &expected).sum::<f64>() / count,
            library_rootmeansquare: (distances(&observed, &expected).map(|d| d * d).sum::<f64>()
                / count)
                .sqrt(),
            library_dotprod: cosine(&area_roots, &library_roots).unwrap_or(0.0),
            library_manhattan: distances(&shares(&area_roots), &shares(&library_roots)).sum(),
            library_sangle: cosine(&areas, library)
                .map_or(FRAC_PI_2, |c| c.clamp(-1.0, 1.0).acos()),
            ..Self::default()
        }
    }
}

/// Each value over the sum; zeros stay zeros.
pub(super) fn shares(values: &[f64]) -> Vec<f64> {
    let sum: f64 = values.iter().sum();
    values
        .iter()
        .map(|value| if sum > 0.0 { value / sum } else { 0.0 })
        .collect()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

fn distances(a: &[f64], b: &[f64]) -> impl Iterator<Item = f64> {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

fn cosine(a: &[f64], b: &[f64]) -> Option<f64> {
    let lengths = dot(a, a).sqrt() * dot(b, b).sqrt();
    (lengths > 0.0).then(|| dot(a, b) / lengths)
}

fn pearson(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (centred(a), centred(b));
    if dot(&a, &a).min(dot(&b, &b)) < FLAT_SUM_OF_SQUARES {
        return 0.0;
    }
    cosine(&a, &b).unwrap_or(-1.0)
}
