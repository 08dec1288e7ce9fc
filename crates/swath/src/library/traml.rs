//! TraML 0.9 and 1.0, with the user parameters that OpenSWATH adds.

use std::{borrow::Cow, collections::HashMap, mem};

use aird_format::{Error, Result};
use aird_table::Text;

use super::{
    Assay, Transition,
    builder::{Builder, PrecursorRow},
};
use crate::xml::{self, Element, Visitor};

const CHARGE: &str = "MS:1000041";
const TARGET_MZ: [&str; 3] = ["MS:1000827", "MS:1000040", "MS:1000744"];
const RETENTION_TIME: [&str; 5] = [
    "MS:1000896",
    "MS:1002005",
    "MS:1000895",
    "MS:1000897",
    "MS:1000894",
];
const MOBILITY: [&str; 2] = ["MS:1002476", "MS:1002815"];
const PRODUCT_INTENSITY: &str = "MS:1001226";
const DECOY_TRANSITION: &str = "MS:1002008";
const ORDINAL: &str = "MS:1000903";
const SERIES: [(&str, char); 6] = [
    ("MS:1001229", 'a'),
    ("MS:1001224", 'b'),
    ("MS:1001231", 'c'),
    ("MS:1001228", 'x'),
    ("MS:1001220", 'y'),
    ("MS:1001230", 'z'),
];

pub(super) fn read(text: Text, builder: &mut Builder) -> Result<()> {
    let mut parser = Parser {
        builder,
        analytes: HashMap::new(),
        analyte: Assay::default(),
        transition: Transition::default(),
        precursor: Assay::default(),
    };
    xml::walk(text, "TraML", &mut parser)
}

struct Parser<'a> {
    builder: &'a mut Builder,
    /// The peptides and compounds, which the schema puts before the transitions.
    analytes: HashMap<String, Assay>,
    analyte: Assay,
    transition: Transition,
    /// What the open transition itself says of its precursor.
    precursor: Assay,
}

