//! One scan of mzXML, to values and markup.

use aird_format::{Array, Error, MAX_ARRAYS, Result, Spectrum, layout::MAX_PRECURSORS};

use super::{
    Header, meta,
    peaks::{self, Content, Peaks},
};
use crate::{
    Record,
    array::{Compression, Slack},
    base64,
    context::Reading,
    markup::{Edits, Role, Slot, integer},
    record::Piece,
    warnings::WRONG_LENGTH,
    xml::{Cursor, Kind, at_byte, escape::unescape},
};

pub(crate) fn read(piece: &Piece, header: &Header, reading: &mut Reading) -> Result<Record> {
    let text = &piece.text[..];
    let mut cursor = Cursor::new(text, piece.offset);
    let start = cursor.next_tag()?.map_or(0, |tag| tag.span.start);
    let (meta, energy) = meta::scan(&cursor, header, piece.position, &mut reading.notes);
    let count_span = cursor.attribute_span("peaksCount");
    let mut scan = Scan {
        piece,
        stated: cursor.attribute("peaksCount").and_then(integer),
        spectrum: Spectrum::new(meta, Vec::new(), Vec::new()),
        edits: Edits::default(),
    };
    let mut elements = 0;
    while let Some(tag) = cursor.next_tag()? {
        let is_outside = cursor.depth() == usize::from(tag.kind == Kind::Start);
        match tag.name {
            b"peaks" | b"precursorMz" if is_outside => {
                return Err(cursor.error(
                    tag.span.start,
                    "broken XML: peaks or a precursor follow the end of the scan",
                ));
            }
            b"precursorMz" if tag.opens() => {
                let mut precursor = meta::precursor(&cursor, header, &mut reading.notes);
                precursor.selected_mz =
                    meta::precursor_mz(&text[cursor.content(&tag)?], &mut reading.notes);
                precursor.energy = energy;
                scan.spectrum.meta.precursors.push(precursor);
            }
            b"peaks" if tag.opens() => {
                scan.read_peaks(&Peaks::parse(&tag, &mut cursor)?, header, reading)?;
                elements += 1;
            }
            _ => {}
        }
        if elements > MAX_ARRAYS || scan.spectrum.meta.precursors.len() > MAX_PRECURSORS {
            let cause = format!(
                "the scan has more than the limit of {MAX_ARRAYS} arrays or {MAX_PRECURSORS} precursors"
            );
            return Err(cursor.locate(Error::limit(cause), tag.span.start));
        }
    }
    if cursor.depth() > 1 {
        return Err(cursor.error(
            text.len(),
            "broken XML: an element of the scan is not closed",
        ));
    }
    let Scan {
        spectrum,
        mut edits,
        ..
    } = scan;
    let points = spectrum.mz.len();
    let others = spectrum.arrays.iter().map(|array| array.values.len());
    if let Some(length) = others
        .chain([spectrum.intensity.len()])
        .find(|&length| length != points)
    {
        let cause =
            format!("arrays of unequal length: {points} m/z values and {length} of another kind");
        return Err(cursor.error(start, cause));
    }
    if count_span.is_some_and(|span| !edits.remove_length(text, &span, points)) {
        reading.notes.push(WRONG_LENGTH);
    }
    Ok(Record::Spectrum(
        spectrum,
        edits.into_markup(text, piece.offset)?,
    ))
}

struct Scan<'a> {
    piece: &'a Piece,
    stated: Option<usize>,
    spectrum: Spectrum,
    edits: Edits<'a>,
}

impl Scan<'_> {
    fn read_peaks(&mut self, peaks: &Peaks, header: &Header, reading: &mut Reading) -> Result<()> {
        let piece = self.piece;
        let content = &piece.text[peaks.content.clone()];
        let text = base64::decode(content, piece.offset + peaks.content.start as u64)?;
        let located = |error| at_byte(error, piece.offset, peaks.start);
        let packed_length = text.bytes.len();
        // An empty scan may hold a dummy pair, which not every writer compresses.
        if self.stated == Some(0) && packed_length <= 16 && text.bytes.iter().all(|&byte| byte == 0)
        {
            return Ok(());
        }
        let packed = reading
            .streams
            .copy_if_needed(peaks.compression, &text.bytes);
        let values = peaks
            .decode(text.bytes, self.stated.unwrap_or(0), &mut reading.budget)
            .map_err(located)?;
        if values.is_empty() || self.stated == Some(0) && values == [0.0, 0.0] {
            return Ok(());
        }
        let uncompressed = || {
            let mut bytes = peaks.value.write(&values, Slack::default())?;
            peaks.swap_bytes(&mut bytes, peaks.value);
            Some(bytes)
        };
        let returns = text.reproducible
            && peaks.kind != Content::Ruler
            && (reading.streams).add(peaks.compression, &packed, uncompressed, &mut reading.notes);
        let role = self.keep(peaks.kind, values, header).map_err(located)?;
        // Uncompressed peaks mostly state 0, which stays.
        if let Some(span) = &peaks.compressed_length
            && (peaks.compression != Compression::None || piece.text[span.clone()] != *b"0")
        {
            self.edits.remove_length(&piece.text, span, packed_length);
        }
        let slot = Slot {
            role,
            fixed_point: None,
            lines: text.lines,
            verbatim: (!returns).then_some(content),
        };
        self.edits.replace(peaks.content.clone(), slot.to_bytes());
        Ok(())
    }

    fn keep(&mut self, kind: Content, values: Vec<f64>, header: &Header) -> Result<Role> {
        let spectrum = &mut self.spectrum;
        let has_mz = !spectrum.mz.is_empty();
        let has_intensity = !spectrum.intensity.is_empty();
        match kind {
            Content::Mz if !has_mz => spectrum.mz = values,
            Content::Intensity if !has_intensity => spectrum.intensity = values,
            Content::Other(name) => spectrum
                .arrays
                .push(other_array(unescape(name, header.charset), values)),
            _ if has_mz || has_intensity => {
                return Err(Error::corrupt("the scan has two sets of peaks"));
            }
            Content::Ruler => (spectrum.mz, spectrum.intensity) = peaks::unroll_ruler(&values)?,
            _ => (spectrum.mz, spectrum.intensity) = peaks::split_pairs(&values)?,
        }
        Ok(match kind {
            Content::Mz => Role::X,
            Content::Intensity => Role::Y,
            Content::Other(_) => Role::Other,
            Content::Pairs | Content::Ruler => Role::Pairs,
        })
    }
}

fn other_array(content_type: String, values: Vec<f64>) -> Array {
    let (name, accession) = match &*content_type.to_ascii_lowercase() {
        "s/n" => ("signal to noise array", "MS:1000517"),
        "charge" => ("charge array", "MS:1000516"),
        _ => return Array::new(content_type, values),
    };
    let mut array = Array::new(name, values);
    array.accession = Some(accession.to_owned());
    array
}
