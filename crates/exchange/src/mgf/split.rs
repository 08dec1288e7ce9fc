use aird_format::{Error, Result};

use super::{Line, classify, label, lines};
use crate::{
    frame::FrameBuilder,
    input::Input,
    record::{Piece, RecordKind},
    text::excerpt,
    xml::at_byte,
};

/// Cuts MGF after each `END IONS`. Text between spectra travels with the one that follows.
pub(crate) struct Splitter;

impl Splitter {
    pub(crate) fn next(
        &mut self,
        input: &mut Input,
        frame: &mut FrameBuilder,
    ) -> Result<Option<Piece>> {
        let mut length = 0;
        let mut begun = false;
        let mut more = true;
        let position = frame.records();
        loop {
            let text = input.pending();
            let line = lines(&text[length..]).next().unwrap_or_default();
            let labelled = |error: Error, text: &[u8]| {
                if begun {
                    error.at(label(text, position))
                } else {
                    error
                }
            };
            if more && length + line.len() == text.len() {
                if !begun {
                    FrameBuilder::check_length(text.len(), input.offset())?;
                }
                more = input
                    .read_more()
                    .map_err(|error| labelled(error, input.pending()))?;
                continue;
            }
            let cause = match (classify(line), begun) {
                (_, true) if line.is_empty() => "the file is cut short before END IONS".to_owned(),
                (_, false) if line.is_empty() => {
                    frame.push_text(text, input.offset())?;
                    input.skip(length);
                    return Ok(None);
                }
                (Line::Begin, true) => "the next spectrum begins before END IONS".to_owned(),
                (Line::End, false) => "END IONS has no BEGIN IONS".to_owned(),
                // Free text may head the file, but elsewhere it is what is left of a spectrum.
                (Line::Other, false) if position > 0 => {
                    format!(
                        "{:?} lies outside any spectrum; the file may be cut short",
                        excerpt(line.trim_ascii())
                    )
                }
                (Line::End, true) => {
                    frame.push_record(RecordKind::Spectrum);
                    return Ok(Some(Piece {
                        kind: RecordKind::Spectrum,
                        position,
                        offset: input.offset(),
                        text: input.take(length + line.len()),
                    }));
                }
                (Line::Begin, false) if position == 0 && length > 0 => {
                    frame.push_text(&text[..length], input.offset())?;
                    input.skip(std::mem::take(&mut length));
                    continue;
                }
                (kind, _) => {
                    begun |= kind == Line::Begin;
                    length += line.len();
                    continue;
                }
            };
            return Err(labelled(
                at_byte(Error::corrupt(cause), input.offset(), length),
                text,
            ));
        }
    }
}
