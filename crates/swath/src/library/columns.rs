//! The columns of a library with one row per transition, under every tool's names.

use std::borrow::Cow;

use aird_format::Result;
use aird_table::{Column, Table, TableSource, unused_columns};

use super::{
    Transition,
    builder::{Builder, PrecursorRow, UNKNOWN_INTENSITY},
};

macro_rules! fields {
    ($($field:ident: $need:ident $meaning:literal $names:tt,)*) => {
        #[derive(Clone, Copy)]
        enum Field { $($field),* }

        /// In the order of [`Field`].
        const COLUMNS: &[Column] = &[$(Column::$need($meaning, &$names)),*];
    };
}

// Names match without case and punctuation, so `PrecursorMz` is also DIA-NN's `Precursor.Mz`.
fields! {
    PrecursorMz: required "precursor m/z" ["PrecursorMz", "Q1"],
    FragmentMz: required "fragment m/z" ["ProductMz", "FragmentMz", "Q3"],
    Intensity: optional "library intensity"
        ["LibraryIntensity", "RelativeIntensity", "RelativeFragmentIntensity", "RelativeFragmentIonIntensity",
         "Intensity"],
    Rt: optional "retention time"
        ["RetentionTimeCalculatorScore", "iRT", "NormalizedRetentionTime", "RetentionTime", "Tr_recalibrated",
         "SpectraSTRetentionTime", "RT_detected", "RT", "ExplicitRetentionTime"],
    PrecursorCharge: optional "precursor charge" ["PrecursorCharge", "Charge", "prec_z"],
    FragmentCharge: optional "fragment charge"
        ["FragmentCharge", "ProductCharge", "frg_z", "FragmentIonCharge", "ProductIonCharge"],
    Series: optional "ion series" ["FragmentType", "FragmentIonType", "frg_type", "ProductType", "ProductIonType"],
    Ordinal: optional "ion number" ["FragmentSeriesNumber", "FragmentNumber", "FragmentIonOrdinal", "frg_nr"],
    Sequence: optional "sequence" ["PeptideSequence", "Sequence", "StrippedSequence", "StrippedPeptide"],
    ModifiedSequence: optional "modified sequence"
        ["FullUniModPeptideName", "FullPeptideName", "ModifiedSequence", "ModifiedPeptideSequence",
         "modification_sequence", "ModifiedPeptide", "LabeledSequence", "LabeledPeptide"],
    Compound: optional "compound" ["CompoundName", "MoleculeName", "Compound", "Molecule"],
    Proteins: optional "proteins"
        ["ProteinName", "ProteinId", "Protein.Ids", "ProteinGroup", "ProteinGroups", "UniprotId", "UniProtIds"],
    Genes: optional "genes" ["GeneName", "Genes"],
    Mobility: optional "ion mobility" ["PrecursorIonMobility", "IonMobility", "IM"],
    TransitionId: optional "transition id" ["transition_name", "TransitionId"],
    PrecursorId: optional "precursor id" ["transition_group_id", "TransitionGroupName", "Precursor.Id"],
    Decoy: optional "decoy flag" ["Decoy", "IsDecoy"],
    Detecting: optional "detecting flag" ["DetectingTransition"],
    Identifying: optional "identifying flag" ["IdentifyingTransition"],
    Quantifying: optional "quantifying flag" ["QuantifyingTransition", "Quantitative"],
    Excluded: optional "exclusion flag" ["ExcludeFromQuantification", "Exclude.From.Quant", "ExcludeFromAssay"],
}

/// What the libraries of OpenSWATH, DIA-NN and Spectronaut also hold. None of it asks for anything.
#[rustfmt::skip]
const DESCRIPTIVE: [&str; 34] = [
    "Annotation", "CollisionEnergy", "CE", "PeptideGroupLabel", "GroupLabel", "LabelType", "SumFormula",
    "SMILES", "Adducts", "MissedCleavages", "Replicates", "NrModifications", "Peptidoforms", "mass_loss",
    "FragmentLossType", "FragmentLoss", "Proteotypic", "IsProteotypic", "QValue", "PGQValue", "PTM.QValue",
    "Peptidoform.Q.Value", "PTM.Site.Confidence", "Ms1ProfileCorr", "FileName", "Run", "Flags", "N.Term",
    "C.Term", "ProteinNames", "ProteinDescription", "ReferenceRun", "Organisms", "UserGroup",
];

