//! A tile: the points of one m/z slice in one band of spectra, as one stream of integers.

mod column;
mod decode;
mod encode;
mod grid;
mod mapping;
pub mod measured;
mod recipe;
mod select;
mod shape;
mod symbols;

pub use column::{Anchor, Column, Context, LEVELS};
pub use decode::Tile;
pub use encode::{Keys, TileKeys};
pub use grid::{CURVE_TERMS, Curve, FIRST_SCALE, Grid, Spacing};
pub(crate) use mapping::exp;
pub use mapping::{MAX_TABLE, Mapping};
pub use recipe::{Decoding, Order, Recipe, SourceOrder, Stream};
pub use select::Dealer;
pub use shape::{Role, SHAPE_TABLES, Shape};
pub use symbols::{Sink, Symbols};

/// The most values, over all its arrays, that one stack may hold.
pub const MAX_STACK_VALUES: usize = 3 * crate::MAX_POINTS;
/// A tile is padded to a byte for every so many values, so its size bounds a reader's memory.
pub const MAX_VALUES_PER_BYTE: usize = 256;
