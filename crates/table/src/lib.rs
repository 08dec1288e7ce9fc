//! Tables in and out: text as spreadsheets and editors save it, Parquet, and data frames.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! [`Table`] reads. The separator, the encoding, the decimal mark and the header's place are found
//! from the file, which may be gzipped. Column names match whatever their letter case and
//! punctuation. [`Targets`] and [`Windows`] are lists read with it. [`TableWriter`] writes.

mod column;
mod delimited;
mod escape;
mod frame;
mod layout;
mod name;
mod number;
mod parquet_rows;
mod records;
mod source;
mod table;
mod targets;
mod text;
mod unit;
mod unused;
mod windows;
mod write;

pub use column::Column;
pub use escape::escape_cell;
pub use frame::Cells;
pub use source::TableSource;
pub use table::Table;
pub use targets::{TargetRow, Targets};
pub use text::Text;
pub use unit::Quantity;
pub use unused::warning_except as unused_columns;
pub use windows::Windows;
pub use write::{Encoded, Field, Piece, Schema, TableFormat, TableWriter, Value};

/// The most bytes in one row of a table.
pub const MAX_ROW_BYTES: usize = 1 << 20;
/// The most rows in a list of targets or windows.
pub const MAX_LIST_ROWS: usize = 1 << 21;
/// The most bytes of text in one file, after inflating.
pub const MAX_TEXT_BYTES: u64 = 1 << 35;
