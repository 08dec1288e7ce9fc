//! A target list as plain columns under our own names, which read back as the same list. Python
//! holds a list in this form, fills it in, and sends it to other processes.

use super::{TargetRow, Targets, columns::SETTINGS};
use crate::Cells;

type NumberOf = fn(&TargetRow) -> Option<f64>;

const NUMBERS: [(&str, NumberOf); 9] = [
    ("mz", |row| Some(row.mz)),
    ("precursor_mz", |row| row.precursor_mz),
    ("rt_start", |row| Some(row.rt?.0)),
    ("rt_end", |row| Some(row.rt?.1)),
    ("mobility_start", |row| Some(row.mobility?.0)),
    ("mobility_end", |row| Some(row.mobility?.1)),
    ("rt", |row| row.expected_rt),
    ("ms_level", |row| row.ms_level.map(f64::from)),
    ("faims", |row| row.faims),
];

impl Targets {
    /// The columns in which any row has a value, with times in seconds.
    pub fn to_columns(&self) -> Vec<(&'static str, Cells)> {
        let mut columns = Vec::new();
        for (name, number_of) in NUMBERS {
            if self.rows.iter().any(|row| number_of(row).is_some()) {
                let numbers = self
                    .rows
                    .iter()
                    .map(|row| number_of(row).unwrap_or(f64::NAN));
                columns.push((name, Cells::Numbers(numbers.collect())));
            }
        }
        columns.extend(self.texts("name", |row| row.name.clone()));
        columns.extend(self.texts("tolerance", |row| Some(row.tolerance?.to_string())));
        columns.extend(self.texts("polarity", |row| Some(row.polarity?.to_string())));
        for setting in SETTINGS {
            columns.extend(self.texts(setting.heading(), |row| {
                let mut given = row.settings.iter();
                Some(given.find(|(name, _)| *name == setting.name)?.1.clone())
            }));
        }
        columns
    }

    fn texts(
        &self,
        name: &'static str,
        text_of: impl Fn(&TargetRow) -> Option<String>,
    ) -> Option<(&'static str, Cells)> {
        if self.rows.iter().all(|row| text_of(row).is_none()) {
            return None;
        }
        let texts = self.rows.iter().map(|row| text_of(row).unwrap_or_default());
        Some((name, Cells::Texts(texts.collect())))
    }
}
