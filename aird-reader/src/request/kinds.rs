//! What a run offers: each series of like scans, and the kind of acquisition that they make up.

use std::{fmt, sync::Arc};

use aird_format::{ErrorKind, Interval, Result};

use super::{
    filters::is_same_window,
    habits::NARROWEST_DIA_WINDOW,
    level::{Level, Levels},
    resolver::Resolver,
    rules::Rules,
    value::Request,
};
use crate::series::Series;

/// A level is not split further once it has this many offers.
const MOST_OFFERS: usize = 4096;
/// Quadrupoles at their lowest resolution isolate less than this for DDA, in Th.
const WIDEST_DDA_WINDOW: f64 = 15.0;

/// Like scans, and the request that takes just them.
#[derive(Clone, Debug)]
pub struct Offer {
    /// The request, with no setting that is not needed.
    pub request: Request,
    /// The settings and values that had to be added to tell these scans from others.
    pub choices: Vec<(&'static str, String)>,
    /// The scans.
    pub series: Series,
    /// Whether the scans have many precursors, as in DDA.
    pub is_mixed: bool,
    /// Whether the scans are of the lock mass, which other requests leave out.
    pub is_lock_mass: bool,
}

/// Every series of like scans, by first appearance.
pub fn offers(levels: &Arc<Levels>) -> Result<Vec<Offer>> {
    let mut resolver = Resolver::new(levels.clone(), Rules::default());
    let mut offers = Vec::new();
    for &number in &levels.numbers {
        let Some(level) = levels.get(number)? else {
            continue;
        };
        let is_mixed = !level.is_cyclic && level.unisolated.len() < level.groups.len();
        let mut waiting: Vec<_> = starting_requests(level)
            .into_iter()
            .map(|it| (it, Vec::new()))
            .collect();
        while let Some((request, choices)) = waiting.pop() {
            match resolver.require(&request) {
                Ok(series) => offers.push(Offer {
                    is_lock_mass: request.function.is_some()
                        && choices.iter().all(|&(setting, _)| setting != "function"),
                    request,
                    choices,
                    series: resolver.series()[series].clone(),
                    is_mixed,
                }),
                // A value may pick nothing where only some scans state the setting.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => {
                    let choice = error.choice().ok_or_else(|| error.clone())?;
                    let is_new = choices
                        .iter()
                        .all(|(setting, _)| *setting != choice.setting);
                    for value in choice
                        .values
                        .iter()
                        .filter(|_| is_new && offers.len() < MOST_OFFERS)
                    {
                        let mut narrower = request.clone();
                        narrower.set(choice.setting, value)?;
                        let more = [(choice.setting, value.clone())];
                        waiting.push((narrower, [&choices[..], &more].concat()));
                    }
                }
            }
        }
    }
    offers.sort_by_key(|offer| offer.series.indices().first().copied());
    offers.dedup_by(|a, b| a.series.indices() == b.series.indices());
    Ok(offers)
}

/// One for each window of a cycle, or one for the whole level; and one for each lock-mass function.
fn starting_requests(level: &Level) -> Vec<Request> {
    let whole = Request::default().with_ms_level(level.number);
    let mut requests: Vec<Request> = Vec::new();
    if level.is_cyclic {
        requests.extend(
            windows(level)
                .into_iter()
                .map(|window| whole.clone().with_isolation(window)),
        );
        if !level.unisolated.is_empty() {
            requests.push(whole.clone().with_isolation(Interval::ALL));
        }
    } else {
        requests.push(whole.clone());
    }
    let setups = level.groups.iter().map(|group| &group.setup);
    for function in setups
        .filter(|it| level.is_lock_mass(it))
        .filter_map(|it| it.function)
    {
        let request = whole.clone().with_function(function.number);
        if !requests.contains(&request) {
            requests.push(request);
        }
    }
    requests
}

/// The distinct windows, ascending.
fn windows(level: &Level) -> Vec<Interval> {
    let isolations = level
        .groups
        .iter()
        .flat_map(|group| &group.setup.isolations);
    let mut windows: Vec<Interval> = isolations.map(|it| it.bounds).collect();
    windows.sort_by(|a, b| a.low.total_cmp(&b.low).then(a.high.total_cmp(&b.high)));
    windows.dedup_by(|a, b| is_same_window(*a, *b));
    windows
}

/// How the fragment scans of a run were chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// There are no mass spectra.
    NoSpectra,
    /// There are no fragment scans.
    FullScan,
    /// The fragment scans isolate nothing.
    AllIon,
    /// The precursors differ from cycle to cycle.
    Dda,
    /// A cycle of narrow windows with gaps between them.
    Prm,
    /// A cycle of windows that cover a range.
    Dia,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoSpectra => "no mass spectra",
            Self::FullScan => "MS1 only",
            Self::AllIon => "all-ion fragmentation",
            Self::Dda => "DDA",
            Self::Prm => "PRM",
            Self::Dia => "DIA",
        })
    }
}

pub fn method(levels: &Levels) -> Result<Method> {
    let Some(level) = levels.get(2)? else {
        let has_spectra = levels.numbers.iter().any(|&number| number > 0);
        return Ok(if has_spectra {
            Method::FullScan
        } else {
            Method::NoSpectra
        });
    };
    let windows = windows(level);
    let touching = windows
        .windows(2)
        .filter(|pair| pair[1].low - pair[0].high < 0.1 * pair[0].width());
    let cover_a_range = windows.len() > 2 && 10 * (touching.count() + 1) >= 9 * windows.len();
    let isolations = level.groups.iter().flat_map(|it| &it.setup.isolations);
    let stated = isolations.map(|it| it.stated.bounds.map_or(0.0, |(low, high)| high - low));
    let narrowest = stated.fold(f64::INFINITY, f64::min);
    // The guess for a single window of unknown width says nothing of the method.
    let are_wide = narrowest > NARROWEST_DIA_WINDOW
        || (windows.len() > 1 && windows.iter().all(|it| it.width() > NARROWEST_DIA_WINDOW));
    Ok(match level.is_cyclic {
        _ if windows.is_empty() => Method::AllIon,
        // A run of one cycle repeats nothing.
        false if narrowest > WIDEST_DDA_WINDOW => Method::Dia,
        false if !(cover_a_range && are_wide) => Method::Dda,
        _ if cover_a_range || are_wide => Method::Dia,
        _ => Method::Prm,
    })
}
