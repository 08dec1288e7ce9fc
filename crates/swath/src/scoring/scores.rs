//! The sub-scores of one peak group.

/// The sub-scores of a peak group, from its detecting transitions.
///
/// Up to `mobility`, each is OpenSWATH's score of the same name. Those after it are Aird's own.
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
    /// The mean mutual information between traces, in bits.
    pub mi_score: f64,
    /// That mean, weighted by the library's intensities.
    pub mi_weighted_score: f64,
    /// The fragments' mean absolute m/z error at the apex, in ppm. A missing one counts as 0.
    pub massdev_score: f64,
    /// That mean, weighted by the library's intensities.
    pub massdev_score_weighted: f64,
    /// The correlation of the fragments' isotopes with averagine's, weighted by their areas.
    pub isotope_correlation_score: f64,
    /// How often a fragment looks like the isotope of a stronger ion, weighted by their areas.
    pub isotope_overlap_score: f64,
    /// The number of the sequence's b ions that the apex spectrum holds.
    pub bseries_score: f64,
    /// The number of its y ions.
    pub yseries_score: f64,
    /// The likeness of the apex spectrum to the library's with isotopes added, from -1 to 1.
    pub dotprod_score: f64,
    /// The Manhattan distance between those spectra.
    pub manhattan_score: f64,
    /// The precursor's scores, if it has MS1 traces.
    pub ms1: Option<PrecursorScores>,
    /// The fragments' scores along ion mobility, if their points have any.
    pub mobility: Option<MobilityScores>,
    /// Each trace's correlation with the others together, weighted by the library's intensities.
    pub profile_corr: f64,
    /// The mean cubed correlation of the traces with a Gaussian of the peak's width.
    pub gaussian_fit: f64,
    /// `library_dotprod` for the smoothed heights at the apex.
    pub apex_dotprod: f64,
    /// The logarithm of the height that the traces share.
    pub log_height: f64,
    /// How surely and how exactly the fragments are in the three spectra at the apex, from 0 to 1.
    pub mz_match: f64,
    /// That mean, weighted by the library's intensities.
    pub mz_match_weighted: f64,
}

/// The sub-scores of a peak group from MS1.
///
/// The plain forms compare the MS1 traces with each other, and so need two. The *contrast* forms
/// compare each with each fragment, and the *combined* forms take all traces as one set. The
/// scores after `im_delta_score` are Aird's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PrecursorScores {
    /// The absolute m/z error at the apex in ppm, or the probe's width if nothing is there.
    pub massdev_score: f64,
    /// The correlation of the isotopes with those of the peptide's formula.
    pub isotope_correlation_score: f64,
    /// The strongest ion that the precursor could be an isotope of, over its own intensity.
    pub isotope_overlap_score: f64,
    /// The lag between the MS1 traces.
    pub xcorr_coelution: Option<f64>,
    /// The lag between them and the fragments.
    pub xcorr_coelution_contrast: f64,
    /// The lag between all traces.
    pub xcorr_coelution_combined: f64,
    /// The cross-correlation between the MS1 traces.
    pub xcorr_shape: Option<f64>,
    /// The cross-correlation between them and the fragments.
    pub xcorr_shape_contrast: f64,
    /// The cross-correlation between all traces.
    pub xcorr_shape_combined: f64,
    /// The mutual information between the MS1 traces.
    pub mi_score: Option<f64>,
    /// The mutual information between them and the fragments.
    pub mi_contrast_score: f64,
    /// The mutual information between all traces.
    pub mi_combined_score: f64,
    /// The distance of the precursor's mobility from the library's, if both are known.
    pub im_delta_score: Option<f64>,
    /// The correlation of the precursor's trace with the fragments together.
    pub profile_corr: f64,
    /// How surely and how exactly the precursor peaks at the apex, from 0 to 1.
    pub mz_match: f64,
    /// The same for its first isotope.
    pub isotope_match: f64,
    /// The cosine of its first three isotopes, and the place before them, with their pattern.
    pub envelope_dotprod: f64,
}

/// The sub-scores of a peak group along ion mobility.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MobilityScores {
    /// The cross-correlation between the fragments' mobilograms.
    pub xcorr_shape: f64,
    /// The lag between them.
    pub xcorr_coelution: f64,
    /// The fragments' mean distance from the library's mobility, if both are known.
    pub delta_score: Option<f64>,
}

/// The table of an OSW file that holds a score.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Ms1,
    Ms2,
}

/// How one score is named in the outputs.
pub(crate) struct ScoreColumn {
    /// In a table of peak groups, after `var_`.
    pub name: &'static str,
    pub level: Level,
    /// In an OSW file, after `VAR_` and in capitals. OpenSWATH names some differently there.
    pub osw_name: &'static str,
    pub value: fn(&Scores) -> Option<f64>,
}

const fn ms2(name: &'static str, value: fn(&Scores) -> Option<f64>) -> ScoreColumn {
    ScoreColumn {
        name,
        level: Level::Ms2,
        osw_name: name,
        value,
    }
}

const fn ms1(
    name: &'static str,
    osw_name: &'static str,
    value: fn(&Scores) -> Option<f64>,
) -> ScoreColumn {
    ScoreColumn {
        name,
        level: Level::Ms1,
        osw_name,
        value,
    }
}

