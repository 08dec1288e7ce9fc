//! Codes one key for each point as its *residual*: its distance from a prediction (SPEC.md 8.5).
//!
//! Each residual goes in a table that is chosen by the point's role and, within a run, by a context.

mod levels;
mod predictor;

use self::{
    levels::{Levels, table_of},
    predictor::{ALL_TERMS, Past, Predictor},
};
use super::{
    Role,
    symbols::{Sink, Source},
};
use crate::{
    Result,
    codec::bytes::{Cursor, Put, unknown},
    simd::wide,
};

/// How many tables a context chooses between.
pub const LEVELS: usize = 6;
/// One table for each role, and for the two that continue a run one at each further level.
const CONTEXT_TABLES: usize = Role::ALL.len() + 2 * (LEVELS - 1);
const MAX_DAMPING: usize = 7;

/// What a prediction starts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Zero,
    /// The key before this one, or with damping a running mean of the run's keys.
    Previous,
    /// The key of the last point that began a run.
    RunStart,
}

/// What chooses the table for a point that continues a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Context {
    None,
    /// The size of the previous residual.
    Residual,
    /// What [`Anchor::Previous`] stands for.
    Key,
    /// A number that the tile has already given for this point, such as its intensity.
    Guide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// For [`Role::Lone`], [`Role::Head`] and the points that continue a run.
    pub anchors: [Anchor; 3],
    /// The weights of the run's last two steps, in sixteenths.
    pub taps: [i8; 2],
    /// Within a run, [`Anchor::Previous`] moves by the residual shifted right this far.
    pub damping: u8,
    pub context: Context,
    /// The context's level is the number of these that it reaches.
    pub thresholds: [i64; 5],
}

/// What is known of a column's points before their keys are.
#[derive(Clone, Copy)]
pub struct Clues<'a> {
    pub roles: &'a [Role],
    /// For [`Context::Guide`]. Empty stands for all 0.
    pub guide: &'a [i64],
}

impl<'a> Clues<'a> {
    pub fn new(roles: &'a [Role], guide: &'a [i64]) -> Self {
        Self { roles, guide }
    }
}

impl Anchor {
    pub const ALL: [Self; 3] = [Self::Zero, Self::Previous, Self::RunStart];
}

impl Context {
    const ALL: [Self; 4] = [Self::None, Self::Residual, Self::Key, Self::Guide];

    /// Whether each value must be decoded before the next one's table is known, which is slow.
    pub fn is_serial(self) -> bool {
        matches!(self, Self::Residual | Self::Key)
    }
}

impl Column {
    pub const fn plain(anchors: [Anchor; 3]) -> Self {
        Self {
            anchors,
            taps: [0; 2],
            damping: 0,
            context: Context::None,
            thresholds: [0; LEVELS - 1],
        }
    }

    pub fn tables(&self) -> usize {
        if self.context == Context::None {
            Role::ALL.len()
        } else {
            CONTEXT_TABLES
        }
    }

    /// Gives `sink` the residuals, in the tables from `first_table` on.
    pub fn emit<S: Sink + ?Sized>(
        &self,
        sink: &mut S,
        first_table: usize,
        keys: &[i64],
        clues: Clues,
    ) {
        let residuals = Predictor::new(self).residuals(clues.roles, keys);
        let mut choices = Vec::new();
        match self.context {
            Context::None | Context::Guide => self.choose_tables(clues, &mut choices),
            Context::Residual | Context::Key => {
                let measures = self.serial_measures(clues.roles, &residuals);
                self.choose_tables(Clues::new(clues.roles, &measures), &mut choices);
            }
        }
        sink.put_all(first_table, &choices, &residuals);
    }

    /// What a serial context sees at each point.
    fn serial_measures(&self, roles: &[Role], residuals: &[i64]) -> Vec<i64> {
        let mut measures = vec![0; roles.len()];
        if self.context == Context::Residual {
            for (measure, residual) in measures.iter_mut().skip(1).zip(residuals) {
                *measure = residual.wrapping_abs();
            }
            return measures;
        }
        let predictor = Predictor::new(self);
        let mut past = Past::default();
        for ((measure, &role), &residual) in measures.iter_mut().zip(roles).zip(residuals) {
            *measure = past.previous;
            let prediction = predictor.predict::<ALL_TERMS>(&past, role);
            predictor.advance::<ALL_TERMS>(&mut past, role, prediction, residual);
        }
        measures
    }

