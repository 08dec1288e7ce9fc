//! Decoded stacks, kept so that reading spectrum after spectrum decodes each stack once.
//!
//! A run visits its blocks in turn, which would defeat evicting the least recently used stack.
//! Instead a block only ever evicts its own, and can count on an equal share of the budget.
//! Where a stack does not fit, the layers from the wanted one on are kept as far as they do.

use std::{
    collections::VecDeque,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use aird_format::Result;

use super::{
    points::Layer,
    segments::{Place, Unit},
};
use crate::index::Index;

/// Shares come on top of this, so at most twice as much is held.
const BUDGET_BYTES: usize = 192 << 20;

struct Entry {
    unit: usize,
    first_layer: usize,
    layers: Vec<Arc<Layer>>,
    bytes: usize,
}

pub(super) struct StackCache {
    blocks: Vec<Mutex<VecDeque<Entry>>>,
    used: AtomicUsize,
    budget: usize,
    share: usize,
}

impl StackCache {
    pub fn new(index: &Index) -> Self {
        let blocks = &index.index_list;
        let stacked = blocks.iter().filter(|block| !block.tags.is_empty()).count();
        Self::with_budget(blocks.len(), stacked, BUDGET_BYTES)
    }

    fn with_budget(blocks: usize, stacked: usize, budget: usize) -> Self {
        Self {
            blocks: (0..blocks).map(|_| Mutex::default()).collect(),
            used: AtomicUsize::new(0),
            budget,
            share: budget / stacked.max(1),
        }
    }

    pub fn get(
        &self,
        unit: &Unit,
        place: &Place,
        decode: impl FnOnce() -> Result<Vec<Layer>>,
    ) -> Result<Arc<Layer>> {
        // Held while decoding, so that threads that want one stack decode it once.
        let entries = self.blocks[unit.block].lock();
        let mut entries = entries.unwrap_or_else(PoisonError::into_inner);
        let mut of_unit = entries.iter().filter(|entry| entry.unit == place.unit);
        let hit = of_unit.find_map(|e| e.layers.get(place.layer.checked_sub(e.first_layer)?));
        if let Some(layer) = hit {
            return Ok(Arc::clone(layer));
        }

        let mut layers = decode()?;
        let whole: usize = layers.iter().map(size).sum();
        let free = || self.budget.saturating_sub(self.used.load(Relaxed));
        while whole > free()
            && let Some(oldest) = entries.pop_front()
        {
            self.used.fetch_sub(oldest.bytes, Relaxed);
        }
        let room = free().max(self.share);
        let first_layer = if whole > room { place.layer } else { 0 };
        let mut entry = Entry {
            unit: place.unit,
            first_layer,
            layers: Vec::new(),
            bytes: 0,
        };
        for layer in layers.drain(first_layer..) {
            if entry.bytes + size(&layer) > room && !entry.layers.is_empty() {
                break;
            }
            entry.bytes += size(&layer);
            entry.layers.push(Arc::new(layer));
        }
        let wanted = Arc::clone(&entry.layers[place.layer - first_layer]);
        if entry.bytes <= room {
            self.used.fetch_add(entry.bytes, Relaxed);
            entries.push_back(entry);
        }
        Ok(wanted)
    }
}

fn size(layer: &Layer) -> usize {
    size_of::<Layer>() + 8 * layer.mz.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads 4 blocks of 3 stacks of 16 layers in the run's order, and counts the decodes.
    fn decodes_with(budget: usize) -> usize {
        let cache = StackCache::with_budget(4, 4, budget);
        let mut decodes = 0;
        for (row, block) in (0..48).flat_map(|row| (0..4).map(move |block| (row, block))) {
            let unit = Unit {
                block,
                layers: 16,
                stacked: true,
                edges: [0; 5],
            };
            let place = Place {
                unit: 3 * block + row / 16,
                layer: row % 16,
                row,
            };
            let layer = cache.get(&unit, &place, || {
                decodes += 1;
                let layer = |layer| Layer {
                    mz: vec![layer; 119],
                    intensity: vec![place.unit as i32; 119],
                };
                Ok((0..16).map(layer).collect())
            });
            let layer = layer.unwrap();
            assert_eq!(layer.mz[0] as usize, place.layer);
            assert_eq!(layer.intensity[0] as usize, place.unit);
            assert!(cache.used.load(Relaxed) <= 2 * budget);
        }
        decodes
    }

    #[test]
    fn a_tight_budget_costs_in_proportion() {
        assert_eq!(decodes_with(64_000), 12);
        assert!(decodes_with(32_000) <= 24);
        assert!(decodes_with(16_000) <= 48);
        assert_eq!(decodes_with(10), 192);
    }
}
