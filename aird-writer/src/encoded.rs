//! Stacks that are coded, and wait for their place in the file.

use aird_format::{Feature, layout::Directory};

use crate::stack::Stack;

pub struct EncodedGroup {
    pub recipe: Vec<u8>,
    /// What a reader must know in order to decode the tiles.
    pub features: Vec<Feature>,
    pub stacks: Vec<EncodedStack>,
}

pub struct EncodedStack {
    pub source: Stack,
    /// Slice by slice; an empty tile has no bytes.
    pub tiles: Vec<Vec<u8>>,
    /// Its tiers and offsets are filled in when the stack gets its place in the file.
    pub directory: Directory,
}