impl Visitor for Parser<'_> {
    fn start(&mut self, parents: &[String], element: &Element) -> Result<()> {
        let inside = |name: &str| parents.iter().any(|parent| parent == name);
        match element.name() {
            "Peptide" | "Compound" => {
                self.analyte.id = element.text("id")?.into();
                self.analyte.sequence = element.text("sequence")?.into();
                if element.name() == "Compound" {
                    self.analyte.compound = self.analyte.id.clone();
                }
            }
            "ProteinRef" => {
                let protein = element.text("ref")?;
                self.builder.spend(protein.len() + 1)?;
                if !self.analyte.proteins.is_empty() {
                    self.analyte.proteins.push(';');
                }
                self.analyte.proteins.push_str(&protein);
            }
            "Transition" => {
                self.transition.id = element.text("id")?.into();
                self.transition.detecting = true;
                self.transition.quantifying = true;
                self.precursor.id = element.text("peptideRef")?.into();
                if self.precursor.id.is_empty() {
                    self.precursor.id = element.text("compoundRef")?.into();
                }
            }
            "cvParam" | "userParam" if inside("Transition") && !inside("IntermediateProduct") => {
                self.transition_parameter(element, inside("Precursor"), inside("Product"))?;
            }
            "cvParam" | "userParam" if inside("Peptide") || inside("Compound") => {
                precursor_parameter(&mut self.analyte, element)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str) -> Result<()> {
        match name {
            "Peptide" | "Compound" => {
                let analyte = mem::take(&mut self.analyte);
                let texts = [
                    &analyte.sequence,
                    &analyte.modified_sequence,
                    &analyte.compound,
                    &analyte.genes,
                ];
                let bytes = texts.iter().map(|text| text.len()).sum::<usize>();
                self.builder
                    .spend(2 * (size_of::<Assay>() + analyte.id.len()) + bytes)?;
                self.analytes.insert(analyte.id.clone(), analyte);
                Ok(())
            }
            "Transition" => self.add_transition(),
            _ => Ok(()),
        }
    }
}

impl Parser<'_> {
    fn transition_parameter(
        &mut self,
        element: &Element,
        in_precursor: bool,
        in_product: bool,
    ) -> Result<()> {
        let transition = &mut self.transition;
        let term = term(element)?;
        match &*term {
            term if TARGET_MZ.contains(&term) && in_precursor => {
                self.precursor.mz = element.number("value")?
            }
            term if TARGET_MZ.contains(&term) && in_product => {
                transition.mz = element.number("value")?
            }
            CHARGE if in_product => transition.charge = whole(element)?,
            ORDINAL => transition.ordinal = transition.ordinal.or(whole(element)?),
            PRODUCT_INTENSITY => transition.intensity = element.number("value")?,
            DECOY_TRANSITION => transition.decoy = true,
            "decoy" => transition.decoy = flag(element)?,
            "detecting_transition" => transition.detecting = flag(element)?,
            "identifying_transition" => transition.identifying = flag(element)?,
            "quantifying_transition" => transition.quantifying = flag(element)?,
            term if in_product => {
                let series = SERIES.iter().find(|series| series.0 == term);
                transition.series = transition.series.or(series.map(|series| series.1));
            }
            _ => precursor_parameter(&mut self.precursor, element)?,
        }
        Ok(())
    }

    fn add_transition(&mut self) -> Result<()> {
        let transition = mem::take(&mut self.transition);
        let own = mem::take(&mut self.precursor);
        let place = format!("transition {:?}", transition.id);
        let analyte = match self.analytes.get(&own.id) {
            Some(analyte) => analyte,
            None if own.id.is_empty() => &own,
            None => {
                let cause = format!("no peptide or compound has the id {:?}", own.id);
                return Err(Error::corrupt(cause).at(place));
            }
        };
        let row = PrecursorRow {
            id: &own.id,
            mz: own.mz,
            charge: analyte.charge.or(own.charge),
            rt: analyte.rt.or(own.rt),
            mobility: analyte.mobility.or(own.mobility),
            sequence: &analyte.sequence,
            modified_sequence: &analyte.modified_sequence,
            compound: &analyte.compound,
            proteins: &analyte.proteins,
            genes: &analyte.genes,
            decoy: transition.decoy,
        };
        let pushed = self.builder.push(row, transition);
        pushed.map_err(|error| error.at(place))
    }
}

fn precursor_parameter(assay: &mut Assay, element: &Element) -> Result<()> {
    match &*term(element)? {
        CHARGE => assay.charge = whole(element)?,
        // The first time counts, as in OpenSWATH, and the iRT standard's term may have no value.
        term if RETENTION_TIME.contains(&term)
            && assay.rt.is_none()
            && !element.text("value")?.is_empty() =>
        {
            assay.rt = Some(element.number("value")?);
        }
        term if MOBILITY.contains(&term) => assay.mobility = Some(element.number("value")?),
        "full_peptide_name" => assay.modified_sequence = element.text("value")?.into(),
        "CompoundName" => assay.compound = element.text("value")?.into(),
        "GeneName" => assay.genes = element.text("value")?.into(),
        _ => {}
    }
    Ok(())
}

/// A parameter's accession, or its name if it is the user's own.
fn term<'a>(element: &'a Element) -> Result<Cow<'a, str>> {
    element.text(if element.name() == "cvParam" {
        "accession"
    } else {
        "name"
    })
}

fn whole(element: &Element) -> Result<Option<i16>> {
    Ok(Some(element.number("value")? as i16).filter(|&value| value != 0))
}

fn flag(element: &Element) -> Result<bool> {
    match element.text("value")?.to_ascii_lowercase().as_str() {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        other => Err(Error::corrupt(format!(
            "{other:?} is not 1, 0, true or false"
        ))),
    }
}
