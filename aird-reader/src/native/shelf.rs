//! Decoded parts of one kind, kept within a number of bytes whatever the file claims.
//!
//! The first parts to be decoded stay for good, and reading them again takes no lock. Those of
//! most files all fit. Once that room is used up, only the last few of the others are kept.

use std::{
    collections::VecDeque,
    ops::Deref,
    sync::{
        Arc, Mutex, MutexGuard, OnceLock, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use aird_format::{ByteSource, Result, codec::bytes::Cursor, layout::Part};

use crate::cached::cells;

/// The room for parts that stay, in the smallest file.
const LEAST_ROOM: usize = 16 << 20;
/// It grows by the file's size over this.
const ROOM_DIVISOR: u64 = 4;
/// The room for the others. The latest is kept whatever its size.
const RECENT_BYTES: usize = 16 << 20;
const RECENT_PARTS: usize = 256;
/// Short fields claim no memory from the cursor, and take at most this for each of their bytes.
const UNCLAIMED_PER_BYTE: usize = 8;

pub struct Shelf<T> {
    kept: Vec<OnceLock<Box<T>>>,
    room: AtomicUsize,
    /// The latest first.
    recent: Mutex<VecDeque<Recent<T>>>,
}

struct Recent<T> {
    number: usize,
    value: Arc<T>,
    bytes: usize,
}

/// A decoded part, and about how much memory it takes.
pub struct Weighed<T> {
    pub value: T,
    pub bytes: usize,
}

impl<T> Weighed<T> {
    /// Reads a part whose memory is that of its lists.
    pub fn read(
        part: Part,
        source: &dyn ByteSource,
        what: &str,
        read: impl FnOnce(&mut Cursor) -> Result<T>,
    ) -> Result<Self> {
        part.read(source, what, |payload| {
            let mut input = Cursor::new(payload);
            let value = read(&mut input)?;
            let bytes = input.decoded_bytes() + payload.len() * UNCLAIMED_PER_BYTE;
            Ok(Self { value, bytes })
        })
    }
}

/// A part from a shelf. Holding it keeps its memory in use, so do not store it.
pub enum Held<'a, T> {
    Kept(&'a T),
    Recent(Arc<T>),
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Kept(value) => value,
            Self::Recent(value) => value,
        }
    }
}

impl<T> Clone for Held<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Self::Kept(value) => Self::Kept(value),
            Self::Recent(value) => Self::Recent(value.clone()),
        }
    }
}

impl<T> Shelf<T> {
    /// A shelf for `count` parts of a file of `file_size` bytes.
    pub fn new(count: usize, file_size: u64) -> Self {
        let share = usize::try_from(file_size / ROOM_DIVISOR).unwrap_or(usize::MAX);
        Self {
            kept: cells(count),
            room: AtomicUsize::new(LEAST_ROOM.saturating_add(share)),
            recent: Mutex::default(),
        }
    }

    /// Whether the part has been read and will not be read again.
    pub fn has(&self, number: usize) -> bool {
        self.kept[number].get().is_some()
    }

    /// The part of this number. Decoding may fail, and is then tried again next time.
    #[inline]
    pub fn get(
        &self,
        number: usize,
        decode: impl FnOnce() -> Result<Weighed<T>>,
    ) -> Result<Held<'_, T>> {
        if let Some(value) = self.kept[number].get() {
            return Ok(Held::Kept(value));
        }
        match self.find_recent(number) {
            Some(value) => Ok(Held::Recent(value)),
            None => Ok(self.keep(number, decode()?)),
        }
    }

    fn recent(&self) -> MutexGuard<'_, VecDeque<Recent<T>>> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find_recent(&self, number: usize) -> Option<Arc<T>> {
        let mut recent = self.recent();
        let place = recent.iter().position(|part| part.number == number)?;
        let part = recent.remove(place)?;
        let value = part.value.clone();
        recent.push_front(part);
        Some(value)
    }

    fn keep(&self, number: usize, part: Weighed<T>) -> Held<'_, T> {
        let bytes = part.bytes + size_of::<T>();
        let take_room = |room: usize| room.checked_sub(bytes);
        if self.room.fetch_update(Relaxed, Relaxed, take_room).is_ok() {
            let mut unused = bytes;
            let value = self.kept[number].get_or_init(|| {
                unused = 0;
                Box::new(part.value)
            });
            // Another thread may have decoded the same part meanwhile.
            self.room.fetch_add(unused, Relaxed);
            return Held::Kept(value);
        }
        let value = Arc::new(part.value);
        let mut recent = self.recent();
        let mut total = bytes;
        recent.truncate(RECENT_PARTS - 1);
        recent.retain(|older| {
            total += older.bytes;
            total <= RECENT_BYTES
        });
        recent.push_front(Recent {
            number,
            value: value.clone(),
            bytes,
        });
        Held::Recent(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shelf_holds_its_room_and_the_latest_parts() {
        let alive = Arc::new(());
        let shelf = Shelf::new(100, 0);
        let mut decodings = 0;
        for number in (0..100).chain([0, 2, 98, 99]) {
            let decode = || {
                decodings += 1;
                Ok(Weighed {
                    value: (number, alive.clone()),
                    bytes: 5 << 20,
                })
            };
            assert_eq!(shelf.get(number, decode).unwrap().0, number);
        }
        assert_eq!(decodings, 100);
        assert_eq!(Arc::strong_count(&alive), 1 + 3 + 3);
    }
}
