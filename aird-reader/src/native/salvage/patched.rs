//! A file's bytes with flipped bits put right, and with stand-in parts far past its end.

use std::{
    borrow::Cow,
    collections::BTreeSet,
    ops::Range,
    sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use aird_format::{
    ByteSource, Result,
    layout::{self, Part},
};

/// Where stand-ins begin: no real file reaches this far.
const STAND_INS: u64 = 1 << 60;

pub struct Patched {
    source: Arc<dyn ByteSource>,
    patches: RwLock<Patches>,
}

#[derive(Default)]
struct Patches {
    /// Counted from the start of the file.
    flipped_bits: BTreeSet<u64>,
    stand_ins: Vec<u8>,
}

impl Patched {
    pub fn new(source: Arc<dyn ByteSource>) -> Self {
        Self {
            source,
            patches: RwLock::default(),
        }
    }

    fn patches(&self) -> RwLockReadGuard<'_, Patches> {
        self.patches.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn patches_mut(&self) -> RwLockWriteGuard<'_, Patches> {
        self.patches.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts a part right if one flipped bit is what is wrong with it. Only failing to fetch its
    /// bytes is an error.
    pub fn mend(&self, part: Part) -> Result<()> {
        if part.range().end <= self.size()
            && let Some(bit) = layout::flipped_bit(&self.read(part.range())?)
        {
            let bit = part.offset * 8 + bit;
            self.patches_mut().flipped_bits.insert(bit);
        }
        Ok(())
    }

    /// Adds a part with this payload.
    pub fn add(&self, payload: Vec<u8>) -> Part {
        let part = layout::seal(payload);
        let stand_ins = &mut self.patches_mut().stand_ins;
        let offset = STAND_INS + stand_ins.len() as u64;
        stand_ins.extend(&part);
        Part {
            offset,
            length: part.len() as u64,
        }
    }

    /// The offset of each byte that had a bit put right.
    pub fn repaired_bytes(&self) -> Vec<u64> {
        let patches = self.patches();
        patches.flipped_bits.iter().map(|bit| bit / 8).collect()
    }
}

impl ByteSource for Patched {
    fn size(&self) -> u64 {
        self.source.size()
    }

    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        if range.start >= STAND_INS {
            let within = range.start - STAND_INS..range.end.saturating_sub(STAND_INS);
            let patches = self.patches();
            return Ok(Cow::Owned(patches.stand_ins.read(within)?.into_owned()));
        }
        let mut bytes = self.source.read(range.clone())?;
        let patches = self.patches();
        for bit in patches.flipped_bits.range(range.start * 8..range.end * 8) {
            bytes.to_mut()[(bit / 8 - range.start) as usize] ^= 1 << (bit % 8);
        }
        Ok(bytes)
    }

    fn prefetch(&self, ranges: &mut dyn Iterator<Item = Range<u64>>) -> Result<()> {
        let size = self.size();
        let within = ranges.map(|range| range.start.min(size)..range.end.min(size));
        let mut wanted = within.filter(|range| !range.is_empty());
        self.source.prefetch(&mut wanted)
    }
}
