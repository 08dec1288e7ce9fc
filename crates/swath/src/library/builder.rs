use std::{
    collections::{HashMap, HashSet},
    hash::BuildHasher,
};

use aird_format::{Error, Result};

use super::{Assay, Library, MAX_ASSAY_TRANSITIONS, MAX_LIBRARY_BYTES, Transition};

/// Rows of one precursor may round its m/z differently.
const SAME_PRECURSOR_TH: f64 = 0.01;
const MAX_ID_BYTES: usize = 4096;
const ALLOCATION_OVERHEAD: usize = 24;

/// What a row says of its precursor. Only the first row's copy is kept.
#[derive(Clone, Copy, Default)]
pub(super) struct PrecursorRow<'a> {
    /// Empty if the library gives none.
    pub id: &'a str,
    pub mz: f64,
    pub charge: Option<i16>,
    pub rt: Option<f64>,
    pub mobility: Option<f64>,
    pub sequence: &'a str,
    pub modified_sequence: &'a str,
    pub compound: &'a str,
    pub proteins: &'a str,
    pub genes: &'a str,
    pub decoy: bool,
}

/// Gathers transitions into assays, whatever the format and the order of rows.
#[derive(Default)]
pub(super) struct Builder {
    assays: Vec<Assay>,
    positions: HashMap<String, usize>,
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
        if !transition.intensity.is_finite() || row.rt.is_some_and(|rt| !rt.is_finite()) {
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
        for assay in &mut self.assays {
            assay.transitions.shrink_to_fit();
        }
        Ok(Library {
            assays: self.assays,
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

    fn assay_of(&mut self, row: PrecursorRow, detecting: bool) -> Result<usize> {
        let mut id = match row.id {
            "" => derived_id(&row),
            id => id.to_owned(),
        };
        while let Some(&position) = self.positions.get(&id) {
            let assay = &self.assays[position];
            // A target's identifying transitions may be decoys; its detecting ones may not.
            let other_kind = assay.decoy != row.decoy
                && detecting
                && assay.transitions.iter().any(|other| other.detecting);
            id = match (other_kind, (assay.mz - row.mz).abs() <= SAME_PRECURSOR_TH) {
                (false, true) => return Ok(position),
                (true, _) if row.decoy => format!("DECOY_{id}"),
                (true, _) => format!("TARGET_{id}"),
                (false, false) if row.id.is_empty() => format!("{id}_{}", row.mz),
                (false, false) => {
                    return Err(Error::corrupt(format!(
                        "precursor {id:?} has m/z {} here, but {} earlier",
                        row.mz, assay.mz
                    )));
                }
            };
        }
        self.add_assay(id, row)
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