/// New scores go at the end, because readers of a table may count its columns.
#[rustfmt::skip]
pub(crate) const SCORE_COLUMNS: &[ScoreColumn] = &[
    ms2("xcorr_coelution", |s| Some(s.xcorr_coelution)),
    ms2("xcorr_coelution_weighted", |s| Some(s.xcorr_coelution_weighted)),
    ms2("xcorr_shape", |s| Some(s.xcorr_shape)),
    ms2("xcorr_shape_weighted", |s| Some(s.xcorr_shape_weighted)),
    ms2("library_corr", |s| Some(s.library_corr)),
    ms2("library_rmsd", |s| Some(s.library_rmsd)),
    ms2("library_rootmeansquare", |s| Some(s.library_rootmeansquare)),
    ms2("library_dotprod", |s| Some(s.library_dotprod)),
    ms2("library_manhattan", |s| Some(s.library_manhattan)),
    ms2("library_sangle", |s| Some(s.library_sangle)),
    ms2("log_sn_score", |s| Some(s.log_sn_score)),
    ms2("intensity_score", |s| Some(s.intensity_score)),
    ms2("norm_rt_score", |s| s.norm_rt_score),
    ms2("mi_score", |s| Some(s.mi_score)),
    ms2("mi_weighted_score", |s| Some(s.mi_weighted_score)),
    ms2("massdev_score", |s| Some(s.massdev_score)),
    ms2("massdev_score_weighted", |s| Some(s.massdev_score_weighted)),
    ms2("isotope_correlation_score", |s| Some(s.isotope_correlation_score)),
    ms2("isotope_overlap_score", |s| Some(s.isotope_overlap_score)),
    ms2("bseries_score", |s| Some(s.bseries_score)),
    ms2("yseries_score", |s| Some(s.yseries_score)),
    ms2("dotprod_score", |s| Some(s.dotprod_score)),
    ScoreColumn { name: "manhatt_score", ..ms2("manhattan_score", |s| Some(s.manhattan_score)) },
    ms1("ms1_ppm_diff", "massdev_score", |s| Some(s.ms1?.massdev_score)),
    ms1("ms1_isotope_corr", "isotope_correlation_score", |s| Some(s.ms1?.isotope_correlation_score)),
    ms1("ms1_isotope_overlap", "isotope_overlap_score", |s| Some(s.ms1?.isotope_overlap_score)),
    ms1("ms1_xcorr_coelution", "xcorr_coelution", |s| s.ms1?.xcorr_coelution),
    ms1("ms1_xcorr_coelution_contrast", "xcorr_coelution_contrast", |s| Some(s.ms1?.xcorr_coelution_contrast)),
    ms1("ms1_xcorr_coelution_combined", "xcorr_coelution_combined", |s| Some(s.ms1?.xcorr_coelution_combined)),
    ms1("ms1_xcorr_shape", "xcorr_shape", |s| s.ms1?.xcorr_shape),
    ms1("ms1_xcorr_shape_contrast", "xcorr_shape_contrast", |s| Some(s.ms1?.xcorr_shape_contrast)),
    ms1("ms1_xcorr_shape_combined", "xcorr_shape_combined", |s| Some(s.ms1?.xcorr_shape_combined)),
    ms1("ms1_mi_score", "mi_score", |s| s.ms1?.mi_score),
    ms1("ms1_mi_contrast_score", "mi_contrast_score", |s| Some(s.ms1?.mi_contrast_score)),
    ms1("ms1_mi_combined_score", "mi_combined_score", |s| Some(s.ms1?.mi_combined_score)),
    ms2("im_xcorr_shape", |s| Some(s.mobility?.xcorr_shape)),
    ms2("im_xcorr_coelution", |s| Some(s.mobility?.xcorr_coelution)),
    ms2("im_delta_score", |s| s.mobility?.delta_score),
    ms1("im_ms1_delta_score", "im_ms1_delta_score", |s| s.ms1?.im_delta_score),
    ms2("profile_corr", |s| Some(s.profile_corr)),
    ms2("gaussian_fit", |s| Some(s.gaussian_fit)),
    ms2("apex_dotprod", |s| Some(s.apex_dotprod)),
    ms2("log_height", |s| Some(s.log_height)),
    ms2("mz_match", |s| Some(s.mz_match)),
    ms2("mz_match_weighted", |s| Some(s.mz_match_weighted)),
    ms1("ms1_profile_corr", "profile_corr", |s| Some(s.ms1?.profile_corr)),
    ms1("ms1_mz_match", "mz_match", |s| Some(s.ms1?.mz_match)),
    ms1("ms1_isotope_match", "isotope_match", |s| Some(s.ms1?.isotope_match)),
    ms1("ms1_envelope_dotprod", "envelope_dotprod", |s| Some(s.ms1?.envelope_dotprod)),
];

impl Scores {
    /// Every score with its name, less the `var_` that OpenSWATH puts before it.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> + use<> {
        let scores = *self;
        (SCORE_COLUMNS.iter()).map(move |column| (column.name, (column.value)(&scores)))
    }

    /// The fixed sum by which OpenSWATH ranks peak groups, its `main_var_xx_swath_prelim_score`.
    /// Higher is better.
    pub fn preliminary(&self) -> f64 {
        0.190_117_62 * self.library_corr - 2.472_989_14 * self.library_rmsd
            + 0.626_401_33 * self.isotope_correlation_score
            - 0.360_069_25 * self.isotope_overlap_score
            - 0.088_140_03 * self.massdev_score
            - 0.139_783_11 * self.xcorr_coelution
            + 1.164_750_32 * self.xcorr_shape
            + 0.192_678_13 * self.yseries_score
            + 0.617_120_54 * self.log_sn_score
            - 5.639_067_31 * self.norm_rt_score.unwrap_or(0.0)
    }
}
