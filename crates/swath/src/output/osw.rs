//! OpenSWATH's SQLite file of peak groups, which starts with the library.
//!
//! PyProphet ignores a score that is empty throughout, but silently drops every peak group that
//! lacks a score which others have. So such gaps are filled with the score's mean.

use std::path::Path;

use aird_format::Result;
use rusqlite::{Connection, params};

use super::{
    Progress, feature_id,
    osw_library::{self, RowIds},
    rows::{Cell, Rows},
};
use crate::{
    Area, Extraction, PeakGroup, ScoreOptions, Scores,
    scoring::{Level, SCORE_COLUMNS, ScoreColumn},
    sqlite::{self, failure},
};

const TABLES: &str = "
    CREATE TABLE RUN (ID INT PRIMARY KEY NOT NULL, FILENAME TEXT NOT NULL);
    CREATE TABLE FEATURE (ID INT PRIMARY KEY NOT NULL, RUN_ID INT NOT NULL, PRECURSOR_ID INT NOT NULL,
        EXP_RT REAL NOT NULL, EXP_IM REAL, NORM_RT REAL, DELTA_RT REAL, LEFT_WIDTH REAL NOT NULL,
        RIGHT_WIDTH REAL NOT NULL);
    CREATE TABLE FEATURE_PRECURSOR (FEATURE_ID INT NOT NULL, ISOTOPE INT NOT NULL,
        AREA_INTENSITY REAL, APEX_INTENSITY REAL);
    CREATE TABLE FEATURE_TRANSITION (FEATURE_ID INT NOT NULL, TRANSITION_ID INT NOT NULL,
        AREA_INTENSITY REAL, TOTAL_AREA_INTENSITY REAL, APEX_INTENSITY REAL);";
const MS1_SIZES: &str = "AREA_INTENSITY REAL, APEX_INTENSITY REAL";
const MS2_SIZES: &str = "AREA_INTENSITY REAL, TOTAL_AREA_INTENSITY REAL, APEX_INTENSITY REAL";

pub(super) fn write(
    extraction: &Extraction,
    options: &ScoreOptions,
    path: &Path,
    overwrite: bool,
    progress: Progress,
) -> Result<usize> {
    let mut count = 0;
    sqlite::write(path, overwrite, (TABLES, ""), |database| {
        let ids = RowIds::new(extraction.library);
        osw_library::write(database, &ids)?;
        let mut features = Features::start(database, extraction, ids).map_err(failure)?;
        extraction.for_each_scored_position(options, |assay, groups| {
            for group in groups {
                features.insert(count, assay, group).map_err(failure)?;
                count += 1;
            }
            progress(1)
        })?;
        features.finish().map_err(failure)
    })?;
    Ok(count)
}

struct Features<'a> {
    run: i64,
    ids: RowIds<'a>,
    has_ms1: bool,
    feature: Rows<'a>,
    ms1: ScoreTable<'a>,
    ms2: ScoreTable<'a>,
    isotope: Rows<'a>,
    transition: Rows<'a>,
}

impl<'a> Features<'a> {
    fn start(
        database: &'a Connection,
        extraction: &Extraction,
        ids: RowIds<'a>,
    ) -> rusqlite::Result<Self> {
        let run = extraction.run_id();
        let name = extraction.run.name();
        database.execute("INSERT INTO RUN VALUES (?, ?)", params![run, name])?;
        Ok(Self {
            run,
            ids,
            has_ms1: extraction.options.ms1_isotopes.is_some(),
            feature: Rows::new(database, "FEATURE")?,
            ms1: ScoreTable::create(database, "FEATURE_MS1", MS1_SIZES, Level::Ms1)?,
            ms2: ScoreTable::create(database, "FEATURE_MS2", MS2_SIZES, Level::Ms2)?,
            isotope: Rows::new(database, "FEATURE_PRECURSOR")?,
            transition: Rows::new(database, "FEATURE_TRANSITION")?,
        })
    }

