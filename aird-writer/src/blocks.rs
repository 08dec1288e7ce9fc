//! Tells recurring isolation windows from one-off precursors.
//!
//! Readers choose spectra by their own metadata, so a wrong guess here costs only size or speed.

use std::collections::{HashMap, VecDeque};

use aird_format::{Block, Channel, ChannelKey, SpectrumMeta, layout::MAX_BLOCKS};

/// How many fragment spectra back a window may be seen to recur.
const MEMORY: usize = 4096;
/// A window seen this often recurs even among one-off precursors.
const FREQUENT: usize = 48;
/// Past this many blocks, new channels share one block per MS level.
const MOST_BLOCKS: usize = MAX_BLOCKS / 8;

#[derive(Default)]
pub struct Blocks {
    pub list: Vec<Block>,
    /// By channel, and whether the block is mixed.
    numbers: HashMap<(ChannelKey, bool), usize>,
    recent: VecDeque<ChannelKey>,
    sightings: HashMap<ChannelKey, usize>,
    /// The first spectrum of each block.
    firsts: HashMap<usize, SpectrumMeta>,
}

impl Blocks {
    /// The block of each of the next spectra.
    pub fn assign(&mut self, channels: &[Channel]) -> Vec<usize> {
        for channel in channels.iter().filter(|channel| channel.window.is_some()) {
            self.remember(channel.key());
        }
        let cyclic = Channel::windows_recur(channels, |key| self.sightings[key]);
        channels
            .iter()
            .map(|channel| self.block_of(*channel, cyclic))
            .collect()
    }

    /// Notes whether a block's spectra are all alike, which spares readers the metadata of each.
    pub fn observe(&mut self, block: usize, meta: &SpectrumMeta) {
        match self.firsts.get(&block) {
            Some(first) if first.acquired_like(meta) => {}
            Some(_) => self.list[block].all_like = None,
            None => {
                self.list[block].all_like = Some(meta.index);
                self.firsts.insert(block, meta.clone());
            }
        }
    }

    fn remember(&mut self, key: ChannelKey) {
        self.recent.push_back(key);
        *self.sightings.entry(key).or_default() += 1;
        if self.recent.len() > MEMORY
            && let Some(oldest) = self.recent.pop_front()
        {
            match self.sightings.remove(&oldest) {
                Some(count) if count > 1 => self.sightings.insert(oldest, count - 1),
                _ => None,
            };
        }
    }

    fn block_of(&mut self, mut channel: Channel, cyclic: bool) -> usize {
        if let Some(&number) = self.numbers.get(&(channel.key(), false)) {
            return number;
        }
        let recurs = cyclic
            || self
                .sightings
                .get(&channel.key())
                .is_some_and(|&count| count >= FREQUENT);
        let mut mixed = match channel.window {
            Some(_) => !recurs,
            None => channel.mobility_range.is_some(),
        };
        if mixed {
            channel.window = None;
            channel.mobility_range = None;
        }
        if self.list.len() >= MOST_BLOCKS && !self.numbers.contains_key(&(channel.key(), mixed)) {
            let level = channel.ms_level;
            channel = Channel::default();
            mixed = true;
            channel.ms_level = level;
        }
        *self
            .numbers
            .entry((channel.key(), mixed))
            .or_insert_with(|| {
                let mut block = Block::default();
                block.channel = channel;
                block.mixed = mixed;
                self.list.push(block);
                self.list.len() - 1
            })
    }
}
