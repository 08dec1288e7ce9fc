//! One record of mzML with plain arrays, whose length follows from its number of points.
//!
//! Export chooses an array's value type by trying the values. Here the type follows from the
//! markup and the run's precision alone, so measuring and rendering cannot disagree.

use std::ops::Range;

use aird_format::{Precision, Result};

use super::{index_attributes, restated_terms};
use crate::{
    array::{Compression, Encoding, Slack, ValueType},
    base64,
    markup::{Edits, Role, Slot, damaged},
    mzml::{
        Header,
        layout::{ArrayLayout, Layout},
        terms,
    },
    record::{Points, Rendered},
};

/// Which arrays are sure to fit the type that the markup states. The rest become 64-bit floats.
#[derive(Clone, Copy)]
pub(crate) struct Fits {
    x: bool,
    /// Whether inexact values of `x` still round to the source's 32-bit floats.
    x_as_f32: bool,
    y: bool,
    others: bool,
}

impl Fits {
    pub(crate) const ALL: Self = Self::every(true);
    pub(crate) const NONE: Self = Self::every(false);

    const fn every(fits: bool) -> Self {
        Self {
            x: fits,
            x_as_f32: fits,
            y: fits,
            others: fits,
        }
    }

    /// For spectra that were stored with `precision`, and have no m/z below `lowest_mz`.
    pub(crate) fn of_spectra(precision: &Precision, lowest_mz: f64) -> Self {
        let lowest = lowest_mz as f32;
        let narrowest_gap = f64::from(lowest - lowest.next_down());
        let is_absolute = precision.mz_relative_error == 0.0;
        Self {
            x: precision.mz_bound(1.0) == 0.0,
            // With room to spare, a value is nearer to its source than to any other float.
            x_as_f32: is_absolute && lowest > 0.0 && narrowest_gap > 3.0 * precision.mz_error,
            y: precision.intensity_bound(1.0) == 0.0,
            others: true,
        }
    }

    fn value_type(self, role: Role, stated: ValueType) -> ValueType {
        let fits = match role {
            Role::X => self.x || self.x_as_f32 && stated == ValueType::F32,
            Role::Y => self.y,
            _ => self.others,
        };
        if fits { stated } else { ValueType::F64 }
    }
}

/// A record's markup, made ready for so many points.
pub(crate) struct PlainRecord<'a> {
    markup: &'a [u8],
    /// All but the arrays' text.
    edits: Edits<'a>,
    arrays: Vec<PlainArray>,
    /// All but the text.
    rendered: Rendered,
}

struct PlainArray {
    content: Range<usize>,
    role: Role,
    stated: ValueType,
    written: ValueType,
    encoded_length: usize,
}

impl<'a> PlainRecord<'a> {
    /// `None` if the markup holds an array's text, whose length as plain values only they tell.
    pub(crate) fn new(
        markup: &'a [u8],
        header: &'a Header,
        points: usize,
        fits: Fits,
        renumber: Option<usize>,
    ) -> Result<Option<Self>> {
        let layout = Layout::parse(markup, 0, header, |_| {})?;
        if layout.arrays.is_empty() {
            return Ok(None);
        }
        let mut record = Self {
            markup,
            edits: Edits::default(),
            arrays: Vec::new(),
            rendered: Rendered {
                start: layout.start,
                index_attributes: index_attributes(&layout),
                ..Rendered::default()
            },
        };
        for array in &layout.arrays {
            match Slot::parse(&markup[array.content.clone()])? {
                Some(slot) if slot.verbatim.is_none() => {
                    record.add(&layout, array, slot.role, points, fits)?;
                }
                _ => return Ok(None),
            }
        }
        let edits = &mut record.edits;
        edits.restore_length(markup, &layout.default_length, points, false);
        if let Some(position) = renumber {
            edits.restore_length(markup, &layout.index, position, false);
        }
        Ok(Some(record))
    }

    fn add(
        &mut self,
        layout: &Layout,
        array: &ArrayLayout,
        role: Role,
        points: usize,
        fits: Fits,
    ) -> Result<()> {
        let source = terms::encoding(&array.params, false)?;
        let written = fits.value_type(role, source.value);
        let encoding = Encoding::plain(written, Compression::None);
        let is_stated = encoding == source && terms::states_compression(&array.params);
        if !is_stated && !array.terms.is_empty() {
            let terms = restated_terms(self.markup, layout.prefix, array, encoding);
            self.edits.replace(array.terms.clone(), terms);
        }
        let encoded_length = base64::encoded_length(points * written.width());
        let edits = &mut self.edits;
        edits.restore_length(self.markup, &array.own_length, points, false);
        edits.restore_length(self.markup, &array.encoded_length, encoded_length, false);
        self.arrays.push(PlainArray {
            content: array.content.clone(),
            role,
            stated: source.value,
            written,
            encoded_length,
        });
        Ok(())
    }

    /// The number of characters in the text of all arrays.
    pub(crate) fn array_characters(&self) -> usize {
        self.arrays.iter().map(|array| array.encoded_length).sum()
    }

    /// The record with the text of its arrays left out.
    pub(crate) fn without_arrays(mut self) -> Rendered {
        for array in &self.arrays {
            self.edits.replace(array.content.clone(), &[]);
        }
        self.finish()
    }

    pub(crate) fn with_arrays(mut self, points: &Points) -> Result<Rendered> {
        let mut others = points.others.iter();
        for array in &self.arrays {
            let bytes = match array.role {
                _ if points.x.is_empty() => Some(Vec::new()),
                Role::X => array.pack(points.x, points.x_slack),
                Role::Y => array.pack(points.y, points.y_slack),
                _ => {
                    let other = others.next().ok_or_else(damaged)?;
                    array.pack(&other.values, Slack::default())
                }
            };
            let text = base64::encode(&bytes.ok_or_else(damaged)?, &[]);
            self.edits.replace(array.content.clone(), text);
        }
        Ok(self.finish())
    }

    fn finish(self) -> Rendered {
        Rendered {
            text: self.edits.apply(self.markup),
            ..self.rendered
        }
    }
}

impl PlainArray {
    /// Where export would get the source's very values back, so do we, though in a wider type.
    fn pack(&self, values: &[f64], slack: Slack) -> Option<Vec<u8>> {
        let as_stated = self.stated.write(values, slack);
        match as_stated {
            _ if self.written == self.stated => as_stated,
            Some(bytes) => self.written.write(&self.stated.read(&bytes), slack),
            None => self.written.write(values, slack),
        }
    }
}
