//! Which spectrum each point of a tile belongs to, how the points form runs, and which are zero.

use bitvec::vec::BitVec;

use super::{
    Anchor, Column, Order,
    column::Predictor,
    symbols::{Sink, Source},
};
use crate::{Error, Result, codec::bytes::bounded, simd};

const CHUNK: usize = 16;

pub(super) const COUNT_TABLE: usize = 0;
/// Counts of lone points and lengths of traces alternate between these two.
const LONE_TABLE: usize = 1;
const LENGTH_TABLE: usize = 2;
const ZERO_RUN_TABLES: usize = 3;
/// One for lone points, then a first tag's and a step's for each of four fullnesses of a trace.
const TAG_TABLES: usize = 5;
/// Within a trace a tag is coded as the step from the one before.
const TAG_COLUMN: Column = Column::plain([Anchor::Zero, Anchor::Zero, Anchor::Previous]);
/// The tables before those of the columns.
pub const SHAPE_TABLES: usize = TAG_TABLES + 9;

/// A point's place in its run: one ion's trace, or a stretch of one spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Role {
    /// A trace of one point, or a spectrum's first point in the tile.
    Lone,
    /// The first point of a longer trace, or the first after a gap or a zero.
    Head,
    Second,
    Later,
}

impl Role {
    pub(super) const ALL: [Self; 4] = [Self::Lone, Self::Head, Self::Second, Self::Later];

    #[inline]
    pub fn continues(self) -> bool {
        self as u8 >= Self::Second as u8
    }

    /// The role of the point that continues this one's run.
    #[inline]
    pub fn successor(self) -> Self {
        if self.continues() {
            Self::Later
        } else {
            Self::Second
        }
    }
}

#[derive(Default)]
pub struct Shape {
    /// Each point's spectrum, counted within the band.
    pub tags: Vec<u8>,
    pub roles: Vec<Role>,
    /// The points of zero intensity; empty unless the recipe sets zeros apart.
    pub zeros: BitVec,
    /// Scratch, for the tables and then the values of the run lengths and of the tags.
    choices: Vec<u8>,
    values: Vec<i64>,
}

/// The table of a trace's first tag; its steps use the next.
#[inline]
fn first_tag_table(length: usize, height: usize) -> u8 {
    1 + 2
        * (u8::from(length * 4 > height)
            + u8::from(length * 4 >= height * 3)
            + u8::from(length == height))
}

/// Fills `length` places and up to [`CHUNK`] more: whole chunks need no branch on the length.
#[inline(always)]
fn overfill<T: Copy>(places: &mut [T], length: usize, value: T) {
    places[..CHUNK].fill(value);
    if length > CHUNK {
        places[..length].fill(value);
    }
}

impl Shape {
    /// Gives `sink` the point count and the tags.
    #[inline(always)]
    pub fn emit_tags<S: Sink + ?Sized>(&self, sink: &mut S, order: Order, height: usize) {
        sink.put(COUNT_TABLE, self.tags.len() as i64);
        if order == Order::BySpectrum {
            let mut rest = &self.tags[..];
            for tag in 0..height {
                let length = rest.partition_point(|&other| usize::from(other) == tag);
                sink.put(LENGTH_TABLE, length as i64);
                rest = &rest[length..];
            }
            return;
        }
        let (lengths, choices) = self.run_lengths(height);
        sink.put(COUNT_TABLE, lengths.len() as i64);
        sink.put_all(
            LONE_TABLE,
            &(0..lengths.len())
                .map(|place| place as u8 % 2)
                .collect::<Vec<_>>(),
            &lengths,
        );
        let tags: Vec<i64> = self.tags.iter().map(|&tag| tag.into()).collect();
        let mut steps = tags.clone();
        Predictor::new(&TAG_COLUMN).keys_to_residuals(&self.roles, &tags, &mut steps);
        sink.put_all(TAG_TABLES, &choices[..steps.len()], &steps);
    }

    /// Counts of lone points alternating with lengths of traces, and the table of each tag.
    #[inline(always)]
    fn run_lengths(&self, height: usize) -> (Vec<i64>, Vec<u8>) {
        // A trace lies between a point before one that continues, and the next that does not.
        let points = self.roles.len();
        let mut turns = Vec::with_capacity(points + 1);
        let mut within = 0;
        for (word, roles) in self.roles.chunks(64).enumerate() {
            let continuing = simd::mask(roles, Role::continues);
            let changes = continuing ^ (continuing << 1 | within);
            turns.extend(simd::set_bits(changes).map(|place| word * 64 + place));
            within = continuing >> 63;
        }
        turns.push(points);
        let mut lengths = Vec::with_capacity(turns.len() + 1);
        let mut choices = vec![0; points + CHUNK];
        let mut done = 0;
        for &[second, end] in turns.as_chunks().0 {
            let start = second - 1;
            lengths.extend([(start - done) as i64, (end - start) as i64]);
            let first = first_tag_table(end - start, height);
            overfill(&mut choices[start..], end - start, first + 1);
            overfill(&mut choices[end..], 0, 0);
            (choices[start], done) = (first, end);
        }
        lengths.push((points - done) as i64);
        (lengths, choices)
    }

    #[inline(always)]
    pub(super) fn decode_tags<S: Source>(
        &mut self,
        source: &mut S,
        order: Order,
        height: usize,
        most: usize,
    ) -> Result<()> {
        let points = bounded(source.next(COUNT_TABLE), most, "a tile's point count")?;
        match order {
            Order::BySpectrum => self.decode_spectra(source, points, height),
            Order::ByTrace => self.decode_traces(source, points, height),
        }
    }

