//! Codes each point's tag and role (SPEC.md 8.1).
//!
//! By spectrum, both follow from each spectrum's count of points. By trace, the roles follow from
//! the traces' lengths, and within a trace each tag is stored as the step from the one before.

use super::{CHUNK, COUNT_TABLE, LENGTH_TABLE, LONE_TABLE, Shape, TAG_TABLES, overfill};
use crate::{
    Error, Result,
    codec::bytes::bounded,
    simd::{self, wide},
    tile::{
        Order, Role,
        symbols::{Sink, Source},
    },
};

/// The table of a lone point's tag, counted from [`TAG_TABLES`].
const LONE_TAG_CHOICE: u8 = 0;

impl Shape {
    /// Gives `sink` the point count and the tags, for a band of `height` spectra.
    pub fn emit_tags<S: Sink + ?Sized>(&self, sink: &mut S, order: Order, height: usize) {
        sink.put(COUNT_TABLE, self.tags.len() as i64);
        match order {
            Order::BySpectrum => self.emit_spectra(sink, height),
            Order::ByTrace => wide! { self.emit_traces(sink, height) },
        }
    }

    fn emit_spectra<S: Sink + ?Sized>(&self, sink: &mut S, height: usize) {
        let mut rest = &self.tags[..];
        for tag in 0..height {
            let length = rest.partition_point(|&other| usize::from(other) == tag);
            sink.put(LENGTH_TABLE, length as i64);
            rest = &rest[length..];
        }
    }

    #[inline(always)]
    fn emit_traces<S: Sink + ?Sized>(&self, sink: &mut S, height: usize) {
        let lengths = run_lengths(&self.roles);
        let mut choices = Vec::new();
        alternate(&mut choices, lengths.len());
        sink.put(COUNT_TABLE, lengths.len() as i64);
        sink.put_all(LONE_TABLE, &choices, &lengths);

        let points = self.tags.len();
        lay_out_tables(&lengths, points, height, &mut choices);
        let mut steps = vec![0; points];
        for (step, &tag) in steps.iter_mut().zip(&self.tags) {
            *step = i64::from(tag);
        }
        for ((step, role), &before) in steps.iter_mut().zip(&self.roles).skip(1).zip(&self.tags) {
            *step -= i64::from(if role.continues() { before } else { 0 });
        }
        sink.put_all(TAG_TABLES, &choices, &steps);
    }