    /// Replaces `choices` with every point's table, taking the guide as the context's measures.
    fn choose_tables(&self, clues: Clues, choices: &mut Vec<u8>) {
        choices.resize(clues.roles.len(), 0);
        let places = choices.iter_mut().zip(clues.roles);
        let thresholds = self.thresholds;
        wide! {
            if self.context == Context::None {
                for (choice, &role) in places {
                    *choice = role as u8;
                }
            } else if clues.guide.is_empty() {
                for (choice, &role) in places {
                    *choice = table_of(role, &thresholds, 0) as u8;
                }
            } else {
                for ((choice, &role), &measure) in places.zip(clues.guide) {
                    *choice = table_of(role, &thresholds, measure) as u8;
                }
            }
        }
    }

    /// Replaces `keys`; `choices` is scratch.
    pub(super) fn decode(
        &self,
        source: &mut impl Source,
        first_table: usize,
        clues: Clues,
        choices: &mut Vec<u8>,
        keys: &mut Vec<i64>,
    ) {
        keys.resize(clues.roles.len(), 0);
        match self.context {
            Context::None | Context::Guide => {
                self.choose_tables(clues, choices);
                source.fill(first_table, choices, keys);
            }
            Context::Residual => self.read_by_residual(source, first_table, clues.roles, keys),
            Context::Key => return self.read_by_key(source, first_table, clues.roles, keys),
        }
        Predictor::new(self).restore_keys(clues.roles, keys);
    }

    fn read_by_residual(
        &self,
        source: &mut impl Source,
        first_table: usize,
        roles: &[Role],
        residuals: &mut [i64],
    ) {
        let levels = Levels::new(self.thresholds);
        wide! {
            // A copy of its own can stay in registers.
            let mut own = source.clone();
            let mut last = 0i64;
            for (residual, &role) in residuals.iter_mut().zip(roles) {
                last = own.next_among(first_table, |tables, state| {
                    levels.entry(tables, state, role, last.wrapping_abs())
                });
                *residual = last;
            }
            *source = own;
        }
    }

    /// Each key chooses the next one's table, so prediction cannot wait for a pass of its own.
    fn read_by_key(
        &self,
        source: &mut impl Source,
        first_table: usize,
        roles: &[Role],
        keys: &mut [i64],
    ) {
        let levels = Levels::new(self.thresholds);
        let predictor = Predictor::new(self);
        wide! {
            let mut own = source.clone();
            let mut past = Past::default();
            for (key, &role) in keys.iter_mut().zip(roles) {
                let residual = own.next_among(first_table, |tables, state| {
                    levels.entry(tables, state, role, past.previous)
                });
                let prediction = predictor.predict::<ALL_TERMS>(&past, role);
                *key = predictor.advance::<ALL_TERMS>(&mut past, role, prediction, residual);
            }
            *source = own;
        }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let [lone, head, continuing] = self.anchors.map(|anchor| anchor as u8);
        out.extend([
            lone | head << 2 | continuing << 4 | (self.context as u8) << 6,
            self.taps[0] as u8,
            self.taps[1] as u8,
            self.damping,
        ]);
        if self.context != Context::None {
            self.thresholds
                .iter()
                .for_each(|&threshold| out.put_signed(threshold));
        }
    }

    pub(super) fn read(input: &mut Cursor) -> Result<Self> {
        let rule = input.u8()?;
        let mut column = Self::plain([Anchor::Zero; 3]);
        for (anchor, shift) in column.anchors.iter_mut().zip([0, 2, 4]) {
            let known = Anchor::ALL.get(usize::from(rule >> shift & 3));
            *anchor = *known.ok_or_else(|| unknown("prediction rule", rule))?;
        }
        column.taps = [input.u8()? as i8, input.u8()? as i8];
        column.damping = input.count(MAX_DAMPING, "a column's damping")? as u8;
        column.context = Context::ALL[usize::from(rule >> 6)];
        if column.context != Context::None {
            for threshold in &mut column.thresholds {
                *threshold = input.signed()?;
            }
        }
        Ok(column)
    }
}
