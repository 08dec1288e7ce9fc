use std::sync::{Arc, Mutex, OnceLock};

use aird_format::{
    ByteSource, MAX_MARKUP_BYTES, Result,
    codec::{bytes::Cursor, text::Texts},
    layout::{Details, Location, Locator, Page, Row},
};

use crate::cached::{cached, cells};

/// The paged metadata of a run's spectra, or of its chromatograms.
pub struct List {
    source: Arc<dyn ByteSource>,
    pub pages: Vec<Page>,
    stacks: usize,
    locators: Vec<OnceLock<Locator>>,
    details: Vec<OnceLock<Box<Details>>>,
    /// Markup is large and read in order, so only the last page is kept.
    last_markup: Mutex<Option<(usize, Arc<Texts>)>>,
}

impl List {
    pub fn new(source: Arc<dyn ByteSource>, pages: Vec<Page>, stacks: usize) -> Self {
        Self {
            source,
            stacks,
            locators: cells(pages.len()),
            details: cells(pages.len()),
            pages,
            last_markup: Mutex::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.pages.last().map_or(0, |page| page.first + page.rows)
    }

    /// The page of a position below `len`, and its row there.
    pub fn page_of(&self, position: usize) -> (usize, usize) {
        let page = self.pages.partition_point(|page| page.first <= position) - 1;
        (page, position - self.pages[page].first)
    }

    pub fn prefetch_locators(&self) -> Result<()> {
        let unread = self
            .pages
            .iter()
            .zip(&self.locators)
            .filter(|(_, cell)| cell.get().is_none());
        self.source
            .prefetch(&mut unread.map(|(page, _)| page.locator.range()))
    }

    pub fn prefetch_details(&self) -> Result<()> {
        self.len()
            .checked_sub(1)
            .map_or(Ok(()), |last| self.prefetch_details_of(&[0, last]))
    }

    /// Announces the details pages between the first and the last of ascending positions.
    pub fn prefetch_details_of(&self, positions: &[usize]) -> Result<()> {
        let Some((&first, &last)) = positions.first().zip(positions.last()) else {
            return Ok(());
        };
        let unread = (self.page_of(first).0..=self.page_of(last).0)
            .filter(|&page| self.details[page].get().is_none());
        self.source.prefetch(&mut unread.flat_map(|page| {
            [
                self.pages[page].locator.range(),
                self.pages[page].details.range(),
            ]
        }))
    }

    pub fn locator(&self, page: usize) -> Result<&Locator> {
        let Page { locator, rows, .. } = self.pages[page];
        cached(&self.locators[page], || {
            locator.read(&*self.source, "the locator page", |bytes| {
                Locator::parse(bytes, rows, self.stacks)
            })
        })
    }

    pub fn details(&self, page: usize) -> Result<&Details> {
        let Page {
            details,
            first,
            rows,
            ..
        } = self.pages[page];
        let parse = |bytes: &[u8]| Details::parse(bytes, first, rows).map(Box::new);
        Ok(cached(&self.details[page], || {
            details.read(&*self.source, "the details page", parse)
        })?)
    }

    pub fn location(&self, position: usize) -> Result<Location> {
        let (page, row) = self.page_of(position);
        Ok(self.locator(page)?.get(row))
    }

    pub fn row(&self, position: usize) -> Result<Row> {
        let (page, row) = self.page_of(position);
        Ok(self.details(page)?.row(row))
    }

    pub fn markup_page(&self, page: usize) -> Result<Option<Arc<Texts>>> {
        let Page { markup, rows, .. } = self.pages[page];
        if markup.length == 0 {
            return Ok(None);
        }
        let mut last = self
            .last_markup
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner);
        if last.as_ref().is_none_or(|(kept, _)| *kept != page) {
            let parse = |bytes: &[u8]| Texts::read(&mut Cursor::new(bytes), rows, MAX_MARKUP_BYTES);
            *last = Some((
                page,
                Arc::new(markup.read(&*self.source, "the markup page", parse)?),
            ));
        }
        Ok(last.as_ref().map(|(_, texts)| texts.clone()))
    }

    pub fn markup(&self, position: usize) -> Result<Vec<u8>> {
        match self.markup_page(self.page_of(position).0)? {
            Some(texts) => self.markup_from(&texts, position),
            None => Ok(Vec::new()),
        }
    }

    /// A record's markup, from the texts of its page.
    pub fn markup_from(&self, texts: &Texts, position: usize) -> Result<Vec<u8>> {
        let location = self.location(position)?;
        let hints = self
            .row(position)?
            .markup_hints(position, location.points, location.rt);
        Ok(texts.get(self.page_of(position).1, &hints))
    }
}
