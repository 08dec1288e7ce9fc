//! Presents a file of AirdPro's as a run with blocks, like one of ours.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use aird_format::{Block, ByteSource, Channel, Error, Index, Result, Spectrum};
use aird_upstream::{MAX_INDEX_BYTES, Reader};

pub struct Upstream {
    pub reader: Reader,
    pub file_size: u64,
    /// Each block, without its counts, and the positions of its spectra.
    pub blocks: Vec<(Block, Vec<usize>)>,
    census: OnceLock<Census>,
}

/// What only decoding every spectrum tells, since upstream's index has no point counts.
pub struct Census {
    pub index: Index,
    pub points: Vec<u32>,
    pub failures: Vec<(usize, Error)>,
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
        let (mut blocks, mut numbers) = (Vec::new(), HashMap::new());
        for (position, channel) in channels.into_iter().enumerate() {
            let mut block = Block::default();
            (block.channel, block.mixed) = (channel, !cyclic && channel.window.is_some());
            if block.mixed {
                (block.channel.window, block.channel.mobility_range) = (None, None);
            }
            let number = *numbers
                .entry((block.channel.key(), block.mixed))
                .or_insert_with(|| {
                    blocks.push((block, Vec::new()));
                    blocks.len() - 1
                });
            blocks[number].1.push(position);
        }
        Ok(Self {
            reader,
            file_size,
            blocks,
            census: OnceLock::new(),
        })
    }

    pub fn spectrum(&self, position: usize) -> Result<Spectrum> {
        let mut spectrum = self.reader.spectrum(position)?;
        spectrum.sort_by_mz();
        Ok(spectrum)
    }

    pub fn census(&self) -> &Census {
        self.census.get_or_init(|| {
            let mut index = Index::default();
            (index.format, index.version) = (self.reader.generation(), 0);
            (index.description, index.precision) =
                (self.reader.description(), self.reader.precision());
            (index.spectra, index.chromatograms) = (
                self.reader.metas().len(),
                self.reader.chromatogram_metas().len(),
            );
            self.reader
                .metas()
                .iter()
                .for_each(|meta| index.include_rt(meta.rt));
            let (mut points, mut failures) = (vec![0; index.spectra], Vec::new());
            for (block, positions) in &self.blocks {
                let mut block = block.clone();
                block.spectra = positions.len();
                // Whatever stops the fetch will stop the reads too, and be reported there.
                let _ = self.reader.prefetch(positions);
                for &position in positions {
                    match self.spectrum(position) {
                        Ok(spectrum) => {
                            points[position] = spectrum.mz.len() as u32;
                            block.points += spectrum.mz.len() as u64;
                            block.include_mz(&spectrum.mz, 0.0);
                        }
                        Err(error) => failures.push((position, error)),
                    }
                }
                index.points += block.points;
                index.blocks.push(block);
            }
            Census {
                index,
                points,
                failures,
            }
        })
    }

    /// The reader's own warnings, and one if counting has met spectra that do not decode.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.reader.warnings();
        if let Some(failures @ [(_, first), ..]) =
            self.census.get().map(|census| &census.failures[..])
        {
            warnings.push(format!(
                "{} spectra cannot be read and are counted as empty: {first}",
                failures.len()
            ));
        }
        warnings
    }
}
