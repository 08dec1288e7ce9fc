use super::{Anchor, Column, Role};

const TAP_SHIFT: u32 = 4;

/// Predicts each key from those before it. Roles alternate too freely to branch on, so each
/// one's part in the arithmetic is held as masks, indexed by role.
pub struct Predictor {
    from_previous: [i64; 4],
    from_run_start: [i64; 4],
    continues: [i64; 4],
    damping: [i64; 4],
    half: [i64; 4],
    taps: [i64; 2],
    /// Whether taps or run starts are in use, which most columns of traces do without.
    elaborate: bool,
    pub previous: i64,
    run_start: i64,
    steps: [i64; 2],
}

impl Predictor {
    #[inline(always)]
    pub fn new(column: &Column) -> Self {
        let mask = |anchor: Anchor| {
            Role::ALL.map(|role| -i64::from(column.anchors[(role as usize).min(2)] == anchor))
        };
        let continues = Role::ALL.map(|role| -i64::from(role.continues()));
        let damping = continues.map(|mask| mask & i64::from(column.damping));
        Self {
            from_previous: mask(Anchor::Previous),
            from_run_start: mask(Anchor::RunStart),
            continues,
            damping,
            half: damping.map(|damping| (1 << damping) >> 1),
            taps: column.taps.map(i64::from),
            elaborate: column.taps != [0; 2] || column.anchors.contains(&Anchor::RunStart),
            previous: 0,
            run_start: 0,
            steps: [0; 2],
        }
    }

    /// Takes in the next point, whose `residual` follows from its prediction. Returns that and its key.
    #[inline(always)]
    pub fn step<const ELABORATE: bool>(
        &mut self,
        role: Role,
        residual: impl FnOnce(i64) -> i64,
    ) -> (i64, i64) {
        let (role, continues) = (role as usize, self.continues[role as usize]);
        let mut prediction = self.previous & self.from_previous[role];
        if ELABORATE {
            let trend = self.taps[0]
                .wrapping_mul(self.steps[0])
                .wrapping_add(self.taps[1].wrapping_mul(self.steps[1]));
            prediction |= self.run_start & self.from_run_start[role];
            prediction = prediction
                .wrapping_add((trend.wrapping_add(1 << (TAP_SHIFT - 1)) >> TAP_SHIFT) & continues);
        }
        let residual = residual(prediction);
        let key = prediction.wrapping_add(residual);
        if ELABORATE {
            self.steps = [
                key.wrapping_sub(self.previous) & continues,
                self.steps[0] & continues,
            ];
            self.run_start = self.run_start & continues | key & !continues;
        }
        self.previous =
            prediction.wrapping_add(residual.wrapping_add(self.half[role]) >> self.damping[role]);
        (residual, key)
    }

    #[inline(always)]
    pub fn keys_to_residuals(&mut self, roles: &[Role], keys: &[i64], values: &mut [i64]) {
        if !self.elaborate && self.damping == [0; 4] {
            // Plain differences do not depend on each other, so they go several at a time.
            let [lone, head, continuing, _] = self.from_previous;
            for ((value, &role), &previous) in values.iter_mut().zip(roles).skip(1).zip(keys) {
                let first = if role == Role::Lone { lone } else { head };
                *value = value
                    .wrapping_sub(previous & if role.continues() { continuing } else { first });
            }
            return;
        }
        let points = values.iter_mut().zip(roles);
        if self.elaborate {
            points.for_each(|(value, &role)| {
                *value = self
                    .step::<true>(role, |prediction| value.wrapping_sub(prediction))
                    .0
            });
        } else {
            points.for_each(|(value, &role)| {
                *value = self
                    .step::<false>(role, |prediction| value.wrapping_sub(prediction))
                    .0
            });
        }
    }

    #[inline(always)]
    pub fn residuals_to_keys(&mut self, roles: &[Role], values: &mut [i64]) {
        if self.elaborate {
            for (value, &role) in values.iter_mut().zip(roles) {
                *value = self.step::<true>(role, |_| *value).1;
            }
        } else if self.damping != [0; 4] {
            for (value, &role) in values.iter_mut().zip(roles) {
                *value = self.step::<false>(role, |_| *value).1;
            }
        } else if self.from_previous != [0; 4] {
            for (value, &role) in values.iter_mut().zip(roles) {
                self.previous =
                    (self.previous & self.from_previous[role as usize]).wrapping_add(*value);
                *value = self.previous;
            }
        }
    }
}
