//! Collects spectra into stacks, within a fixed amount of memory.

use std::collections::BTreeMap;

use aird_format::{Representation, Spectrum};

use crate::{
    plan, record,
    stack::{Kind, Stack},
};

/// About two million points: deeper stacks of such large spectra gain nothing.
const STACK_VALUES: usize = 6 << 20;
/// About three million points, or 50 MB. With many windows the largest open stack is closed early,
/// which costs little size: points are predicted only within a band.
const OPEN_VALUES: usize = 9 << 20;
const OPEN_STACKS: usize = 1 << 14;

/// The open stack of each block and kind of spectrum.
pub struct Lanes {
    layers: usize,
    open: BTreeMap<(Option<usize>, Kind), Stack>,
    open_values: usize,
    /// The values of all spectra so far, and those of MS1 among them.
    spectrum_values: u64,
    survey_values: u64,
    pub started: usize,
    pub closed: Vec<Stack>,
}

impl Lanes {
    pub fn new(layers: usize) -> Self {
        Self {
            layers,
            open: BTreeMap::new(),
            open_values: 0,
            spectrum_values: 0,
            survey_values: 0,
            started: 0,
            closed: Vec::new(),
        }
    }

    /// Adds a spectrum to a stack of `block`, or a chromatogram to one of none. Returns its number.
    pub fn push(&mut self, block: Option<usize>, spectrum: Spectrum, ascending: bool) -> usize {
        let arrays = spectrum.arrays.iter().map(|array| {
            (
                array.name.clone(),
                array.accession.clone(),
                array.unit.clone(),
            )
        });
        let profile = spectrum.meta.representation == Some(Representation::Profile);
        let lane = (
            block,
            Kind {
                ms_level: spectrum.meta.ms_level,
                profile,
                measured: spectrum.measured.is_some(),
                analyser: spectrum.meta.analyser.clone(),
                evenly_spaced: plan::is_evenly_spaced(&spectrum.mz),
                arrays: arrays.collect(),
            },
        );
        let values = record::values(&spectrum);
        if spectrum.meta.ms_level > 0 {
            self.spectrum_values += values as u64;
        }
        if spectrum.meta.ms_level == 1 {
            self.survey_values += values as u64;
        }
        if self
            .open
            .get(&lane)
            .is_some_and(|stack| stack.values + values > STACK_VALUES)
        {
            self.close(&lane);
        }
        let stack = self.open.entry(lane.clone()).or_insert_with(|| {
            self.started += 1;
            Stack::new(self.started - 1, block, lane.1.clone())
        });
        stack.layers.push(spectrum);
        stack.values += values;
        stack.ascending &= ascending;
        self.open_values += values;
        let number = stack.number;
        if stack.layers.len() == self.layers {
            self.close(&lane);
        }
        while (self.open_values > OPEN_VALUES || self.open.len() > OPEN_STACKS)
            && let Some((largest, _)) = self.open.iter().max_by_key(|(_, stack)| stack.values)
        {
            self.close(&largest.clone());
        }
        number
    }

    fn close(&mut self, lane: &(Option<usize>, Kind)) {
        if let Some(stack) = self.open.remove(lane) {
            self.hand_on(stack);
        }
    }

    pub fn close_all(&mut self) {
        for stack in std::mem::take(&mut self.open).into_values() {
            self.hand_on(stack);
        }
    }

    fn hand_on(&mut self, mut stack: Stack) {
        self.open_values -= stack.values;
        stack.survey_share = self.survey_values as f32 / self.spectrum_values.max(1) as f32;
        self.closed.push(stack);
    }
}
