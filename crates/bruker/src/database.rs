//! `analysis.tdf`, opened so that nothing in its folder can change.
//!
//! Schemas differ in their tables and columns, so rows are read whole and fields taken by name.

use std::{collections::HashMap, fmt::Write, path::Path};

use aird_format::{Error, Result};
use rusqlite::{Connection, OpenFlags, Params, types::ValueRef};

use crate::folder::DATABASE_NAME;

pub struct Database {
    pub connection: Connection,
    /// The names of the real tables: a view could compute for ever.
    pub tables: Vec<String>,
    metadata: HashMap<String, String>,
}

/// One row of a query.
pub struct Row<'a> {
    row: &'a rusqlite::Row<'a>,
    columns: &'a [String],
}

pub fn failure(error: rusqlite::Error) -> Error {
    Error::corrupt(error).at(DATABASE_NAME)
}

impl Database {
    pub fn open(path: &Path) -> Result<Self> {
        // SQLite would only say that it cannot open the file; the system says why.
        std::fs::File::open(path).map_err(|error| Error::from(error).at(DATABASE_NAME))?;
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let uri = immutable_uri(&std::path::absolute(path)?);
        let mut database = Self {
            connection: Connection::open_with_flags(uri, flags).map_err(failure)?,
            tables: Vec::new(),
            metadata: HashMap::new(),
        };
        let listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0";
        let names = database.query(listing, [], |row| Ok(row.text("name")))?;
        database.tables = names.into_iter().flatten().collect();
        for table in [
            "GlobalMetadata",
            "Frames",
            "MzCalibration",
            "TimsCalibration",
        ] {
            database.require(table)?;
        }
        let pairs = database.query("SELECT * FROM GlobalMetadata", [], |row| {
            Ok(row.text("Key").zip(row.text("Value")))
        })?;
        database.metadata = pairs.into_iter().flatten().collect();
        Ok(database)
    }

    pub fn has(&self, table: &str) -> bool {
        self.tables.iter().any(|it| it.eq_ignore_ascii_case(table))
    }

    pub fn require(&self, table: &str) -> Result<()> {
        if self.has(table) {
            return Ok(());
        }
        Err(Error::corrupt(format!("it has no table {table}")).at(DATABASE_NAME))
    }

    /// A value of `GlobalMetadata`, unless it is missing or empty.
    pub fn text(&self, key: &str) -> Option<&str> {
        let value = self.metadata.get(key)?.trim();
        (!value.is_empty()).then_some(value)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.text(key)?.parse().ok()
    }

    pub fn query<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        mut read: impl FnMut(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.connection.prepare_cached(sql).map_err(failure)?;
        let names = statement.column_names();
        let columns: Vec<String> = names.map(str::to_owned).collect();
        let mut rows = statement.query(parameters).map_err(failure)?;
        let mut values = Vec::new();
        while let Some(row) = rows.next().map_err(failure)? {
            let columns = &columns;
            values.push(read(&Row { row, columns })?);
        }
        Ok(values)
    }
}

impl Row<'_> {
    fn value(&self, column: &str) -> Option<ValueRef<'_>> {
        let mut names = self.columns.iter();
        let place = names.position(|name| name.eq_ignore_ascii_case(column))?;
        self.row.get_ref(place).ok()
    }

    pub fn text(&self, column: &str) -> Option<String> {
        match self.value(column)? {
            ValueRef::Text(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
            ValueRef::Integer(value) => Some(value.to_string()),
            ValueRef::Real(value) => Some(value.to_string()),
            ValueRef::Null | ValueRef::Blob(_) => None,
        }
    }

    /// A finite number, unless the column is missing, null or something else.
    pub fn optional(&self, column: &str) -> Option<f64> {
        let number = match self.value(column)? {
            ValueRef::Integer(value) => value as f64,
            ValueRef::Real(value) => value,
            ValueRef::Text(bytes) => str::from_utf8(bytes).ok()?.trim().parse().ok()?,
            ValueRef::Null | ValueRef::Blob(_) => return None,
        };
        number.is_finite().then_some(number)
    }

    pub fn number(&self, column: &str) -> Result<f64> {
        self.optional(column)
            .ok_or_else(|| Error::corrupt(format!("its {column} is missing or not a number")))
    }

    pub fn integer<T: TryFrom<i64>>(&self, column: &str) -> Result<T> {
        let number = self.number(column)?;
        match T::try_from(number as i64) {
            Ok(integer) if number as i64 as f64 == number => Ok(integer),
            _ => Err(Error::corrupt(format!("its {column} cannot be {number}"))),
        }
    }
}

/// Without `immutable`, SQLite replays a stale journal, which has cut finished runs short.
fn immutable_uri(absolute: &Path) -> String {
    let mut bytes = absolute.as_os_str().as_encoded_bytes();
    let mut uri = "file://".to_owned();
    if cfg!(windows) {
        if let Some(share) = bytes.strip_prefix(br"\\?\UNC\") {
            uri.push_str("//");
            bytes = share;
        }
        bytes = bytes.strip_prefix(br"\\?\").unwrap_or(bytes);
        if bytes.get(1) == Some(&b':') {
            uri.push('/');
        }
    }
    for &byte in bytes {
        if byte == b'\\' && cfg!(windows) {
            uri.push('/');
        } else if byte.is_ascii_alphanumeric() || b"/:._-".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri + "?immutable=1"
}
