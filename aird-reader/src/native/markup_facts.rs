//! The facts of acquisition for files of version 1, which hold them only in their markup.

use std::sync::{Arc, OnceLock};

use aird_format::{Result, SpectrumMeta, codec::text::Texts, facts};

use super::list::List;
use crate::cached::{cached, cells};

pub struct MarkupFacts {
    header: OnceLock<facts::Header>,
    /// Spectra are read in any order, so the list's one kept page would not do.
    pages: Vec<OnceLock<Option<Arc<Texts>>>>,
}

impl MarkupFacts {
    pub fn new(pages: usize) -> Self {
        Self {
            header: OnceLock::new(),
            pages: cells(pages),
        }
    }

    /// Adds to `meta` what its markup says. `read_header` is called once.
    pub fn complete(
        &self,
        meta: &mut SpectrumMeta,
        list: &List,
        read_header: impl FnOnce() -> Result<facts::Header>,
    ) -> Result<()> {
        let header = cached(&self.header, read_header)?;
        if !header.has_facts() {
            return Ok(());
        }
        let (page, _) = list.page_of(meta.index);
        if let Some(texts) = cached(&self.pages[page], || list.markup_page(page))? {
            header.complete(meta, &list.markup_from(texts, meta.index)?);
        }
        Ok(())
    }
}
