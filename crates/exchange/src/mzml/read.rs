//! One record of mzML, to values and markup, in three steps.
//!
//! 1. Every array is decoded.
//! 2. Two of them are chosen as the *axes*: m/z or time, and intensity.
//! 3. Each array with one value per point moves into the model and leaves a slot in the markup.
//!    Any other array stays in the markup as it is.

mod decoded;

use aird_format::{Array, Chromatogram, ChromatogramMeta, Error, Result, Spectrum, SpectrumMeta};

use self::decoded::Decoded;
use super::{Header, layout::Layout, meta::MetaBuilder, param::Param, terms};
use crate::{
    Record,
    context::Reading,
    markup::{self, Edits, Role, integer},
    record::{Piece, RecordKind},
    text::Charset,
    warnings::{Notes, WRONG_LENGTH},
    xml::{at_byte, escape::unescape},
};

const NO_AXES: &str =
    "a record lacks an m/z, time or intensity array; its other arrays are kept for export only";
const ODD_LENGTH: &str = "a further array has not one value per point, and is kept for export only";
const HUGE_INTEGERS: &str = "integers beyond 2^53 are rounded, except in lossless export";
const UNKNOWN_TIME_UNIT: &str = "a time array is in an unknown unit, and is read as seconds";

pub(crate) fn read(piece: &Piece, header: &Header, reading: &mut Reading) -> Result<Record> {
    let text = &piece.text[..];
    let mut meta = MetaBuilder::default();
    let layout = Layout::parse(text, piece.offset, header, |event| meta.visit(event))?;
    let stated_length = layout
        .default_length
        .clone()
        .and_then(|span| integer(&text[span]));

    let mut arrays = Vec::with_capacity(layout.arrays.len());
    for array in &layout.arrays {
        arrays.push(Decoded::new(piece, array, stated_length, reading)?);
    }
    let axes = Axes::find(piece.kind, &arrays);

    let mut edits = Edits::default();
    let points = axes.map_or(0, |axes| axes.points);
    if axes.is_none() && arrays.iter().any(|array| array.length > 0) {
        reading.notes.push(NO_AXES);
    } else if let Some(span) = &layout.default_length
        && !edits.remove_length(text, span, points)
    {
        reading.notes.push(WRONG_LENGTH);
    }
    let mut columns = Columns::default();
    if let Some(axes) = axes {
        axes.check_lengths(&arrays, piece, header.charset)?;
        columns = Columns::take(arrays, axes, header.charset, &mut edits, reading);
    }
    let markup = edits.into_markup(text, piece.offset)?;

    let id = match layout.id {
        Some(id) if !id.is_empty() => unescape(id, header.charset),
        _ => format!("index={}", piece.position),
    };
    let product_mz = meta.product_mz;
    let is_light = columns.x_kind.term == terms::WAVELENGTH;
    let mut meta = meta.finish(id, is_light, &mut reading.notes);
    meta.scan = meta.scan.or(layout.native_scan());
    Ok(match piece.kind {
        RecordKind::Spectrum => Record::Spectrum(columns.into_spectrum(meta), markup),
        RecordKind::Chromatogram => {
            let chromatogram = columns.into_chromatogram(meta, product_mz, &mut reading.notes);
            Record::Chromatogram(chromatogram, markup)
        }
    })
}

/// The two arrays that the model keeps apart from the rest, by their rank in the record.
#[derive(Clone, Copy)]
struct Axes {
    x: usize,
    y: usize,
    /// The length of `x`.
    points: usize,
}

impl Axes {
    fn find(kind: RecordKind, arrays: &[Decoded]) -> Option<Self> {
        let x = match kind {
            RecordKind::Spectrum => {
                rank_of(arrays, terms::MZ).or_else(|| rank_of(arrays, terms::WAVELENGTH))
            }
            RecordKind::Chromatogram => rank_of(arrays, terms::TIME),
        }?;
        let points = arrays[x].length;
        let mut y = rank_of(arrays, terms::INTENSITY);
        if y.is_none() && kind == RecordKind::Chromatogram {
            // Pressure, flow and temperature traces have no intensity.
            y = arrays.iter().position(|array| {
                array.kind.term != terms::TIME && array.length == points && array.has_numbers()
            });
        }
        Some(Self { x, y: y?, points })
    }

