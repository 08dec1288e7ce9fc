//! The source's own index, as a template that takes a few bytes when the index is right.
//!
//! The index is cut after each number that an `<offset>` holds. In each such entry the record's id
//! and the number become marks, so that most entries are the same text, which is stored once with
//! a count. Whatever does not fit that pattern stays as it is, so any index comes back.

use std::{collections::HashMap, io::Write, ops::Range};

use aird_format::Result;

use super::damaged;
use crate::{
    markup::MARK,
    xml::{Cursor, Kind},
};

/// The text up to the next such mark stands so many times.
const REPEAT: u8 = b'R';
/// Moves on by so many records, and stands for that record's id.
const ID: u8 = b'I';
/// Adds its number to the drift, and stands for the record's offset plus the drift.
const OFFSET: u8 = b'P';
/// Stands for byte 1.
const ESCAPE: u8 = b'E';

/// What an index says of a record.
pub(super) struct Landmark {
    id: Vec<u8>,
    /// Of the start tag, in the text as UTF-8.
    offset: u64,
}

impl Landmark {
    /// For a record's text that starts at `offset`. MGF has none.
    pub(super) fn of(text: &[u8], offset: u64) -> Option<Self> {
        if !text.trim_ascii_start().starts_with(b"<") {
            return None;
        }
        let mut cursor = Cursor::new(text, 0);
        let tag = cursor.next_tag().ok()??;
        let id = cursor.attribute(if tag.name == b"scan" { "num" } else { "id" });
        Some(Self {
            id: id.unwrap_or_default().to_vec(),
            offset: offset + tag.span.start as u64,
        })
    }
}

/// What the marks so far have set.
struct Place {
    record: i64,
    /// How far the stated offsets are from the true ones, as after a change of line ends.
    drift: i64,
}

impl Place {
    const START: Self = Self {
        record: -1,
        drift: 0,
    };
}

/// An `<offset>` element of the index.
struct Entry {
    id: Range<usize>,
    digits: Range<usize>,
    stated: i64,
}

/// The entries whose number would print as it stands.
fn entries(index: &[u8]) -> Vec<Entry> {
    let mut cursor = Cursor::new(index, 0);
    let mut entries = Vec::new();
    while let Ok(Some(tag)) = cursor.next_tag() {
        let id = cursor
            .attribute_span("idRef")
            .or(cursor.attribute_span("id"));
        let (Some(id), b"offset", Kind::Start) = (id, tag.name, tag.kind) else {
            continue;
        };
        let content = &index[tag.span.end..];
        let text = &content[..content.iter().take_while(|b| b.is_ascii_digit()).count()];
        let number = str::from_utf8(text)
            .ok()
            .and_then(|text| text.parse::<i64>().ok());
        if let Some(stated) = number.filter(|number| number.to_string().len() == text.len()) {
            let digits = tag.span.end..tag.span.end + text.len();
            entries.push(Entry { id, digits, stated });
        }
    }
    entries
}

/// The template of an index's text.
pub(super) fn template(index: &[u8], landmarks: &[Landmark]) -> Vec<u8> {
    if index.is_empty() {
        return Vec::new();
    }
    let ids = landmarks.iter().map(|landmark| &landmark.id[..]);
    let records: HashMap<&[u8], i64> = ids.zip(0..).collect();
    let mut repeats = Repeats::default();
    let mut place = Place::START;
    let mut done = 0;
    for entry in entries(index) {
        let id = &index[entry.id.clone()];
        // Ids may repeat, so the next record has the first claim.
        let next = landmarks.get((place.record + 1) as usize);
        let record = match (next, records.get(id)) {
            (Some(next), _) if next.id == id => place.record + 1,
            (_, Some(&record)) => record,
            _ => continue,
        };
        let drift = entry.stated - landmarks[record as usize].offset as i64;
        let mut text = Vec::new();
        push_literal(&mut text, &index[done..entry.id.start]);
        push_mark(&mut text, ID, record - place.record);
        push_literal(&mut text, &index[entry.id.end..entry.digits.start]);
        push_mark(&mut text, OFFSET, drift.wrapping_sub(place.drift));
        repeats.push(text);
        place = Place { record, drift };
        done = entry.digits.end;
    }
    let mut rest = Vec::new();
    push_literal(&mut rest, &index[done..]);
    repeats.push(rest);
    repeats.finish()
}

fn push_mark(template: &mut Vec<u8>, letter: u8, number: i64) {
    template.extend([MARK, letter]);
    let _ = write!(template, "{number};");
}

