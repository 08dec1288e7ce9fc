//! Tiles that hold a timsTOF's integers instead of floats.
//!
//! A tile has each layer's points by flight time and then by scan, which is ascending m/z. They
//! are three columns: flight steps, scans, counts. Only the steps choose their tables from earlier
//! values of their own column, so the other two are decoded many values at a time.

mod context;

use self::context::{Pace, ScanPredictor, count_choices, scan_choices};
use super::{
    Anchor, Column, Context, Curve, Decoding, MAX_STACK_VALUES, MAX_VALUES_PER_BYTE, Mapping,
    Order, Recipe, SourceOrder, Stream,
};
use crate::{
    Error, Result,
    codec::{
        ans::{self, DecodeTable, Decoder, EncodeTable},
        bins::{self, Bin, Histogram},
        bytes::{Cursor, Put, bounded},
    },
    measured::{Calibration, Model, Point, mobility_array},
};

/// m/z, intensity and 1/K0.
const STREAMS: usize = 3;

const HEADER_TABLE: usize = 0;
const LENGTH_TABLE: usize = 1;
const STEP_TABLES: usize = 2;
const SCAN_TABLES: usize = STEP_TABLES + context::STEP_CHOICES;
const COUNT_TABLES: usize = SCAN_TABLES + context::SCAN_CHOICES;
/// The number of tables in a recipe.
pub const TABLES: usize = COUNT_TABLES + context::COUNT_CHOICES;

/// The calibrations and tables of a group of stacks.
pub struct MeasuredRecipe {
    models: Vec<Model>,
    tables: Vec<DecodeTable>,
}

impl MeasuredRecipe {
    /// The first byte of such a recipe, where others have their flags.
    pub(super) const KIND: u8 = 128;

    pub fn to_bytes(models: &[Model], tables: &[Vec<Bin>]) -> Vec<u8> {
        let mut out = vec![Self::KIND];
        out.put_count(models.len());
        for model in models {
            model.write(&mut out);
        }
        for table in tables {
            bins::write(&mut out, table);
        }
        out
    }

    /// Reads what follows the first byte.
    pub(super) fn parse(input: &mut Cursor) -> Result<Decoding> {
        let count = input.count(input.remaining() / Model::LEAST_BYTES, "a model count")?;
        let mut models = Vec::with_capacity(count);
        for _ in 0..count {
            models.push(Model::read(input)?);
        }
        let mut tables = Vec::with_capacity(TABLES);
        for _ in 0..TABLES {
            tables.push(DecodeTable::new(&bins::read(input)?));
        }
        Ok(Decoding {
            recipe: outward_recipe(),
            tables: None,
            measured: Some(Self { models, tables }),
        })
    }

    /// A layer's terms in the directory, given the place of its model in the recipe.
    pub fn terms(calibration: &Calibration, model: usize) -> Curve {
        let mut terms = Curve::default();
        terms[..3].copy_from_slice(&[model as f64, calibration.drift, calibration.gain]);
        terms
    }

    /// The calibration of the layer that has these terms.
    pub fn calibration(&self, terms: Option<&Curve>) -> Result<Calibration> {
        let &[number, drift, gain, ..] = terms.unwrap_or(&Curve::default());
        match self.models.get(number as usize) {
            Some(&model) if number as usize as f64 == number => {
                Ok(Calibration { model, drift, gain })
            }
            _ => Err(Error::corrupt(format!(
                "a layer names model {number}, but its recipe has {}",
                self.models.len()
            ))),
        }
    }
}

/// What the rest of a reader needs to know: the streams, and the order of their points.
fn outward_recipe() -> Recipe {
    let unused = Stream {
        mapping: Mapping::Bits { shift: 0 },
        origin: 0,
        column: Column {
            anchors: [Anchor::Zero; 3],
            taps: [0; 2],
            damping: 0,
            context: Context::None,
            thresholds: [0; 5],
        },
    };
    Recipe {
        order: Order::BySpectrum,
        zeros_apart: false,
        grid: None,
        source_order: SourceOrder::ByArray {
            array: 0,
            descending: true,
        },
        arrays: vec![mobility_array(Vec::new())],
        streams: vec![unused; STREAMS],
    }
}

/// A tile's integers in the order of the file, each with its table.
#[derive(Default)]
pub struct MeasuredSymbols {
    values: Vec<i64>,
    tables: Vec<u16>,
    steps: Vec<i64>,
    choices: Vec<u8>,
}

impl MeasuredSymbols {
    /// Replaces the symbols with those of a tile. Each layer ascends by flight time, then scan.
    pub fn fill(&mut self, layers: &[&[Point]]) {
        self.values.clear();
        self.tables.clear();
        let firsts = layers.iter().filter_map(|layer| layer.first());
        let base = firsts.map(|point| point.flight).min().unwrap_or(0);
        self.find_steps(layers, base);
        let mut pace = Pace::typical(&self.steps);
        self.put(HEADER_TABLE, base.into());
        self.put(HEADER_TABLE, pace.average());
        for layer in layers {
            self.put(LENGTH_TABLE, layer.len() as i64);
        }
        self.values.extend_from_slice(&self.steps);
        for &step in &self.steps {
            self.tables.push((STEP_TABLES + pace.choice()) as u16);
            pace.advance(step);
        }

        let points = || layers.iter().copied().flatten();
        let lengths: Vec<usize> = layers.iter().map(|layer| layer.len()).collect();
        scan_choices(&self.steps, &lengths, &mut self.choices);
        let mut predictor = ScanPredictor::default();
        let first_residual = self.values.len();
        for (point, &choice) in points().zip(&self.choices) {
            let scan = i64::from(point.scan);
            self.values.push(scan - predictor.predict(choice));
            predictor.advance(choice, scan);
        }
        self.put_choices(SCAN_TABLES);
        count_choices(&self.values[first_residual..], &mut self.choices);
        self.values
            .extend(points().map(|point| i64::from(point.count)));
        self.put_choices(COUNT_TABLES);
    }

