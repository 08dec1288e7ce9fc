//! Gathers transitions into assays, whatever the format and the order of rows.
//!
//! Rows are one precursor if they share an id or a name, an m/z, a time and a mobility, and are all
//! targets or all decoys. Precursors that share only the id are *namesakes*: adducts, labels, isomers. The
//! first keeps the id, and the others get what sets them apart added to it.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    hash::BuildHasher,
};

use aird_format::{Error, Result};

pub(super) use super::matching::PrecursorRow;
use super::{
    Assay, Library, MAX_ASSAY_TRANSITIONS, MAX_LIBRARY_BYTES, Transition,
    matching::{Match, SAME_PRECURSOR_TH},
};

/// Times that differ by less than this are not worth a warning.
const SLIGHT_TIME: f64 = 0.051;
const MAX_ID_BYTES: usize = 4096;
const ALLOCATION_OVERHEAD: usize = 24;

/// Stands for an intensity that a row does not give, until [`Builder::finish`] replaces it.
pub(super) const UNKNOWN_INTENSITY: f64 = f64::NAN;

/// A later precursor with an earlier one's id, ordered so that those near an m/z can be listed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Namesake {
    first: usize,
    /// The bits of a positive float are in its order.
    mz_bits: u64,
    position: usize,
}

#[derive(Default)]
pub(super) struct Builder {
    /// The warning of a table's columns that have no effect.
    pub unused_columns: Option<String>,
    assays: Vec<Assay>,
    positions: HashMap<String, usize>,
    namesakes: BTreeSet<Namesake>,
    other_mz: Remark,
    other_time: Remark,
    rounded_time: Remark,
    /// Hashes stand in for a second copy of every id.
    transition_ids: HashSet<u64>,
    transitions: usize,
    bytes: usize,
}

impl Builder {
    pub fn push(&mut self, row: PrecursorRow, mut transition: Transition) -> Result<()> {
        for (what, mz) in [("precursor", row.mz), ("fragment", transition.mz)] {
            if !(mz > 0.0 && mz.is_finite()) {
                return Err(Error::corrupt(format!(
                    "the {what} m/z, {mz}, is not above 0"
                )));
            }
        }
        if transition.intensity.is_infinite() || row.rt.is_some_and(|rt| !rt.is_finite()) {
            return Err(Error::corrupt("the intensity or the time is not finite"));
        }
        self.transitions += 1;
        if transition.id.is_empty() {
            transition.id = self.transitions.to_string();
        }
        check_length(&transition.id)?;
        self.check_unique(&transition.id)?;
        self.spend(size_of::<Transition>() + 2 * ALLOCATION_OVERHEAD + transition.id.len())?;
        let position = self.assay_of(row, transition.detecting)?;
        let assay = &mut self.assays[position];
        if assay.transitions.len() == MAX_ASSAY_TRANSITIONS {
            return Err(Error::limit(format!(
                "precursor {:?} has over {MAX_ASSAY_TRANSITIONS} transitions",
                assay.id
            )));
        }
        if transition.detecting {
            assay.decoy = row.decoy;
        }
        if let (Some(kept), Some(given)) = (assay.rt, row.rt)
            && (kept - given).abs() > SLIGHT_TIME
        {
            self.rounded_time.add(&assay.id);
        }
        assay.rt = assay.rt.or(row.rt);
        assay.transitions.push(transition);
        Ok(())
    }

    /// Counts memory against the library's limit.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > MAX_LIBRARY_BYTES {
            return Err(Error::limit(format!(
                "the library needs over {} MiB of memory; split it",
                MAX_LIBRARY_BYTES >> 20
            )));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Library> {
        if self.assays.is_empty() {
            return Err(Error::corrupt("holds no transitions"));
        }
        self.assays.shrink_to_fit();
        let mut no_intensity = Remark::default();
        for assay in &mut self.assays {
            assay.transitions.shrink_to_fit();
            if fill_intensities(&mut assay.transitions) {
                no_intensity.add(&assay.id);
            }
        }
        let warnings = [
            self.unused_columns,
            self.other_mz
                .warning("precursors with one id but different m/z are kept apart"),
            self.other_time.warning(
                "precursors with one name and m/z but another time or mobility are kept apart",
            ),
            self.rounded_time.warning(
                "rows whose time differs a little from their precursor's first are joined to it",
            ),
            no_intensity.warning("scores take a precursor's missing intensities to be average"),
        ];
        Ok(Library {
            assays: self.assays,
            warnings: warnings.into_iter().flatten().collect(),
            pqp_tables: None,
        })
    }

    fn check_unique(&mut self, id: &str) -> Result<()> {
        let hash = self.positions.hasher().hash_one(id);
        let mut earlier = self.assays.iter().flat_map(|assay| &assay.transitions);
        if !self.transition_ids.insert(hash) && earlier.any(|transition| transition.id == id) {
            return Err(Error::corrupt(format!(
                "two transitions have the id {id:?}; make the ids unique, or leave them out"
            )));
        }
        Ok(())
    }

    /// The position of the row's assay, which is added if it is new.
    fn assay_of(&mut self, row: PrecursorRow, detecting: bool) -> Result<usize> {
        let id = match row.id {
            "" => derived_id(&row),
            id => id.to_owned(),
        };
        let Some(&first) = self.positions.get(&id) else {
            return self.add_assay(id, row);
        };
        let mut closest = Match::of(&self.assays[first], &row, detecting);
        if closest == Match::Same {
            return Ok(first);
        }
        for (tried, position) in self.namesakes_near(first, row.mz).enumerate() {
            if tried == MAX_ASSAY_TRANSITIONS {
                return Err(Error::limit(format!(
                    "too many precursors are named {id:?}"
                )));
            }
            match Match::of(&self.assays[position], &row, detecting) {
                Match::Same => return Ok(position),
                other => closest = closest.min(other),
            }
        }
        let own_id = self.namesake_id(&id, &row, closest);
        self.namesakes.insert(Namesake {
            first,
            mz_bits: row.mz.to_bits(),
            position: self.assays.len(),
        });
        self.add_assay(own_id, row)
    }

