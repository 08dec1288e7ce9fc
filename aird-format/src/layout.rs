//! The parts of a file and the structures that say where they are.

mod catalog;
mod details;
mod directory;
mod flip;
mod frame;
mod locator;
mod manifest;

pub use catalog::{Catalog, Page, StackEntry};
pub use details::{Details, MAX_ID_BYTES, MAX_PRECURSORS, Row};
pub use directory::{Directory, MAX_LAYERS};
pub use flip::flipped_bit;
pub use frame::{
    CHECKSUM_BYTES, END_MAGIC, FOOTER_BYTES, HEADER_BYTES, MAGIC, MAX_BLOCKS, Part, VERSION,
    footer, header, parse_index, parse_index_json, read_footer, read_index, read_version, seal,
    write_index,
};
pub use locator::{Location, Locator, PAGE_ROWS};
pub use manifest::{Entry, RecordKind, manifest_at, parse_manifest, write_manifest};

/// The name of the section that lists recipes, stacks and pages.
pub const CATALOG_SECTION: &str = "catalog";
/// The name of the section with the source's markup outside its spectra and chromatograms.
pub const MARKUP_SECTION: &str = "markup";