/// A spreadsheet saves its truth values in the user's language.
const TRUE: [&str; 7] = ["1", "true", "yes", "wahr", "vrai", "verdadero", "vero"];
const FALSE: [&str; 6] = ["0", "false", "no", "falsch", "faux", "falso"];

/// Reads a table of text or Parquet.
pub(super) fn read(source: TableSource, builder: &mut Builder) -> Result<()> {
    let mut table = Table::new(source, COLUMNS)?;
    let mut usual = DESCRIPTIVE.to_vec();
    usual.extend(COLUMNS.iter().flat_map(Column::names));
    builder.unused_columns = unused_columns(&table, &usual);
    while table.next_row()? {
        Row(&table).add_to(builder)?;
    }
    Ok(())
}

/// The current row of a table.
struct Row<'a, 't>(&'a Table<'t>);

impl Row<'_, '_> {
    fn add_to(&self, builder: &mut Builder) -> Result<()> {
        let decoy = self.flag(Field::Decoy)?.unwrap_or(false);
        let precursor = PrecursorRow {
            id: &self.id(Field::PrecursorId),
            mz: self.required(Field::PrecursorMz)?,
            charge: self.whole(Field::PrecursorCharge)?,
            rt: self.number(Field::Rt)?,
            mobility: self.number(Field::Mobility)?,
            sequence: &self.text(Field::Sequence),
            modified_sequence: &self.text(Field::ModifiedSequence),
            compound: &self.text(Field::Compound),
            proteins: &self.text(Field::Proteins),
            genes: &self.text(Field::Genes),
            decoy,
        };
        let pushed = builder.push(precursor, self.transition(decoy)?);
        pushed.map_err(|error| self.0.at_row(error))
    }

    fn transition(&self, decoy: bool) -> Result<Transition> {
        let included = self.flag(Field::Excluded)? != Some(true);
        Ok(Transition {
            id: self.id(Field::TransitionId).into_owned(),
            mz: self.required(Field::FragmentMz)?,
            intensity: self.number(Field::Intensity)?.unwrap_or(UNKNOWN_INTENSITY),
            charge: self.whole(Field::FragmentCharge)?,
            series: series(&self.text(Field::Series)),
            ordinal: self.whole(Field::Ordinal)?.filter(|&ordinal| ordinal > 0),
            detecting: self.flag(Field::Detecting)?.unwrap_or(true),
            identifying: self.flag(Field::Identifying)?.unwrap_or(false),
            quantifying: self.flag(Field::Quantifying)?.unwrap_or(included),
            decoy,
        })
    }

    /// Empty where the cell or the column is missing.
    fn text(&self, field: Field) -> Cow<'_, str> {
        self.0.text(field as usize)
    }

    /// Rows whose ids are all `NA` do not share one.
    fn id(&self, field: Field) -> Cow<'_, str> {
        if self.0.is_absent(field as usize) {
            return Cow::Borrowed("");
        }
        self.text(field)
    }

    fn number(&self, field: Field) -> Result<Option<f64>> {
        self.0.number(field as usize)
    }

    fn required(&self, field: Field) -> Result<f64> {
        self.number(field)?
            .ok_or_else(|| self.0.bad_cell(field as usize, "is not a number"))
    }

    /// Libraries write 0 or -1 where a charge or an ordinal is unknown.
    fn whole(&self, field: Field) -> Result<Option<i16>> {
        match self.number(field)? {
            None | Some(0.0) => Ok(None),
            Some(value) if f64::from(value as i16) == value => Ok(Some(value as i16)),
            Some(_) => Err(self
                .0
                .bad_cell(field as usize, "is not a small whole number")),
        }
    }

    fn flag(&self, field: Field) -> Result<Option<bool>> {
        let text = self.text(field);
        if TRUE.iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Ok(Some(true));
        }
        if FALSE.iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Ok(Some(false));
        }
        match self.number(field) {
            Ok(None) => Ok(None),
            Ok(Some(value)) if value == 0.0 || value == 1.0 => Ok(Some(value == 1.0)),
            _ => Err(self
                .0
                .bad_cell(field as usize, "is not 1, 0, true or false")),
        }
    }
}

/// The letter of an ion series; words such as `precursor` name none.
pub(super) fn series(text: &str) -> Option<char> {
    match *text.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some(letter.to_ascii_lowercase().into()),
        _ => None,
    }
}
