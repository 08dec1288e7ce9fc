//! The sampled keys on which columns are tried.

use aird_format::tile::{Clues, Column, Sink};

/// One stream of one sampled tile.
pub struct Trial<'a> {
    pub keys: &'a [i64],
    pub clues: Clues<'a>,
}

pub fn emit<S: Sink + ?Sized>(sink: &mut S, trials: &[Trial], column: &Column) {
    for trial in trials {
        column.emit(sink, 0, trial.keys, trial.clues);
    }
}
