//! The groups of scans that could answer a request, before windows compete and kinds are checked.

use aird_format::{Error, Interval, Result};

use super::{
    energies, filters,
    group::{Group, Scan},
    level::{Level, SAME_ION_TH},
    rules::Rules,
    setup::{Isolation, Setup},
    value::Request,
};
use crate::file::File;

#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// The group's place in its level.
    pub place: usize,
    pub group: &'a Group,
    /// Absent if no precursor was asked for, or the scans isolated nothing.
    pub hold: Option<Hold<'a>>,
}

/// How one of a scan's windows holds the precursor.
#[derive(Clone, Copy)]
pub struct Hold<'a> {
    pub isolation: &'a Isolation,
    pub bounds: Interval,
    /// Whether the precursor is the very ion that the scan selected.
    pub is_own_ion: bool,
    /// From the precursor to the window's centre; 0 for the scan's own ion.
    pub mz_distance: f64,
    /// From the precursor's mobility to the middle of the window's range; 0 without either.
    pub mobility_distance: f64,
}

impl<'a> Candidate<'a> {
    pub fn setup(&self) -> &'a Setup {
        &self.group.setup
    }

    /// The window that holds the precursor or, without one, the first.
    pub fn isolation(&self) -> Option<&'a Isolation> {
        let held = self.hold.map(|hold| hold.isolation);
        held.or(self.setup().isolations.first())
    }

    /// The place of the window that holds the precursor among the scans' own.
    pub fn place_of_window(&self) -> Option<usize> {
        let held = self.hold?.isolation;
        self.setup().isolations.iter().position(|own| own == held)
    }

    /// Takes the window that the request names, or else the first, as the one that holds it.
    pub fn hold_own_window(&mut self, request: &Request) {
        let mut isolations = self.setup().isolations.iter();
        let named = isolations.find(|it| {
            request
                .isolation
                .is_none_or(|asked| filters::is_same_window(asked, it.bounds))
        });
        let mobilities = self
            .setup()
            .mobility_range
            .zip(request.mobility_of_precursor());
        self.hold = named.map(|isolation| Hold {
            isolation,
            bounds: isolation.bounds,
            is_own_ion: false,
            mz_distance: 0.0,
            mobility_distance: mobilities.map_or(0.0, |(range, own)| (range.centre() - own).abs()),
        });
    }

    pub fn energy(&self) -> Option<f64> {
        match self.isolation() {
            Some(isolation) => isolation.energy,
            None => self.setup().energy,
        }
    }
}

/// One request put to one level.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub file: &'a File,
    pub level: &'a Level,
    pub request: &'a Request,
    pub rules: &'a Rules,
    /// The centre of each of the run's windows with the bounds to use for it, ascending; or empty.
    pub given_bounds: &'a [(f64, Interval)],
}

