//! Tells collision energies that were set apart from one energy that was read back with noise.

use aird_format::Interval;

/// Energies further apart than this are always two, in eV.
const READ_BACK_SPREAD: f64 = 1.5;
/// Energies that each recur exactly are two from this distance on.
const SMALLEST_STEP: f64 = 0.95;

/// The range of each set energy, ascending, given energies with their numbers of scans.
pub fn clusters(mut energies: Vec<(f64, usize)>) -> Vec<Interval> {
    energies.sort_by(|a, b| a.0.total_cmp(&b.0));
    let same = energies.chunk_by(|a, b| a.0 == b.0);
    let distinct: Vec<(f64, usize)> = same
        .map(|same| (same[0].0, same.iter().map(|it| it.1).sum()))
        .collect();
    let belong_together = |&(lower, lower_scans): &(f64, usize),
                           &(upper, upper_scans): &(f64, usize)| {
        let both_recur = lower_scans > 1 && upper_scans > 1;
        upper - lower
            <= if both_recur {
                SMALLEST_STEP
            } else {
                READ_BACK_SPREAD
            }
    };
    let clusters = distinct.chunk_by(belong_together);
    clusters
        .map(|it| Interval::new(it[0].0, it[it.len() - 1].0))
        .collect()
}

/// The energies that a request for `asked` takes, of those in `clusters`.
pub fn meant_by(asked: f64, clusters: &[Interval]) -> Option<Interval> {
    let distance = |cluster: &Interval| (cluster.low - asked).max(asked - cluster.high).max(0.0);
    let nearest = clusters
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    // Rolling energies chain up into one long cluster, of which only a part is meant.
    let reach = 2.0 * READ_BACK_SPREAD;
    let meant = Interval::new(
        nearest.low.max(asked - reach),
        nearest.high.min(asked + reach),
    );
    (distance(nearest) <= SMALLEST_STEP / 2.0).then_some(meant)
}

/// As a request would name a cluster.
pub fn name(cluster: Interval) -> String {
    ((cluster.centre() * 10.0).round() / 10.0).to_string()
}
