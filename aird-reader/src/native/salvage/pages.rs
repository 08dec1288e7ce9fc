//! Stand-ins for pages that are beyond repair, made of what the other parts know.
//!
//! Directories and tiles give all of a locator but the times. A block gives its spectra's level,
//! window and polarity. Nothing is guessed: what no part knows is left out.

use aird_format::{
    Channel, Precursor, Result, SpectrumMeta,
    layout::{Details, Location, Locator, Page, Part, RecordKind, Row},
};

use super::{frame::Frame, patched::Patched};
use crate::{
    native::{Native, list::List},
    salvage::losses::Losses,
};

/// A record whose points are all there.
#[derive(Clone, Copy)]
pub struct Survivor {
    pub position: usize,
    pub stack: usize,
    pub points: usize,
}

/// Makes the pages of `survivors` readable, and notes who is kept and what they lack.
pub fn restore(
    file: &Native,
    patched: &Patched,
    frame: &mut Frame,
    kind: RecordKind,
    survivors: &[Survivor],
    losses: &mut Losses,
) -> Result<()> {
    let list = match kind {
        RecordKind::Spectrum => &file.spectra,
        RecordKind::Chromatogram => &file.chromatograms,
    };
    losses.of(kind).listed = list.len();
    let page_of = |survivor: &Survivor| list.page_of(survivor.position).0;
    for survivors in survivors.chunk_by(|a, b| page_of(a) == page_of(b)) {
        let number = page_of(&survivors[0]);
        let mut repair = PageRepair {
            list,
            patched,
            frame,
            kind,
            number,
            page: list.pages[number],
            survivors,
            losses,
        };
        repair.run()?;
        frame.catalog.pages_mut(kind)[number] = repair.page;
    }
    Ok(())
}

struct PageRepair<'a> {
    list: &'a List,
    patched: &'a Patched,
    frame: &'a Frame,
    kind: RecordKind,
    number: usize,
    page: Page,
    survivors: &'a [Survivor],
    losses: &'a mut Losses,
}

impl PageRepair<'_> {
    fn run(&mut self) -> Result<()> {
        let has_locator = self.has_locator()?;
        if !has_locator {
            self.page.locator = self.patched.add(self.stand_in_locator());
        }
        let has_details = self.losses.note(self.list.details(self.number))?.is_some();
        if !has_details {
            // Without its details a chromatogram has no unit of time, and without its block a
            // spectrum has no level.
            if self.kind == RecordKind::Chromatogram || !self.frame.knows_blocks {
                return Ok(());
            }
            self.page.details = self.patched.add(self.stand_in_details());
        }
        // Markup takes many of its numbers from the other two parts.
        let markup = self.losses.note(self.list.markup_page(self.number))?;
        if self.page.markup.length > 0 && !(markup.is_some() && has_locator && has_details) {
            self.page.markup = Part::default();
            self.losses.markup = true;
        }
        let positions = self.survivors.iter().map(|survivor| survivor.position);
        if !has_locator && self.kind == RecordKind::Spectrum {
            self.losses.without_time.extend(positions.clone());
        }
        if !has_details {
            self.losses.without_details.extend(positions.clone());
        }
        self.losses.of(self.kind).kept.extend(positions);
        Ok(())
    }

    /// Whether either copy of the locator can be read and agrees with the tiles.
    fn has_locator(&mut self) -> Result<bool> {
        let mut copies = vec![self.page.locator];
        if self.kind == RecordKind::Spectrum {
            let spare = self.frame.spare_locators.get(self.number);
            copies.extend(spare.filter(|&&spare| spare != self.page.locator));
        }
        let stacks = self.frame.catalog.stacks.len();
        for copy in copies {
            let parse = |bytes: &[u8]| Locator::parse(bytes, self.page.rows, stacks);
            let read = copy.read(self.patched, "the locator page", parse);
            if self.losses.note(read)?.is_some_and(|it| self.agrees(&it)) {
                self.page.locator = copy;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn agrees(&self, locator: &Locator) -> bool {
        self.survivors.iter().all(|survivor| {
            let location = locator.get(survivor.position - self.page.first);
            location.stack == survivor.stack && location.points == survivor.points
        })
    }

    fn stand_in_locator(&self) -> Vec<u8> {
        let unknown = Location {
            stack: 0,
            points: 0,
            rt: None,
        };
        let mut rows = vec![unknown; self.page.rows];
        for survivor in self.survivors {
            let row = &mut rows[survivor.position - self.page.first];
            row.stack = survivor.stack;
            row.points = survivor.points;
        }
        Locator::to_bytes(&rows, self.frame.index.codec)
    }

    fn stand_in_details(&self) -> Vec<u8> {
        let Frame { index, catalog, .. } = self.frame;
        let mut rows = vec![Row::of_spectrum(SpectrumMeta::default()); self.page.rows];
        for survivor in self.survivors {
            if let Some(block) = catalog.stacks[survivor.stack].block {
                let meta = meta_of(&index.blocks[block].channel, survivor.position);
                rows[survivor.position - self.page.first] = Row::of_spectrum(meta);
            }
        }
        Details::to_bytes(self.page.first, &rows, index.codec)
    }
}

fn meta_of(channel: &Channel, position: usize) -> SpectrumMeta {
    let mut meta = SpectrumMeta::default();
    meta.id = format!("index={position}");
    meta.ms_level = channel.ms_level;
    meta.polarity = channel.polarity;
    meta.faims_voltage = channel.faims_voltage;
    meta.mobility_range = channel.mobility_range;
    if let Some(window) = channel.window {
        let mut precursor = Precursor::default();
        precursor.target_mz = Some(window.target);
        if let Some((lower, upper)) = window.bounds {
            precursor.lower_offset = Some(window.target - lower);
            precursor.upper_offset = Some(upper - window.target);
        }
        meta.precursors.push(precursor);
    }
    meta
}
