//! The columns of a target list, under their usual names.

use crate::{
    Column,
    Quantity::{Mz, Time, Tolerance},
};

macro_rules! columns {
    ($($name:ident: $column:expr,)*) => {
        #[derive(Clone, Copy)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "named as its constant")]
        enum Position { $($name),* }

        $(pub(super) const $name: usize = Position::$name as usize;)*

        pub(super) const COLUMNS: &[Column] = &[$($column),*];
    };
}

// Names match without case and punctuation, so `rt_min` is also xcms's `rtmin`.
columns! {
    MZ: Column::required("m/z", &[
        "mz", "product_mz", "fragment_mz", "target_mz", "Q3", "mzmed", "row_mz", "average_mz",
    ]).of(Mz),
    NAME: Column::optional("name", &[
        "name", "id", "transition_id", "label", "compound", "compound_name", "molecule_name",
        "molecule", "metabolite", "metabolite_name", "analyte", "feature_id",
    ]),
    TOLERANCE: Column::optional("tolerance", &[
        "tolerance", "mz_tolerance", "mass_tolerance", "tol", "mz_tol",
    ]).of(Tolerance),
    PPM: Column::optional("tolerance in ppm", &["ppm", "ppm_tolerance", "ppm_tol", "mz_ppm"]),
    RT: Column::optional("time", &[
        "rt", "retention_time", "expected_rt", "rt_expected", "explicit_retention_time", "ret_time",
        "rt_time", "rtmed", "rt_apex", "apex_rt", "average_rt", "rtime", "time", "tR",
    ]).of(Time),
    RT_START: Column::optional("first time", &[
        "rt_start", "rt_from", "start_rt", "start", "rt_min", "min_rt", "rt_begin", "rt_low",
        "rt_lower", "start_time", "time_start", "t_start", "min_time", "retention_time_start",
    ]).of(Time),
    RT_END: Column::optional("last time", &[
        "rt_end", "rt_to", "rt_stop", "end_rt", "end", "rt_max", "max_rt", "rt_high", "rt_upper",
        "end_time", "stop_time", "time_end", "t_stop", "t_end", "max_time", "retention_time_end",
        "stop",
    ]).of(Time),
    RT_WINDOW: Column::optional("full width in time", &[
        "rt_window", "retention_time_window", "explicit_retention_time_window", "time_window",
    ]).of(Time),
    RT_TOLERANCE: Column::optional("tolerance in time", &[
        "rt_tolerance", "rt_tol", "retention_time_tolerance", "time_tolerance",
    ]).of(Time),
    PRECURSOR: Column::optional("precursor m/z", &["precursor_mz", "precursor", "Q1", "parent_mz"]).of(Mz),
    MS_LEVEL: Column::optional("MS level", &["ms_level", "msn_level"]),
    POLARITY: Column::optional("polarity", &[
        "polarity", "ion_mode", "ionization_mode", "ionisation_mode", "ion_polarity", "scan_polarity",
    ]),
    FAIMS: Column::optional("FAIMS voltage", &[
        "faims", "faims_voltage", "faims_cv", "compensation_voltage",
    ]),
    MOBILITY_START: Column::optional("lower mobility", &[
        "mobility_start", "mobility_lower", "im_start", "mobility_min", "im_min", "start_im",
    ]),
    MOBILITY_END: Column::optional("upper mobility", &[
        "mobility_end", "mobility_upper", "im_end", "mobility_max", "im_max", "end_im",
    ]),
    MOBILITY: Column::optional("mobility", &["mobility", "ion_mobility", "im", "1/K0"]),
    MOBILITY_WINDOW: Column::optional("full width in mobility", &["mobility_window", "im_window"]),
    ANALYSER: Column::optional("analyser", &["analyser", "analyzer"]),
    ACTIVATION: Column::optional("activation", &["activation"]),
    // Not `CE`: an inclusion list's is often normalised, and so is no energy that the run states.
    ENERGY: Column::optional("energy", &["energy"]),
    // Not `function`, which in a list of compounds is seldom a number.
    FUNCTION: Column::optional("function", &["scan_function"]),
    SCAN_TYPE: Column::optional("scan type", &["scan_type"]),
    SCAN_RANGE: Column::optional("scan range", &["scan_range"]),
    REPRESENTATION: Column::optional("representation", &["representation"]),
    ISOLATION: Column::optional("isolation window", &["isolation"]),
}

/// A column whose cells are spelt as the flag of that name is.
pub(super) struct Setting {
    pub column: usize,
    /// What [`aird_reader::Request::set`] calls it.
    pub name: &'static str,
}

impl Setting {
    const fn new(column: usize, name: &'static str) -> Self {
        Self { column, name }
    }

    pub fn heading(&self) -> &'static str {
        COLUMNS[self.column].names[0]
    }
}

pub(super) const SETTINGS: [Setting; 8] = [
    Setting::new(ANALYSER, "analyser"),
    Setting::new(ACTIVATION, "activation"),
    Setting::new(ENERGY, "energy"),
    Setting::new(FUNCTION, "function"),
    Setting::new(SCAN_TYPE, "scan_type"),
    Setting::new(SCAN_RANGE, "scan_range"),
    Setting::new(REPRESENTATION, "representation"),
    Setting::new(ISOLATION, "isolation"),
];
