use std::sync::{Arc, Mutex};

use aird_format::{
    ByteSource, MAX_MARKUP_BYTES, Result,
    codec::{bytes::Cursor, text::Texts},
    layout::{Details, Location, Locator, Page, Row},
};

use super::shelf::{Held, Shelf, Weighed};

/// The most memory that a row of a locator takes.
const LOCATION_BYTES: usize = 48;

/// The paged metadata of a run's spectra, or of its chromatograms.
pub struct List {
    source: Arc<dyn ByteSource>,
    pub pages: Vec<Page>,
    stacks: usize,
    locators: Shelf<Locator>,
    details: Shelf<Details>,
    /// Markup is large and read in order, so only the last page is kept.
    last_markup: Mutex<Option<(usize, Arc<Texts>)>>,
}

impl List {
    pub fn new(source: Arc<dyn ByteSource>, pages: Vec<Page>, stacks: usize) -> Self {
        Self {
            stacks,
            locators: Shelf::new(pages.len(), source.size()),
            details: Shelf::new(pages.len(), source.size()),
            source,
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
        let unread = (0..self.pages.len()).filter(|&page| !self.locators.has(page));
        self.source
            .prefetch(&mut unread.map(|page| self.pages[page].locator.range()))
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
        let unread =
            (self.page_of(first).0..=self.page_of(last).0).filter(|&page| !self.details.has(page));
        self.source.prefetch(&mut unread.flat_map(|page| {
            [
                self.pages[page].locator.range(),
                self.pages[page].details.range(),
            ]
        }))
    }

    #[inline]
    pub fn locator(&self, page: usize) -> Result<Held<'_, Locator>> {
        self.locators.get(page, || {
            let Page { locator, rows, .. } = self.pages[page];
            let parse = |bytes: &[u8]| Locator::parse(bytes, rows, self.stacks);
            Ok(Weighed {
                value: locator.read(&*self.source, "the locator page", parse)?,
                bytes: rows * LOCATION_BYTES,
            })
        })
    }

    pub fn details(&self, number: usize) -> Result<Held<'_, Details>> {
        self.details.get(number, || {
            let page = self.pages[number];
            let read = |input: &mut Cursor| Details::read(input, page.first, page.rows);
            Weighed::read(page.details, &*self.source, "the details page", read)
        })
    }

    pub fn location(&self, position: usize) -> Result<Location> {
        let (page, row) = self.page_of(position);
        Ok(self.locator(page)?.get(row))
    }

    pub fn row(&self, position: usize) -> Result<Row> {
        let (page, row) = self.page_of(position);
        Ok(self.details(page)?.row(row))
    }

    /// Decodes the markup of a page that has some, and does not keep it.
    pub fn read_markup(&self, page: usize) -> Result<Weighed<Texts>> {
        let Page { markup, rows, .. } = self.pages[page];
        let read = |input: &mut Cursor| Texts::read(input, rows, MAX_MARKUP_BYTES);
        Weighed::read(markup, &*self.source, "the markup page", read)
    }

    /// How many of a page's records may be held at once with their markup: at least one.
    pub fn rows_at_once(&self, page: usize) -> usize {
        match self.markup_page(page) {
            Ok(Some(texts)) => (MAX_MARKUP_BYTES / texts.longest().max(1)).max(1),
            _ => self.pages[page].rows,
        }
    }

    pub fn markup_page(&self, page: usize) -> Result<Option<Arc<Texts>>> {
        if self.pages[page].markup.length == 0 {
            return Ok(None);
        }
        let mut last = self
            .last_markup
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner);
        if last.as_ref().is_none_or(|(kept, _)| *kept != page) {
            *last = Some((page, Arc::new(self.read_markup(page)?.value)));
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
