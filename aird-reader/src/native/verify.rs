//! Reads every part of a file, and says what each bad one costs.

use std::collections::HashMap;

use aird_format::{
    Error, Result,
    layout::{MAX_LAYERS, RecordKind},
};
use rayon::prelude::*;

use super::{
    Native,
    band::{Band, with_tile},
    list::List,
    manifests,
};
use crate::damage::Damage;

/// So many bad tiles of a band are reported, the last for all the rest. A report takes far more
/// memory than the one byte that a bad tile needs in the file.
const LISTED_TILES: usize = 8;

pub fn check(file: &Native) -> Result<Vec<Damage>> {
    let mut found = Vec::new();
    if let Err(error) = file.run_markup() {
        found.push(Damage::new(error, true, []));
    }
    for (list, of_spectra) in [(&file.spectra, true), (&file.chromatograms, false)] {
        list.prefetch_details()?;
        found.extend(check_pages(file, list, of_spectra));
    }
    let stacks = (0..file.catalog.stacks.len()).into_par_iter();
    found.par_extend(stacks.flat_map_iter(|stack| check_stack(file, stack)));
    if file.index.version > 1
        && let Err(error) = check_spares(file)
    {
        found.push(Damage::new(error, true, []));
    }
    Ok(found)
}

/// Checks the parts that only salvage reads: they must be whole on the day that they are needed.
fn check_spares(file: &Native) -> Result<()> {
    let listing = manifests::walk(&*file.source, |_| Ok(()));
    if let Some(error) = listing.failure {
        return Err(error);
    }
    let mut listed = listing.catalog;
    let spectrum_pages = listed.pages_mut(RecordKind::Spectrum).iter_mut();
    for (page, own) in spectrum_pages.zip(&file.catalog.spectrum_pages) {
        if page.locator != own.locator {
            let what = "the spare locator page";
            page.locator.read(&*file.source, what, |_| Ok(()))?;
            page.locator = own.locator;
        }
    }
    if listed != file.catalog {
        return Err(Error::corrupt("the manifests and the catalog disagree"));
    }
    Ok(())
}

fn check_pages(file: &Native, list: &List, of_spectra: bool) -> Vec<Damage> {
    let mut found = Vec::new();
    // A failure is not kept on the shelf, and may be slow to come upon again.
    let mut has_directory = HashMap::new();
    let mut is_readable = |stack| {
        let read = || file.directory(stack).is_ok();
        *has_directory.entry(stack).or_insert_with(read)
    };
    for (number, page) in list.pages.iter().enumerate() {
        let positions = page.first..page.first + page.rows;
        let failures = [
            list.locator(number).err(),
            list.details(number).err(),
            list.markup_page(number).err(),
        ];
        for error in failures.into_iter().flatten() {
            found.push(Damage::new(error, of_spectra, positions.clone()));
        }
        // A bad locator or directory is reported by itself; this finds two that disagree.
        for position in positions {
            if let Ok(location) = list.location(position)
                && is_readable(location.stack)
                && let Err(error) = file.place(list, position)
            {
                found.push(Damage::new(error, of_spectra, [position]));
            }
        }
    }
    found
}

fn check_stack(file: &Native, stack: usize) -> Vec<Damage> {
    let list = file.list_of(stack);
    let of_spectra = file.catalog.stacks[stack].block.is_some();
    let mut found = Vec::new();
    let checked = for_each_band(file, stack, |band| match count_points(band, of_spectra) {
        Ok(counts) if agrees_with_locators(band, &counts, list) => {}
        Ok(_) => found.push(band_damage(band, of_spectra, band.miscounted())),
        Err(damage) => found.extend(damage),
    });
    if let Err(error) = checked {
        found.push(Damage::new(error, of_spectra, members(list, stack)));
    }
    found
}

/// Fails if the stack's directory or recipe cannot be read.
pub fn for_each_band(file: &Native, stack: usize, mut visit: impl FnMut(&Band)) -> Result<()> {
    let directory = file.directory(stack)?;
    file.source.prefetch(&mut [directory.range()].into_iter())?;
    for band in 0..directory.bands() {
        visit(&file.band(stack, band)?);
    }
    Ok(())
}

/// The positions that the readable locators put in a stack.
fn members(list: &List, stack: usize) -> Vec<usize> {
    let mut positions = Vec::new();
    for (number, page) in list.pages.iter().enumerate() {
        if let Ok(locator) = list.locator(number) {
            let rows = (0..page.rows).filter(|&row| locator.get(row).stack == stack);
            positions.extend(rows.map(|row| page.first + row));
        }
    }
    positions
}

/// Decodes a band's tiles with no help from the locators. Gives each layer's number of points, or
/// the tiles that are bad.
pub fn count_points(band: &Band, of_spectra: bool) -> Result<Vec<usize>, Vec<Damage>> {
    let mut bad_tiles = Vec::new();
    let mut counts = [0; MAX_LAYERS];
    with_tile(|tile| {
        for (slice, part) in band.tiles() {
            if let Err(error) = band.decode(part, tile) {
                let is_last_listed = bad_tiles.len() + 1 == LISTED_TILES;
                let (low, high) = band.directory.edges_of(slice);
                let high = if is_last_listed { f64::INFINITY } else { high };
                let mut damage = band_damage(band, of_spectra, error);
                damage.mz_range = (band.directory.slices() > 1).then_some((low.max(0.0), high));
                bad_tiles.push(damage);
                if is_last_listed {
                    break;
                }
                continue;
            }
            for &tag in tile.tags() {
                counts[usize::from(tag)] += 1;
            }
        }
    });
    if !bad_tiles.is_empty() {
        return Err(bad_tiles);
    }
    Ok(counts[..band.positions().len()].to_vec())
}

fn agrees_with_locators(band: &Band, counts: &[usize], list: &List) -> bool {
    let mut layers = band.positions().iter().zip(counts);
    !layers.any(|(&position, &count)| list.location(position).is_ok_and(|it| it.points != count))
}

fn band_damage(band: &Band, of_spectra: bool, error: Error) -> Damage {
    Damage::new(error, of_spectra, band.positions().iter().copied())
}