    fn find_steps(&mut self, layers: &[&[Point]], base: u32) {
        self.steps.clear();
        for layer in layers {
            let mut previous = i64::from(base);
            self.steps.extend(layer.iter().map(|point| {
                let flight = i64::from(point.flight);
                flight - std::mem::replace(&mut previous, flight)
            }));
        }
    }

    fn put(&mut self, table: usize, value: i64) {
        self.values.push(value);
        self.tables.push(table as u16);
    }

    fn put_choices(&mut self, first_table: usize) {
        let table = |&choice: &u8| first_table as u16 + u16::from(choice);
        self.tables.extend(self.choices.iter().map(table));
    }

    pub fn count_into(&self, histograms: &mut [Histogram]) {
        bins::count(histograms, &self.tables, &self.values);
    }

    /// The tile's payload.
    pub fn encode(&self, tables: &[EncodeTable]) -> Vec<u8> {
        let mut bytes = Vec::new();
        ans::encode(&mut bytes, &self.values, &self.tables, tables);
        let least_bytes = (self.steps.len() * STREAMS).div_ceil(MAX_VALUES_PER_BYTE);
        bytes.resize(bytes.len().max(least_bytes), 0);
        bytes
    }
}

/// A decoded tile's integers. Decoding into the same one again reuses its memory.
#[derive(Default)]
pub struct MeasuredTile {
    points: Vec<Point>,
    lengths: Vec<usize>,
    /// The bits that the lengths, flight times, counts and scans took.
    pub(super) bits: [usize; 4],
    values: Vec<i64>,
    choices: Vec<u8>,
}

impl MeasuredTile {
    /// The points of each layer of the band.
    pub fn layers(&self) -> impl Iterator<Item = &[Point]> {
        let mut rest = &self.points[..];
        self.lengths.iter().map(move |&length| {
            let (layer, later) = rest.split_at(length);
            rest = later;
            layer
        })
    }

    /// Decodes a tile of a band of `height` layers.
    pub fn decode(&mut self, bytes: &[u8], recipe: &MeasuredRecipe, height: usize) -> Result<()> {
        let values = bytes.len().saturating_mul(MAX_VALUES_PER_BYTE);
        let mut room = values.min(MAX_STACK_VALUES) / STREAMS;
        let mut input = Decoder::new(bytes, &recipe.tables);
        let base = input.next(HEADER_TABLE);
        let pace = Pace::new(input.next(HEADER_TABLE))?;
        self.lengths.clear();
        for _ in 0..height {
            let length = bounded(input.next(LENGTH_TABLE), room, "a layer's point count")?;
            room -= length;
            self.lengths.push(length);
        }
        let total = self.lengths.iter().sum();
        self.points.resize(total, Point::default());
        self.values.resize(total, 0);
        crate::simd::widest(
            #[inline(always)]
            || {
                let start = input.position;
                self.decode_flights(&mut input, base, pace);
                let after_flights = input.position;
                self.decode_scans(&mut input);
                let after_scans = input.position;
                self.decode_counts(&mut input);
                let count_bits = input.position - after_scans;
                let scan_bits = after_scans - after_flights;
                self.bits = [start, after_flights - start, count_bits, scan_bits];
            },
        );
        input.finish()
    }

    /// Leaves the steps in `values`.
    #[inline(always)]
    fn decode_flights(&mut self, input: &mut Decoder, base: i64, mut pace: Pace) {
        let mut slots = self.points.iter_mut().zip(&mut self.values);
        for &length in &self.lengths {
            let mut flight = base as u32;
            for (point, step) in slots.by_ref().take(length) {
                *step = input.next(STEP_TABLES + pace.choice());
                pace.advance(*step);
                flight = flight.wrapping_add(*step as u32);
                point.flight = flight;
            }
        }
    }

    /// Leaves the scans' residuals in `values`.
    #[inline(always)]
    fn decode_scans(&mut self, input: &mut Decoder) {
        scan_choices(&self.values, &self.lengths, &mut self.choices);
        input.fill(SCAN_TABLES, &self.choices, &mut self.values);
        let mut predictor = ScanPredictor::default();
        let residuals = self.values.iter().zip(&self.choices);
        for (point, (&residual, &choice)) in self.points.iter_mut().zip(residuals) {
            point.scan = predictor.predict(choice).wrapping_add(residual) as u32;
            predictor.advance(choice, point.scan.into());
        }
    }

    #[inline(always)]
    fn decode_counts(&mut self, input: &mut Decoder) {
        count_choices(&self.values, &mut self.choices);
        input.fill(COUNT_TABLES, &self.choices, &mut self.values);
        for (point, &count) in self.points.iter_mut().zip(&self.values) {
            point.count = count as u32;
        }
    }

    /// Replaces `tags` and `streams` with the floats of the decoded points.
    pub(super) fn calibrate(
        &self,
        recipe: &MeasuredRecipe,
        terms: &[Curve],
        tags: &mut Vec<u8>,
        streams: &mut Vec<Vec<f64>>,
    ) -> Result<()> {
        tags.clear();
        streams.resize_with(STREAMS, Vec::new);
        streams.iter_mut().for_each(Vec::clear);
        for (tag, points) in self.layers().enumerate() {
            let calibration = recipe.calibration(terms.get(tag))?;
            tags.resize(tags.len() + points.len(), tag as u8);
            calibration.extend_mz(points, &mut streams[0]);
            calibration.extend_intensity(points, &mut streams[1]);
            calibration.extend_mobility(points, &mut streams[2]);
        }
        Ok(())
    }
}
