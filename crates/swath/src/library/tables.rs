//! The tables of a PQP library, kept open so that an OSW file can start with a true copy of them.
//!
//! They hold more than assays need: names, the ids of peptides and proteins, and whatever else
//! another tool has added.

use std::{
    fmt,
    sync::{Arc, Mutex, PoisonError},
};

use aird_input::LocalFile;
use rusqlite::{Connection, Result};

/// An OSW file can serve as a library, but its results are of another run.
const LIBRARY_TABLES: &str = r"
    SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0
    AND name NOT LIKE 'RUN' AND name NOT LIKE 'FEATURE%' AND name NOT LIKE 'SCORE\_%' ESCAPE '\'
    AND name NOT LIKE 'PYPROPHET%' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'";

#[derive(Clone)]
pub(crate) struct PqpTables(Arc<Mutex<Open>>);

struct Open {
    database: Connection,
    /// Perhaps a temporary copy, which is removed once the database has closed.
    _file: LocalFile,
}

impl PqpTables {
    pub(super) fn new(database: Connection, file: LocalFile) -> Self {
        Self(Arc::new(Mutex::new(Open {
            database,
            _file: file,
        })))
    }

    /// Creates and fills the same tables in another database.
    pub fn copy_to(&self, target: &Connection) -> Result<()> {
        let open = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = open.database.prepare(LIBRARY_TABLES)?;
        for name in names.query_map([], |row| row.get::<_, String>(0))? {
            copy_table(&open.database, target, &name?)?;
        }
        Ok(())
    }
}

/// The table is described anew, so that no SQL from the file is run.
fn copy_table(source: &Connection, target: &Connection, name: &str) -> Result<()> {
    let mut columns = Vec::new();
    let mut definitions = Vec::new();
    let mut keys = Vec::new();
    let mut info =
        source.prepare(r#"SELECT name, type, "notnull", pk FROM pragma_table_info(?)"#)?;
    let mut rows = info.query([name])?;
    while let Some(row) = rows.next()? {
        let column = quoted(&row.get::<_, String>(0)?);
        let mut kind: String = row.get(1)?;
        kind.retain(|letter| letter.is_ascii_alphabetic());
        let constraint = if row.get(2)? { " NOT NULL" } else { "" };
        definitions.push(format!("{column} {kind}{constraint}"));
        if row.get::<_, i64>(3)? > 0 {
            keys.push(column.clone());
        }
        columns.push(column);
    }
    if !keys.is_empty() {
        definitions.push(format!("PRIMARY KEY ({})", keys.join(", ")));
    }
    let table = quoted(name);
    target.execute(
        &format!("CREATE TABLE {table} ({})", definitions.join(", ")),
        [],
    )?;

    let slots = vec!["?"; columns.len()].join(", ");
    let mut insert = target.prepare(&format!("INSERT INTO {table} VALUES ({slots})"))?;
    let mut select = source.prepare(&format!("SELECT {} FROM {table}", columns.join(", ")))?;
    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        for column in 0..columns.len() {
            insert.raw_bind_parameter(column + 1, row.get_ref(column)?)?;
        }
        insert.raw_execute()?;
    }
    Ok(())
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Libraries are equal if their assays are, wherever those came from.
impl PartialEq for PqpTables {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for PqpTables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PqpTables")
    }
}
