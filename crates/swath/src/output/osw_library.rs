//! The PQP tables with which an OSW file starts.

use std::collections::{HashMap, HashSet};

use rusqlite::{Connection, Result, params};

use crate::{Assay, Library, sqlite::failure};

const TABLES: &str = "
    CREATE TABLE VERSION (ID INT NOT NULL);
    INSERT INTO VERSION VALUES (3);
    CREATE TABLE GENE (ID INT PRIMARY KEY NOT NULL, GENE_NAME TEXT NOT NULL, DECOY INT NOT NULL);
    CREATE TABLE PROTEIN (ID INT PRIMARY KEY NOT NULL, PROTEIN_ACCESSION TEXT NOT NULL, DECOY INT NOT NULL);
    CREATE TABLE PEPTIDE (ID INT PRIMARY KEY NOT NULL, UNMODIFIED_SEQUENCE TEXT NOT NULL,
        MODIFIED_SEQUENCE TEXT NOT NULL, DECOY INT NOT NULL);
    CREATE TABLE COMPOUND (ID INT PRIMARY KEY NOT NULL, COMPOUND_NAME TEXT NOT NULL,
        SUM_FORMULA TEXT NOT NULL, SMILES TEXT NOT NULL, ADDUCTS TEXT NOT NULL, DECOY INT NOT NULL);
    CREATE TABLE PRECURSOR (ID INT PRIMARY KEY NOT NULL, TRAML_ID TEXT, GROUP_LABEL TEXT,
        PRECURSOR_MZ REAL NOT NULL, CHARGE INT, LIBRARY_INTENSITY REAL, LIBRARY_RT REAL,
        LIBRARY_DRIFT_TIME REAL, DECOY INT NOT NULL);
    CREATE TABLE TRANSITION (ID INT PRIMARY KEY NOT NULL, TRAML_ID TEXT, PRODUCT_MZ REAL NOT NULL,
        CHARGE INT, TYPE TEXT, ANNOTATION TEXT, ORDINAL INT, DETECTING INT NOT NULL,
        IDENTIFYING INT NOT NULL, QUANTIFYING INT NOT NULL, LIBRARY_INTENSITY REAL, DECOY INT NOT NULL);
    CREATE TABLE PEPTIDE_GENE_MAPPING (PEPTIDE_ID INT NOT NULL, GENE_ID INT NOT NULL);
    CREATE TABLE PEPTIDE_PROTEIN_MAPPING (PEPTIDE_ID INT NOT NULL, PROTEIN_ID INT NOT NULL);
    CREATE TABLE PRECURSOR_PEPTIDE_MAPPING (PRECURSOR_ID INT NOT NULL, PEPTIDE_ID INT NOT NULL);
    CREATE TABLE PRECURSOR_COMPOUND_MAPPING (PRECURSOR_ID INT NOT NULL, COMPOUND_ID INT NOT NULL);
    CREATE TABLE TRANSITION_PRECURSOR_MAPPING (TRANSITION_ID INT NOT NULL, PRECURSOR_ID INT NOT NULL);
    CREATE TABLE TRANSITION_PEPTIDE_MAPPING (TRANSITION_ID INT NOT NULL, PEPTIDE_ID INT NOT NULL);";

/// Row ids. Ids that are all numbers, as a PQP library's are, stay, which ties rows to sqMass traces.
pub(super) struct RowIds<'a> {
    library: &'a Library,
    numeric_precursors: bool,
    numeric_transitions: bool,
    transitions_before: Vec<usize>,
}

impl<'a> RowIds<'a> {
    pub fn new(library: &'a Library) -> Self {
        let assays = || library.assays().iter();
        let mut count = 0;
        let before = |assay: &Assay| {
            count += assay.transitions.len();
            count - assay.transitions.len()
        };
        Self {
            library,
            numeric_precursors: assays().all(|assay| number(&assay.id).is_some()),
            numeric_transitions: assays()
                .flat_map(|a| &a.transitions)
                .all(|t| number(&t.id).is_some()),
            transitions_before: assays().map(before).collect(),
        }
    }

    pub fn precursor(&self, assay: usize) -> i64 {
        let own = self
            .numeric_precursors
            .then(|| &self.library.assays()[assay].id);
        own.and_then(|id| id.parse().ok()).unwrap_or(assay as i64)
    }

    pub fn transition(&self, assay: usize, position: usize) -> i64 {
        let own = self
            .numeric_transitions
            .then(|| &self.library.assays()[assay].transitions[position].id);
        own.and_then(|id| id.parse().ok())
            .unwrap_or((self.transitions_before[assay] + position) as i64)
    }
}

