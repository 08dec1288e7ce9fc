//! The parts of a file and the structures that say where they are.

mod catalog;
mod details;
mod directory;
mod frame;
mod locator;

pub use catalog::{Catalog, Page, StackEntry};
pub use details::{Details, MAX_ID_BYTES, MAX_PRECURSORS, Row};
pub use directory::{Directory, MAX_LAYERS};
pub use frame::{
    CHECKSUM_BYTES, FOOTER_BYTES, HEADER_BYTES, MAGIC, MAX_BLOCKS, Part, VERSION, footer, header,
    read_index, seal, write_index,
};
pub use locator::{Location, Locator, PAGE_ROWS};

/// The name of the section that lists recipes, stacks and pages.
pub const CATALOG_SECTION: &str = "catalog";
/// The name of the section with the source's markup outside its spectra and chromatograms.
pub const MARKUP_SECTION: &str = "markup";