fn push_literal(template: &mut Vec<u8>, text: &[u8]) {
    for &byte in text {
        match byte {
            MARK => push_mark(template, ESCAPE, 0),
            _ => template.push(byte),
        }
    }
}

/// Joins texts, each run of equal ones as one.
#[derive(Default)]
struct Repeats {
    template: Vec<u8>,
    latest: Vec<u8>,
    count: i64,
}

impl Repeats {
    fn push(&mut self, text: Vec<u8>) {
        if text != self.latest {
            self.flush();
            self.latest = text;
        }
        self.count += 1;
    }

    fn flush(&mut self) {
        if self.count > 0 {
            push_mark(&mut self.template, REPEAT, std::mem::take(&mut self.count));
            self.template.append(&mut self.latest);
        }
    }

    fn finish(mut self) -> Vec<u8> {
        self.flush();
        self.template
    }
}

/// A mark and the text that follows it.
struct Step<'a> {
    letter: u8,
    number: i64,
    text: &'a [u8],
}

impl<'a> Step<'a> {
    fn parse(segment: &'a [u8]) -> Option<Self> {
        let end = memchr::memchr(b';', segment)?;
        let (&letter, digits) = segment[..end].split_first()?;
        Some(Self {
            letter,
            number: str::from_utf8(digits).ok()?.parse().ok()?,
            text: &segment[end + 1..],
        })
    }

    fn run(&self, place: &mut Place, landmarks: &[Landmark], index: &mut Vec<u8>) -> Option<()> {
        match self.letter {
            REPEAT => {}
            ESCAPE => index.push(MARK),
            ID => {
                place.record = place.record.checked_add(self.number)?;
                index.extend_from_slice(&landmarks.get(usize::try_from(place.record).ok()?)?.id);
            }
            OFFSET => {
                let landmark = landmarks.get(usize::try_from(place.record).ok()?)?;
                place.drift = place.drift.wrapping_add(self.number);
                let _ = write!(
                    index,
                    "{}",
                    place.drift.checked_add_unsigned(landmark.offset)?
                );
            }
            _ => return None,
        }
        index.extend_from_slice(self.text);
        Some(())
    }
}

/// The index's text.
pub(super) fn fill(template: &[u8], landmarks: &[Landmark]) -> Result<Vec<u8>> {
    let segments = template.split(|&byte| byte == MARK).skip(1);
    let steps: Vec<Step> = segments
        .map(Step::parse)
        .collect::<Option<_>>()
        .ok_or_else(damaged)?;
    let most_bytes = crate::limits::index_bytes(landmarks.len());
    let mut place = Place::START;
    let mut index = Vec::new();
    for repeated in steps.chunk_by(|_, next| next.letter != REPEAT) {
        for _ in 0..repeated[0].number {
            let before = index.len();
            for step in repeated {
                step.run(&mut place, landmarks, &mut index)
                    .ok_or_else(damaged)?;
                if index.len() as u64 > 2 * most_bytes {
                    return Err(damaged());
                }
            }
            if index.len() == before {
                break;
            }
        }
    }
    Ok(index)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn landmarks(count: u64) -> Vec<Landmark> {
        let landmark = |number| Landmark {
            id: format!("scan={number}").into_bytes(),
            offset: 1000 * number + number * number,
        };
        (0..count).map(landmark).collect()
    }

    #[test]
    fn an_index_that_drifts_evenly_takes_next_to_no_room() {
        let mut index = b"<index>".to_vec();
        for (landmark, lines) in landmarks(1000).iter().zip(0..) {
            let id = landmark.id.escape_ascii();
            let stated = landmark.offset - 30 * lines;
            write!(index, "\r\n<offset idRef=\"{id}\">{stated}</offset>").unwrap();
        }
        let template = template(&index, &landmarks(1000));
        assert!(template.len() < 150, "{}", template.escape_ascii());
        assert_eq!(fill(&template, &landmarks(1000)).unwrap(), index);
    }

    proptest! {
        #[test]
        fn any_index_comes_back(
            index in "(<offset id(Ref)?=\"scan=[0-5]\">(0|[0-9]{1,20})</offset>|[ \x01<;R]){0,12}",
        ) {
            let template = template(index.as_bytes(), &landmarks(4));
            prop_assert_eq!(fill(&template, &landmarks(4))?, index.as_bytes());
        }

        #[test]
        fn any_template_is_filled_or_refused(template in "(\x01[RIPEX]-?[0-9]{0,3};[a;]?){0,6}") {
            if let Err(error) = fill(template.as_bytes(), &landmarks(4)) {
                prop_assert!(error.to_string().contains("damaged"));
            }
        }
    }
}
