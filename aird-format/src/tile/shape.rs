//! Which spectrum each point of a tile belongs to, how the points form runs, and which are zero.

mod tags;
mod zeros;

pub use self::zeros::Zeros;
use super::Role;
use crate::simd::wide;

pub(super) const COUNT_TABLE: usize = 0;
/// Counts of lone points and lengths of traces alternate between these two.
const LONE_TABLE: usize = 1;
const LENGTH_TABLE: usize = 2;
/// Lengths of stretches without and with zeros alternate between these two.
const NONZERO_TABLE: usize = 3;
const ZERO_TABLE: usize = 4;
/// One for lone points, then a first tag's and a step's for each of four fullnesses of a trace.
const TAG_TABLES: usize = 5;
/// The tables before those of the columns.
pub const SHAPE_TABLES: usize = TAG_TABLES + 9;

/// Runs are mostly shorter than this.
const CHUNK: usize = 16;

/// All of a tile but its values. `tags` and `roles` have an entry for each point.
#[derive(Default)]
pub struct Shape {
    /// Each point's spectrum, counted within the band.
    pub tags: Vec<u8>,
    pub roles: Vec<Role>,
    /// Empty unless the recipe sets zeros apart.
    pub zeros: Zeros,
    /// Scratch, for the tables and then the values of the run lengths and of the tags.
    choices: Vec<u8>,
    values: Vec<i64>,
}

impl Shape {
    pub fn new(tags: Vec<u8>, roles: Vec<Role>, zeros: Zeros) -> Self {
        Self {
            tags,
            roles,
            zeros,
            ..Self::default()
        }
    }

    /// Starts a new run wherever a spectrum skips steps of its grid.
    pub fn break_at_gaps(&mut self, steps: &[i64]) {
        let points = self.roles.len();
        if points < 2 {
            return;
        }
        let roles = &mut self.roles[..];
        let steps = &steps[..points];
        self.choices.resize(points, 0);
        let continuing = &mut self.choices[..points];
        // In two passes, so that no role waits for the one before it.
        wide! {
            continuing[0] = u8::from(roles[0].continues());
            for point in 1..points {
                let is_adjacent = steps[point] == steps[point - 1].wrapping_add(1);
                continuing[point] = u8::from(is_adjacent & (roles[point] != Role::Lone));
            }
            for point in 1..points {
                let start = if roles[point] == Role::Lone { Role::Lone } else { Role::Head };
                let successor = if continuing[point - 1] == 0 { Role::Second } else { Role::Later };
                roles[point] = if continuing[point] == 0 { start } else { successor };
            }
        }
    }
}

/// Fills the first `length` places, and perhaps some after them that the caller must write later.
///
/// Runs are short and of every length, so a whole chunk is quicker than a branch on the length.
#[inline(always)]
fn overfill<T: Copy>(places: &mut [T], length: usize, value: T) {
    match places.first_chunk_mut::<CHUNK>() {
        Some(chunk) if length <= CHUNK => *chunk = [value; CHUNK],
        _ => places[..length].fill(value),
    }
}

/// As [`overfill`], with the first `length` of `values`.
#[inline(always)]
fn overcopy<T: Copy>(places: &mut [T], length: usize, values: &[T]) {
    match (places.first_chunk_mut::<CHUNK>(), values.first_chunk()) {
        (Some(chunk), Some(values)) if length <= CHUNK => *chunk = *values,
        _ => places[..length].copy_from_slice(&values[..length]),
    }
}
