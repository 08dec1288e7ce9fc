//! A cache bounded in bytes, which drops what was used longest ago.
//!
//! Threads that want the same missing value wait for one of them to make it. The values used last
//! always stay, however large they are, so that readers of large records do not evict each other's.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use aird_format::Result;

/// A value that knows roughly how much memory it takes.
pub(crate) trait Weigh {
    fn bytes(&self) -> usize;
}

/// A poisoned lock is taken all the same: no update here is ever left half done.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Cache<K, V> {
    budget_bytes: usize,
    /// So many values stay whatever the budget.
    least_values: usize,
    state: Mutex<State<K, V>>,
}

/// Empty until the value is made, and locked meanwhile.
type Cell<V> = Arc<Mutex<Option<Arc<V>>>>;

struct State<K, V> {
    entries: BTreeMap<K, Entry<V>>,
    /// The keys by the time of their last use.
    uses: BTreeMap<u64, K>,
    clock: u64,
    bytes: usize,
}

struct Entry<V> {
    cell: Cell<V>,
    last_use: u64,
    bytes: usize,
}

impl<K: Copy + Ord, V: Weigh> Cache<K, V> {
    pub const fn new(budget_bytes: usize, least_values: usize) -> Self {
        let state = State {
            entries: BTreeMap::new(),
            uses: BTreeMap::new(),
            clock: 0,
            bytes: 0,
        };
        Self {
            budget_bytes,
            least_values,
            state: Mutex::new(state),
        }
    }

    /// The value of `key`. A failure to make it is not remembered.
    pub fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let cell = Arc::clone(&lock(&self.state).touch(key).cell);
        let mut held = lock(&cell);
        if let Some(value) = &*held {
            return Ok(Arc::clone(value));
        }
        let made = make();
        let mut state = lock(&self.state);
        state.remove(key);
        let value = Arc::new(made?);
        *held = Some(Arc::clone(&value));

        let entry = state.touch(key);
        entry.cell = Arc::clone(&cell);
        entry.bytes = value.bytes();
        state.bytes += value.bytes();
        state.shrink_to(self.budget_bytes, self.least_values);
        Ok(value)
    }
}

impl<K: Copy + Ord, V> State<K, V> {
    /// The key's entry, which is added if need be and becomes the one used last.
    fn touch(&mut self, key: K) -> &mut Entry<V> {
        let entry = self.entries.entry(key).or_insert_with(|| Entry {
            cell: Cell::default(),
            last_use: 0,
            bytes: 0,
        });
        self.clock += 1;
        self.uses.remove(&entry.last_use);
        self.uses.insert(self.clock, key);
        entry.last_use = self.clock;
        entry
    }

    fn remove(&mut self, key: K) {
        if let Some(entry) = self.entries.remove(&key) {
            self.uses.remove(&entry.last_use);
            self.bytes -= entry.bytes;
        }
    }

    fn shrink_to(&mut self, budget_bytes: usize, least_values: usize) {
        while self.bytes > budget_bytes
            && self.uses.len() > least_values
            && let Some((_, &oldest)) = self.uses.first_key_value()
        {
            self.remove(oldest);
        }
    }
}

impl Weigh for Vec<u8> {
    fn bytes(&self) -> usize {
        self.capacity()
    }
}

#[cfg(test)]
mod tests {
    use aird_format::Error;

    use super::*;

    #[test]
    fn the_value_used_longest_ago_goes_first() {
        let cache = Cache::new(250, 1);
        let mut made = String::new();
        for key in "abacabLLa".chars() {
            let make = || {
                made.push(key);
                Ok(vec![0; if key == 'L' { 1000 } else { 100 }])
            };
            cache.get(key, make).unwrap();
        }
        assert_eq!(made, "abcbLa");
    }

    #[test]
    fn a_failure_is_not_remembered() {
        let cache = Cache::new(100, 1);
        assert!(cache.get(1, || Err(Error::corrupt("bad"))).is_err());
        assert_eq!(*cache.get(1, || Ok(vec![7])).unwrap(), [7]);
    }
}
