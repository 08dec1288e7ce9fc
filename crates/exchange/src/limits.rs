//! What one input may ask of us. Each limit is well above real data and stated in the manual.

use aird_format::MAX_POINTS;

/// The text of one spectrum or chromatogram, arrays included.
pub(crate) const RECORD_BYTES: usize = 1 << 28;
/// The values in all the arrays of one record.
pub(crate) const RECORD_VALUES: usize = 3 * MAX_POINTS;
/// Elements open at once.
pub(crate) const DEPTH: usize = 256;
/// Attributes of one element.
pub(crate) const ATTRIBUTES: usize = 256;
/// Terms of one array.
pub(crate) const TERMS: usize = 4096;
/// The text that one record's references to parameter groups stand for.
pub(crate) const EXPANDED_BYTES: usize = 1 << 20;

/// The text of the source's index.
pub(crate) fn index_bytes(records: usize) -> u64 {
    aird_format::MAX_MARKUP_BYTES as u64 + 1024 * records as u64
}
