//! Keeps decoded bands, so that reading spectra one by one decodes each tile only once.
//!
//! Dealing a band out to all its spectra costs more than picking one from it. So a band is kept
//! only once there is reason to expect its other spectra: when it is asked for a second time, or
//! when spectra are being read in order. The lock is never held while decoding.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// Holds a band of each of several hundred isolation windows.
const DEFAULT_BYTES: usize = 64 << 20;
/// About what an entry takes beside its layers.
const ENTRY_BYTES: usize = 128;

/// One layer's m/z, intensities and further arrays.
pub type Streams = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BandId {
    pub stack: usize,
    pub band: usize,
}

/// What to do for a spectrum.
#[derive(Debug, PartialEq)]
pub enum Advice {
    /// Take it from these layers.
    Take(Arc<Vec<Streams>>),
    /// Decode its whole band, and hand that to [`BandCache::keep`].
    DecodeBand,
    DecodeLayer,
}

pub struct BandCache(Mutex<State>);

/// `ages` has the same bands as `entries`, and `bytes` is their sum: at most `limit`.
#[derive(Default)]
struct State {
    limit: usize,
    bytes: usize,
    entries: HashMap<BandId, Entry>,
    /// The oldest first.
    ages: BTreeMap<u64, BandId>,
    next_age: u64,
    /// The position after the last one that was asked for.
    next_position: Option<usize>,
}

struct Entry {
    /// Absent for a band that has been asked for only once.
    layers: Option<Arc<Vec<Streams>>>,
    bytes: usize,
    age: u64,
}

impl Default for BandCache {
    fn default() -> Self {
        Self(Mutex::new(State {
            limit: DEFAULT_BYTES,
            ..State::default()
        }))
    }
}

impl BandCache {
    /// 0 switches the cache off.
    pub fn set_limit(&self, bytes: usize) {
        let mut state = self.lock();
        state.limit = bytes;
        state.shrink();
    }

    /// Notes that `position` is wanted, from a band whose layers would take `band_bytes`.
    pub fn advise(
        &self,
        id: BandId,
        position: usize,
        band_bytes: impl FnOnce() -> usize,
    ) -> Advice {
        let mut state = self.lock();
        let is_in_order = state.next_position.replace(position + 1) == Some(position);
        let entry = state.entries.get(&id);
        if let Some(Entry {
            layers: Some(layers),
            ..
        }) = entry
        {
            return Advice::Take(layers.clone());
        }
        let is_expected = entry.is_some() || is_in_order || state.has_layers(id.earlier(1));
        if !is_expected {
            state.insert(id, None);
            return Advice::DecodeLayer;
        }
        let room = state.limit.saturating_sub(ENTRY_BYTES);
        drop(state);
        if room > 0 && band_bytes() <= room {
            Advice::DecodeBand
        } else {
            Advice::DecodeLayer
        }
    }

    pub fn keep(&self, id: BandId, layers: Vec<Streams>) {
        let mut state = self.lock();
        // A reader that moves along a stack seldom goes back further than one band. Letting go of
        // the others at once has their memory reused while the processor still has it at hand.
        if state.has_layers(id.earlier(1))
            && let Some(passed) = id.earlier(2)
        {
            state.remove(passed);
        }
        state.insert(id, Some(Arc::new(layers)));
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The memory that a band's layers take.
pub fn bytes_of(layers: usize, streams: usize, points: usize) -> usize {
    let headers = layers * (streams + 1) * size_of::<Vec<f64>>();
    headers + points.saturating_mul(streams * size_of::<f64>())
}

impl BandId {
    fn earlier(self, bands: usize) -> Option<Self> {
        Some(Self {
            band: self.band.checked_sub(bands)?,
            ..self
        })
    }
}

impl State {
    fn has_layers(&self, id: Option<BandId>) -> bool {
        let entry = id.and_then(|id| self.entries.get(&id));
        matches!(
            entry,
            Some(Entry {
                layers: Some(_),
                ..
            })
        )
    }

    fn insert(&mut self, id: BandId, layers: Option<Arc<Vec<Streams>>>) {
        self.remove(id);
        let mut bytes = ENTRY_BYTES;
        for streams in layers.iter().flat_map(|layers| layers.iter()) {
            bytes += bytes_of(1, streams.len(), streams[0].len());
        }
        let age = self.next_age;
        self.next_age += 1;
        self.bytes += bytes;
        self.ages.insert(age, id);
        self.entries.insert(id, Entry { layers, bytes, age });
        self.shrink();
    }

    fn remove(&mut self, id: BandId) {
        if let Some(entry) = self.entries.remove(&id) {
            self.bytes -= entry.bytes;
            self.ages.remove(&entry.age);
        }
    }

    fn shrink(&mut self) {
        while self.bytes > self.limit
            && let Some((_, &oldest)) = self.ages.first_key_value()
        {
            self.remove(oldest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: usize = 1000;

    fn layers() -> Vec<Streams> {
        vec![vec![vec![1.0; POINTS]; 2]; 4]
    }

    fn advise(cache: &BandCache, stack: usize, band: usize, position: usize) -> Advice {
        cache.advise(BandId { stack, band }, position, || {
            bytes_of(4, 2, 4 * POINTS)
        })
    }

    #[test]
    fn a_band_is_kept_when_it_is_asked_for_again_or_in_order() {
        let cache = BandCache::default();
        assert_eq!(advise(&cache, 0, 5, 20), Advice::DecodeLayer);
        assert_eq!(advise(&cache, 1, 0, 300), Advice::DecodeLayer);
        assert_eq!(advise(&cache, 2, 0, 301), Advice::DecodeBand);
        assert_eq!(advise(&cache, 0, 5, 22), Advice::DecodeBand);
        cache.keep(BandId { stack: 0, band: 5 }, layers());
        assert_eq!(advise(&cache, 0, 5, 20), Advice::Take(Arc::new(layers())));
        assert_eq!(advise(&cache, 0, 6, 25), Advice::DecodeBand);
    }

    #[test]
    fn the_oldest_bands_make_room() {
        let cache = BandCache::default();
        let limit = 3 * (bytes_of(4, 2, 4 * POINTS) + ENTRY_BYTES);
        cache.set_limit(limit);
        for stack in 0..10 {
            cache.keep(BandId { stack, band: 0 }, layers());
            assert!(cache.lock().bytes <= limit);
        }
        assert!(matches!(advise(&cache, 7, 0, 70), Advice::Take(_)));
        assert_eq!(advise(&cache, 6, 0, 60), Advice::DecodeLayer);
    }

    #[test]
    fn a_band_that_would_not_fit_is_never_decoded_whole() {
        for limit in [0, 1000] {
            let cache = BandCache::default();
            cache.keep(BandId { stack: 0, band: 0 }, layers());
            cache.set_limit(limit);
            for position in 0..4 {
                assert_eq!(advise(&cache, 0, 0, position), Advice::DecodeLayer);
            }
        }
    }
}
