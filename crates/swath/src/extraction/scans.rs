//! Asks the run which scans each precursor's traces come from, by OpenSWATH's rules.

use aird_format::{Error, ErrorKind, Interval, Result};
use aird_reader::{Answer, Method, Request, Resolver, Rules, Run, Series};

use super::options::Options;
use crate::{Assay, Correction};

pub(super) struct Scans {
    resolver: Resolver,
    fragments: Question,
    surveys: Question,
    has_given_windows: bool,
    correction: Correction,
}

/// The filters for one MS level.
///
/// The user gives one set for both levels, though a function or a scan type can be meant for only
/// one. So those are applied once the scans turn out to be of several kinds, and not before.
struct Question {
    filters: Request,
    further_filters: Option<Request>,
}

impl Scans {
    pub fn new(run: &Run, options: &Options, warnings: &mut Vec<String>) -> Result<Self> {
        let mut given = options.scans.clone();
        given.polarity = options.polarity.or(given.polarity);
        given.faims_voltage = options.faims_voltage.or(given.faims_voltage);

        let mut fragments = Request::default().with_ms_level(2);
        fragments.polarity = given.polarity;
        fragments.faims_voltage = given.faims_voltage;
        fragments.analyser.clone_from(&given.analyser);
        fragments.activation.clone_from(&given.activation);
        fragments.energy = given.energy;
        match run.method()? {
            Method::NoSpectra => {
                return Err(Error::not_found(
                    "the run has no MS1 or MS2 spectra to extract from",
                ));
            }
            Method::FullScan => {
                warnings.push("the run has no MS2 spectra, so fragments are taken from MS1".into());
                fragments.ms_level = Some(1);
            }
            _ => {}
        }
        // Precursors are seen where nothing was fragmented, whatever the fragments' energy.
        let mut for_surveys = given.clone().with_energy(0.0);
        for_surveys.activation = None;

        Ok(Self {
            resolver: run.resolver(rules_of(options)),
            fragments: Question {
                filters: fragments,
                further_filters: Some(given),
            },
            surveys: Question {
                filters: Request::default().with_ms_level(1),
                further_filters: Some(for_surveys),
            },
            has_given_windows: options.windows.is_some(),
            correction: options.correction.clone(),
        })
    }

    pub fn series(&self, number: usize) -> &Series {
        &self.resolver.series()[number]
    }

    /// The number of the series that holds an assay's fragments, if any scan isolated it.
    pub fn of_fragments(&mut self, assay: &Assay, rt: Option<Interval>) -> Result<Option<usize>> {
        let mut request = Request::default().with_precursor(assay.mz);
        request.rt = rt;
        let mobility = self.correction.mobility(assay);
        request.mobility = mobility.map(|value| Interval::new(value, value));
        self.fragments.ask(&mut self.resolver, request)
    }

    /// The number of the series of MS1 scans that go with those of an assay's fragments.
    pub fn of_precursor(
        &mut self,
        assay: &Assay,
        rt: Option<Interval>,
        fragments: usize,
    ) -> Result<Option<usize>> {
        let channel = self.series(fragments).channel();
        let mut request = Request::default().with_mz(assay.mz);
        request.rt = rt;
        request.polarity = channel.polarity;
        request.faims_voltage = channel.faims_voltage;
        match self.surveys.ask(&mut self.resolver, request) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            answer => answer,
        }
    }

    /// What had to be guessed.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.resolver.warnings().to_vec();
        let mut windows = self
            .resolver
            .series()
            .iter()
            .filter_map(|it| it.channel().window);
        if !self.has_given_windows && windows.any(|window| window.bounds.is_none()) {
            warnings.push(
                "the run does not say how wide its isolation windows are, so each is taken to reach \
                 halfway to the next; --windows gives the true ones"
                    .into(),
            );
        }
        warnings
    }
}

fn rules_of(options: &Options) -> Rules {
    let given = options.windows.as_ref();
    Rules {
        strictly_inside: true,
        first_mobility_range: true,
        min_upper_edge_distance: options.min_upper_edge_distance,
        windows: given.map(|windows| windows.iter().copied().map(Interval::from).collect()),
        passes_if_unstated: true,
        mz_follows: true,
    }
}

impl Question {
    fn ask(&mut self, resolver: &mut Resolver, request: Request) -> Result<Option<usize>> {
        let mut answer = resolver.resolve(&request.clone().or(&self.filters));
        if answer.as_ref().is_err_and(|error| error.choice().is_some())
            && let Some(further) = self.further_filters.take()
        {
            self.filters = self.filters.clone().or(&further);
            answer = resolver.resolve(&request.or(&self.filters));
        }
        Ok(match answer? {
            Answer::Series(number) => Some(number),
            Answer::NotIsolated(_) => None,
        })
    }
}
