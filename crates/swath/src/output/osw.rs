use std::path::Path;

use aird_format::Result;
use rusqlite::{Connection, Statement, params, params_from_iter, types::Value};

use super::{
    Progress, feature_id,
    osw_library::{self, RowIds},
};
use crate::{
    Area, Extraction, PeakGroup, ScoreOptions, Scores,
    sqlite::{self, failure},
};

const TABLES: &str = "
    CREATE TABLE RUN (ID INT PRIMARY KEY NOT NULL, FILENAME TEXT NOT NULL);
    CREATE TABLE FEATURE (ID INT PRIMARY KEY NOT NULL, RUN_ID INT NOT NULL, PRECURSOR_ID INT NOT NULL,
        EXP_RT REAL NOT NULL, EXP_IM REAL, NORM_RT REAL, DELTA_RT REAL, LEFT_WIDTH REAL NOT NULL,
        RIGHT_WIDTH REAL NOT NULL);
    CREATE TABLE FEATURE_MS1 (FEATURE_ID INT NOT NULL, AREA_INTENSITY REAL, APEX_INTENSITY REAL);
    CREATE TABLE FEATURE_PRECURSOR (FEATURE_ID INT NOT NULL, ISOTOPE INT NOT NULL,
        AREA_INTENSITY REAL, APEX_INTENSITY REAL);
    CREATE TABLE FEATURE_TRANSITION (FEATURE_ID INT NOT NULL, TRANSITION_ID INT NOT NULL,
        AREA_INTENSITY REAL, TOTAL_AREA_INTENSITY REAL, APEX_INTENSITY REAL);";

pub(super) fn write(
    extraction: &Extraction,
    options: &ScoreOptions,
    path: &Path,
    overwrite: bool,
    progress: Progress,
) -> Result<usize> {
    let names = Scores::default()
        .named()
        .map(|(name, _)| name.to_uppercase());
    let score_columns: String = names.map(|name| format!(", VAR_{name} REAL")).collect();
    let tables = format!(
        "{} {TABLES} CREATE TABLE FEATURE_MS2 (FEATURE_ID INT NOT NULL, AREA_INTENSITY REAL,
            TOTAL_AREA_INTENSITY REAL, APEX_INTENSITY REAL{score_columns});",
        osw_library::TABLES
    );
    let mut count = 0;
    sqlite::write(path, overwrite, (&tables, ""), |database| {
        let mut features = Features::start(database, extraction).map_err(failure)?;
        extraction.for_each_scored_position(options, |assay, groups| {
            for group in groups {
                features.insert(count, assay, group).map_err(failure)?;
                count += 1;
            }
            progress(1)
        })
    })?;
    Ok(count)
}

struct Features<'a> {
    run: i64,
    ids: RowIds<'a>,
    feature: Statement<'a>,
    ms1: Statement<'a>,
    ms2: Statement<'a>,
    isotope: Statement<'a>,
    transition: Statement<'a>,
}

impl<'a> Features<'a> {
    fn start(database: &'a Connection, extraction: &Extraction<'a>) -> rusqlite::Result<Self> {
        let (run, ids) = (extraction.run_id(), RowIds::new(extraction.library));
        osw_library::insert(database, &ids)?;
        database.execute(
            "INSERT INTO RUN VALUES (?, ?)",
            params![run, extraction.run.name()],
        )?;
        let scores = ", ?".repeat(Scores::default().named().count());
        Ok(Self {
            run,
            ids,
            feature: database
                .prepare("INSERT INTO FEATURE VALUES (?, ?, ?, ?, NULL, ?, ?, ?, ?)")?,
            ms1: database.prepare("INSERT INTO FEATURE_MS1 VALUES (?, ?, ?)")?,
            ms2: database.prepare(&format!(
                "INSERT INTO FEATURE_MS2 VALUES (?, ?, ?, ?{scores})"
            ))?,
            isotope: database.prepare("INSERT INTO FEATURE_PRECURSOR VALUES (?, ?, ?, ?)")?,
            transition: database
                .prepare("INSERT INTO FEATURE_TRANSITION VALUES (?, ?, ?, ?, ?)")?,
        })
    }

    fn insert(&mut self, number: usize, assay: usize, group: &PeakGroup) -> rusqlite::Result<()> {
        let (id, precursor) = (feature_id(self.run, number), self.ids.precursor(assay));
        let (left, right) = group.bounds;
        let delta = group.expected_rt.map(|expected| group.rt - expected);
        self.feature.execute(params![
            id,
            self.run,
            precursor,
            group.rt,
            group.library_rt,
            delta,
            left,
            right
        ])?;
        let Area {
            area,
            apex,
            whole_trace,
        } = group.total;
        let sizes = [
            Value::from(id),
            area.into(),
            whole_trace.into(),
            apex.into(),
        ];
        let scores = group.scores.named().map(|(_, score)| Value::from(score));
        self.ms2
            .execute(params_from_iter(sizes.into_iter().chain(scores)))?;
        for (position, size) in group.transitions.iter().enumerate() {
            let transition = self.ids.transition(assay, position);
            self.transition.execute(params![
                id,
                transition,
                size.area,
                size.whole_trace,
                size.apex
            ])?;
        }
        if !group.isotopes.is_empty() {
            let all = Area::sum(group.isotopes.iter());
            self.ms1.execute(params![id, all.area, all.apex])?;
        }
        for (isotope, size) in (0..).zip(&group.isotopes) {
            self.isotope
                .execute(params![id, isotope, size.area, size.apex])?;
        }
        Ok(())
    }
}
