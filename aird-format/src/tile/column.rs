//! Codes one integer per point as its distance from a prediction.

use super::{
    Role,
    symbols::{Sink, Source},
};
use crate::{
    Result,
    codec::bytes::{Cursor, Put, unknown},
};

/// How many tables a context chooses between.
pub const LEVELS: usize = 6;
/// Taps are in sixteenths.
const TAP_SHIFT: u32 = 4;

/// What a prediction starts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Zero,
    /// The key before this one.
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
    /// The previous key.
    Key,
    /// A number that the tile has already given for this point, such as its intensity.
    Guide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// For [`Role::Lone`], [`Role::Head`] and the points that continue a run.
    pub anchors: [Anchor; 3],
    /// The weights of the run's last two steps.
    pub taps: [i8; 2],
    pub context: Context,
    /// The context's level is the number of these that it reaches.
    pub thresholds: [i64; LEVELS - 1],
}

impl Anchor {
    pub const ALL: [Self; 3] = [Self::Zero, Self::Previous, Self::RunStart];
}

impl Context {
    const ALL: [Self; 4] = [Self::None, Self::Residual, Self::Key, Self::Guide];
}

/// A role's part in the arithmetic as masks, since roles alternate too freely to branch on.
#[derive(Clone, Copy)]
struct Rule {
    previous: i64,
    run_start: i64,
    continues: i64,
    table: usize,
}

#[derive(Default)]
struct History {
    previous: i64,
    run_start: i64,
    steps: [i64; 2],
    residual: i64,
}

impl Column {
    pub const fn plain(anchors: [Anchor; 3]) -> Self {
        Self {
            anchors,
            taps: [0; 2],
            context: Context::None,
            thresholds: [0; LEVELS - 1],
        }
    }

    fn levels(&self) -> usize {
        if self.context == Context::None {
            1
        } else {
            LEVELS
        }
    }

    pub fn tables(&self) -> usize {
        2 + 2 * self.levels()
    }

    /// Gives `sink` the residuals, in the tables from `first_table` on.
    pub fn emit<S: Sink + ?Sized>(
        &self,
        sink: &mut S,
        first_table: usize,
        keys: &[i64],
        roles: &[Role],
        guide: &[i64],
    ) {
        let keys = &keys[..roles.len()];
        self.walk(
            first_table,
            roles,
            guide,
            #[inline(always)]
            |point, table, prediction| {
                let residual = keys[point].wrapping_sub(prediction);
                sink.put(table, residual);
                residual
            },
        );
    }

    #[inline(always)]
    pub(super) fn decode<S: Source>(
        &self,
        source: &mut S,
        first_table: usize,
        roles: &[Role],
        guide: &[i64],
        keys: &mut Vec<i64>,
    ) {
        keys.resize(roles.len(), 0);
        let keys = &mut keys[..roles.len()];
        let mut local = *source;
        self.walk(
            first_table,
            roles,
            guide,
            #[inline(always)]
            |point, table, prediction| {
                let residual = local.next(table);
                keys[point] = prediction.wrapping_add(residual);
                residual
            },
        );
        *source = local;
    }

    /// Calls `residual` with each point, its table and its prediction.
    #[inline(always)]
    fn walk(
        &self,
        first_table: usize,
        roles: &[Role],
        guide: &[i64],
        residual: impl FnMut(usize, usize, i64) -> i64,
    ) {
        let rules = Role::ALL.map(|role| {
            let anchor = self.anchors[(role as usize).min(2)];
            Rule {
                previous: -i64::from(anchor == Anchor::Previous),
                run_start: -i64::from(anchor == Anchor::RunStart),
                continues: -i64::from(role.continues()),
                table: first_table
                    + if role == Role::Later {
                        2 + self.levels()
                    } else {
                        role as usize
                    },
            }
        });
        let general = self.context != Context::None || self.anchors.contains(&Anchor::RunStart);
        match (general, self.taps != [0; 2]) {
            (false, false) => self.walk_with::<false, false>(&rules, roles, guide, residual),
            (false, true) => self.walk_with::<false, true>(&rules, roles, guide, residual),
            (true, _) => self.walk_with::<true, true>(&rules, roles, guide, residual),
        }
    }

    #[inline(always)]
    fn walk_with<const GENERAL: bool, const TAPS: bool>(
        &self,
        rules: &[Rule; 4],
        roles: &[Role],
        guide: &[i64],
        mut residual: impl FnMut(usize, usize, i64) -> i64,
    ) {
        let taps = self.taps.map(i64::from);
        let mut past = History::default();
        for (point, &role) in roles.iter().enumerate() {
            let rule = &rules[role as usize];
            let mut prediction = past.previous & rule.previous;
            let mut table = rule.table;
            if GENERAL {
                prediction |= past.run_start & rule.run_start;
                table += self.level(&past, guide.get(point)) & rule.continues as usize;
            }
            if TAPS {
                let trend = taps[0]
                    .wrapping_mul(past.steps[0])
                    .wrapping_add(taps[1].wrapping_mul(past.steps[1]));
                prediction = prediction.wrapping_add(
                    (trend.wrapping_add(1 << (TAP_SHIFT - 1)) >> TAP_SHIFT) & rule.continues,
                );
            }
            past.residual = residual(point, table, prediction);
            let key = prediction.wrapping_add(past.residual);
            past.steps = [
                key.wrapping_sub(past.previous) & rule.continues,
                past.steps[0] & rule.continues,
            ];
            past.run_start = past.run_start & rule.continues | key & !rule.continues;
            past.previous = key;
        }
    }

    #[inline(always)]
    fn level(&self, past: &History, guide: Option<&i64>) -> usize {
        let measure = match self.context {
            Context::None => return 0,
            Context::Residual => past.residual.wrapping_abs(),
            Context::Key => past.previous,
            Context::Guide => guide.copied().unwrap_or(0),
        };
        self.thresholds
            .iter()
            .map(|&threshold| usize::from(measure >= threshold))
            .sum()
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let [lone, head, continuing] = self.anchors.map(|anchor| anchor as u8);
        out.extend([
            lone | head << 2 | continuing << 4 | (self.context as u8) << 6,
            self.taps[0] as u8,
            self.taps[1] as u8,
        ]);
        if self.context != Context::None {
            self.thresholds
                .iter()
                .for_each(|&threshold| out.put_signed(threshold));
        }
    }

    pub(super) fn read(input: &mut Cursor) -> Result<Self> {
        let rule = input.u8()?;
        let anchor = |shift: u8| {
            Anchor::ALL
                .get(usize::from(rule >> shift & 3))
                .copied()
                .ok_or_else(|| unknown("prediction rule", rule))
        };
        let mut column = Self::plain([anchor(0)?, anchor(2)?, anchor(4)?]);
        column.taps = [input.u8()? as i8, input.u8()? as i8];
        column.context = Context::ALL[usize::from(rule >> 6)];
        if column.context != Context::None {
            for threshold in &mut column.thresholds {
                *threshold = input.signed()?;
            }
        }
        Ok(column)
    }
}