impl<'a> Search<'a> {
    /// The groups that pass the filters and isolated the precursor.
    pub fn candidates(&self) -> Result<Vec<Candidate<'a>>> {
        let mut candidates = self.before_energy()?;
        if let Some(asked) = self.request.energy {
            let meant = energies::meant_by(asked, &energy_clusters(&candidates));
            candidates.retain(|it| {
                meant
                    .zip(it.energy())
                    .is_some_and(|(meant, own)| meant.contains(own))
            });
        }
        Ok(candidates)
    }

    fn before_energy(&self) -> Result<Vec<Candidate<'a>>> {
        let Some(precursor) = self.request.precursor_mz else {
            return Ok(self.passing(0..self.level.groups.len()));
        };
        let mut holding = match self.given_bounds {
            [] => self.passing(self.level.groups_near(precursor)),
            _ => self.passing(0..self.level.groups.len()),
        };
        for candidate in &mut holding {
            candidate.hold = self.best_hold(&candidate.group.setup, precursor);
        }
        holding.retain(|candidate| candidate.hold.is_some());

        // Scans that let all ions through answer only where no window does.
        let all_ion = self.all_ion_candidates();
        if all_ion.is_empty() || !precursor.is_finite() {
            return Ok(holding);
        }
        for candidate in &holding {
            if !Scan::within(candidate.group.scans(self.file)?, self.request.rt).is_empty() {
                return Ok(holding);
            }
        }
        Ok(all_ion)
    }

    /// A scan that states no precursor has lost it, unless no scan of its level has one.
    fn all_ion_candidates(&self) -> Vec<Candidate<'a>> {
        let mut candidates = self.passing(self.level.unisolated.iter().copied());
        let has_windows = self.level.unisolated.len() < self.level.groups.len();
        if has_windows && self.request.isolation.is_none() {
            candidates.retain(|candidate| candidate.setup().is_all_ion);
        }
        candidates
    }

    fn passing(&self, places: impl IntoIterator<Item = usize>) -> Vec<Candidate<'a>> {
        let mut candidates = Vec::new();
        for place in places {
            let group = &self.level.groups[place];
            if filters::passes_all(&group.setup, self.request, self.rules)
                && self.mobility_distance(&group.setup).is_some()
            {
                candidates.push(Candidate {
                    place,
                    group,
                    hold: None,
                });
            }
        }
        candidates
    }

    fn best_hold(&self, setup: &'a Setup, precursor: f64) -> Option<Hold<'a>> {
        let mobility_distance = self.mobility_distance(setup)?;
        let holds = setup.isolations.iter().filter_map(|isolation| {
            let bounds = self.bounds_of(isolation);
            let ion = isolation.selected_mz.unwrap_or(isolation.stated.target);
            let is_own_ion = !self.rules.strictly_inside && (ion - precursor).abs() <= SAME_ION_TH;
            let is_inside = self.is_inside(bounds, precursor)
                && bounds.high - precursor >= self.rules.min_upper_edge_distance;
            let mz_distance = if is_own_ion {
                0.0
            } else {
                (bounds.centre() - precursor).abs()
            };
            (is_own_ion || is_inside).then_some(Hold {
                isolation,
                bounds,
                is_own_ion,
                mz_distance,
                mobility_distance,
            })
        });
        holds.min_by(|a, b| a.mz_distance.total_cmp(&b.mz_distance))
    }

    fn bounds_of(&self, isolation: &Isolation) -> Interval {
        let centre = isolation.stated.centre();
        match self
            .given_bounds
            .binary_search_by(|(own, _)| own.total_cmp(&centre))
        {
            Ok(place) => self.given_bounds[place].1,
            Err(_) => isolation.bounds,
        }
    }

    /// `None` if the scan's mobility range leaves the precursor out.
    fn mobility_distance(&self, setup: &Setup) -> Option<f64> {
        match setup
            .mobility_range
            .zip(self.request.mobility_of_precursor())
        {
            Some((range, mobility)) if self.is_inside(range, mobility) => {
                Some((range.centre() - mobility).abs())
            }
            Some(_) => None,
            None => Some(0.0),
        }
    }

    fn is_inside(&self, range: Interval, value: f64) -> bool {
        let is_on_edge = value == range.low || value == range.high;
        range.contains(value) && !(is_on_edge && self.rules.strictly_inside)
    }

    /// An error, if a filter leaves no scan of the level, or the energy none of the candidates.
    pub fn check_filters(&self) -> Result<()> {
        let level = self.level.number;
        let setups = self.level.groups.iter().map(|group| &group.setup);
        if let Some(error) =
            filters::why_none_pass(setups.collect(), level, self.request, self.rules)
        {
            return Err(error);
        }
        let candidates = self.before_energy()?;
        if candidates.is_empty() {
            return Ok(());
        }
        let energies: Vec<String> = energy_clusters(&candidates)
            .into_iter()
            .map(energies::name)
            .collect();
        Err(filters::none_with(level, "energy", &energies))
    }

    /// Why there are no candidates, though the filters pass.
    pub fn why_not_isolated(&self) -> Result<Error> {
        if let Some(mobility) = self.request.mobility_of_precursor() {
            let request = Request {
                mobility: None,
                ..self.request.clone()
            };
            if !(Search {
                request: &request,
                ..*self
            })
            .before_energy()?
            .is_empty()
            {
                let cause = format!("no window there has a mobility range that holds {mobility}");
                return Ok(Error::not_found(cause));
            }
        }
        let precursor = self.request.precursor_mz.unwrap_or(f64::NAN);
        let mut cause = format!("precursor {precursor} is in no isolation window");
        let isolations = self
            .level
            .groups
            .iter()
            .flat_map(|group| &group.setup.isolations);
        if let Some(Interval { low, high }) = isolations.map(|it| it.bounds).reduce(Interval::hull)
        {
            cause += &format!("; the windows lie between {low:.2} and {high:.2}");
        }
        let unisolated = self
            .level
            .unisolated
            .iter()
            .map(|&place| &self.level.groups[place]);
        let strays: usize = unisolated
            .filter(|it| !it.setup.is_all_ion)
            .map(|it| it.members.count)
            .sum();
        if strays > 0 {
            cause += &format!("; {strays} spectra have no precursor, and are left out");
        }
        Ok(Error::not_found(cause))
    }
}

pub fn energy_clusters<'a, 'b: 'a>(
    candidates: impl IntoIterator<Item = &'a Candidate<'b>>,
) -> Vec<Interval> {
    let stated = candidates
        .into_iter()
        .filter_map(|it| Some((it.energy()?, it.group.members.count)));
    energies::clusters(stated.collect())
}
