//! The columns of a library with one row per transition, under every tool's names.

use aird_format::{Error, Result};
use aird_table::Column;

use super::{
    Transition,
    builder::{Builder, PrecursorRow},
};

macro_rules! fields {
    ($($field:ident: $need:ident $meaning:literal $names:tt,)*) => {
        #[derive(Clone, Copy)]
        pub(super) enum Field { $($field),* }

        /// In the order of [`Field`].
        pub(super) const COLUMNS: &[Column] = &[$(Column::$need($meaning, &$names)),*];
    };
}

// Names match without case and punctuation, so `PrecursorMz` is also DIA-NN's `Precursor.Mz`.
fields! {
    PrecursorMz: required "precursor m/z" ["PrecursorMz", "Q1"],
    FragmentMz: required "fragment m/z" ["ProductMz", "FragmentMz", "Q3"],
    Intensity: required "library intensity"
        ["LibraryIntensity", "RelativeIntensity", "RelativeFragmentIntensity", "RelativeFragmentIonIntensity"],
    Rt: required "retention time"
        ["RetentionTimeCalculatorScore", "iRT", "NormalizedRetentionTime", "RetentionTime", "Tr_recalibrated",
         "SpectraSTRetentionTime", "RT_detected", "RT"],
    PrecursorCharge: optional "precursor charge" ["PrecursorCharge", "Charge", "prec_z"],
    FragmentCharge: optional "fragment charge"
        ["FragmentCharge", "ProductCharge", "frg_z", "FragmentIonCharge", "ProductIonCharge"],
    Series: optional "ion series" ["FragmentType", "FragmentIonType", "frg_type", "ProductType", "ProductIonType"],
    Ordinal: optional "ion number" ["FragmentSeriesNumber", "FragmentNumber", "FragmentIonOrdinal", "frg_nr"],
    Sequence: optional "sequence" ["PeptideSequence", "Sequence", "StrippedSequence", "StrippedPeptide"],
    ModifiedSequence: optional "modified sequence"
        ["FullUniModPeptideName", "FullPeptideName", "ModifiedSequence", "ModifiedPeptideSequence",
         "modification_sequence", "ModifiedPeptide", "LabeledSequence", "LabeledPeptide"],
    Compound: optional "compound" ["CompoundName"],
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

/// The current row of a table.
pub(super) trait Row {
    /// Empty where the cell or the column is missing.
    fn text(&self, field: Field) -> &str;
    fn number(&self, field: Field) -> Result<Option<f64>>;
    fn bad_cell(&self, field: Field, why: &str) -> Error;
    fn at_row(&self, error: Error) -> Error;

    fn required(&self, field: Field) -> Result<f64> {
        self.number(field)?
            .ok_or_else(|| self.bad_cell(field, "is not a number"))
    }

    /// Libraries write 0 or -1 where a charge or an ordinal is unknown.
    fn whole(&self, field: Field) -> Result<Option<i16>> {
        match self.number(field)? {
            Some(value) if f64::from(value as i16) != value => {
                Err(self.bad_cell(field, "is not a small whole number"))
            }
            value => Ok(value.map(|value| value as i16).filter(|&value| value != 0)),
        }
    }

    fn flag(&self, field: Field) -> Result<Option<bool>> {
        // A spreadsheet saves its truth values in the user's language.
        const TRUE: [&str; 7] = ["1", "true", "yes", "wahr", "vrai", "verdadero", "vero"];
        const FALSE: [&str; 6] = ["0", "false", "no", "falsch", "faux", "falso"];
        let says = |word: &&str| self.text(field).eq_ignore_ascii_case(word);
        if TRUE.iter().any(says) {
            return Ok(Some(true));
        }
        if FALSE.iter().any(says) {
            return Ok(Some(false));
        }
        match self.number(field) {
            Ok(None) => Ok(None),
            Ok(Some(value)) if value == 0.0 || value == 1.0 => Ok(Some(value == 1.0)),
            _ => Err(self.bad_cell(field, "is not 1, 0, true or false")),
        }
    }

    fn add_to(&self, builder: &mut Builder) -> Result<()> {
        let decoy = self.flag(Field::Decoy)?.unwrap_or(false);
        let precursor = PrecursorRow {
            id: self.text(Field::PrecursorId),
            mz: self.required(Field::PrecursorMz)?,
            charge: self.whole(Field::PrecursorCharge)?,
            rt: Some(self.required(Field::Rt)?),
            mobility: self.number(Field::Mobility)?,
            sequence: self.text(Field::Sequence),
            modified_sequence: self.text(Field::ModifiedSequence),
            compound: self.text(Field::Compound),
            proteins: self.text(Field::Proteins),
            genes: self.text(Field::Genes),
            decoy,
        };
        let included = self.flag(Field::Excluded)? != Some(true);
        let transition = Transition {
            id: self.text(Field::TransitionId).to_owned(),
            mz: self.required(Field::FragmentMz)?,
            intensity: self.required(Field::Intensity)?,
            charge: self.whole(Field::FragmentCharge)?,
            series: series(self.text(Field::Series)),
            ordinal: self.whole(Field::Ordinal)?.filter(|&ordinal| ordinal > 0),
            detecting: self.flag(Field::Detecting)?.unwrap_or(true),
            identifying: self.flag(Field::Identifying)?.unwrap_or(false),
            quantifying: self.flag(Field::Quantifying)?.unwrap_or(included),
            decoy,
        };
        let pushed = builder.push(precursor, transition);
        pushed.map_err(|error| self.at_row(error))
    }
}

/// The letter of an ion series; words such as `precursor` name none.
pub(super) fn series(text: &str) -> Option<char> {
    match *text.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some(letter.to_ascii_lowercase().into()),
        _ => None,
    }
}
