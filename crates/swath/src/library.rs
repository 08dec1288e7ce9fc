//! Assay libraries in every usual format.

mod builder;
mod columns;
mod matching;
mod pqp;
mod tables;
mod traml;

use std::{
    io::{BufRead, Cursor, Read},
    path::Path,
};

use aird_format::Result;
use aird_input::{Input, LocalFile};
use aird_table::{TableSource, Text};

use builder::Builder;
use tables::PqpTables;

/// The most transitions of one precursor.
pub const MAX_ASSAY_TRANSITIONS: usize = 4096;
/// The most memory that a library may take, which is about four million transitions.
pub const MAX_LIBRARY_BYTES: usize = 768 << 20;

/// The precursors to look for, each with its transitions.
#[derive(Clone, Debug, PartialEq)]
pub struct Library {
    assays: Vec<Assay>,
    warnings: Vec<String>,
    pub(crate) pqp_tables: Option<PqpTables>,
}

/// One precursor and its transitions: what OpenSWATH calls a transition group.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assay {
    /// The id, unique in the library. In a PQP library it is the row's number.
    pub id: String,
    /// The precursor's m/z.
    pub mz: f64,
    /// The precursor's charge.
    pub charge: Option<i16>,
    /// The retention time on the library's own scale, often iRT.
    pub rt: Option<f64>,
    /// The precursor's ion mobility.
    pub mobility: Option<f64>,
    /// The bare residues; empty for a small molecule.
    pub sequence: String,
    /// The residues with their modifications, as the library spells them.
    pub modified_sequence: String,
    /// The name of a small molecule; empty for a peptide.
    pub compound: String,
    /// The proteins' names, separated by semicolons.
    pub proteins: String,
    /// The genes' names, likewise.
    pub genes: String,
    /// Whether the assay is a decoy.
    pub decoy: bool,
    /// The transitions, in the library's order.
    pub transitions: Vec<Transition>,
}

/// One fragment of a precursor.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// The id, unique in the library. Where the library has none it is the position, from 1.
    pub id: String,
    /// The fragment's m/z.
    pub mz: f64,
    /// The expected intensity, relative to the assay's other transitions. Where a table gives
    /// none it is their mean.
    pub intensity: f64,
    /// The fragment's charge.
    pub charge: Option<i16>,
    /// The ion series, such as `y`.
    pub series: Option<char>,
    /// The position in the series.
    pub ordinal: Option<i16>,
    /// Whether peak groups are picked and scored with it.
    pub detecting: bool,
    /// Whether it tells forms of the peptide apart.
    pub identifying: bool,
    /// Whether it counts towards a peak group's area.
    pub quantifying: bool,
    /// Whether the transition is a decoy.
    pub decoy: bool,
}

impl Library {
    /// Reads a table (TSV or CSV, gzipped or not), TraML, PQP or Parquet, known by its content.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read_path(path).map_err(|error| error.in_file(path.display()))
    }

    /// Reads a table or TraML from a stream.
    pub fn from_reader(source: impl Read) -> Result<Self> {
        let mut text = Text::new(source)?;
        let mut builder = Builder::default();
        if text.fill_buf()?.trim_ascii_start().starts_with(b"<") {
            traml::read(text, &mut builder)?;
        } else {
            columns::read(text.into(), &mut builder)?;
        }
        builder.finish()
    }

    fn read_path(path: &Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        let mut magic = Vec::new();
        input.by_ref().take(16).read_to_end(&mut magic)?;
        let is_sqlite = magic == b"SQLite format 3\0";
        let is_parquet = magic.starts_with(b"PAR1");
        let bytes = Cursor::new(magic).chain(input);
        let mut builder = Builder::default();
        if is_sqlite {
            let file = LocalFile::new(path, bytes)?;
            let database = pqp::read(file.path(), &mut builder)?;
            let mut library = builder.finish()?;
            library.pqp_tables = Some(PqpTables::new(database, file));
            return Ok(library);
        } else if is_parquet {
            let file = LocalFile::new(path, bytes)?;
            columns::read(TableSource::Parquet(file), &mut builder)?;
        } else {
            return Self::from_reader(bytes);
        }
        builder.finish()
    }

    /// The assays, in order of first appearance.
    pub fn assays(&self) -> &[Assay] {
        &self.assays
    }

    /// What had to be assumed in reading it, such as which rows are one precursor.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Keeps the assays that `wanted` accepts.
    pub fn retain(&mut self, wanted: impl FnMut(&Assay) -> bool) {
        self.assays.retain(wanted);
    }

    /// The number of transitions in all assays.
    pub fn transition_count(&self) -> usize {
        self.assays.iter().map(|a| a.transitions.len()).sum()
    }
}

impl Transition {
    /// A short name such as `y7` or `b5^2`; the m/z where the ion is not known.
    pub fn label(&self) -> String {
        match (self.series, self.ordinal, self.charge) {
            (Some(series), Some(ordinal), None | Some(1)) => format!("{series}{ordinal}"),
            (Some(series), Some(ordinal), Some(charge)) => format!("{series}{ordinal}^{charge}"),
            _ => self.mz.to_string(),
        }
    }
}
