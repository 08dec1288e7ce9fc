//! Predicts each key from those before it (SPEC.md 8.5).
//!
//! Roles alternate too freely to branch on, so each one's part in the arithmetic is held as masks
//! that are indexed by role. Few columns use every term, and loops are compiled without the others.

use super::{Anchor, Column};
use crate::{simd::wide, tile::Role};

const TAP_SHIFT: u32 = 4;

/// The terms that a loop is compiled for, beside the previous key.
const PLAIN: u8 = 0;
const DAMPING: u8 = 1;
const TAPS: u8 = 2;
const RUN_START: u8 = 4;
pub const ALL_TERMS: u8 = DAMPING | TAPS | RUN_START;

type ByRole = [i64; 4];

/// A column's rule in the form that the arithmetic wants.
pub struct Predictor {
    from_previous: ByRole,
    from_run_start: ByRole,
    continues: ByRole,
    damping: ByRole,
    /// Half of what damping drops, for rounding.
    half: ByRole,
    taps: [i64; 2],
    terms: u8,
}

/// What is remembered of the keys so far.
#[derive(Default)]
pub struct Past {
    pub previous: i64,
    run_start: i64,
    /// The run's last two steps, the latest first.
    steps: [i64; 2],
}

impl Predictor {
    pub fn new(column: &Column) -> Self {
        let continues = Role::ALL.map(|role| -i64::from(role.continues()));
        let damping = continues.map(|mask| mask & i64::from(column.damping));
        let mut terms = PLAIN;
        if column.damping > 0 {
            terms |= DAMPING;
        }
        if column.taps != [0; 2] {
            terms |= TAPS;
        }
        if column.anchors.contains(&Anchor::RunStart) {
            terms |= RUN_START;
        }
        Self {
            from_previous: roles_anchored_at(column, Anchor::Previous),
            from_run_start: roles_anchored_at(column, Anchor::RunStart),
            continues,
            damping,
            half: damping.map(|damping| (1 << damping) >> 1),
            taps: column.taps.map(i64::from),
            terms,
        }
    }

    #[inline(always)]
    pub fn predict<const TERMS: u8>(&self, past: &Past, role: Role) -> i64 {
        let role = role as usize;
        let mut prediction = past.previous & self.from_previous[role];
        if TERMS & RUN_START != 0 {
            prediction |= past.run_start & self.from_run_start[role];
        }
        if TERMS & TAPS != 0 {
            let older = self.taps[1]
                .wrapping_mul(past.steps[1])
                .wrapping_add(1 << (TAP_SHIFT - 1));
            let trend = self.taps[0].wrapping_mul(past.steps[0]).wrapping_add(older) >> TAP_SHIFT;
            prediction = prediction.wrapping_add(trend & self.continues[role]);
        }
        prediction
    }

    /// Takes in a point, and returns its key.
    #[inline(always)]
    pub fn advance<const TERMS: u8>(
        &self,
        past: &mut Past,
        role: Role,
        prediction: i64,
        residual: i64,
    ) -> i64 {
        let role = role as usize;
        let continues = self.continues[role];
        let key = prediction.wrapping_add(residual);
        if TERMS & TAPS != 0 {
            past.steps = [
                key.wrapping_sub(past.previous) & continues,
                past.steps[0] & continues,
            ];
        }
        if TERMS & RUN_START != 0 {
            past.run_start = past.run_start & continues | key & !continues;
        }
        past.previous = key;
        if TERMS & DAMPING != 0 {
            let damped = residual.wrapping_add(self.half[role]) >> self.damping[role];
            past.previous = prediction.wrapping_add(damped);
        }
        key
    }

    /// Each key's distance from its prediction.
    pub fn residuals(&self, roles: &[Role], keys: &[i64]) -> Vec<i64> {
        let mut values = keys[..roles.len()].to_vec();
        match self.terms {
            PLAIN => self.subtract_previous(roles, keys, &mut values),
            DAMPING => self.subtract::<DAMPING>(roles, &mut values),
            TAPS => self.subtract::<TAPS>(roles, &mut values),
            _ => self.subtract::<ALL_TERMS>(roles, &mut values),
        }
        values
    }

    /// Replaces residuals by their keys.
    pub fn restore_keys(&self, roles: &[Role], values: &mut [i64]) {
        match self.terms {
            PLAIN if self.from_previous == [0; 4] => {}
            PLAIN if self.from_previous == [-1; 4] => running_sum(values),
            PLAIN => self.add::<PLAIN>(roles, values),
            DAMPING => self.add::<DAMPING>(roles, values),
            TAPS => self.add::<TAPS>(roles, values),
            RUN_START => self.add::<RUN_START>(roles, values),
            _ => self.add::<ALL_TERMS>(roles, values),
        }
    }

    /// Plain differences do not depend on each other, so they go several at a time.
    fn subtract_previous(&self, roles: &[Role], keys: &[i64], values: &mut [i64]) {
        let [lone, head, continuing, _] = self.from_previous;
        wide! {
            for ((value, &role), &previous) in values.iter_mut().zip(roles).skip(1).zip(keys) {
                let starting = if role == Role::Lone { lone } else { head };
                let mask = if role.continues() { continuing } else { starting };
                *value = value.wrapping_sub(previous & mask);
            }
        }
    }

    fn subtract<const TERMS: u8>(&self, roles: &[Role], values: &mut [i64]) {
        wide! {
            let mut past = Past::default();
            for (value, &role) in values.iter_mut().zip(roles) {
                let prediction = self.predict::<TERMS>(&past, role);
                let residual = value.wrapping_sub(prediction);
                self.advance::<TERMS>(&mut past, role, prediction, residual);
                *value = residual;
            }
        }
    }

    fn add<const TERMS: u8>(&self, roles: &[Role], values: &mut [i64]) {
        wide! {
            let mut past = Past::default();
            for (value, &role) in values.iter_mut().zip(roles) {
                let prediction = self.predict::<TERMS>(&past, role);
                *value = self.advance::<TERMS>(&mut past, role, prediction, *value);
            }
        }
    }
}

fn roles_anchored_at(column: &Column, anchor: Anchor) -> ByRole {
    let [lone, head, continuing] = column.anchors;
    [lone, head, continuing, continuing].map(|own| -i64::from(own == anchor))
}

fn running_sum(values: &mut [i64]) {
    let mut sum = 0i64;
    for value in values {
        sum = sum.wrapping_add(*value);
        *value = sum;
    }
}
