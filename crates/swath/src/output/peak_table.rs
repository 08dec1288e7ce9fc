//! Peak groups under the column names of OpenSWATH's own table.

use std::{fmt::Write as _, io::Write};

use aird_format::Result;
use aird_table::{Field, TableFormat, TableWriter, Value};

use super::{Progress, feature_id};
use crate::{
    Area, Assay, Extraction, PeakGroup, ScoreOptions, extraction::isotope_id,
    scoring::SCORE_COLUMNS,
};

/// What one row is made from.
struct Row<'a> {
    run_id: i64,
    run_name: &'a str,
    id: i64,
    assay: &'a Assay,
    group: &'a PeakGroup,
    lists: &'a Lists,
}

struct Column {
    name: &'static str,
    field: fn(&'static str) -> Field,
    value: for<'a> fn(&Row<'a>) -> Value<'a>,
}

const fn text(name: &'static str, value: for<'a> fn(&Row<'a>) -> Value<'a>) -> Column {
    let field = Field::text;
    Column { name, field, value }
}

const fn integer(name: &'static str, value: for<'a> fn(&Row<'a>) -> Value<'a>) -> Column {
    let field = Field::integer;
    Column { name, field, value }
}

const fn number(name: &'static str, value: for<'a> fn(&Row<'a>) -> Value<'a>) -> Column {
    let field = Field::number;
    Column { name, field, value }
}

#[rustfmt::skip]
const BEFORE_SCORES: &[Column] = &[
    text("transition_group_id", |row| (&row.assay.id).into()),
    integer("run_id", |row| row.run_id.into()),
    text("filename", |row| row.run_name.into()),
    text("Sequence", |row| (&row.assay.sequence).into()),
    text("FullPeptideName", |row| (&row.assay.modified_sequence).into()),
    text("CompoundName", |row| (&row.assay.compound).into()),
    integer("Charge", |row| row.assay.charge.into()),
    number("m/z", |row| row.assay.mz.into()),
    text("ProteinName", |row| (&row.assay.proteins).into()),
    text("GeneName", |row| (&row.assay.genes).into()),
    integer("decoy", |row| u8::from(row.assay.decoy).into()),
    text("aggr_Fragment_Annotation", |row| (&row.lists.fragments.ids).into()),
    integer("id", |row| row.id.into()),
    number("RT", |row| row.group.rt.into()),
    number("leftWidth", |row| row.group.bounds.0.into()),
    number("rightWidth", |row| row.group.bounds.1.into()),
    number("Intensity", |row| row.group.total.area.into()),
    number("peak_apices_sum", |row| row.group.total.apex.into()),
    number("total_xic", |row| row.group.total.whole_trace.into()),
    number("assay_rt", |row| row.group.expected_rt.into()),
    number("delta_rt", |row| row.group.expected_rt.map(|rt| row.group.rt - rt).into()),
    number("norm_RT", |row| row.group.library_rt.into()),
    number("sn_ratio", |row| row.group.signal_to_noise.into()),
    text("aggr_Peak_Area", |row| (&row.lists.fragments.areas).into()),
    text("aggr_Peak_Apex", |row| (&row.lists.fragments.apexes).into()),
    text("aggr_prec_Fragment_Annotation", |row| (&row.lists.isotopes.ids).into()),
    text("aggr_prec_Peak_Area", |row| (&row.lists.isotopes.areas).into()),
    text("aggr_prec_Peak_Apex", |row| (&row.lists.isotopes.apexes).into()),
];

#[rustfmt::skip]
const AFTER_SCORES: &[Column] = &[
    number("im_drift", |row| row.group.mobility.into()),
    number("main_var_xx_swath_prelim_score", |row| row.group.scores.preliminary().into()),
    number("rank_score", |row| row.group.rank_score.into()),
];

/// The cells that list something of each trace, with semicolons between.
struct Lists {
    fragments: TraceLists,
    isotopes: TraceLists,
}

struct TraceLists {
    ids: String,
    areas: String,
    apexes: String,
}

impl Lists {
    fn new(assay: &Assay, group: &PeakGroup) -> Self {
        let transitions = assay.transitions.iter().map(|transition| &transition.id);
        let isotopes = (0..group.isotopes.len()).map(|isotope| isotope_id(assay, isotope));
        Self {
            fragments: TraceLists::new(joined(transitions), &group.transitions),
            isotopes: TraceLists::new(joined(isotopes), &group.isotopes),
        }
    }
}

impl TraceLists {
    fn new(ids: String, sizes: &[Area]) -> Self {
        Self {
            ids,
            areas: joined(sizes.iter().map(|size| size.area)),
            apexes: joined(sizes.iter().map(|size| size.apex)),
        }
    }
}

fn joined(items: impl Iterator<Item = impl std::fmt::Display>) -> String {
    let mut text = String::new();
    for item in items {
        // Writing to a string cannot fail.
        let _ = write!(text, "{item};");
    }
    text.pop();
    text
}

impl Extraction<'_> {
    /// The columns of a table of peak groups.
    #[doc(hidden)]
    pub fn score_fields() -> Vec<Field> {
        let field = |column: &Column| (column.field)(column.name);
        let scores = SCORE_COLUMNS.iter();
        let mut fields: Vec<Field> = BEFORE_SCORES.iter().map(field).collect();
        fields.extend(scores.map(|score| Field::number(format!("var_{}", score.name))));
        fields.extend(AFTER_SCORES.iter().map(field));
        fields
    }

    /// Lends the rows of that table to `visit`, and returns their number.
    #[doc(hidden)]
    pub fn for_each_score_row(
        &self,
        options: &ScoreOptions,
        mut visit: impl FnMut(&[Value]) -> Result<()>,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<usize> {
        let run_id = self.run_id();
        let mut count = 0;
        self.for_each_scored(options, |assay, groups| {
            for group in groups {
                let row = Row {
                    run_id,
                    run_name: self.run.name(),
                    id: feature_id(run_id, count),
                    assay,
                    group,
                    lists: &Lists::new(assay, group),
                };
                let mut values: Vec<Value> =
                    BEFORE_SCORES.iter().map(|c| (c.value)(&row)).collect();
                values.extend(group.scores.named().map(|(_, score)| Value::from(score)));
                values.extend(AFTER_SCORES.iter().map(|column| (column.value)(&row)));
                visit(&values)?;
                count += 1;
            }
            progress(1)
        })?;
        Ok(count)
    }
}

pub(super) fn write(
    extraction: &Extraction,
    options: &ScoreOptions,
    sink: impl Write,
    format: TableFormat,
    progress: Progress,
) -> Result<usize> {
    let mut table = TableWriter::new(sink, format, Extraction::score_fields())?;
    let count = extraction.for_each_score_row(options, |row| table.push(row), progress)?;
    table.finish()?;
    Ok(count)
}
