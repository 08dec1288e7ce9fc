//! A tile: the points of one slice in one band, as one sequence of integers (SPEC.md 8).
//!
//! A tile is written in this order, and each step may lean on those before it:
//!
//! 1. the [`Shape`]: which spectrum each point belongs to, and which points are zeros;
//! 2. for profile data, each point's step on its spectrum's [`Grid`];
//! 3. the streams, intensity first. A [`Mapping`] makes each value an integer *key*, a [`Column`]
//!    stores the key's distance from a prediction, and *patches* mend what the mapping missed.
//!
//! The [`Recipe`] holds the choices for all of this. `encode` and `decode` mirror each other.

mod column;
mod decode;
mod encode;
mod grid;
mod mapping;
pub mod measured;
mod recipe;
mod role;
mod select;
mod shape;
mod symbols;

pub use column::{Anchor, Clues, Column, Context, LEVELS};
pub use decode::Tile;
pub use encode::{Keys, Patch, TileKeys};
pub use grid::{CURVE_TERMS, Curve, FIRST_SCALE, Grid, Spacing};
pub(crate) use mapping::exp;
pub use mapping::{MAX_TABLE, Mapping};
pub use recipe::{Decoding, Order, Recipe, SourceOrder, Stream};
pub use role::Role;
pub use select::Dealer;
pub use shape::{SHAPE_TABLES, Shape, Zeros};
pub use symbols::{Sink, Symbols};

/// The number of the stream of m/z, or of a chromatogram's times.
pub const MZ: usize = 0;
/// The number of the stream of intensities. Further arrays follow it.
pub const INTENSITY: usize = 1;

/// The most values, over all its arrays, that one stack may hold.
pub const MAX_STACK_VALUES: usize = 3 * crate::MAX_POINTS;
/// A tile is padded to a byte for every so many values, so its size bounds a reader's memory.
pub const MAX_VALUES_PER_BYTE: usize = 256;
