//! Linear scales with round ticks.

/// Maps values from `low..=high` to positions from `start..=end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub low: f64,
    pub high: f64,
    pub start: f32,
    pub end: f32,
}

impl Axis {
    pub fn position(&self, value: f64) -> f32 {
        let fraction = (value - self.low) / (self.high - self.low);
        self.start + fraction as f32 * (self.end - self.start)
    }

    /// At most `most + 1` round positions, each with its value in multiples of `unit`.
    pub fn ticks(&self, most: u8, unit: f64) -> Vec<(f32, String)> {
        let rough = (self.high - self.low) / unit / f64::from(most);
        let decade = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * decade);
        let decimals = (-step.log10() - 1e-9).ceil().clamp(0.0, 12.0) as usize;
        let first = (self.low / unit / step).ceil();
        (0..=most)
            .map(|count| (first + f64::from(count)) * step)
            .take_while(|value| value * unit <= self.high)
            .map(|value| (self.position(value * unit), format!("{value:.decimals$}")))
            .collect()
    }

    /// The power of ten that keeps the tick labels short, or 0 where they already are.
    pub fn exponent(&self) -> i32 {
        let exponent = self.high.abs().max(self.low.abs()).log10().floor() as i32;
        if (-2..4).contains(&exponent) {
            0
        } else {
            exponent
        }
    }
}

/// `×10⁶` and the like.
pub(crate) fn times_ten_to(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("×10{raised}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64, unit: f64) -> Vec<String> {
        let axis = Axis {
            low,
            high,
            start: 0.0,
            end: 100.0,
        };
        let ticks = axis.ticks(5, unit);
        ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_carry_the_decimals_that_they_need() {
        assert_eq!(
            labels(95.0, 1010.0, 1.0),
            ["200", "400", "600", "800", "1000"]
        );
        assert_eq!(
            labels(500.241, 500.272, 1.0),
            ["500.25", "500.26", "500.27"]
        );
        assert_eq!(labels(0.0, 1.7e6, 1e6), ["0.0", "0.5", "1.0", "1.5"]);
        assert_eq!(labels(-0.4, 3.0, 1.0), ["0", "1", "2", "3"]);
    }

    #[test]
    fn exponents_are_raised() {
        assert_eq!(times_ten_to(-12), "×10⁻¹²");
    }
}
