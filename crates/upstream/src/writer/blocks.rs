//! One block's segments and its entry in the index.

use aird_format::{Error, Polarity, Precursor, Representation, Result, SpectrumMeta};
use rayon::prelude::*;

use super::{
    Layout, Sink, Source,
    losses::Losses,
    plan::{Acquisition, Group, window_of},
    quantize::{Points, Quantizer},
};
use crate::{
    MAX_STACK_POINTS,
    codec::{ByteCodec, Pair},
    index::Block,
    stack,
};

/// The SDKs read a block into one Java array.
const MAX_BLOCK_BYTES: u64 = i32::MAX as u64 - 8;
/// How many unstacked spectra are encoded at a time.
const BATCH: usize = 64;

pub(super) struct BlockWriter<'a> {
    pub run: &'a dyn Source,
    pub metas: &'a [SpectrumMeta],
    pub quantizer: &'a Quantizer,
}

impl BlockWriter<'_> {
    pub fn write(
        &self,
        group: &Group,
        acquisition: Acquisition,
        sink: &mut Sink,
        losses: &mut Losses,
    ) -> Result<Block> {
        let dda_ms2 = group.level == 2 && acquisition == Acquisition::Dda;
        let stacked = self.quantizer.digit > 0 && !dda_ms2;
        let mut block = Block {
            level: Some(group.level),
            start_ptr: sink.offset,
            num: group.parent,
            ..Block::default()
        };
        if group.level == 2 {
            let count = if dda_ms2 { group.spectra.len() } else { 1 };
            let window = |&index: &usize| window_of(self.metas[index].precursors.first());
            block.range_list = group.spectra[..count].iter().map(window).collect();
        }
        let size = if stacked {
            1 << self.quantizer.digit
        } else {
            BATCH
        };
        for batch in group.spectra.chunks(size) {
            let quantize = |&index: &usize| {
                let points = self.quantizer.quantize(self.run.spectrum(index)?, stacked);
                points.map_err(|error| error.at(format!("spectrum {:?}", self.metas[index].id)))
            };
            // Collected in two steps so that the first failure is the one reported.
            let spectra: Vec<Result<Points>> = batch.par_iter().map(quantize).collect();
            let spectra = spectra.into_iter().collect::<Result<Vec<Points>>>()?;
            for (&index, points) in batch.iter().zip(&spectra) {
                self.describe(index, points, &mut block, losses);
                losses.add(&points.losses);
            }
            if stacked {
                self.write_stack(spectra, &mut block, sink, losses)?
            } else {
                self.write_singly(&spectra, &mut block, sink, losses)?
            }
            if sink.offset - block.start_ptr > MAX_BLOCK_BYTES {
                return Err(Error::limit(format!(
                    "an MS{} block passes 2 GiB, which is more than the SDKs can read",
                    group.level
                )));
            }
        }
        block.end_ptr = sink.offset;
        Ok(block)
    }

    fn write_singly(
        &self,
        spectra: &[Points],
        block: &mut Block,
        sink: &mut Sink,
        losses: &mut Losses,
    ) -> Result<()> {
        let quantizer = self.quantizer;
        let encode = |points: &Points| {
            if points.mz.is_empty() && quantizer.layout == Layout::Aird2 {
                return Ok([Vec::new(), Vec::new(), Vec::new()]);
            }
            let mobility = quantizer.mobility.as_ref();
            let mobility = mobility.map(|_| Pair::UNSORTED.encode(&points.mobility));
            Ok([
                quantizer.mz_pair.encode(&points.mz)?,
                quantizer.intensity_pair.encode(&points.intensity)?,
                mobility.transpose()?.unwrap_or_default(),
            ])
        };
        let encoded = spectra.par_iter().map(encode).collect::<Result<Vec<_>>>()?;
        for [mz, intensity, mobility] in encoded {
            block.mzs.push(sink.put(&mz)?);
            block.ints.push(sink.put(&intensity)?);
            if quantizer.mobility.is_some() {
                block.mobilities.push(sink.put(&mobility)?);
            }
        }
        losses.empty += spectra.iter().filter(|points| points.mz.is_empty()).count();
        Ok(())
    }

    /// Tags have `digit` bits in a short stack too. AirdPro narrows them there, which no SDK reads.
    fn write_stack(
        &self,
        mut spectra: Vec<Points>,
        block: &mut Block,
        sink: &mut Sink,
        losses: &mut Losses,
    ) -> Result<()> {
        for points in spectra.iter_mut().filter(|points| points.mz.is_empty()) {
            points.mz = vec![0];
            points.intensity = vec![0];
            losses.padded += 1;
        }
        let (mz, intensity): (Vec<&[i32]>, Vec<&[i32]>) = spectra
            .iter()
            .map(|points| (&points.mz[..], &points.intensity[..]))
            .unzip();
        if mz.iter().map(|layer| layer.len()).sum::<usize>() > MAX_STACK_POINTS {
            return Err(Error::limit(format!(
                "a stack would have more than {MAX_STACK_POINTS} points; use fewer layers"
            )));
        }
        let quantizer = self.quantizer;
        let ((mz, tags), intensity) = rayon::join(
            || {
                let (merged, tags) = stack::merge(&mz, quantizer.digit);
                (Pair::ZDPD.encode(&merged), ByteCodec::Zlib.compress(&tags))
            },
            || quantizer.intensity_pair.encode(&intensity.concat()),
        );
        block.mzs.push(sink.put(&mz?)?);
        block.tags.push(sink.put(&tags?)?);
        block.ints.push(sink.put(&intensity?)?);
        Ok(())
    }

    /// Adds one item to each per-spectrum list; the SDKs need them full or empty.
    fn describe(&self, index: usize, points: &Points, block: &mut Block, losses: &mut Losses) {
        let meta = &self.metas[index];
        let or = |stated: Option<f64>, found| stated.filter(|x| x.is_finite()).unwrap_or(found);
        let scale = match self.quantizer.layout {
            Layout::Aird2 => 1e4,
            Layout::StackZdpd => 1e3,
        };
        let rt = or(meta.rt, 0.0);
        let rounded = or(Some((rt * scale).round_ties_even() / scale), rt);
        losses.time.note(rt, rounded);
        block.nums.push(index as u32);
        block.rts.push(rounded);
        block.tics.push(or(meta.tic, points.total));
        if self.quantizer.layout == Layout::StackZdpd {
            return;
        }
        let (mz, intensity) = points.base_peak;
        block.base_peak_mzs.push(or(meta.base_peak_mz, mz));
        block
            .base_peak_intensities
            .push(or(meta.base_peak_intensity, intensity));
        block.activators.push(activator(meta.precursors.first()));
        block.energies.push(energy(meta.precursors.first()));
        block.polarities.push(polarity(meta.polarity));
        block.ms_types.push(String::from(match meta.representation {
            Some(Representation::Profile) => "PROFILE",
            Some(Representation::Centroid) => "CENTROIDED",
            None => "UNKNOWN",
        }));
    }
}

pub(super) fn activator(precursor: Option<&Precursor>) -> String {
    let name = precursor.and_then(|precursor| precursor.activation.as_deref());
    let known = name.filter(|name| ["CID", "HCD", "ECD", "ETD"].contains(name));
    known.unwrap_or("UNKNOWN").to_owned()
}

pub(super) fn energy(precursor: Option<&Precursor>) -> f64 {
    let energy = precursor.and_then(|precursor| precursor.energy);
    energy.filter(|energy| energy.is_finite()).unwrap_or(-1.0)
}

pub(super) fn polarity(polarity: Option<Polarity>) -> String {
    String::from(match polarity {
        Some(Polarity::Positive) => "POSITIVE",
        Some(Polarity::Negative) => "NEGATIVE",
        None => "Unknown",
    })
}
