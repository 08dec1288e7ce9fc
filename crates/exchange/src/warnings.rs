//! Oddities that do not stop the work, reported once each however often they occur.

/// What was odd about one record.
pub(crate) type Notes = Vec<&'static str>;

pub(crate) const NOT_A_NUMBER: &str =
    "a value that should be a number is not, and is left out of the index";
pub(crate) const NOT_UNDERSTOOD: &str =
    "an MS level, polarity or collision energy is not understood, and is kept as text only";
pub(crate) const FURTHER_NUMBERS: &str = "a peak line has several more numbers; only its first two make a point, and the rest is kept as text";
pub(crate) const WRONG_LENGTH: &str =
    "the stated number of points is wrong; the decoded arrays count";
pub(crate) const WIDENED: &str =
    "arrays that the source's encoding would alter are written as plain floats";
pub(crate) const KEPT_AS_TEXT: &str =
    "arrays that cannot be encoded to the same bytes again are stored twice, which takes room";

#[derive(Default)]
pub(crate) struct Warnings(Vec<Warning>);

struct Warning {
    note: &'static str,
    first: String,
    count: usize,
}

impl Warnings {
    pub(crate) fn add(&mut self, mut notes: Notes, record: impl Fn() -> String) {
        notes.sort_unstable();
        notes.dedup();
        for note in notes {
            match self.0.iter_mut().find(|warning| warning.note == note) {
                Some(warning) => warning.count += 1,
                None => self.0.push(Warning {
                    note,
                    first: record(),
                    count: 1,
                }),
            }
        }
    }

    pub(crate) fn into_messages(self) -> Vec<String> {
        let message = |Warning { note, first, count }| match count {
            1 => format!("{note} ({first})"),
            _ => format!("{note} ({first} and {} more)", count - 1),
        };
        self.0.into_iter().map(message).collect()
    }
}
