//! OpenSWATH's SQLite libraries. Older files lack some tables and columns.

use std::{collections::HashMap, path::Path};

use aird_format::{Error, Result};
use rusqlite::{Connection, OpenFlags, config::DbConfig, limits::Limit, types::ValueRef};

use super::{
    Transition,
    builder::{Builder, PrecursorRow},
    columns::series,
};
use crate::sqlite::failure;

const MAX_CELL_BYTES: i32 = 1 << 20;

/// Returns the database, still open.
pub(super) fn read(path: &Path, builder: &mut Builder) -> Result<Connection> {
    let database = open(path).map_err(failure)?;
    read_assays(&database, builder)?;
    Ok(database)
}

fn read_assays(database: &Connection, builder: &mut Builder) -> Result<()> {
    let schema = Schema::read(database).map_err(failure)?;
    let mut names = |query: Option<String>| match query {
        Some(query) => names_by_id(database, &query, builder),
        None => Ok(HashMap::new()),
    };
    let sequences = names(schema.labels("PEPTIDE", "UNMODIFIED_SEQUENCE", false))?;
    let modified = names(schema.labels("PEPTIDE", "MODIFIED_SEQUENCE", false))?;
    let compounds = names(schema.labels("COMPOUND", "COMPOUND_NAME", false))?;
    let proteins = names(schema.labels("PROTEIN", "PROTEIN_ACCESSION", true))?;
    let genes = names(schema.labels("GENE", "GENE_NAME", true))?;

    let mut statement = database.prepare(&schema.transitions()?).map_err(failure)?;
    let mut rows = statement.query([]).map_err(failure)?;
    while let Some(row) = rows.next().map_err(failure)? {
        let id: i64 = row.get("T_ID").map_err(failure)?;
        let mut add = || {
            let key: Option<i64> = row.get("P_ID").map_err(failure)?;
            let key = key.ok_or_else(|| Error::corrupt("is mapped to no precursor"))?;
            let number = |column: &str| number(row, column);
            let required = |column: &str| {
                number(column)?.ok_or_else(|| Error::corrupt(format!("{} is empty", &column[2..])))
            };
            let whole = |column| {
                Ok::<_, Error>(
                    number(column)?
                        .map(|value| value as i16)
                        .filter(|&v| v != 0),
                )
            };
            let flag = |column, default| {
                Ok::<_, Error>(number(column)?.map_or(default, |value| value != 0.0))
            };
            let [sequence, modified_sequence, compound, proteins, genes] =
                [&sequences, &modified, &compounds, &proteins, &genes]
                    .map(|names| names.get(&key).map_or("", String::as_str));
            let precursor = PrecursorRow {
                id: &key.to_string(),
                mz: required("P_PRECURSOR_MZ")?,
                charge: whole("P_CHARGE")?,
                rt: number("P_LIBRARY_RT")?,
                mobility: number("P_LIBRARY_DRIFT_TIME")?,
                sequence,
                modified_sequence,
                compound,
                proteins,
                // OpenSWATH writes this for a library without genes.
                genes: if genes == "NA" { "" } else { genes },
                decoy: flag("P_DECOY", false)?,
            };
            let kind = row.get_ref("T_TYPE").map_err(failure)?;
            let transition = Transition {
                id: id.to_string(),
                mz: required("T_PRODUCT_MZ")?,
                intensity: number("T_LIBRARY_INTENSITY")?.unwrap_or(0.0),
                charge: whole("T_CHARGE")?,
                series: kind.as_str().ok().and_then(series),
                ordinal: whole("T_ORDINAL")?.filter(|&ordinal| ordinal > 0),
                detecting: flag("T_DETECTING", true)?,
                identifying: flag("T_IDENTIFYING", false)?,
                quantifying: flag("T_QUANTIFYING", true)?,
                decoy: flag("T_DECOY", precursor.decoy)?,
            };
            builder.push(precursor, transition)
        };
        add().map_err(|error| error.at(format_args!("transition {id}")))?;
    }
    Ok(())
}

fn open(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, MAX_CELL_BYTES)?;
    Ok(database)
}

fn number(row: &rusqlite::Row, column: &str) -> Result<Option<f64>> {
    match row.get_ref(column).map_err(failure)? {
        ValueRef::Null | ValueRef::Text(b"" | b"NA" | b"NULL") => Ok(None),
        ValueRef::Integer(value) => Ok(Some(value as f64)),
        ValueRef::Real(value) => Ok(Some(value)),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
            let text = String::from_utf8_lossy(bytes);
            let bad = |_| Error::corrupt(format!("{}: {text:?} is not a number", &column[2..]));
            text.trim().parse().map(Some).map_err(bad)
        }
    }
}

