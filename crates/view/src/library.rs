//! The assays that the page can search.

/// A precursor and the fragments that identify it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assay {
    /// The library's id for the precursor.
    pub id: String,
    /// The peptide's sequence with its modifications, or the compound's name.
    pub name: String,
    /// The proteins that hold the peptide.
    pub protein: String,
    /// The precursor's m/z.
    pub precursor_mz: f64,
    /// The precursor's charge.
    pub charge: Option<i32>,
    /// The precursor's ion mobility, which chooses among diaPASEF windows.
    pub mobility: Option<f64>,
    /// Whether the library made it up as a negative control.
    pub decoy: bool,
    /// The fragments, in any order.
    pub fragments: Vec<Fragment>,
}

/// A product ion of an [`Assay`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragment {
    /// An annotation such as `y7`; may be empty.
    pub name: String,
    /// The ion's m/z.
    pub mz: f64,
    /// The intensity that the library expects.
    pub intensity: f64,
}

impl Fragment {
    /// A fragment from its parts.
    pub fn new(name: impl Into<String>, mz: f64, intensity: f64) -> Self {
        Self {
            name: name.into(),
            mz,
            intensity,
        }
    }
}

pub(crate) struct Library {
    pub assays: Vec<Assay>,
    /// For each assay, its searchable fields in lower case, a line each.
    keys: Vec<String>,
}

impl Library {
    pub fn new(assays: Vec<Assay>) -> Self {
        let key = |assay: &Assay| {
            let bare = without_modifications(&assay.name);
            let id = &assay.id;
            format!("{bare}\n{}\n{id}\n{}", assay.name, assay.protein).to_lowercase()
        };
        Self {
            keys: assays.iter().map(key).collect(),
            assays,
        }
    }

    /// The assays that hold every word: targets before decoys, and those that start so first.
    pub fn search(&self, text: &str) -> Vec<usize> {
        let text = text.trim().to_lowercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        let mut found: Vec<usize> = (0..self.keys.len())
            .filter(|&assay| words.iter().all(|word| self.keys[assay].contains(word)))
            .collect();
        found.sort_by_cached_key(|&assay| {
            let rest = self.keys[assay].strip_prefix(&text);
            let whole = rest.is_some_and(|rest| rest.starts_with('\n'));
            (self.assays[assay].decoy, rest.is_none(), !whole)
        });
        found
    }
}

fn without_modifications(sequence: &str) -> String {
    let mut depth = 0_usize;
    let outside_brackets = |character: &char| {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            '.' => {}
            _ => return depth == 0,
        }
        false
    };
    sequence.chars().filter(outside_brackets).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn search_sees_through_modifications_and_ranks_the_closest_first() {
        let assay = |name: &str, decoy| Assay {
            name: name.into(),
            protein: format!("P{}", name.len()),
            decoy,
            ..Assay::default()
        };
        let library = Library::new(vec![
            assay("PECK", true),
            assay("APECK", false),
            assay("PECKR", false),
            assay(".(Acetyl (N-term))PEC[+57]K", false),
        ]);
        assert_eq!(library.search(" peck"), [3, 2, 1, 0]);
        assert_eq!(library.search("c[+57]"), [3]);
        assert_eq!(library.search("p5 kr"), [2]);
        assert!(library.search("W").is_empty());
    }
}