    fn check_lengths(self, arrays: &[Decoded], piece: &Piece, charset: Charset) -> Result<()> {
        let y = &arrays[self.y];
        if y.length == self.points {
            return Ok(());
        }
        let cause = format!(
            "arrays of unequal length: the {} has {} values and the {} {}",
            name(&y.kind, charset),
            y.length,
            name(&arrays[self.x].kind, charset),
            self.points
        );
        Err(at_byte(Error::corrupt(cause), piece.offset, y.start()))
    }

    /// What an array is to the model; `None` if it is not a value for each point.
    fn role_of(self, rank: usize, array: &Decoded) -> Option<Role> {
        if rank == self.x {
            Some(Role::X)
        } else if rank == self.y {
            Some(Role::Y)
        } else if array.length != self.points || array.is_sampled_noise() {
            None
        } else if array.is_exact {
            Some(Role::Other)
        } else {
            Some(Role::Verbatim)
        }
    }
}

fn rank_of(arrays: &[Decoded], term: u32) -> Option<usize> {
    arrays
        .iter()
        .position(|array| array.kind.term == term && array.has_numbers())
}

/// The values that go into the model.
#[derive(Default)]
struct Columns<'a> {
    x_kind: Param<'a>,
    x: Vec<f64>,
    y: Vec<f64>,
    others: Vec<Array>,
    /// Whether the markup keeps a value for each point, which must follow it through sorting.
    needs_positions: bool,
}

impl<'a> Columns<'a> {
    fn take(
        arrays: Vec<Decoded<'a>>,
        axes: Axes,
        charset: Charset,
        edits: &mut Edits,
        reading: &mut Reading,
    ) -> Self {
        let mut columns = Self {
            x_kind: arrays[axes.x].kind,
            ..Self::default()
        };
        for (rank, array) in arrays.into_iter().enumerate() {
            let Some(role) = axes.role_of(rank, &array) else {
                if !array.states_own_length() && !array.is_sampled_noise() {
                    reading.notes.push(ODD_LENGTH);
                }
                continue;
            };
            if matches!(role, Role::X | Role::Y) && !array.is_exact {
                reading.notes.push(HUGE_INTEGERS);
            }
            // The many ways to write an empty array stay as they are.
            if axes.points > 0 {
                array.replace_with_slot(role, edits, reading);
            }
            match role {
                Role::X => columns.x = array.values,
                Role::Y => columns.y = array.values,
                Role::Other => columns.others.push(other_array(array, charset)),
                Role::Pairs | Role::Verbatim => columns.needs_positions = true,
            }
        }
        columns
    }

    fn into_spectrum(mut self, meta: SpectrumMeta) -> Spectrum {
        if self.needs_positions {
            self.others
                .extend(markup::positions_if_needed(&self.x, &self.y));
        }
        let mut spectrum = Spectrum::new(meta, self.x, self.y);
        spectrum.arrays = self.others;
        spectrum
    }

    fn into_chromatogram(
        self,
        read: SpectrumMeta,
        product_mz: Option<f64>,
        notes: &mut Notes,
    ) -> Chromatogram {
        let mut meta = ChromatogramMeta::default();
        meta.id = read.id;
        meta.polarity = read.polarity;
        meta.precursor = read.precursors.into_iter().next();
        meta.product_mz = product_mz;
        match self.x_kind.seconds_per_unit() {
            Some(seconds) => meta.seconds_per_unit = seconds,
            None => notes.push(UNKNOWN_TIME_UNIT),
        }
        let mut chromatogram = Chromatogram::new(meta, self.x, self.y);
        chromatogram.arrays = self.others;
        chromatogram
    }
}

/// A non-standard array has its name as the term's value.
fn name(kind: &Param, charset: Charset) -> String {
    let name = if kind.term == terms::NON_STANDARD && !kind.value.is_empty() {
        kind.value
    } else if !kind.name.is_empty() {
        kind.name
    } else if !kind.accession.is_empty() {
        kind.accession
    } else {
        b"unnamed array"
    };
    unescape(name, charset)
}

fn other_array(decoded: Decoded, charset: Charset) -> Array {
    let kind = &decoded.kind;
    let mut array = Array::new(name(kind, charset), decoded.values);
    if !kind.accession.is_empty() {
        array.accession = Some(unescape(kind.accession, charset));
    }
    if !kind.unit.is_empty() {
        array.unit = Some(unescape(kind.unit, charset));
    }
    array
}
