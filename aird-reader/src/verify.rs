//! Reads every part of a file, and says what each bad one costs.

use std::fmt;

use aird_format::{Error, ErrorKind, Result};
use rayon::prelude::*;

use crate::{
    Run,
    native::{Band, List, Native, with_tile},
    run::Store,
};

/// How many stretches of positions a message spells out.
const LISTED_STRETCHES: usize = 20;

/// A part of a file that cannot be read, and what is lost with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Damage {
    /// What is wrong, and where.
    pub error: Error,
    /// The positions of the spectra that cannot be read whole.
    pub spectra: Vec<usize>,
    /// Likewise the chromatograms.
    pub chromatograms: Vec<usize>,
    /// The m/z range lost, if the rest of those spectra can still be queried.
    pub mz_range: Option<(f64, f64)>,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.error)?;
        for (name, positions) in [
            ("spectra", &self.spectra),
            ("chromatograms", &self.chromatograms),
        ] {
            for (count, stretch) in positions.chunk_by(|a, b| a + 1 == *b).enumerate() {
                match (count, stretch) {
                    (0, _) => write!(f, "; affects {name} ")?,
                    (LISTED_STRETCHES, _) => {
                        write!(f, " and more, {} in all", positions.len())?;
                        break;
                    }
                    _ => write!(f, ", ")?,
                }
                match stretch {
                    [first, .., last] => write!(f, "{first}-{last}")?,
                    _ => write!(f, "{}", stretch[0])?,
                }
            }
        }
        match self.mz_range {
            Some((low, f64::INFINITY)) => write!(f, ", from m/z {low:.4} up"),
            Some((low, high)) => write!(f, ", m/z {low:.4} to {high:.4}"),
            None => Ok(()),
        }
    }
}

impl Damage {
    fn new(error: Error, of_spectra: bool, positions: impl IntoIterator<Item = usize>) -> Self {
        let positions = positions.into_iter().collect();
        let (spectra, chromatograms) = if of_spectra {
            (positions, Vec::new())
        } else {
            (Vec::new(), positions)
        };
        Self {
            error,
            spectra,
            chromatograms,
            mz_range: None,
        }
    }
}

impl Run {
    /// Checks every checksum and decodes every part, on the current `rayon` pool. An empty list
    /// means that the file is whole; failing to fetch its bytes at all is an error instead.
    pub fn verify(&self) -> Result<Vec<Damage>> {
        let mut found = Vec::new();
        match self.store() {
            Store::Native(file) => {
                found.extend(
                    file.run_markup()
                        .err()
                        .map(|error| Damage::new(error, true, [])),
                );
                for (list, of_spectra) in [(&file.spectra, true), (&file.chromatograms, false)] {
                    self.named(list.prefetch_details())?;
                    found.extend(check_pages(file, list, of_spectra));
                }
                found.par_extend(
                    (0..file.catalog.stacks.len())
                        .into_par_iter()
                        .flat_map_iter(|stack| check_stack(file, stack)),
                );
            }
            Store::Upstream(file) => {
                found.extend(
                    file.census()
                        .failures
                        .iter()
                        .map(|(index, error)| Damage::new(error.clone(), true, [*index])),
                );
                let failure = |index| {
                    file.reader
                        .chromatogram(index)
                        .err()
                        .map(|error| Damage::new(error, false, [index]))
                };
                found.extend((0..self.chromatogram_count()).filter_map(failure));
            }
        }
        match found
            .iter()
            .find(|damage| matches!(damage.error.kind(), ErrorKind::Io(_)))
        {
            Some(damage) => self.named(Err(damage.error.clone())),
            None => Ok(found),
        }
    }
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
