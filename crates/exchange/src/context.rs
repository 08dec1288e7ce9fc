//! What the reading or writing of one record is given beside the record.

use crate::{
    array::Budget,
    original::{Model, Streams},
    warnings::Notes,
};

/// What reading one record uses up, and what it leaves beside the record.
pub(crate) struct Reading {
    pub(crate) budget: Budget,
    pub(crate) notes: Notes,
    pub(crate) streams: Streams,
}

/// How one record is to be written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rendering<'a> {
    pub(crate) arrays: Option<crate::Arrays>,
    /// The record's position, where records were lost and the markup's own is wrong.
    pub(crate) renumber: Option<usize>,
    /// The source's zlib streams, where its very bytes are wanted.
    pub(crate) models: Option<&'a [Model]>,
}