/// Each precursor's names, joined by semicolons.
fn names_by_id(
    database: &Connection,
    query: &str,
    builder: &mut Builder,
) -> Result<HashMap<i64, String>> {
    let mut names: HashMap<i64, String> = HashMap::new();
    let mut statement = database.prepare(query).map_err(failure)?;
    let mut rows = statement.query([]).map_err(failure)?;
    while let Some(row) = rows.next().map_err(failure)? {
        let name = row.get_ref(1).map_err(failure)?;
        let name = String::from_utf8_lossy(name.as_bytes().unwrap_or_default());
        builder.spend(name.len() + size_of::<(i64, String)>())?;
        let joined = names.entry(row.get(0).map_err(failure)?).or_default();
        if !joined.is_empty() {
            joined.push(';');
        }
        joined.push_str(&name);
    }
    Ok(names)
}

/// Every table's columns, as pairs of names in upper case.
struct Schema(Vec<(String, String)>);

impl Schema {
    fn read(database: &Connection) -> rusqlite::Result<Self> {
        let mut statement = database.prepare(
            "SELECT upper(t.name), upper(c.name) FROM sqlite_master t, pragma_table_info(t.name) c
             WHERE t.type = 'table'",
        )?;
        let pairs = statement.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?;
        Ok(Self(pairs.collect::<rusqlite::Result<_>>()?))
    }

    fn has(&self, table: &str, column: &str) -> bool {
        self.0.iter().any(|(t, c)| t == table && c == column)
    }

    fn transitions(&self) -> Result<String> {
        for (table, column) in [
            ("PRECURSOR", "PRECURSOR_MZ"),
            ("TRANSITION", "PRODUCT_MZ"),
            ("TRANSITION_PRECURSOR_MAPPING", "TRANSITION_ID"),
        ] {
            if !self.has(table, column) {
                let cause = format!("is SQLite but not a PQP library: it lacks {table}.{column}");
                return Err(Error::corrupt(cause));
            }
        }
        let select = |table: &str, columns: &str| {
            let alias = &table[..1];
            let column = |name: &str| {
                if self.has(table, name) {
                    format!("{alias}.{name} AS {alias}_{name}")
                } else {
                    format!("NULL AS {alias}_{name}")
                }
            };
            columns
                .split(' ')
                .map(column)
                .collect::<Vec<_>>()
                .join(", ")
        };
        Ok(format!(
            "SELECT {}, {} FROM TRANSITION T
             LEFT JOIN TRANSITION_PRECURSOR_MAPPING M ON M.TRANSITION_ID = T.ID
             LEFT JOIN PRECURSOR P ON P.ID = M.PRECURSOR_ID ORDER BY T.ID",
            select(
                "PRECURSOR",
                "ID PRECURSOR_MZ CHARGE LIBRARY_RT LIBRARY_DRIFT_TIME DECOY"
            ),
            select(
                "TRANSITION",
                "ID PRODUCT_MZ LIBRARY_INTENSITY CHARGE TYPE ORDINAL DETECTING IDENTIFYING QUANTIFYING DECOY"
            ),
        ))
    }

    /// The query for a text column that is mapped to precursors, directly or through peptides.
    fn labels(&self, table: &str, column: &str, through_peptide: bool) -> Option<String> {
        let key = format!("{table}_ID");
        let mut from = format!("PRECURSOR_{table}_MAPPING P JOIN {table} L ON L.ID = P.{key}");
        let mut mapped = self.has(&format!("PRECURSOR_{table}_MAPPING"), &key);
        if through_peptide {
            from = format!(
                "PRECURSOR_PEPTIDE_MAPPING P JOIN PEPTIDE_{table}_MAPPING M USING (PEPTIDE_ID)
                 JOIN {table} L ON L.ID = M.{key}"
            );
            mapped = self.has("PRECURSOR_PEPTIDE_MAPPING", "PEPTIDE_ID")
                && self.has(&format!("PEPTIDE_{table}_MAPPING"), &key);
        }
        (mapped && self.has(table, column))
            .then(|| format!("SELECT P.PRECURSOR_ID, CAST(L.{column} AS TEXT) FROM {from}"))
    }
}