/// `007` is not the number 7, which may be another row's id.
fn number(id: &str) -> Option<i64> {
    id.parse()
        .ok()
        .filter(|number: &i64| number.to_string() == id)
}

/// Copies a PQP library's own tables, and makes them for any other library.
pub(super) fn write(database: &Connection, ids: &RowIds) -> aird_format::Result<()> {
    let written = match &ids.library.pqp_tables {
        Some(tables) if ids.numeric_precursors && ids.numeric_transitions => {
            tables.copy_to(database)
        }
        _ => insert(database, ids),
    };
    written.map_err(failure)
}

fn insert(database: &Connection, ids: &RowIds) -> Result<()> {
    database.execute_batch(TABLES)?;
    let mut labels = Labels {
        database,
        ids: HashMap::new(),
        links: HashSet::new(),
    };
    let mut precursors =
        database.prepare("INSERT INTO PRECURSOR VALUES (?, ?, '', ?, ?, NULL, ?, ?, ?)")?;
    let mut transitions =
        database.prepare("INSERT INTO TRANSITION VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    let mut mapping = database.prepare("INSERT INTO TRANSITION_PRECURSOR_MAPPING VALUES (?, ?)")?;
    for (index, assay) in ids.library.assays().iter().enumerate() {
        let precursor = ids.precursor(index);
        let mobility = assay.mobility.unwrap_or(-1.0);
        precursors.execute(params![
            precursor,
            assay.id,
            assay.mz,
            assay.charge,
            assay.rt,
            mobility,
            assay.decoy
        ])?;
        labels.insert(precursor, assay)?;
        for (position, t) in assay.transitions.iter().enumerate() {
            let id = ids.transition(index, position);
            let series = t.series.map(String::from).unwrap_or_default();
            transitions.execute(params![
                id,
                t.id,
                t.mz,
                t.charge,
                series,
                t.label(),
                t.ordinal.unwrap_or(-1),
                t.detecting,
                t.identifying,
                t.quantifying,
                t.intensity,
                t.decoy
            ])?;
            mapping.execute([id, precursor])?;
        }
    }
    Ok(())
}

/// The peptides, compounds, proteins and genes written so far.
struct Labels<'a> {
    database: &'a Connection,
    ids: HashMap<(&'static str, &'a str, bool), i64>,
    links: HashSet<(i64, i64)>,
}

impl<'a> Labels<'a> {
    fn insert(&mut self, precursor: i64, assay: &'a Assay) -> Result<()> {
        if assay.modified_sequence.is_empty() && !assay.compound.is_empty() {
            let compound = self.row(
                "COMPOUND VALUES (?1, ?2, '', '', '', ?4)",
                &assay.compound,
                assay,
            )?;
            return self.link("PRECURSOR_COMPOUND", precursor, compound);
        }
        // PyProphet joins on peptides and proteins, and would lose a precursor without them.
        let or_id = |name: &'a String| if name.is_empty() { &assay.id } else { name };
        let peptide = self.row(
            "PEPTIDE VALUES (?1, ?3, ?2, ?4)",
            or_id(&assay.modified_sequence),
            assay,
        )?;
        self.link("PRECURSOR_PEPTIDE", precursor, peptide)?;
        let genes = if assay.genes.is_empty() {
            "NA"
        } else {
            &assay.genes
        };
        let gene = self.row("GENE VALUES (?1, ?2, ?4)", genes, assay)?;
        if self.links.insert((peptide, gene)) {
            self.link("PEPTIDE_GENE", peptide, gene)?;
        }
        for name in or_id(&assay.proteins)
            .split(';')
            .map(str::trim)
            .filter(|name| !name.is_empty())
        {
            let protein = self.row("PROTEIN VALUES (?1, ?2, ?4)", name, assay)?;
            if self.links.insert((peptide, protein)) {
                self.link("PEPTIDE_PROTEIN", peptide, protein)?;
            }
        }
        Ok(())
    }

    /// The id of a label's row, which `values` makes from an id, the name, the sequence and the
    /// decoy flag.
    fn row(&mut self, values: &'static str, name: &'a str, assay: &Assay) -> Result<i64> {
        let new = self.ids.len() as i64;
        let id = *self.ids.entry((values, name, assay.decoy)).or_insert(new);
        if id == new {
            let mut statement = self
                .database
                .prepare_cached(&format!("INSERT INTO {values}"))?;
            statement.execute(params![id, name, assay.sequence, assay.decoy])?;
        }
        Ok(id)
    }

    fn link(&self, tables: &str, from: i64, to: i64) -> Result<()> {
        let insert = format!("INSERT INTO {tables}_MAPPING VALUES (?, ?)");
        self.database
            .prepare_cached(&insert)?
            .execute([from, to])
            .map(drop)
    }
}
