//! How each scan was acquired, read from the markup of mzML and mzXML.
//!
//! Conversion stores these facts in the details pages. Version 1 did not, so for its files the
//! reader runs the same code on the stored markup. That is why it lives here, and why it needs
//! no XML parser: the markup has been through one already.
//!
//! Only what is missing is filled in, and a term of its own beats the filter string.

mod analyser;
pub mod filter;
mod mzml;
mod mzxml;
mod tags;

use std::collections::HashMap;

use self::filter::Filter;
use crate::SpectrumMeta;

/// The most scan ranges of one spectrum.
pub const MAX_SCAN_RANGES: usize = 1024;
/// The most bytes of an analyser's name, a filter string or a parent's id.
pub const MAX_FACT_BYTES: usize = crate::layout::MAX_ID_BYTES;

/// What a run's header says about its scans.
#[derive(Default)]
pub struct Header {
    dialect: Dialect,
    /// The analyser of each instrument configuration, by its id.
    analysers: HashMap<Vec<u8>, String>,
    /// The number of mzML's configurations.
    configurations: usize,
    /// The configuration of the scans that name none.
    default_configuration: Option<Vec<u8>>,
    /// The markup of each of mzML's groups of parameters, by its id.
    groups: HashMap<Vec<u8>, Vec<u8>>,
}

#[derive(Clone, Copy, Default)]
enum Dialect {
    MzMl,
    MzXml,
    #[default]
    Other,
}

impl Header {
    /// Reads the markup that lies outside the records of a source in `format`.
    pub fn new(format: Option<&str>, markup: &[u8]) -> Self {
        let mut header = Self::default();
        match format {
            Some("mzML") => {
                header.dialect = Dialect::MzMl;
                mzml::read_header(markup, &mut header);
            }
            Some("mzXML") => {
                header.dialect = Dialect::MzXml;
                mzxml::read_header(markup, &mut header);
            }
            _ => {}
        }
        header
    }

    /// Whether the source's markup can hold any facts.
    pub fn has_facts(&self) -> bool {
        !matches!(self.dialect, Dialect::Other)
    }

    /// Adds to `meta` what a spectrum's markup says of its acquisition.
    pub fn complete(&self, meta: &mut SpectrumMeta, markup: &[u8]) {
        let configuration = match self.dialect {
            Dialect::MzMl => mzml::read_spectrum(markup, self, meta),
            Dialect::MzXml => mzxml::read_scan(markup, meta),
            Dialect::Other => return,
        };
        if let Some(text) = meta.filter_string.clone() {
            Filter::parse(&text).complete(meta);
        }
        if meta.analyser.is_none() && meta.ms_level > 0 {
            meta.analyser = self.analyser_of(configuration);
        }
        if meta.function.is_none() {
            meta.function = function_in(&meta.id);
        }
        meta.scan_ranges.truncate(MAX_SCAN_RANGES);
    }

    fn add_configuration(&mut self, id: &[u8], analyser: Option<&str>) {
        self.configurations += 1;
        if let Some(name) = analyser {
            self.analysers.insert(id.to_vec(), name.to_owned());
        }
    }

    fn analyser_of(&self, configuration: Option<&[u8]>) -> Option<String> {
        match configuration.or(self.default_configuration.as_deref()) {
            Some(id) if self.analysers.contains_key(id) => self.analysers.get(id).cloned(),
            // One of several that name no analyser is still another than the rest.
            Some(id) if self.configurations > 1 && id.len() <= MAX_FACT_BYTES => {
                String::from_utf8(id.to_vec()).ok()
            }
            Some(_) => None,
            None if self.analysers.len() == 1 => self.analysers.values().next().cloned(),
            None => None,
        }
    }
}

/// A scan's analyser, unless its filter string tells it. An export must then state it apart.
pub fn analyser_beyond_filter(meta: &SpectrumMeta) -> Option<&str> {
    let mut told = SpectrumMeta::default();
    if let Some(text) = &meta.filter_string {
        Filter::parse(text).complete(&mut told);
    }
    meta.analyser
        .as_deref()
        .filter(|_| meta.analyser != told.analyser)
}

/// Likewise a scan's function, unless `id` tells it.
pub fn function_beyond_id(meta: &SpectrumMeta, id: &str) -> Option<u32> {
    meta.function.filter(|_| meta.function != function_in(id))
}

/// The Waters function or the Sciex experiment that a native id names.
fn function_in(id: &str) -> Option<u32> {
    id.split_whitespace()
        .find_map(|word| match word.split_once('=')? {
            ("function" | "experiment", number) => number.parse().ok(),
            _ => None,
        })
}

#[cfg(test)]
mod tests;
