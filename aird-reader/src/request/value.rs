//! A request as a plain value, and the one place where its settings are parsed.

use aird_format::{
    Error, Interval, Polarity, Representation, Result, ScanType, Tolerance, parse_number,
};

use crate::series::target::Target;

/// A question to a run: which scans, and for a trace, which m/z. Every part is optional.
///
/// ```
/// use aird_reader::{Interval, Request, Tolerance};
///
/// let typed = Request::default()
///     .with_mz(584.27)
///     .with_tolerance(Tolerance::Ppm(20.0))
///     .with_precursor(722.3)
///     .with_rt(Interval::new(750.0, 840.0));
///
/// let mut parsed = Request::default().with_mz(584.27).with_precursor(722.3);
/// parsed.set("tolerance", "20ppm")?;
/// parsed.set("rt", "12.5min:14min")?;
/// assert_eq!(parsed, typed);
/// # Ok::<(), aird_reader::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The m/z to trace. Scans that did not measure it are left out. Without one, a trace is the TIC.
    pub mz: Option<f64>,
    /// Plus or minus this much, edges left out; 10 ppm by default.
    pub tolerance: Option<Tolerance>,
    /// The first and last time in seconds.
    pub rt: Option<Interval>,
    /// Takes the scans that isolated this m/z.
    pub precursor_mz: Option<f64>,
    /// Ion mobility in the run's unit. Its middle picks among diaPASEF windows, and an XIC sums only
    /// the points inside it.
    pub mobility: Option<Interval>,
    /// For a trace, by default 2 with a precursor, an isolation window or an activation, and else 1.
    pub ms_level: Option<u8>,
    /// The ions' polarity.
    pub polarity: Option<Polarity>,
    /// The FAIMS compensation voltage.
    pub faims_voltage: Option<f64>,
    /// The analyser, such as `FTMS`, in any letter case.
    pub analyser: Option<String>,
    /// The dissociation method, such as `HCD`, in any letter case.
    pub activation: Option<String>,
    /// The collision energy; for MS1, the energy in the source, which is 0 where there is none.
    pub energy: Option<f64>,
    /// The Waters function or Sciex experiment. This also reaches lock-mass scans.
    pub function: Option<u32>,
    /// Full, SIM or zoom scans.
    pub scan_type: Option<ScanType>,
    /// Takes the scans that measured just this range of m/z.
    pub scan_range: Option<Interval>,
    /// Centroid or profile scans.
    pub representation: Option<Representation>,
    /// Takes the scans with just this isolation window; [`Interval::ALL`] takes those with none.
    pub isolation: Option<Interval>,
}

impl Request {
    /// The names that [`Request::set`] takes: those of the command's flags and of Python's keywords.
    pub const SETTINGS: &[&str] = &[
        "mz",
        "tolerance",
        "rt",
        "precursor",
        "mobility",
        "ms_level",
        "polarity",
        "faims",
        "analyser",
        "activation",
        "energy",
        "function",
        "scan_type",
        "scan_range",
        "representation",
        "isolation",
    ];

    aird_format::setters! {
        with_mz sets mz: f64;
        with_tolerance sets tolerance: Tolerance;
        with_rt sets rt: Interval;
        with_precursor sets precursor_mz: f64;
        with_mobility sets mobility: Interval;
        with_ms_level sets ms_level: u8;
        with_polarity sets polarity: Polarity;
        with_faims_voltage sets faims_voltage: f64;
        with_energy sets energy: f64;
        with_function sets function: u32;
        with_scan_type sets scan_type: ScanType;
        with_scan_range sets scan_range: Interval;
        with_representation sets representation: Representation;
        with_isolation sets isolation: Interval;
    }

    /// Sets [`analyser`](Self::analyser).
    #[must_use]
    pub fn with_analyser(mut self, name: &str) -> Self {
        self.analyser = Some(name.to_owned());
        self
    }

    /// Sets [`activation`](Self::activation).
    #[must_use]
    pub fn with_activation(mut self, name: &str) -> Self {
        self.activation = Some(name.to_owned());
        self
    }

