//! The mutual information of every pair of traces, as OpenSWATH defines it.
//!
//! Each distinct intensity of a trace is one symbol. With n points, of which c share a symbol,
//! the entropy is log n − Σ c log c / n. So only *ties*, points that share a symbol, need counting.

/// The points of one trace that have equal intensities.
struct Ties<'a> {
    /// For each point, the first point with the same intensity.
    symbols: &'a [usize],
    /// The points that repeat an earlier one, those of one symbol together.
    points: &'a [usize],
}

/// Calls `visit` with the positions of two traces, the first no greater than the second, and their
/// mutual information in bits. The traces have one length.
pub(super) fn for_each_pair(traces: &[&[f64]], mut visit: impl FnMut(usize, usize, f64)) {
    let length = traces.first().map_or(0, |trace| trace.len());
    if length == 0 {
        return;
    }
    let mut symbols = vec![0; traces.len() * length];
    let mut tied_points = symbols.clone();
    let rooms = symbols
        .chunks_mut(length)
        .zip(tied_points.chunks_mut(length));
    let ties: Vec<Ties> = (traces.iter().zip(rooms))
        .map(|(trace, (symbols, points))| Ties::new(trace, symbols, points))
        .collect();

    let mut counter = Counter::new(length);
    let own: Vec<f64> = ties.iter().map(|one| counter.tied_bits(one, one)).collect();
    let most_bits = (length as f64).log2();
    for (first, a) in ties.iter().enumerate() {
        for (second, b) in ties.iter().enumerate().skip(first) {
            let lost = own[first] + own[second] - counter.tied_bits(a, b);
            visit(first, second, (most_bits - lost / length as f64).max(0.0));
        }
    }
}

impl<'a> Ties<'a> {
    fn new(trace: &[f64], symbols: &'a mut [usize], points: &'a mut [usize]) -> Self {
        for (point, symbol) in symbols.iter_mut().enumerate() {
            let earlier = trace[..point].iter().position(|&v| v == trace[point]);
            *symbol = earlier.unwrap_or(point);
        }
        let mut count = 0;
        for (point, &symbol) in symbols.iter().enumerate() {
            points[count] = point;
            count += usize::from(symbol != point);
        }
        let points = &mut points[..count];
        points.sort_unstable_by_key(|&point| symbols[point]);
        Self { symbols, points }
    }
}

struct Counter {
    /// By how much c log c grows when c goes up from each number.
    steps: Vec<f64>,
    /// How often each symbol has been seen; all zero between uses.
    counts: Vec<usize>,
}

impl Counter {
    fn new(length: usize) -> Self {
        let mut steps = Vec::with_capacity(length);
        let mut previous = 0.0;
        for count in 1..=length {
            let bits = count as f64 * (count as f64).log2();
            steps.push(bits - previous);
            previous = bits;
        }
        Self {
            steps,
            counts: vec![0; length],
        }
    }

    /// Σ c log c over the sets of points that tie in both traces.
    fn tied_bits(&mut self, a: &Ties, b: &Ties) -> f64 {
        let mut bits = 0.0;
        for tie in a.points.chunk_by(|&p, &q| a.symbols[p] == a.symbols[q]) {
            let first = a.symbols[tie[0]];
            self.counts[b.symbols[first]] = 1;
            for &point in tie {
                let count = &mut self.counts[b.symbols[point]];
                bits += self.steps[*count];
                *count += 1;
            }
            self.counts[b.symbols[first]] = 0;
            for &point in tie {
                self.counts[b.symbols[point]] = 0;
            }
        }
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_lower_the_information() {
        let traces: [&[f64]; 4] = [
            &[1.0, 2.0, 3.0, 4.0],
            &[0.0, 5.0, 0.0, 5.0],
            &[7.0, 7.0, 0.0, 0.0],
            &[0.0; 4],
        ];
        let mut bits = Vec::new();
        for_each_pair(&traces, |_, _, shared| {
            bits.push((shared * 1e9).round() / 1e9)
        });
        assert_eq!(bits, [2.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    }
}
