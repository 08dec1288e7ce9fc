//! Encodes traces on all cores while the calling thread stores them in order.

use aird_format::Result;
use rayon::prelude::*;

use super::Progress;
use crate::{Extraction, Trace};

/// The pieces for each thread that are encoded before they are stored.
const ROUND_PIECES_PER_THREAD: usize = 4;
/// A text table repeats the ids for every point, so ids this long count as one point more.
const ID_BYTES_PER_POINT: usize = 128;

impl Extraction<'_> {
    /// Cuts the traces into pieces of about `piece_points`, and stores what `encode` makes of each.
    pub(super) fn for_each_encoded<T: Send>(
        &self,
        piece_points: usize,
        encode: impl Fn(&[Trace]) -> Result<T> + Sync,
        mut store: impl FnMut(&[Trace], T) -> Result<()>,
        progress: Progress,
    ) -> Result<()> {
        let round_pieces = ROUND_PIECES_PER_THREAD * rayon::current_num_threads();
        self.for_each_batch(|batch| {
            let traces: Vec<Trace> = batch.traces().collect();
            for round in cut(&traces, piece_points).chunks(round_pieces) {
                let encoded: Vec<Result<T>> = round.par_iter().map(|piece| encode(piece)).collect();
                for (piece, encoded) in round.iter().zip(encoded) {
                    store(piece, encoded?)?;
                    progress(piece.len())?;
                }
            }
            Ok(())
        })
    }
}

fn cut<'a, 't>(traces: &'a [Trace<'t>], piece_points: usize) -> Vec<&'a [Trace<'t>]> {
    let mut points = 0;
    let ends_piece = |trace: &Trace| {
        let id_bytes = trace.id().len() + trace.assay.id.len();
        points += trace.rt.len() * (1 + id_bytes / ID_BYTES_PER_POINT);
        let is_full = points >= piece_points;
        if is_full {
            points = 0;
        }
        is_full
    };
    traces.split_inclusive(ends_piece).collect()
}