    fn insert(&mut self, number: usize, assay: usize, group: &PeakGroup) -> rusqlite::Result<()> {
        let id = Cell::Id(feature_id(self.run, number));
        self.feature.push([
            id,
            Cell::Id(self.run),
            Cell::Id(self.ids.precursor(assay)),
            group.rt.into(),
            Cell::Number(group.mobility),
            Cell::Number(group.library_rt),
            Cell::Number(group.expected_rt.map(|expected| group.rt - expected)),
            group.bounds.0.into(),
            group.bounds.1.into(),
        ])?;
        let [area, whole_trace, apex] = sizes(&group.total);
        self.ms2
            .push(&[id, area, whole_trace, apex], &group.scores)?;
        for (position, size) in group.transitions.iter().enumerate() {
            let transition = Cell::Id(self.ids.transition(assay, position));
            let [area, whole_trace, apex] = sizes(size);
            self.transition
                .push([id, transition, area, whole_trace, apex])?;
        }
        if self.has_ms1 {
            let [area, _, apex] = sizes(&Area::sum(group.isotopes.iter()));
            self.ms1.push(&[id, area, apex], &group.scores)?;
        }
        for (isotope, size) in (0..).zip(&group.isotopes) {
            let [area, _, apex] = sizes(size);
            self.isotope.push([id, Cell::Id(isotope), area, apex])?;
        }
        Ok(())
    }

    fn finish(self) -> rusqlite::Result<()> {
        self.feature.finish()?;
        self.ms1.finish()?;
        self.ms2.finish()?;
        self.isotope.finish()?;
        self.transition.finish()
    }
}

fn sizes(size: &Area) -> [Cell; 3] {
    [size.area, size.whole_trace, size.apex].map(Cell::from)
}

/// A table whose last columns are the scores of one level.
struct ScoreTable<'a> {
    database: &'a Connection,
    name: &'static str,
    rows: Rows<'a>,
    count: usize,
    tallies: Vec<Tally>,
}

/// The values that one score has had.
struct Tally {
    column: &'static ScoreColumn,
    count: usize,
    sum: f64,
}

impl Tally {
    fn column_name(&self) -> String {
        format!("VAR_{}", self.column.osw_name.to_uppercase())
    }

    fn take(&mut self, scores: &Scores) -> Cell {
        let value = (self.column.value)(scores).filter(|value| value.is_finite());
        if let Some(value) = value {
            self.count += 1;
            self.sum += value;
        }
        Cell::Number(value)
    }
}

impl<'a> ScoreTable<'a> {
    fn create(
        database: &'a Connection,
        name: &'static str,
        sizes: &str,
        level: Level,
    ) -> rusqlite::Result<Self> {
        let mut tallies = Vec::new();
        let mut columns = format!("FEATURE_ID INT NOT NULL, {sizes}");
        for column in SCORE_COLUMNS.iter().filter(|column| column.level == level) {
            let tally = Tally {
                column,
                count: 0,
                sum: 0.0,
            };
            columns += &format!(", {} REAL", tally.column_name());
            tallies.push(tally);
        }
        database.execute(&format!("CREATE TABLE {name} ({columns})"), [])?;
        Ok(Self {
            database,
            name,
            rows: Rows::new(database, name)?,
            count: 0,
            tallies,
        })
    }

    fn push(&mut self, first_cells: &[Cell], scores: &Scores) -> rusqlite::Result<()> {
        self.count += 1;
        let scores = self.tallies.iter_mut().map(|tally| tally.take(scores));
        self.rows.push(first_cells.iter().copied().chain(scores))
    }

    fn finish(self) -> rusqlite::Result<()> {
        self.rows.finish()?;
        for tally in &self.tallies {
            if 0 < tally.count && tally.count < self.count {
                let column = tally.column_name();
                let fill = format!(
                    "UPDATE {} SET {column} = ? WHERE {column} IS NULL",
                    self.name
                );
                self.database
                    .execute(&fill, [tally.sum / tally.count as f64])?;
            }
        }
        Ok(())
    }
}
