//! Putting requests to a run.

use aird_format::{Interval, Result};

use super::Run;
use crate::{
    request::{
        kinds::{self, Method, Offer},
        listing,
        plan::Plan,
        resolver::Resolver,
        rules::Rules,
        selector::Selector,
        value::Request,
    },
    series::{Series, Trace},
};

impl Run {
    /// The XIC that a request asks for, or without an m/z the TIC, read on the calling thread.
    ///
    /// A trace holds like scans only. Where several kinds would fit, the error says what settles it.
    pub fn trace(&self, request: &Request) -> Result<Trace> {
        self.plan(std::slice::from_ref(request))?.trace(0)
    }

    /// [`Run::trace`] for many requests, decoding each tile once, on the current `rayon` pool.
    pub fn traces(&self, requests: &[Request]) -> Result<Vec<Trace>> {
        self.plan(requests)?.traces(0..requests.len())
    }

    /// Settles which scans answer each request, without decoding any points yet.
    pub fn plan(&self, requests: &[Request]) -> Result<Plan> {
        let mut plan = Plan::new(self.0.levels.clone());
        for (position, request) in requests.iter().enumerate() {
            match plan.push(request) {
                Err(error) if requests.len() > 1 => {
                    return Err(error.at(format_args!("target {position}")));
                }
                pushed => pushed?,
            }
        }
        Ok(plan)
    }

    /// The intensity of the request's m/z along ion mobility, summed over its times.
    ///
    /// ```
    /// # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sample/folder.rs"));
    /// use aird_reader::{Interval, Request, Run};
    ///
    /// let request = Request::default().with_mz(599.33).with_rt(Interval::new(100.0, 110.0));
    /// let mobilogram = Run::open("run.aird")?.mobilogram(&request)?;
    /// println!("{:?}", mobilogram.mobility);
    /// # Ok::<(), aird_reader::Error>(())
    /// ```
    pub fn mobilogram(&self, request: &Request) -> Result<crate::Mobilogram> {
        self.plan(std::slice::from_ref(request))?.mobilogram(0)
    }

    /// The like scans that traces for this request would run through. If it has no m/z, each XIC of
    /// the series leaves out the scans that did not measure its own.
    pub fn trace_scans(&self, request: &Request) -> Result<Series> {
        let mut resolver = self.resolver(Rules {
            mz_follows: true,
            ..Rules::default()
        });
        let number = resolver.require(request)?;
        let series = resolver.series()[number]
            .clone()
            .for_precursor(request.precursor_mz)
            .for_drift_bins(request.mobility);
        Ok(match request.rt {
            Some(rt) => series.between(rt.low..=rt.high),
            None => series,
        })
    }

    /// [`Run::trace_scans`] for the commonest settings.
    pub fn select(&self, selector: &Selector) -> Result<Series> {
        self.trace_scans(&Request::from(*selector))
    }

    /// Every scan that meets a request, alike or not, and perhaps none. They are of any MS level,
    /// unless the request names one or asks for fragments.
    pub fn scans(&self, request: &Request) -> Result<Series> {
        self.named(listing::scans(&self.0.levels, request, None))
    }

    /// Those of [`Run::scans`] that measured some m/z of a range.
    pub fn scans_measuring(&self, request: &Request, mz: Interval) -> Result<Series> {
        self.named(listing::scans(&self.0.levels, request, Some(mz)))
    }

    /// The position of the scan that meets a request and is nearest to a time in seconds. An empty
    /// request takes a scan of any level.
    pub fn index_nearest(&self, request: &Request, seconds: f64) -> Result<usize> {
        if *request == Request::default() || seconds.is_nan() {
            return self.index_nearest_rt(seconds);
        }
        self.named(listing::nearest(&self.0.levels, request, seconds))
    }

    /// What to tell a user who asked for times that lie outside the run.
    #[doc(hidden)]
    pub fn time_warning(&self, asked: Interval) -> Option<String> {
        listing::time_warning(&self.0.levels, asked)
    }

    #[doc(hidden)]
    pub fn resolver(&self, rules: Rules) -> Resolver {
        Resolver::new(self.0.levels.clone(), rules)
    }

    /// Every series of like scans that the run holds, by first appearance.
    #[doc(hidden)]
    pub fn offers(&self) -> Result<Vec<Offer>> {
        self.named(kinds::offers(&self.0.levels))
    }

    #[doc(hidden)]
    pub fn method(&self) -> Result<Method> {
        self.named(kinds::method(&self.0.levels))
    }
}