    fn namesakes_near(&self, first: usize, mz: f64) -> impl Iterator<Item = usize> {
        let at = |mz: f64, position| Namesake {
            first,
            mz_bits: mz.max(f64::MIN_POSITIVE).to_bits(),
            position,
        };
        let near = at(mz - SAME_PRECURSOR_TH, 0)..=at(mz + SAME_PRECURSOR_TH, usize::MAX);
        self.namesakes.range(near).map(|namesake| namesake.position)
    }

    /// An unused id for a precursor that differs from its closest namesake as `closest` says.
    fn namesake_id(&mut self, id: &str, row: &PrecursorRow, closest: Match) -> String {
        let mut own = match closest {
            Match::OtherTime => format!("{id}_rt{}", row.rt.unwrap_or_default()),
            Match::OtherMobility => format!("{id}_im{}", row.mobility.unwrap_or_default()),
            Match::OtherKind if row.decoy => format!("DECOY_{id}"),
            Match::OtherKind => format!("TARGET_{id}"),
            Match::OtherMz | Match::Same => format!("{id}_{}", row.mz),
        };
        while self.positions.contains_key(&own) {
            own = format!("{own}_{}", row.mz);
        }
        if matches!(closest, Match::OtherTime | Match::OtherMobility) {
            self.other_time.add(&own);
        } else if closest == Match::OtherMz && !row.id.is_empty() {
            self.other_mz.add(&own);
        }
        own
    }

    fn add_assay(&mut self, id: String, row: PrecursorRow) -> Result<usize> {
        check_length(&id)?;
        let modified = modified_sequence(&row);
        let texts = [
            &id,
            &id,
            row.sequence,
            modified,
            row.compound,
            row.proteins,
            row.genes,
        ];
        let text_bytes: usize = texts.iter().map(|t| t.len() + ALLOCATION_OVERHEAD).sum();
        self.spend(size_of::<Assay>() + text_bytes)?;
        // Rows are nearly always grouped, so the last assay is complete.
        if let Some(last) = self.assays.last_mut() {
            last.transitions.shrink_to_fit();
        }
        self.positions.insert(id.clone(), self.assays.len());
        self.assays.push(Assay {
            id,
            mz: row.mz,
            charge: row.charge,
            rt: row.rt,
            // Libraries write -1 or 0 for an unknown mobility.
            mobility: row.mobility.filter(|&m| m > 0.0 && m.is_finite()),
            sequence: match row.sequence {
                "" => bare_residues(modified),
                sequence => sequence.to_owned(),
            },
            modified_sequence: modified.to_owned(),
            compound: row.compound.to_owned(),
            proteins: row.proteins.to_owned(),
            genes: row.genes.to_owned(),
            decoy: row.decoy,
            transitions: Vec::new(),
        });
        Ok(self.assays.len() - 1)
    }
}

/// Gives unknown intensities the mean of the known ones, and says whether there were any.
fn fill_intensities(transitions: &mut [Transition]) -> bool {
    let mut known = 0;
    let mut sum = 0.0;
    for transition in transitions.iter().filter(|it| !it.intensity.is_nan()) {
        known += 1;
        // Dividing first keeps the sum finite.
        sum += transition.intensity / transitions.len() as f64;
    }
    let mean = match known {
        0 => 1.0,
        _ => sum * (transitions.len() as f64 / known as f64),
    };
    for transition in transitions.iter_mut().filter(|it| it.intensity.is_nan()) {
        transition.intensity = mean.clamp(f64::MIN, f64::MAX);
    }
    known < transitions.len()
}

/// Something that may hold for many precursors, and is said once.
#[derive(Default)]
struct Remark {
    count: usize,
    first_id: String,
}

impl Remark {
    fn add(&mut self, id: &str) {
        if self.count == 0 {
            id.clone_into(&mut self.first_id);
        }
        self.count += 1;
    }

    fn warning(&self, what: &str) -> Option<String> {
        let Self { count, first_id } = self;
        if *count == 0 {
            return None;
        }
        Some(format!(
            "{what}: {count} in the library, first {first_id:?}"
        ))
    }
}

fn check_length(id: &str) -> Result<()> {
    if id.len() > MAX_ID_BYTES {
        return Err(Error::limit(format!(
            "an id is over {MAX_ID_BYTES} bytes long"
        )));
    }
    Ok(())
}

/// Spectronaut marks the termini with underscores.
fn modified_sequence<'a>(row: &PrecursorRow<'a>) -> &'a str {
    match row.modified_sequence.trim_matches('_') {
        "" => row.sequence,
        modified => modified,
    }
}

fn derived_id(row: &PrecursorRow) -> String {
    let name = match (modified_sequence(row), row.compound) {
        ("", "") => &row.mz.to_string(),
        ("", name) | (name, _) => name,
    };
    match row.charge {
        Some(charge) => format!("{name}_{charge}"),
        None => name.to_owned(),
    }
}

fn bare_residues(modified: &str) -> String {
    let mut depth = 0;
    let is_residue = |c: &char| {
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        depth == 0 && c.is_ascii_uppercase()
    };
    modified.chars().filter(is_residue).collect()
}
