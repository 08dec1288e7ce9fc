//! The facts of acquisition for files of version 1, which hold them only in their markup.

use std::sync::OnceLock;

use aird_format::{Result, SpectrumMeta, codec::text::Texts, facts};

use super::{list::List, shelf::Shelf};
use crate::cached::cached;

pub struct MarkupFacts {
    header: OnceLock<facts::Header>,
    /// Spectra are read in any order, so the list's one kept page would not do.
    pages: Shelf<Texts>,
}

impl MarkupFacts {
    pub fn new(pages: usize, file_size: u64) -> Self {
        Self {
            header: OnceLock::new(),
            pages: Shelf::new(pages, file_size),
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
        if list.pages[page].markup.length > 0 {
            let texts = self.pages.get(page, || list.read_markup(page))?;
            header.complete(meta, &list.markup_from(&texts, meta.index)?);
        }
        Ok(())
    }
}