    /// Reads the tags and roles of at most `most` points.
    pub(in crate::tile) fn decode_tags(
        &mut self,
        source: &mut impl Source,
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

    fn decode_spectra(
        &mut self,
        source: &mut impl Source,
        points: usize,
        height: usize,
    ) -> Result<()> {
        self.tags.clear();
        self.roles.clear();
        for tag in 0..height {
            let left = points - self.tags.len();
            let length = bounded(
                source.next(LENGTH_TABLE),
                left,
                "a spectrum's share of a tile",
            )?;
            self.tags.resize(self.tags.len() + length, tag as u8);
            Role::extend_by_spectrum(&mut self.roles, length);
        }
        if self.tags.len() != points {
            return Err(Error::corrupt(format!(
                "a tile's spectra have {} of its {points} points",
                self.tags.len()
            )));
        }
        Ok(())
    }

    fn decode_traces(
        &mut self,
        source: &mut impl Source,
        points: usize,
        height: usize,
    ) -> Result<()> {
        let count = bounded(
            source.next(COUNT_TABLE),
            points + 1,
            "a count of run lengths",
        )?;
        alternate(&mut self.choices, count);
        self.values.resize(points + 1, 0);
        let lengths = &mut self.values[..count];
        source.fill(LONE_TABLE, &self.choices, lengths);
        if !lengths_add_up(lengths, points) {
            return Err(Error::corrupt(format!(
                "a tile's traces do not add up to its {points} points"
            )));
        }
        lay_out_tables(lengths, points, height, &mut self.choices);
        let steps = &mut self.values[..points];
        source.fill(TAG_TABLES, &self.choices, steps);
        self.roles.resize(points, Role::Lone);
        self.tags.resize(points, 0);
        roles_of_tables(&self.choices, &mut self.roles);
        if !add_up_tags(steps, &self.roles, height, &mut self.tags) {
            return Err(Error::corrupt(format!(
                "a tile's tags lie outside its band of {height} layers"
            )));
        }
        Ok(())
    }
}

/// Counts of lone points, alternating with lengths of traces.
#[inline(always)]
fn run_lengths(roles: &[Role]) -> Vec<i64> {
    // The places at which points begin and cease to continue a run, in turn.
    let mut turns = Vec::with_capacity(roles.len() + 1);
    let mut within = 0;
    for (word, roles) in roles.chunks(64).enumerate() {
        let continuing = simd::mask(roles, Role::continues);
        let changes = continuing ^ (continuing << 1 | within);
        turns.extend(simd::set_bits(changes).map(|place| word * 64 + place));
        within = continuing >> 63;
    }
    turns.push(roles.len());
    let mut lengths = Vec::with_capacity(turns.len() + 1);
    let mut done = 0;
    for &[second, end] in turns.as_chunks().0 {
        let head = second - 1;
        lengths.extend([(head - done) as i64, (end - head) as i64]);
        done = end;
    }
    lengths.push((roles.len() - done) as i64);
    lengths
}

/// Replaces `choices` with 0, 1, 0, 1 and so on.
fn alternate(choices: &mut Vec<u8>, count: usize) {
    choices.clear();
    choices.extend((0..count).map(|place| place as u8 % 2));
}

/// Whether run lengths cover exactly `points`, in traces of two points or more.
fn lengths_add_up(lengths: &[i64], points: usize) -> bool {
    let (pairs, [last_lone]) = lengths.as_chunks::<2>() else {
        return false;
    };
    wide! {
        let mut total = *last_lone;
        let mut all_bits = *last_lone;
        for &[lone, trace] in pairs {
            total = total.wrapping_add(lone).wrapping_add(trace);
            all_bits |= lone | trace.wrapping_sub(2);
        }
        // With none negative or past 32 bits, the total cannot have wrapped.
        all_bits >> 32 == 0 && total == points as i64
    }
}

/// Replaces `choices` with the table of each tag: odd for a trace's head, and the next for its rest.
fn lay_out_tables(lengths: &[i64], points: usize, height: usize, choices: &mut Vec<u8>) {
    choices.clear();
    choices.resize(points + CHUNK, LONE_TAG_CHOICE);
    let places = &mut choices[..];
    let mut point = 0;
    for &[lone, length] in lengths.as_chunks().0 {
        let length = length as usize;
        let fullness = u8::from(length * 4 > height)
            + u8::from(length * 4 >= height * 3)
            + u8::from(length == height);
        let head_choice = 1 + 2 * fullness;
        point += lone as usize;
        overfill(&mut places[point..], length, head_choice + 1);
        places[point] = head_choice;
        point += length;
        overfill(&mut places[point..], 0, LONE_TAG_CHOICE);
    }
    choices.truncate(points);
}

/// The tables of [`lay_out_tables`] tell the roles, many at a time.
fn roles_of_tables(choices: &[u8], roles: &mut [Role]) {
    let Some(&first) = choices.first() else {
        return;
    };
    roles[0] = role_of_table(first, LONE_TAG_CHOICE);
    wide! {
        for ((role, &choice), &before) in roles[1..].iter_mut().zip(&choices[1..]).zip(choices) {
            *role = role_of_table(choice, before);
        }
    }
}

#[inline(always)]
fn role_of_table(choice: u8, before: u8) -> Role {
    let continuing = if before % 2 == 1 {
        Role::Second
    } else {
        Role::Later
    };
    let in_trace = if choice % 2 == 1 {
        Role::Head
    } else {
        continuing
    };
    if choice == LONE_TAG_CHOICE {
        Role::Lone
    } else {
        in_trace
    }
}

/// Turns steps into tags, and returns whether all are below `height`.
fn add_up_tags(steps: &[i64], roles: &[Role], height: usize, tags: &mut [u8]) -> bool {
    const KEPT_BY_ROLE: [i64; 4] = [0, 0, -1, -1];
    wide! {
        let mut tag = 0i64;
        let mut all_bits = 0;
        for ((place, &step), &role) in tags.iter_mut().zip(steps).zip(roles) {
            tag = (tag & KEPT_BY_ROLE[role as usize]).wrapping_add(step);
            all_bits |= tag;
            *place = tag as u8;
        }
        let mut highest = 0;
        for &tag in &*tags {
            highest = tag.max(highest);
        }
        all_bits >> u8::BITS == 0 && usize::from(highest) < height
    }
}
