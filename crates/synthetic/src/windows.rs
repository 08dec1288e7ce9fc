use crate::Options;

/// The precursor m/z range that the windows cover.
pub const PRECURSORS: (f64, f64) = (400.0, 1000.0);

/// The lower and upper m/z of each isolation window, ascending.
pub fn layout(options: &Options) -> Vec<(f64, f64)> {
    let (first, last) = PRECURSORS;
    let edge = |index: usize| {
        let mut share = index as f64 / options.windows as f64;
        if options.variable_windows {
            share = 0.4 * share + 0.6 * share.powi(3);
        }
        // Sixty-fourths keep the centres and offsets exact, in binary and in print.
        ((first + (last - first) * share) * 64.0).round() / 64.0
    };
    let margin = options.overlap / 2.0;
    (0..options.windows)
        .map(|index| (edge(index) - margin, edge(index + 1) + margin))
        .collect()
}