    fn decode_spectra<S: Source>(
        &mut self,
        source: &mut S,
        points: usize,
        height: usize,
    ) -> Result<()> {
        self.tags.clear();
        self.roles.clear();
        for tag in 0..height {
            let length = bounded(
                source.next(LENGTH_TABLE),
                points - self.tags.len(),
                "a spectrum's share of a tile",
            )?;
            self.tags.resize(self.tags.len() + length, tag as u8);
            self.roles
                .extend([Role::Lone, Role::Second].iter().take(length));
            self.roles.resize(self.tags.len(), Role::Later);
        }
        if self.tags.len() != points {
            return Err(Error::corrupt(format!(
                "a tile's spectra have {} of its {points} points",
                self.tags.len()
            )));
        }
        Ok(())
    }

    #[inline(always)]
    fn decode_traces<S: Source>(
        &mut self,
        source: &mut S,
        points: usize,
        height: usize,
    ) -> Result<()> {
        let count = bounded(
            source.next(COUNT_TABLE),
            points + 1,
            "a count of run lengths",
        )?;
        self.choices.clear();
        self.choices.extend((0..count).map(|place| place as u8 % 2));
        source.fill(LONE_TABLE, &self.choices, &mut self.values);
        let total = self
            .values
            .iter()
            .fold(0, |total: u64, &length| total.saturating_add(length as u64));
        if total != points as u64
            || count % 2 == 0
            || self
                .values
                .as_chunks()
                .0
                .iter()
                .any(|&[_, length]| length < 2)
        {
            return Err(Error::corrupt(format!(
                "a tile's traces do not add up to its {points} points"
            )));
        }
        self.roles.clear();
        self.roles.resize(points + CHUNK, Role::Lone);
        self.choices.clear();
        self.choices.resize(points + CHUNK, 0);
        let (mut roles, mut choices) = (&mut self.roles[..], &mut self.choices[..]);
        for &[lone, length] in self.values.as_chunks().0 {
            let (lone, length) = (lone as usize, length as usize);
            (roles, choices) = (&mut roles[lone..], &mut choices[lone..]);
            let first = first_tag_table(length, height);
            overfill(roles, length, Role::Later);
            overfill(choices, length, first + 1);
            (roles[0], roles[1], choices[0]) = (Role::Head, Role::Second, first);
            (roles, choices) = (&mut roles[length..], &mut choices[length..]);
            overfill(roles, 0, Role::Lone);
            overfill(choices, 0, 0);
        }
        self.roles.truncate(points);
        source.fill(TAG_TABLES, &self.choices[..points], &mut self.values);
        Predictor::new(&TAG_COLUMN).residuals_to_keys(&self.roles, &mut self.values);
        self.tags.clear();
        self.tags.extend(self.values.iter().map(|&tag| tag as u8));
        let highest = (self.values.iter()).fold(0, |most, &tag| (tag as u64).max(most));
        bounded(highest as i64, height - 1, "a tag").map(drop)
    }

    /// Gives `sink` the lengths of alternating runs, starting with points that are not zero.
    pub fn emit_zeros<S: Sink + ?Sized>(&self, sink: &mut S) {
        let (mut rest, mut zero) = (&self.zeros[..], false);
        while !rest.is_empty() {
            let length = if zero {
                rest.leading_ones()
            } else {
                rest.leading_zeros()
            };
            sink.put(ZERO_RUN_TABLES + usize::from(zero), length as i64);
            (rest, zero) = (&rest[length..], !zero);
        }
    }

    pub(super) fn decode_zeros<S: Source>(&mut self, source: &mut S) -> Result<()> {
        let (mut zero, mut least) = (false, 0);
        while self.zeros.len() < self.tags.len() {
            let beyond_least = source
                .next(ZERO_RUN_TABLES + usize::from(zero))
                .wrapping_sub(least as i64);
            let length = least
                + bounded(
                    beyond_least,
                    self.tags.len() - self.zeros.len() - least,
                    "a run of zeros",
                )?;
            self.zeros.resize(self.zeros.len() + length, zero);
            (zero, least) = (!zero, 1);
        }
        Ok(())
    }

    /// Replaces `guide` with minus each zero's place in its run of zeros, and 0 for other points.
    pub fn zero_guide(&self, guide: &mut Vec<i64>) {
        guide.clear();
        guide.resize(self.tags.len(), 0);
        let mut previous = 0;
        for (guide, zero) in guide.iter_mut().zip(self.zeros.iter().by_vals()) {
            previous = if zero { previous - 1 } else { 0 };
            *guide = previous;
        }
    }

    /// Starts a new run wherever a spectrum skips steps of its grid.
    pub fn break_at_gaps(&mut self, steps: &[i64]) {
        for point in 1..self.roles.len() {
            if self.roles[point] != Role::Lone {
                let adjacent = steps[point] == steps[point - 1].wrapping_add(1);
                self.roles[point] = if adjacent {
                    self.roles[point - 1].successor()
                } else {
                    Role::Head
                };
            }
        }
    }

    /// Replaces `roles` with those of the points that are not zero, for which a zero ends a run.
    pub fn nonzero_roles(&self, zero_guide: &[i64], roles: &mut Vec<Role>) {
        roles.clear();
        let mut continuation = Role::Head;
        for (&role, &guide) in self.roles.iter().zip(zero_guide) {
            if guide == 0 {
                let role = if role.continues() { continuation } else { role };
                roles.push(role);
                continuation = role.successor();
            } else {
                continuation = Role::Head;
            }
        }
    }
}
