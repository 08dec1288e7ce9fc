//! The spectra of each channel, whichever blocks the writer put them in.

use std::{
    collections::{HashMap, HashSet},
    sync::OnceLock,
};

use aird_format::{Channel, ChannelKey, Error, Result};

use crate::{Run, Series, cached, run::Store};

pub struct Channels(Vec<Entry>);

struct Entry {
    channel: Channel,
    mixed: bool,
    members: OnceLock<Members>,
    series: OnceLock<std::sync::Arc<crate::series::Rows>>,
}

/// The channels within a mixed block, by first appearance, and the positions of each.
#[derive(Default)]
struct Members {
    channels: Vec<Channel>,
    positions: HashMap<ChannelKey, Vec<usize>>,
}

impl Channels {
    pub fn new(store: &Store) -> Self {
        let entry = |block: &aird_format::Block| Entry {
            channel: block.channel,
            mixed: block.mixed,
            members: OnceLock::new(),
            series: OnceLock::new(),
        };
        Self(match store {
            Store::Native(file) => file.index.blocks.iter().map(entry).collect(),
            Store::Upstream(file) => file.blocks.iter().map(|(block, _)| entry(block)).collect(),
        })
    }
}

impl Run {
    /// The spectra of one of the blocks that [`Run::index`] lists.
    pub fn block(&self, block: usize) -> Result<Series> {
        let entries = &self.channel_cache().0;
        let missing = || {
            Error::not_found(format!(
                "block {block} is out of range: the run has {} blocks",
                entries.len()
            ))
        };
        let entry = self.named(entries.get(block).ok_or_else(missing))?;
        let rows = self.named(cached(&entry.series, || {
            self.rows(self.positions_of(block)?)
        }))?;
        Ok(Series::new(self.clone(), entry.channel, rows.clone()))
    }

    /// Every distinct channel of the run. In DDA nearly every fragment spectrum has its own.
    pub fn channels(&self) -> Result<Vec<Channel>> {
        self.channels_where(|_| true)
    }

    /// The spectra of a channel.
    pub fn series(&self, channel: &Channel) -> Result<Series> {
        self.series_of(&[*channel])
    }

    /// The channels at the MS levels that `wanted` accepts, sparing the others' metadata.
    pub(crate) fn channels_where(&self, wanted: impl Fn(u8) -> bool) -> Result<Vec<Channel>> {
        let mut channels = Vec::new();
        for (block, entry) in self
            .channel_cache()
            .0
            .iter()
            .enumerate()
            .filter(|(_, entry)| wanted(entry.channel.ms_level))
        {
            match entry.mixed {
                true => channels.extend(&self.members(block)?.channels),
                false => channels.push(entry.channel),
            }
        }
        let mut seen = HashSet::new();
        channels.retain(|channel| seen.insert(channel.key()));
        Ok(channels)
    }

    /// The spectra of one or more channels of one level, under the first one's name.
    pub(crate) fn series_of(&self, channels: &[Channel]) -> Result<Series> {
        let keys: Vec<ChannelKey> = channels.iter().map(Channel::key).collect();
        let (mut blocks, mut positions) = (Vec::new(), Vec::new());
        for (block, entry) in self
            .channel_cache()
            .0
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.channel.ms_level == channels[0].ms_level)
        {
            if entry.mixed {
                let members = self.members(block)?;
                positions.extend(
                    keys.iter()
                        .filter_map(|key| members.positions.get(key))
                        .flatten(),
                );
            } else if keys.contains(&entry.channel.key()) {
                blocks.push(block);
            }
        }
        match (&blocks[..], &positions[..]) {
            ([], []) => {
                return self.named(Err(Error::not_found(format!(
                    "the run has no spectra of {}",
                    channels[0]
                ))));
            }
            (&[block], []) => return self.block(block),
            _ => {}
        }
        for block in blocks {
            positions.extend(self.named(self.positions_of(block))?);
        }
        positions.sort_unstable();
        Ok(Series::new(
            self.clone(),
            channels[0],
            self.named(self.rows(positions))?,
        ))
    }

    fn positions_of(&self, block: usize) -> Result<Vec<usize>> {
        match self.store() {
            Store::Native(file) => file.positions_of(block),
            Store::Upstream(file) => Ok(file.blocks[block].1.clone()),
        }
    }

    fn members(&self, block: usize) -> Result<&Members> {
        self.named(cached(&self.channel_cache().0[block].members, || {
            let positions = self.positions_of(block)?;
            self.prefetch_metas(&positions)?;
            let mut members = Members::default();
            for position in positions {
                let channel = Channel::of(&self.meta(position)?);
                let positions = members.positions.entry(channel.key()).or_default();
                if positions.is_empty() {
                    members.channels.push(channel);
                }
                positions.push(position);
            }
            Ok(members)
        }))
    }

    pub(crate) fn prefetch_metas(&self, positions: &[usize]) -> Result<()> {
        match self.store() {
            Store::Native(file) => self.named(file.spectra.prefetch_details_of(positions)),
            Store::Upstream(_) => Ok(()),
        }
    }
}
