//! The masses of common modifications, under the names that libraries give them.

/// Each has its Unimod accession, its mass, and its names in lower case: Unimod's, then those of
/// MaxQuant and PeakView.
const KNOWN: &[(u32, f64, &[&str])] = &[
    (1, 42.010_565, &["acetyl", "ac", "1ac"]),
    (2, -0.984_016, &["amidated"]),
    (4, 57.021_464, &["carbamidomethyl", "cam"]),
    (5, 43.005_814, &["carbamyl", "crm"]),
    (6, 58.005_479, &["carboxymethyl"]),
    (7, 0.984_016, &["deamidated", "deamidation", "de", "dea"]),
    (21, 79.966_331, &["phospho", "ph", "pho"]),
    (23, -18.010_565, &["dehydrated"]),
    (24, 71.037_114, &["propionamide"]),
    (26, 39.994_915, &["pyro-carbamidomethyl"]),
    (27, -18.010_565, &["glu->pyro-glu", "pge"]),
    (28, -17.026_549, &["gln->pyro-glu", "pgq"]),
    (34, 14.015_650, &["methyl"]),
    (35, 15.994_915, &["oxidation", "ox", "oxi"]),
    (36, 28.031_300, &["dimethyl"]),
    (37, 42.046_950, &["trimethyl"]),
    (39, 45.987_721, &["methylthio"]),
    (43, 203.079_373, &["hexnac"]),
    (64, 100.016_044, &["succinyl"]),
    (121, 114.042_927, &["gg", "glygly"]),
    (122, 27.994_915, &["formyl"]),
    (188, 6.020_129, &["label:13c(6)"]),
    (199, 32.056_407, &["dimethyl:2h(4)"]),
    (214, 144.102_063, &["itraq4plex"]),
    (259, 8.014_199, &["label:13c(6)15n(2)"]),
    (267, 10.008_269, &["label:13c(6)15n(4)"]),
    (385, -17.026_549, &["ammonia-loss"]),
    (425, 31.989_829, &["dioxidation"]),
    (737, 229.162_932, &["tmt6plex"]),
    (888, 140.094_963, &["mtraq"]),
    (2016, 304.207_146, &["tmtpro"]),
];

/// The mass that a modification adds, given the text between its brackets.
///
/// A number without a sign is the whole mass of what is modified, whose own is `bare_mass`.
pub(super) fn mass(text: &str, bare_mass: f64) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    if let Some(number) = text.parse::<f64>().ok().filter(|n| n.is_finite()) {
        let is_difference = text.starts_with(['+', '-']);
        let stated = if is_difference {
            number
        } else {
            number - bare_mass
        };
        let decimals = text.split_once('.').map_or(0, |(_, digits)| digits.len());
        return exact_mass(stated, decimals);
    }
    let accession = text.strip_prefix("unimod:").and_then(|n| n.parse().ok());
    // Spectronaut and MaxQuant add the sites, as in `Oxidation (M)`.
    let name = text.split(" (").next()?;
    let known = KNOWN
        .iter()
        .find(|(number, _, names)| Some(*number) == accession || names.contains(&name));
    known.map(|&(_, mass, _)| mass)
}

/// A rounded mass such as `+57` is too coarse to use, but tells which modification is meant.
fn exact_mass(stated: f64, decimals: usize) -> Option<f64> {
    const ENOUGH_DECIMALS: usize = 3;
    if decimals >= ENOUGH_DECIMALS {
        return Some(stated);
    }
    let rounding = 0.5 / 10f64.powi(decimals as i32);
    let mut masses = KNOWN.iter().map(|&(_, mass, _)| mass);
    masses.find(|mass| (mass - stated).abs() <= rounding)
}
