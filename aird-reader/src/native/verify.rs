//! Reads every part of a file, and says what each bad one costs.

use aird_format::Result;
use rayon::prelude::*;

use super::{
    Native,
    band::{Band, with_tile},
    list::List,
};
use crate::damage::Damage;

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
    Ok(found)
}

fn check_pages(file: &Native, list: &List, of_spectra: bool) -> Vec<Damage> {
    let mut found = Vec::new();
    for (number, page) in list.pages.iter().enumerate() {
        let positions = page.first..page.first + page.rows;
        let failures = [
            list.locator(number).err(),
            list.details(number).err(),
            list.markup_page(number).err(),
        ];
        found.extend(
            failures
                .into_iter()
                .flatten()
                .map(|error| Damage::new(error, of_spectra, positions.clone())),
        );
        // A bad locator or directory is reported by itself; this finds two that disagree.
        let readable = |&position: &usize| {
            list.location(position)
                .is_ok_and(|location| file.directory(location.stack).is_ok())
        };
        let misplaced = |position| {
            file.place(list, position)
                .err()
                .map(|error| Damage::new(error, of_spectra, [position]))
        };
        found.extend(positions.filter(readable).filter_map(misplaced));
    }
    found
}

fn check_stack(file: &Native, stack: usize) -> Vec<Damage> {
    let (list, of_spectra) = (
        file.list_of(stack),
        file.catalog.stacks[stack].block.is_some(),
    );
    let fetched = file.directory(stack).and_then(|directory| {
        file.source
            .prefetch(&mut [directory.range()].into_iter())
            .map(|()| directory)
    });
    let bands = fetched.and_then(|directory| {
        (0..directory.bands())
            .map(|band| file.band(stack, band))
            .collect::<Result<Vec<_>>>()
    });
    match bands {
        Ok(bands) => bands
            .iter()
            .flat_map(|band| check_band(band, list, of_spectra))
            .collect(),
        Err(error) => {
            let pages = list
                .pages
                .iter()
                .enumerate()
                .filter(|&(page, _)| list.locator(page).is_ok());
            let positions = pages.flat_map(|(_, page)| page.first..page.first + page.rows);
            let is_member =
                |&position: &usize| list.location(position).is_ok_and(|it| it.stack == stack);
            vec![Damage::new(error, of_spectra, positions.filter(is_member))]
        }
    }
}

fn check_band(band: &Band, list: &List, of_spectra: bool) -> Vec<Damage> {
    let damage = |error| Damage::new(error, of_spectra, band.positions().iter().copied());
    let mut found = Vec::new();
    let mut counts = [0; 256];
    for (slice, part) in band.tiles() {
        let counted = with_tile(|tile| {
            band.decode(part, tile).map(|()| {
                tile.tags()
                    .iter()
                    .for_each(|&tag| counts[usize::from(tag)] += 1)
            })
        });
        if let Err(error) = counted {
            let (low, high) = band.directory.edges_of(slice);
            let mz_range = (band.directory.slices() > 1).then_some((low.max(0.0), high));
            found.push(Damage {
                mz_range,
                ..damage(error)
            });
        }
    }
    let differs = |(&position, count): (&usize, usize)| {
        list.location(position)
            .is_ok_and(|location| location.points != count)
    };
    if found.is_empty() && band.positions().iter().zip(counts).any(differs) {
        found.push(damage(band.miscounted()));
    }
    found
}
