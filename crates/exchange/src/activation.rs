//! Dissociation methods: mzML's terms, the model's abbreviations, and mzXML's five values.
//!
//! Methods used together have one abbreviation: `EThcD`, `ETciD`, or theirs joined by `+`.

/// A term of the PSI-MS vocabulary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) number: u32,
    pub(crate) name: &'static str,
}

const fn term(number: u32, name: &'static str) -> Term {
    Term { number, name }
}

const ETD: Term = term(1000598, "electron transfer dissociation");
const SUPPLEMENTAL_CID: Term = term(1002679, "supplemental collision-induced dissociation");
const SUPPLEMENTAL_HCD: Term = term(
    1002678,
    "supplemental beam-type collision-induced dissociation",
);

/// Each method with the term that we write for it, in the order in which they are joined.
#[rustfmt::skip]
const METHODS: [(&str, Term); 17] = [
    ("ETD", ETD),
    ("NETD", term(1003247, "negative electron transfer dissociation")),
    ("ECD", term(1000250, "electron capture dissociation")),
    ("EAD", term(1003294, "electron activated dissociation")),
    ("CID", term(1000133, "collision-induced dissociation")),
    ("HCD", term(1000422, "beam-type collision-induced dissociation")),
    ("PD", term(1000435, "photodissociation")),
    ("IRMPD", term(1000262, "infrared multiphoton dissociation")),
    ("UVPD", term(1003246, "ultraviolet photodissociation")),
    ("BIRD", term(1000242, "blackbody infrared radiative dissociation")),
    ("SORI", term(1000282, "sustained off-resonance irradiation")),
    ("PQD", term(1000599, "pulsed q dissociation")),
    ("PSD", term(1000135, "post-source decay")),
    ("SID", term(1000136, "surface-induced dissociation")),
    ("LIFT", term(1002000, "LIFT")),
    ("PDMS", term(1000134, "plasma desorption")),
    ("ISCID", term(1001880, "in-source collision-induced dissociation")),
];

/// Further terms, and the methods that each stands for.
const SYNONYMS: [(u32, &[&str]); 7] = [
    (1002481, &["HCD"]),
    (SUPPLEMENTAL_HCD.number, &["HCD"]),
    (1002472, &["CID"]),
    (1000433, &["CID"]),
    (SUPPLEMENTAL_CID.number, &["CID"]),
    (1002631, &["ETD", "HCD"]),
    (1003182, &["ETD", "CID"]),
];

/// Some writers state a method's general term beside its own, which adds nothing.
const GENERAL_AND_SPECIFIC: [(&str, &str); 3] = [("CID", "HCD"), ("PD", "IRMPD"), ("PD", "UVPD")];

/// The methods that one precursor's terms name.
#[derive(Default)]
pub(crate) struct Methods(Vec<&'static str>);

impl Methods {
    /// Ignores a term that is no method.
    pub(crate) fn add(&mut self, number: u32) {
        let own = METHODS.iter().find(|(_, term)| term.number == number);
        let synonym = SYNONYMS.iter().find(|(known, _)| *known == number);
        let methods = match (own, synonym) {
            (Some((method, _)), _) => std::slice::from_ref(method),
            (_, Some((_, methods))) => methods,
            _ => return,
        };
        for method in methods {
            if !self.0.contains(method) {
                self.0.push(method);
            }
        }
    }

    pub(crate) fn abbreviation(mut self) -> Option<String> {
        for (general, specific) in GENERAL_AND_SPECIFIC {
            if self.0.contains(&specific) {
                self.0.retain(|&method| method != general);
            }
        }
        self.0
            .sort_by_key(|method| METHODS.iter().position(|(known, _)| known == method));
        match self.0[..] {
            [] => None,
            ["ETD", "HCD"] => Some("EThcD".to_owned()),
            ["ETD", "CID"] => Some("ETciD".to_owned()),
            // More than a handful is no real scan, and would pass the model's limit.
            _ => Some(self.0[..self.0.len().min(8)].join("+")),
        }
    }
}

/// The terms that state an abbreviation; `None` if it is not one of ours.
pub(crate) fn terms(abbreviation: &str) -> Option<Vec<Term>> {
    match &*abbreviation.to_ascii_uppercase() {
        "ETHCD" => Some(vec![ETD, SUPPLEMENTAL_HCD]),
        // ProteoWizard too takes mzXML's supplemental activation for CID.
        "ETCID" | "ETD+SA" => Some(vec![ETD, SUPPLEMENTAL_CID]),
        joined => joined.split('+').map(term_of).collect(),
    }
}

fn term_of(method: &str) -> Option<Term> {
    let (_, term) = METHODS.iter().find(|(known, _)| *known == method)?;
    Some(*term)
}

/// The value of mzXML's `activationMethod`, if its schema has one.
pub(crate) fn in_mzxml(abbreviation: &str) -> Option<&'static str> {
    match &*abbreviation.to_ascii_uppercase() {
        "ETHCD" | "ETCID" | "ETD+SA" => Some("ETD+SA"),
        other => ["CID", "HCD", "ETD", "ECD"]
            .into_iter()
            .find(|&known| known == other),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn abbreviation(numbers: impl IntoIterator<Item = u32>) -> Option<String> {
        let mut methods = Methods::default();
        numbers.into_iter().for_each(|number| methods.add(number));
        methods.abbreviation()
    }

    #[test]
    fn all_terms_count_in_any_order_and_come_back() {
        for (numbers, expected) in [
            (&[1000598, 1002678][..], "EThcD"),
            (&[1002631], "EThcD"),
            (&[1000133, 1000598], "ETciD"),
            (&[1003182, 1000045], "ETciD"),
            (&[1000133, 1000422], "HCD"),
            (&[1003247], "NETD"),
            (&[1000435], "PD"),
            (&[1000262, 1000250], "ECD+IRMPD"),
        ] {
            assert_eq!(abbreviation(numbers.iter().copied()).unwrap(), expected);
            let written = terms(expected).unwrap().into_iter().map(|term| term.number);
            assert_eq!(abbreviation(written).unwrap(), expected);
        }
        assert_eq!(abbreviation([1000045]), None);
        assert_eq!(terms("CID+magic"), None);
    }
}
