//! Codes one integer per point as its distance from a prediction.

mod predictor;

pub(super) use self::predictor::Predictor;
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
            4
        } else {
            2 + 2 * LEVELS
        }
    }

    /// A point's table, counted from the column's first.
    #[inline(always)]
    fn choice(&self, role: Role, measure: i64) -> u8 {
        let level: u8 = self
            .thresholds
            .iter()
            .map(|&threshold| u8::from(measure >= threshold))
            .sum();
        role as u8 + 2 * level * u8::from(role.continues())
    }

    #[inline(always)]
    fn serial_choice(&self, role: Role, residual: i64, predictor: &Predictor) -> u8 {
        self.choice(
            role,
            if self.context == Context::Key {
                predictor.previous
            } else {
                residual.wrapping_abs()
            },
        )
    }

    /// Replaces `choices` with every point's table, for a context that is not serial.
    #[inline(always)]
    fn choices(&self, roles: &[Role], guide: &[i64], choices: &mut Vec<u8>) {
        choices.clear();
        match self.context {
            Context::Guide if guide.is_empty() => {
                choices.extend(roles.iter().map(|&role| self.choice(role, 0)))
            }
            Context::Guide => choices.extend(
                roles
                    .iter()
                    .zip(&guide[..roles.len()])
                    .map(|(&role, &guide)| self.choice(role, guide)),
            ),
            _ => choices.extend(roles.iter().map(|&role| role as u8)),
        }
    }

    /// Gives `sink` the residuals, in the tables from `first_table` on.
    #[inline(always)]
    pub fn emit<S: Sink + ?Sized>(
        &self,
        sink: &mut S,
        first_table: usize,
        keys: &[i64],
        roles: &[Role],
        guide: &[i64],
    ) {
        let mut predictor = Predictor::new(self);
        let (mut residuals, mut choices) = (keys[..roles.len()].to_vec(), Vec::new());
        if self.context.is_serial() {
            let mut last = 0;
            choices.extend(residuals.iter_mut().zip(roles).map(|(value, &role)| {
                let choice = self.serial_choice(role, last, &predictor);
                last = predictor
                    .step::<true>(role, |prediction| value.wrapping_sub(prediction))
                    .0;
                *value = last;
                choice
            }));
        } else {
            self.choices(roles, guide, &mut choices);
            predictor.keys_to_residuals(roles, keys, &mut residuals);
        }
        sink.put_all(first_table, &choices, &residuals);
    }

    /// Replaces `keys`; `choices` is scratch.
    #[inline(always)]
    pub(super) fn decode<S: Source>(
        &self,
        source: &mut S,
        first_table: usize,
        (roles, guide): (&[Role], &[i64]),
        choices: &mut Vec<u8>,
        keys: &mut Vec<i64>,
    ) {
        let mut predictor = Predictor::new(self);
        if self.context.is_serial() {
            let mut last = 0;
            keys.resize(roles.len(), 0);
            for (key, &role) in keys.iter_mut().zip(roles) {
                let residual = source
                    .next(first_table + usize::from(self.serial_choice(role, last, &predictor)));
                (last, *key) = predictor.step::<true>(role, |_| residual);
            }
        } else {
            self.choices(roles, guide, choices);
            source.fill(first_table, choices, keys);
            predictor.residuals_to_keys(roles, keys);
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
        let anchor = |shift: u8| {
            Anchor::ALL
                .get(usize::from(rule >> shift & 3))
                .copied()
                .ok_or_else(|| unknown("prediction rule", rule))
        };
        let mut column = Self::plain([anchor(0)?, anchor(2)?, anchor(4)?]);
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