    /// Sets one of [`Request::SETTINGS`] from text, as a flag spells it: `10ppm`, `12.5min:14min`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        match name {
            "mz" => self.mz = Some(parse_mz(text)?),
            "tolerance" => self.tolerance = Some(text.parse()?),
            "rt" => self.rt = Some(Interval::parse_times(text)?),
            "precursor" => self.precursor_mz = Some(parse_mz(text)?),
            "mobility" => self.mobility = Some(text.parse()?),
            "ms_level" => self.ms_level = Some(parse_count(text)?),
            "polarity" => self.polarity = Some(text.parse()?),
            "faims" => self.faims_voltage = Some(parse_number(text)?),
            "analyser" => self.analyser = Some(text.trim().to_owned()),
            "activation" => self.activation = Some(text.trim().to_owned()),
            "energy" => self.energy = Some(parse_number(text)?),
            "function" => self.function = Some(parse_count(text)?),
            "scan_type" => self.scan_type = Some(text.parse()?),
            "scan_range" => self.scan_range = Some(text.parse()?),
            "representation" => self.representation = Some(text.parse()?),
            "isolation" => self.isolation = Some(text.parse()?),
            _ => return Err(Error::invalid(format!("there is no setting {name:?}"))),
        }
        Ok(())
    }

    /// This request, with `defaults` filling in what it leaves out.
    #[must_use]
    pub fn or(self, defaults: &Self) -> Self {
        Self {
            mz: self.mz.or(defaults.mz),
            tolerance: self.tolerance.or(defaults.tolerance),
            rt: self.rt.or(defaults.rt),
            precursor_mz: self.precursor_mz.or(defaults.precursor_mz),
            mobility: self.mobility.or(defaults.mobility),
            ms_level: self.ms_level.or(defaults.ms_level),
            polarity: self.polarity.or(defaults.polarity),
            faims_voltage: self.faims_voltage.or(defaults.faims_voltage),
            analyser: self.analyser.or_else(|| defaults.analyser.clone()),
            activation: self.activation.or_else(|| defaults.activation.clone()),
            energy: self.energy.or(defaults.energy),
            function: self.function.or(defaults.function),
            scan_type: self.scan_type.or(defaults.scan_type),
            scan_range: self.scan_range.or(defaults.scan_range),
            representation: self.representation.or(defaults.representation),
            isolation: self.isolation.or(defaults.isolation),
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if let Some(mz) = self.mz.filter(|&mz| !is_mz(mz)) {
            return Err(Error::invalid(format!("{mz} is not an m/z above 0")));
        }
        for (name, range) in [("rt", self.rt), ("mobility", self.mobility)] {
            if let Some(Interval { low, high }) = range
                && !range.is_some_and(|range| range.contains(low))
            {
                let cause = format!("{name} must go from low to high, not from {low} to {high}");
                return Err(Error::invalid(cause));
            }
        }
        Ok(())
    }

    pub(crate) fn asks_for_fragments(&self) -> bool {
        self.precursor_mz.is_some() || self.isolation.is_some() || self.activation.is_some()
    }

    pub(crate) fn level(&self) -> u8 {
        let usual = if self.asks_for_fragments() { 2 } else { 1 };
        self.ms_level.unwrap_or(usual)
    }

    /// What the request's XIC sums, if it has an m/z.
    pub fn target(&self) -> Option<Target> {
        let mut target = Target::new(self.mz?, self.tolerance.unwrap_or_default());
        target.rt = self.rt.map(Into::into);
        target.mobility = self.mobility.map(Into::into);
        target.precursor_mz = self.precursor_mz;
        Some(target)
    }

    /// The mobility that picks a window. A range that is open on one side has only its other end.
    pub(crate) fn mobility_of_precursor(&self) -> Option<f64> {
        let range = self.mobility?;
        let choices = [range.centre(), range.low, range.high];
        choices.into_iter().find(|value| value.is_finite())
    }
}

fn is_mz(value: f64) -> bool {
    value.is_finite() && value > 0.0
}

/// Parses an m/z, which is a number above 0.
pub fn parse_mz(text: &str) -> Result<f64> {
    match parse_number(text) {
        Ok(mz) if is_mz(mz) => Ok(mz),
        _ => Err(Error::invalid(format!("{text:?} is not an m/z above 0"))),
    }
}

fn parse_count<T: std::str::FromStr>(text: &str) -> Result<T> {
    let not_a_count = |_| {
        Error::invalid(format!(
            "{text:?} is not a whole number, or is out of range"
        ))
    };
    text.trim().parse().map_err(not_a_count)
}
