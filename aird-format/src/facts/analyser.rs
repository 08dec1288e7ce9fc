//! Analysers go by the abbreviations of Thermo's filter strings, whoever made them.

/// Every name that a filter string may start with.
pub const NAMES: [&str; 7] = ["FTMS", "ITMS", "ASTMS", "TOFMS", "TQMS", "SQMS", "Sector"];

/// The analyser that a PSI-MS term stands for.
pub fn of_term(term: u32) -> Option<&'static str> {
    match term {
        1000079 | 1000484 => Some("FTMS"),
        1000078 | 1000082 | 1000083 | 1000264 | 1000291 => Some("ITMS"),
        1003379 => Some("ASTMS"),
        1000084 => Some("TOFMS"),
        1000081 => Some("QMS"),
        1000080 => Some("Sector"),
        _ => None,
    }
}

/// The analyser that mzXML's free text describes.
pub fn of_description(text: &str) -> Option<&'static str> {
    // Orbitraps and quadrupole traps must match before "trap" and "quadrupole" do.
    const WORDS: [(&str, &str); 12] = [
        ("ftms", "FTMS"),
        ("orbitrap", "FTMS"),
        ("fourier", "FTMS"),
        ("icr", "FTMS"),
        ("astms", "ASTMS"),
        ("asymmetric track", "ASTMS"),
        ("itms", "ITMS"),
        ("trap", "ITMS"),
        ("tof", "TOFMS"),
        ("flight", "TOFMS"),
        ("quadrupole", "QMS"),
        ("sector", "Sector"),
    ];
    let text = text.to_ascii_lowercase();
    let known = WORDS.iter().find(|(word, _)| text.contains(word));
    known.map(|(_, analyser)| *analyser)
}
