//! Which spectrum each point of a tile belongs to, how the points form runs, and which are zero.

use bitvec::vec::BitVec;

use super::{
    Order,
    symbols::{Sink, Source},
};
use crate::{Error, Result, codec::bytes::bounded};

pub(super) const COUNT_TABLE: usize = 0;
const LONE_TABLE: usize = 1;
const LENGTH_TABLE: usize = 2;
const ZERO_RUN_TABLES: usize = 3;
/// One for lone points, then a first tag's and a step's for each of four fullnesses of a trace.
const TAG_TABLES: usize = 5;
/// The tables before those of the columns.
pub const SHAPE_TABLES: usize = TAG_TABLES + 9;

/// A point's place in its run: one ion's trace, or a stretch of one spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// Scratch: the table of each point's tag, counted from `TAG_TABLES`.
    tag_tables: Vec<u8>,
}

/// The table of a trace's first tag; its steps use the next.
#[inline]
fn first_tag_table(length: usize, height: usize) -> u8 {
    1 + 2
        * (u8::from(length * 4 > height)
            + u8::from(length * 4 >= height * 3)
            + u8::from(length == height))
}

impl Shape {
    /// Gives `sink` the point count and the tags.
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
        let mut tables = vec![0; self.tags.len()];
        let mut start = 0;
        while start < self.tags.len() {
            let lone = self.roles[start..]
                .iter()
                .take_while(|&&role| role == Role::Lone)
                .count();
            sink.put(LONE_TABLE, lone as i64);
            start += lone;
            if start < self.tags.len() {
                let length = 1 + self.roles[start + 1..]
                    .iter()
                    .take_while(|role| role.continues())
                    .count();
                sink.put(LENGTH_TABLE, length as i64);
                let first = first_tag_table(length, height);
                tables[start..start + length].fill(first + 1);
                tables[start] = first;
                start += length;
            }
        }
        let mut previous = 0;
        for ((&tag, role), table) in self.tags.iter().zip(&self.roles).zip(tables) {
            let base = if role.continues() { previous } else { 0 };
            sink.put(TAG_TABLES + usize::from(table), i64::from(tag - base));
            previous = tag;
        }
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
        // Each run is written as whole chunks, and the next one overwrites the excess.
        const CHUNK: usize = 32;
        self.roles.resize(points + CHUNK, Role::Lone);
        self.tag_tables.resize(points + CHUNK, 0);
        let (roles, tables) = (&mut self.roles[..], &mut self.tag_tables[..]);
        let fill =
            |roles: &mut [Role], tables: &mut [u8], start: usize, length: usize, role, table| {
                let mut done = 0;
                loop {
                    roles[start + done..][..CHUNK].fill(role);
                    tables[start + done..][..CHUNK].fill(table);
                    done += CHUNK;
                    if done >= length {
                        break;
                    }
                }
            };
        let mut local = *source;
        let mut start = 0;
        while start < points {
            let lone = bounded(
                local.next(LONE_TABLE),
                points - start,
                "a count of lone points",
            )?;
            fill(roles, tables, start, lone, Role::Lone, 0);
            start += lone;
            if start < points {
                let length = bounded(
                    local.next(LENGTH_TABLE).wrapping_sub(1),
                    points - start - 1,
                    "a trace's extent",
                )? + 1;
                let first = first_tag_table(length, height);
                fill(roles, tables, start, length, Role::Later, first + 1);
                (roles[start], roles[start + 1], tables[start]) = (Role::Head, Role::Second, first);
                start += length;
            }
        }
        self.roles.truncate(points);
        self.tags.resize(points, 0);
        let mut previous = 0u8;
        for ((tag, role), &table) in self.tags.iter_mut().zip(&self.roles).zip(&self.tag_tables) {
            let base = previous & u8::from(role.continues()).wrapping_neg();
            previous = base.wrapping_add(local.next(TAG_TABLES + usize::from(table)) as u8);
            *tag = previous;
        }
        *source = local;
        bounded(
            self.tags.iter().fold(0, |most, &tag| tag.max(most)).into(),
            height - 1,
            "a tag",
        )
        .map(drop)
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
