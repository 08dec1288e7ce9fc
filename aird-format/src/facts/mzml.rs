//! The facts that mzML states as terms of the PSI-MS vocabulary.

use super::{
    Header, analyser,
    tags::{Tag, Tags},
};
use crate::{Interval, ScanType, SpectrumMeta};

const COLLISION_ENERGY: u32 = 1000045;
const ZOOM_SCAN: u32 = 1000497;
const SCAN_WINDOW_UPPER_LIMIT: u32 = 1000500;
const SCAN_WINDOW_LOWER_LIMIT: u32 = 1000501;
const FILTER_STRING: u32 = 1000512;
const SIM_SPECTRUM: u32 = 1000582;
const ION_INJECTION_TIME: u32 = 1000927;
const CALIBRATION_SPECTRUM: u32 = 1000928;

pub fn read_header(markup: &[u8], header: &mut Header) {
    let mut open_group = None;
    let mut configuration = None;
    let mut analyser = Analyser::default();
    for tag in Tags::new(markup) {
        match tag.name {
            b"referenceableParamGroup" if tag.is_end => {
                if let Some((id, start)) = open_group.take() {
                    let parameters = markup[start..tag.span.start].to_vec();
                    header.groups.insert(Vec::from(id), parameters);
                }
            }
            b"referenceableParamGroup" => {
                open_group = tag.attribute("id").map(|id| (id, tag.span.end));
            }
            b"instrumentConfiguration" => {
                if let Some(id) = tag.attribute("id") {
                    configuration = Some(id);
                    analyser = Analyser::default();
                }
                if let Some(id) = configuration.take_if(|_| tag.closes) {
                    header.add_configuration(id, analyser.name);
                }
            }
            b"analyzer" if !tag.is_end => analyser.order = tag.number("order"),
            b"cvParam" => analyser.read(&tag),
            b"referenceableParamGroupRef" => {
                let group = tag.attribute("ref").and_then(|id| header.groups.get(id));
                for parameter in group.into_iter().flat_map(|group| Tags::new(group)) {
                    analyser.read(&parameter);
                }
            }
            b"run" => {
                let default = tag.attribute("defaultInstrumentConfigurationRef");
                header.default_configuration = default.map(Vec::from);
                return;
            }
            _ => {}
        }
    }
}

/// Finds the analyser that measures: the last that the ions reach.
#[derive(Default)]
struct Analyser {
    /// That of the component being read.
    order: Option<f64>,
    name: Option<&'static str>,
    order_of_name: Option<f64>,
}

impl Analyser {
    fn read(&mut self, parameter: &Tag) {
        if let Some(name) = parameter.term().and_then(analyser::of_term)
            && self.order >= self.order_of_name
        {
            self.name = Some(name);
            self.order_of_name = self.order;
        }
    }
}

/// Returns the id of the scan's instrument configuration, if it names one.
pub fn read_spectrum<'a>(
    markup: &'a [u8],
    header: &Header,
    meta: &mut SpectrumMeta,
) -> Option<&'a [u8]> {
    let mut terms = Terms {
        meta,
        in_precursor: false,
        lower_limit: None,
        upper_limit: None,
    };
    let mut configuration = None;
    for tag in Tags::new(markup) {
        match tag.name {
            b"cvParam" => terms.read(&tag),
            b"userParam" => terms.read_own(&tag),
            b"referenceableParamGroupRef" => {
                let group = tag.attribute("ref").and_then(|id| header.groups.get(id));
                for parameter in group.into_iter().flat_map(|group| Tags::new(group)) {
                    terms.read(&parameter);
                }
            }
            b"scan" if configuration.is_none() => {
                configuration = tag.attribute("instrumentConfigurationRef");
            }
            b"scanWindow" => terms.end_scan_window(),
            b"precursor" => {
                terms.in_precursor = !tag.closes;
                if terms.meta.parent_id.is_none() {
                    terms.meta.parent_id = tag.text("spectrumRef");
                }
            }
            b"binaryDataArrayList" => break,
            _ => {}
        }
    }
    configuration
}

struct Terms<'a> {
    meta: &'a mut SpectrumMeta,
    in_precursor: bool,
    lower_limit: Option<f64>,
    upper_limit: Option<f64>,
}

impl Terms<'_> {
    fn read(&mut self, parameter: &Tag) {
        if self.in_precursor {
            return;
        }
        let meta = &mut *self.meta;
        match parameter.term() {
            Some(SCAN_WINDOW_LOWER_LIMIT) => self.lower_limit = parameter.number("value"),
            Some(SCAN_WINDOW_UPPER_LIMIT) => self.upper_limit = parameter.number("value"),
            Some(FILTER_STRING) if meta.filter_string.is_none() => {
                meta.filter_string = parameter.text("value");
            }
            Some(ION_INJECTION_TIME) if meta.injection_time.is_none() => {
                meta.injection_time = milliseconds(parameter);
            }
            Some(COLLISION_ENERGY) if meta.source_energy.is_none() => {
                meta.source_energy = parameter.number("value");
            }
            Some(SIM_SPECTRUM) => meta.scan_type = Some(ScanType::Sim),
            Some(ZOOM_SCAN) => meta.scan_type = Some(ScanType::Zoom),
            Some(CALIBRATION_SPECTRUM) => meta.lock_mass = true,
            _ => {}
        }
    }

    /// Our own exports state so what the vocabulary has no place for in a scan.
    fn read_own(&mut self, parameter: &Tag) {
        let meta = &mut *self.meta;
        match parameter.attribute("name") {
            Some(b"source energy") => meta.source_energy = parameter.number("value"),
            Some(b"mass analyser") => meta.analyser = parameter.text("value"),
            Some(b"scan function") => meta.function = parameter.number("value").map(|it| it as u32),
            _ => {}
        }
    }

    fn end_scan_window(&mut self) {
        // The window of a UV spectrum is one of wavelengths.
        if let Some(low) = self.lower_limit.take()
            && let Some(high) = self.upper_limit.take()
            && self.meta.ms_level > 0
        {
            let range = Interval::new(low, high);
            // A spectrum that sums several scans lists the range of each.
            if self.meta.scan_ranges.last() != Some(&range) {
                self.meta.scan_ranges.push(range);
            }
        }
    }
}

fn milliseconds(parameter: &Tag) -> Option<f64> {
    let value = parameter.number("value")?;
    match parameter.attribute("unitAccession") {
        Some(b"UO:0000010") => Some(value * 1e3),
        Some(b"UO:0000029") => Some(value / 1e3),
        _ => Some(value),
    }
}
