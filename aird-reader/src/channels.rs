//! The spectra of each block and of each channel, as they are, without the request layer's checks.

use std::{
    collections::{HashMap, HashSet},
    sync::OnceLock,
};

use aird_format::{Channel, ChannelKey, Error, Result};

use crate::{
    cached::{cached, cells},
    file::File,
    series::Series,
};

/// For each block.
pub struct Channels {
    series: Vec<OnceLock<Series>>,
    members: Vec<OnceLock<Members>>,
}

/// The channels within a block, by first appearance, and the positions of each.
#[derive(Default)]
struct Members {
    channels: Vec<Channel>,
    positions: HashMap<ChannelKey, Vec<usize>>,
}

impl Channels {
    pub fn new(blocks: usize) -> Self {
        Self {
            series: cells(blocks),
            members: cells(blocks),
        }
    }

    pub fn block(&self, file: &File, block: usize) -> Result<Series> {
        let Some(cell) = self.series.get(block) else {
            return Err(Error::not_found(format!(
                "block {block} is out of range: the run has {} blocks",
                self.series.len()
            )));
        };
        let channel = file.store.blocks()[block].channel;
        cached(cell, || {
            Series::new(file, channel, file.store.positions_of(block)?)
        })
        .cloned()
    }

    pub fn all(&self, file: &File) -> Result<Vec<Channel>> {
        let mut channels = Vec::new();
        for (number, block) in file.store.blocks().iter().enumerate() {
            if block.mixed {
                channels.extend(&self.members(file, number)?.channels);
            } else {
                channels.push(block.channel);
            }
        }
        let mut seen = HashSet::new();
        channels.retain(|channel| seen.insert(channel.key()));
        Ok(channels)
    }

    /// A channel's spectra may lie both in a block of their own and in a mixed one.
    pub fn series(&self, file: &File, channel: &Channel) -> Result<Series> {
        let key = channel.key();
        let mut positions = Vec::new();
        for (number, block) in file.store.blocks().iter().enumerate() {
            if block.mixed && block.channel.ms_level == channel.ms_level {
                let members = self.members(file, number)?;
                positions.extend(members.positions.get(&key).into_iter().flatten());
            } else if block.channel.key() == key {
                positions.extend(file.store.positions_of(number)?);
            }
        }
        if positions.is_empty() {
            let cause = format!("the run has no spectra of {channel}");
            return Err(Error::not_found(cause));
        }
        positions.sort_unstable();
        Series::new(file, *channel, positions)
    }

    fn members(&self, file: &File, block: usize) -> Result<&Members> {
        cached(&self.members[block], || {
            let positions = file.store.positions_of(block)?;
            file.store.prefetch_metas(&positions)?;
            let mut members = Members::default();
            for position in positions {
                let channel = Channel::of(&file.meta(position)?);
                let positions = members.positions.entry(channel.key()).or_default();
                if positions.is_empty() {
                    members.channels.push(channel);
                }
                positions.push(position);
            }
            Ok(members)
        })
    }
}
