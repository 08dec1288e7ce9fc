//! What a damaged file has lost, and the words for it.

use std::ops::Range;

use aird_format::{Result, layout::RecordKind};

use crate::damage::is_damage;

/// How many faults and repairs are told one by one.
const LISTED_FAULTS: usize = 10;
/// A cut through interleaved windows leaves as many stretches of positions as there are cycles.
const LISTED_STRETCHES: usize = 200;

#[derive(Default)]
pub struct Losses {
    pub spectra: Kept,
    pub chromatograms: Kept,
    /// The positions of kept spectra that lack something.
    pub without_time: Vec<usize>,
    pub without_details: Vec<usize>,
    pub markup: bool,
    /// Whether there may have been more records than are listed.
    pub is_cut_off: bool,
    pub repaired_bytes: Vec<u64>,
    /// The first few faults, and the number of all.
    faults: Vec<String>,
    fault_count: usize,
}

/// The records of one kind.
#[derive(Default)]
pub struct Kept {
    /// How many the file is known to have had.
    pub listed: usize,
    /// The positions of those that can be read, ascending.
    pub kept: Vec<usize>,
}

impl Kept {
    fn missing(&self) -> Vec<Range<usize>> {
        let mut gaps = Vec::new();
        let mut next = 0;
        for &position in self.kept.iter().chain([&self.listed]) {
            if position > next {
                gaps.push(next..position);
            }
            next = position + 1;
        }
        gaps
    }
}

/// One thing that is lost, and where.
struct Loss {
    what: String,
    positions: Vec<Range<usize>>,
}

impl Losses {
    pub fn of(&mut self, kind: RecordKind) -> &mut Kept {
        match kind {
            RecordKind::Spectrum => &mut self.spectra,
            RecordKind::Chromatogram => &mut self.chromatograms,
        }
    }

    /// Notes damage and carries on without the value; any other failure stays one.
    pub fn note<T>(&mut self, read: Result<T>) -> Result<Option<T>> {
        match read {
            Err(error) if is_damage(&error) => {
                // What lies past a cut is lost to the cut, which has been told of.
                let is_news = !self.is_cut_off && self.faults.len() < LISTED_FAULTS;
                if is_news {
                    self.faults.push(error.to_string());
                }
                self.fault_count += usize::from(!self.is_cut_off);
                Ok(None)
            }
            read => read.map(Some),
        }
    }

    pub fn is_nothing(&self) -> bool {
        self.list().is_empty()
    }

    /// One sentence for the file's history; none if there was no damage.
    pub fn summary(&self) -> Option<String> {
        let mut parts: Vec<String> = self.list().into_iter().map(|loss| loss.what).collect();
        let is_whole = parts.is_empty();
        match self.repaired_bytes.len() {
            0 if is_whole && self.fault_count == 0 => return None,
            0 => {}
            1 => parts.push("1 flipped bit was put right".to_owned()),
            count => parts.push(format!("{count} flipped bits were put right")),
        }
        if is_whole {
            parts.push("everything was recovered".to_owned());
        }
        Some(format!("salvaged: {}", parts.join("; ")))
    }

    /// Every fault, repair and loss, with its place.
    pub fn warnings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for byte in self.repaired_bytes.iter().take(LISTED_FAULTS) {
            lines.push(format!("put right a flipped bit in byte {byte}"));
        }
        lines.extend(self.faults.iter().map(|fault| format!("damaged: {fault}")));
        if self.fault_count > self.faults.len() {
            let more = self.fault_count - self.faults.len();
            lines.push(format!("damaged: {more} more parts"));
        }
        for loss in self.list() {
            lines.push(match loss.positions.len() {
                0 => loss.what,
                _ => format!("{}, at positions {}", loss.what, spell(&loss.positions)),
            });
        }
        lines
    }

    fn list(&self) -> Vec<Loss> {
        let mut losses = Vec::new();
        let mut add = |what: String, positions| losses.push(Loss { what, positions });
        for (name, records) in [
            ("spectra", &self.spectra),
            ("chromatograms", &self.chromatograms),
        ] {
            let Kept { listed, kept } = records;
            if kept.len() < *listed {
                let what = format!("{} of {listed} {name} are missing", listed - kept.len());
                add(what, records.missing());
            }
        }
        if self.is_cut_off {
            let what = "the end of the file is missing, with any later records";
            add(what.to_owned(), Vec::new());
        }
        for (lack, positions) in [
            ("their time", &self.without_time),
            (
                "their id and all details but their block's level, polarity and window",
                &self.without_details,
            ),
        ] {
            if !positions.is_empty() {
                let what = format!("{} spectra are missing {lack}", positions.len());
                add(what, stretches(positions));
            }
        }
        if self.markup {
            let what = "the source's markup is missing, so export composes new text";
            add(what.to_owned(), Vec::new());
        }
        losses
    }
}

fn stretches(positions: &[usize]) -> Vec<Range<usize>> {
    let stretches = positions.chunk_by(|a, b| a + 1 == *b);
    stretches.map(|it| it[0]..it[0] + it.len()).collect()
}

/// As in `3, 7-9`.
fn spell(stretches: &[Range<usize>]) -> String {
    let mut words = Vec::new();
    for stretch in stretches.iter().take(LISTED_STRETCHES) {
        words.push(match stretch.len() {
            1 => stretch.start.to_string(),
            _ => format!("{}-{}", stretch.start, stretch.end - 1),
        });
    }
    if stretches.len() > LISTED_STRETCHES {
        words.push("and more".to_owned());
    }
    words.join(", ")
}
