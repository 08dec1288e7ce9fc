//! The settings that choose a kind of scan: how each filters, and how its values are named.

use aird_format::{Error, Interval};

use super::{
    habits::NARROWEST_DIA_WINDOW,
    rules::Rules,
    setup::{Setup, rounded_voltage},
    value::Request,
};

/// Ranges whose ends differ by less than this share of the width are one range.
const SAME_RANGE_SHARE: f64 = 0.05;
/// How far the ends of a window may lie from those that a request names, in Th.
const SAME_WINDOW_TH: f64 = 0.01;
/// How far the ends of one window may wander, in Th: of a narrow one, and of DIA's.
const NARROW_SETTING_TH: f64 = 0.03;
const WIDE_SETTING_TH: f64 = 0.25;
/// How many values a message lists.
const LISTED_VALUES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Filter {
    Polarity,
    Faims,
    Analyser,
    Activation,
    ScanType,
    Representation,
    Function,
    ScanRange,
    Isolation,
}

impl Filter {
    const ALL: [Self; 9] = [
        Self::Polarity,
        Self::Faims,
        Self::Analyser,
        Self::Activation,
        Self::ScanType,
        Self::Representation,
        Self::Function,
        Self::ScanRange,
        Self::Isolation,
    ];

    /// Those that make up a [`Kind`](super::setup::Kind).
    pub const OF_KIND: &[Self] = Self::ALL.split_at(6).0;

    /// Its name in [`Request::SETTINGS`].
    pub fn setting(self) -> &'static str {
        match self {
            Self::Polarity => "polarity",
            Self::Faims => "faims",
            Self::Analyser => "analyser",
            Self::Activation => "activation",
            Self::ScanType => "scan_type",
            Self::Representation => "representation",
            Self::Function => "function",
            Self::ScanRange => "scan_range",
            Self::Isolation => "isolation",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Faims => "FAIMS voltage",
            Self::ScanType => "scan type",
            Self::ScanRange => "scan range",
            Self::Isolation => "isolation window",
            _ => self.setting(),
        }
    }

    /// A scan's value as a request would name it, if the scan states one.
    pub fn value_of(self, setup: &Setup) -> Option<String> {
        let kind = &setup.kind;
        match self {
            Self::Polarity => kind.polarity.map(|it| it.to_string()),
            Self::Faims => Some(kind.voltage().to_string()),
            Self::Analyser => kind.analyser.clone(),
            Self::Activation => kind.activation.clone(),
            Self::ScanType => Some(kind.scan_type.to_string()),
            Self::Representation => kind.representation.map(|it| it.to_string()),
            Self::Function => setup.function.map(|it| it.number.to_string()),
            Self::ScanRange => Some(setup.extent())
                .filter(|it| it.width().is_finite())
                .map(name_of_range),
            Self::Isolation => setup.isolations.first().map(|it| name_of_range(it.bounds)),
        }
    }

    fn passes(self, setup: &Setup, request: &Request, rules: &Rules) -> bool {
        let kind = &setup.kind;
        match self {
            Self::Polarity if rules.passes_if_unstated && kind.polarity.is_none() => true,
            Self::Faims
                if rules.passes_if_unstated
                    && kind.faims_voltage.is_none()
                    && request.level() == 1 =>
            {
                true
            }
            Self::Polarity => is_as_asked(request.polarity, kind.polarity),
            Self::Faims => is_as_asked(
                request.faims_voltage.map(rounded_voltage),
                Some(kind.voltage()),
            ),
            Self::Analyser => is_named_as_asked(&request.analyser, &kind.analyser),
            Self::Activation => is_named_as_asked(&request.activation, &kind.activation),
            Self::ScanType => is_as_asked(request.scan_type, Some(kind.scan_type)),
            Self::Representation => is_as_asked(request.representation, kind.representation),
            Self::Function => is_as_asked(request.function, setup.function.map(|it| it.number)),
            Self::ScanRange => request
                .scan_range
                .is_none_or(|asked| are_nearly_equal(asked, setup.extent())),
            Self::Isolation => match request.isolation {
                None => true,
                Some(Interval::ALL) => setup.isolations.is_empty(),
                Some(asked) => setup
                    .isolations
                    .iter()
                    .any(|it| is_same_window(asked, it.bounds)),
            },
        }
    }
}

pub fn passes_all(setup: &Setup, request: &Request, rules: &Rules) -> bool {
    Filter::ALL
        .iter()
        .all(|filter| filter.passes(setup, request, rules))
}

/// Names the first filter that leaves none of `setups`, with the values that it could have had.
pub fn why_none_pass(
    mut setups: Vec<&Setup>,
    level: u8,
    request: &Request,
    rules: &Rules,
) -> Option<Error> {
    for filter in Filter::ALL {
        if !setups
            .iter()
            .any(|setup| filter.passes(setup, request, rules))
        {
            let mut values = distinct(setups.iter().filter_map(|setup| filter.value_of(setup)));
            if filter == Filter::Faims && values == ["0"] {
                values.clear();
            }
            return Some(none_with(level, filter.noun(), &values));
        }
        setups.retain(|setup| filter.passes(setup, request, rules));
    }
    None
}

pub fn none_with(level: u8, noun: &str, values: &[String]) -> Error {
    let others = match values.len() {
        0 => "they state none".to_owned(),
        1..=LISTED_VALUES => format!("they have {}", values.join(", ")),
        _ => format!("they have {} and more", values[..LISTED_VALUES].join(", ")),
    };
    Error::not_found(format!(
        "no MS{level} spectra have the {noun} asked for; {others}"
    ))
}

/// Numbers ascend, and words keep the order of their first appearance.
pub fn distinct(values: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let mut values: Vec<String> = values.filter(|value| seen.insert(value.clone())).collect();
    let number = |value: &String| value.parse().unwrap_or(0.0f64);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)));
    values
}

pub fn are_nearly_equal(a: Interval, b: Interval) -> bool {
    let slack = SAME_RANGE_SHARE * a.width().min(b.width());
    a == b
        || (slack.is_finite() && (a.low - b.low).abs() <= slack && (a.high - b.high).abs() <= slack)
}

/// Whether two scans' windows are one setting, read back or centred on one ion a little differently.
pub fn are_one_setting(a: Interval, b: Interval) -> bool {
    let is_wide = a.width().min(b.width()) > NARROWEST_DIA_WINDOW;
    let slack = if is_wide {
        WIDE_SETTING_TH
    } else {
        NARROW_SETTING_TH
    };
    a == b || ((a.low - b.low).abs() <= slack && (a.high - b.high).abs() <= slack)
}

pub fn is_same_window(a: Interval, b: Interval) -> bool {
    (a.low - b.low).abs() <= SAME_WINDOW_TH && (a.high - b.high).abs() <= SAME_WINDOW_TH
}

pub fn name_of_range(range: Interval) -> String {
    let short = |end: f64| (end * 1e3).round() / 1e3;
    Interval::new(short(range.low), short(range.high)).to_string()
}

fn is_as_asked<T: PartialEq>(asked: Option<T>, own: Option<T>) -> bool {
    asked.is_none() || asked == own
}

fn is_named_as_asked(asked: &Option<String>, own: &Option<String>) -> bool {
    match (asked, own) {
        (Some(asked), Some(own)) => asked.eq_ignore_ascii_case(own),
        (asked, _) => asked.is_none(),
    }
}
