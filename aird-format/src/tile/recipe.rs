//! The encoder's choices for a group of stacks, and the tables that code their tiles.

use super::{Column, Grid, MAX_TABLE, Mapping, SHAPE_TABLES, Spacing, measured::MeasuredRecipe};
use crate::{
    Array, Codec, MAX_ARRAYS, Result,
    codec::{
        ans::DecodeTable,
        bins::{self, Bin},
        bytes::{Cursor, Put, unknown},
    },
};

const BY_TRACE: u8 = 1;
const ZEROS_APART: u8 = 2;
const HAS_GRID: u8 = 4;
const HAS_TABLES: u8 = 8;

/// The order of the points in a tile. Those of one spectrum ascend in m/z in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    BySpectrum,
    /// Points of nearly one m/z lie together, by ascending tag.
    ByTrace,
}

/// How the source's order of points follows from ascending m/z: by a stable sort.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SourceOrder {
    /// No sort is needed, or the order was not kept.
    Unchanged,
    /// By one of the further arrays, as mobility frames come.
    ByArray { array: usize, descending: bool },
    /// By one more stream, which numbers the source's ascending stretches.
    ByStretch,
}

/// How one array becomes integers.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream {
    pub mapping: Mapping,
    /// Subtracted from every key.
    pub origin: i64,
    pub column: Column,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub order: Order,
    /// Whether points of zero intensity are marked instead of coded.
    pub zeros_apart: bool,
    pub grid: Option<Grid>,
    pub source_order: SourceOrder,
    /// The further arrays, without values.
    pub arrays: Vec<Array>,
    /// m/z, intensity, the further arrays, and the stretch numbers if there are any.
    pub streams: Vec<Stream>,
}

/// A recipe as a reader holds it.
pub struct Decoding {
    pub recipe: Recipe,
    /// Absent where the tiles are packed with PFor.
    pub(super) tables: Option<Vec<DecodeTable>>,
    /// Present where the tiles hold a timsTOF's integers.
    pub measured: Option<MeasuredRecipe>,
}

impl Recipe {
    /// The first table of a stream's column.
    #[inline]
    pub(super) fn first_table(&self, stream: usize) -> usize {
        SHAPE_TABLES
            + self.streams[..stream]
                .iter()
                .map(|stream| stream.column.tables())
                .sum::<usize>()
    }

    /// The first table of the grid's steps, which follow those of every stream.
    pub(super) fn first_step_table(&self) -> usize {
        self.first_table(self.streams.len())
    }

    pub fn tables(&self) -> usize {
        self.first_step_table() + self.grid.as_ref().map_or(0, |grid| grid.steps.tables())
    }

    /// The recipe with the bins of every table, or with none for tiles packed with PFor.
    pub fn to_bytes(&self, tables: Option<&[Vec<Bin>]>, codec: Codec) -> Vec<u8> {
        let mut flags = 0;
        for (flag, is_set) in [
            (BY_TRACE, self.order == Order::ByTrace),
            (ZEROS_APART, self.zeros_apart),
            (HAS_GRID, self.grid.is_some()),
            (HAS_TABLES, tables.is_some()),
        ] {
            flags |= flag * u8::from(is_set);
        }
        let mut out = vec![flags];
        out.put_count(self.arrays.len());
        for array in &self.arrays {
            for text in [
                Some(&array.name),
                array.accession.as_ref(),
                array.unit.as_ref(),
            ] {
                out.put_bytes(text.map_or(&[], |text| text.as_bytes()));
            }
        }
        out.put_count(match self.source_order {
            SourceOrder::Unchanged => 0,
            SourceOrder::ByStretch => 1,
            SourceOrder::ByArray { array, descending } => 2 + 2 * array + usize::from(descending),
        });
        for stream in &self.streams {
            stream.mapping.write(&mut out, codec);
            out.put_signed(stream.origin);
            stream.column.write(&mut out);
        }
        if let Some(grid) = &self.grid {
            out.push(grid.spacing as u8);
            grid.steps.write(&mut out);
        }
        tables
            .into_iter()
            .flatten()
            .for_each(|table| bins::write(&mut out, table));
        out
    }
}

impl Decoding {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        let flags = input.u8()?;
        if flags == MeasuredRecipe::KIND {
            return MeasuredRecipe::parse(input);
        }
        if flags > BY_TRACE | ZEROS_APART | HAS_GRID | HAS_TABLES {
            return Err(unknown("tile coding", flags));
        }
        let count = input.count(MAX_ARRAYS, "an array count")?;
        let arrays = (0..count)
            .map(|_| read_array(input))
            .collect::<Result<_>>()?;
        let source_order = match input.count(1 + 2 * count, "a source order")? {
            0 => SourceOrder::Unchanged,
            1 => SourceOrder::ByStretch,
            code => SourceOrder::ByArray {
                array: code / 2 - 1,
                descending: code % 2 == 1,
            },
        };
        let mut allowance = 4 * MAX_TABLE;
        let mut streams = Vec::new();
        for _ in 0..2 + count + usize::from(source_order == SourceOrder::ByStretch) {
            streams.push(Stream {
                mapping: Mapping::read(input, &mut allowance)?,
                origin: input.signed()?,
                column: Column::read(input)?,
            });
        }
        let recipe = Recipe {
            order: if flags & BY_TRACE == 0 {
                Order::BySpectrum
            } else {
                Order::ByTrace
            },
            zeros_apart: flags & ZEROS_APART != 0,
            grid: (flags & HAS_GRID != 0)
                .then(|| read_grid(input))
                .transpose()?,
            source_order,
            arrays,
            streams,
        };
        let mut tables = None;
        if flags & HAS_TABLES != 0 {
            tables = Some(read_tables(input, recipe.tables())?);
        }
        Ok(Self {
            tables,
            measured: None,
            recipe,
        })
    }
}

fn read_tables(input: &mut Cursor, count: usize) -> Result<Vec<DecodeTable>> {
    let mut tables = Vec::with_capacity(count);
    for _ in 0..count {
        tables.push(DecodeTable::new(&bins::read(input)?));
    }
    Ok(tables)
}

fn read_array(input: &mut Cursor) -> Result<Array> {
    let name = input.string()?;
    let mut optional = || {
        input
            .string()
            .map(|text| Some(text).filter(|text| !text.is_empty()))
    };
    Ok(Array {
        name,
        accession: optional()?,
        unit: optional()?,
        values: Vec::new(),
    })
}

fn read_grid(input: &mut Cursor) -> Result<Grid> {
    let code = input.u8()?;
    let spacing = *Spacing::ALL
        .get(usize::from(code))
        .ok_or_else(|| unknown("grid spacing", code))?;
    Ok(Grid {
        spacing,
        steps: Column::read(input)?,
    })
}
