//! Presents a file of AirdPro's as a run with blocks, like one of ours.

mod store;

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use aird_format::{Block, ByteSource, Channel, Error, Index, Result, Spectrum};
use aird_upstream::{MAX_INDEX_BYTES, Reader};

pub struct Upstream {
    reader: Reader,
    file_size: u64,
    /// Without their counts of points.
    blocks: Vec<Block>,
    /// The positions of each block's spectra.
    positions: Vec<Vec<usize>>,
    census: OnceLock<Census>,
}

/// What only decoding every spectrum tells, since upstream's index has no point counts.
struct Census {
    index: Index,
    points: Vec<u32>,
    failures: Vec<(usize, Error)>,
}

impl Upstream {
    pub fn open(index: &dyn ByteSource, data: Arc<dyn ByteSource>) -> Result<Self> {
        if index.size() > MAX_INDEX_BYTES as u64 {
            return Err(Error::limit(format!(
                "its index has {} bytes; the limit is {MAX_INDEX_BYTES}",
                index.size()
            )));
        }
        let file_size = data.size();
        let reader = Reader::new(&index.read(0..index.size())?, data)?;
        let channels: Vec<Channel> = reader.metas().iter().map(Channel::of).collect();
        let mut sightings = HashMap::<_, usize>::new();
        for channel in &channels {
            *sightings.entry(channel.key()).or_default() += 1;
        }
        let cyclic = Channel::windows_recur(&channels, |key| sightings[key]);
        let mut blocks: Vec<Block> = Vec::new();
        let mut positions: Vec<Vec<usize>> = Vec::new();
        let mut numbers = HashMap::new();
        for (position, channel) in channels.into_iter().enumerate() {
            let mut block = Block::default();
            block.channel = channel;
            block.mixed = !cyclic && channel.window.is_some();
            if block.mixed {
                block.channel.window = None;
                block.channel.mobility_range = None;
            }
            let key = (block.channel.key(), block.mixed);
            let number = *numbers.entry(key).or_insert(blocks.len());
            if number == blocks.len() {
                blocks.push(block);
                positions.push(Vec::new());
            }
            blocks[number].spectra += 1;
            positions[number].push(position);
        }
        Ok(Self {
            reader,
            file_size,
            blocks,
            positions,
            census: OnceLock::new(),
        })
    }

    fn sorted_spectrum(&self, position: usize) -> Result<Spectrum> {
        let mut spectrum = self.reader.spectrum(position)?;
        spectrum.sort_by_mz();
        Ok(spectrum)
    }

    fn census(&self) -> &Census {
        self.census.get_or_init(|| {
            let mut index = Index::default();
            index.format = self.reader.generation();
            index.version = 0;
            index.description = self.reader.description();
            let mut highest = 0.0;
            index.spectra = self.reader.metas().len();
            index.chromatograms = self.reader.chromatogram_metas().len();
            self.reader
                .metas()
                .iter()
                .for_each(|meta| index.include_rt(meta.rt));
            let mut points = vec![0; index.spectra];
            let mut failures = Vec::new();
            for (block, positions) in self.blocks.iter().zip(&self.positions) {
                let mut block = block.clone();
                // Whatever stops the fetch will stop the reads too, and be reported there.
                let _ = self.reader.prefetch(positions);
                for &position in positions {
                    match self.sorted_spectrum(position) {
                        Ok(spectrum) => {
                            points[position] = spectrum.mz.len() as u32;
                            block.points += spectrum.mz.len() as u64;
                            block.include_mz(&spectrum.mz, 0.0);
                            highest = spectrum.intensity.into_iter().fold(highest, f64::max);
                        }
                        Err(error) => failures.push((position, error)),
                    }
                }
                index.points += block.points;
                index.blocks.push(block);
            }
            index.precision = self.reader.precision_up_to(highest);
            Census {
                index,
                points,
                failures,
            }
        })
    }
}
