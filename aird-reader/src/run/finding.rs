//! Finding spectra by what names them: an id, a scan number, a time, a block or a channel.

use aird_format::{Channel, Result};

use super::Run;
use crate::series::Series;

impl Run {
    /// The position of the first spectrum with this native id.
    pub fn index_of_id(&self, id: &str) -> Result<usize> {
        Ok(self.indices_of_id(id)?[0])
    }

    /// The positions of all the spectra with this native id, of which there is at least one. The
    /// titles of an MGF file need not be unique.
    pub fn indices_of_id(&self, id: &str) -> Result<Vec<usize>> {
        self.named(self.0.lookups.by_id(self.file(), id))
    }

    /// The position of the one spectrum with this scan number.
    pub fn index_of_scan(&self, scan: u64) -> Result<usize> {
        self.named(self.0.lookups.by_scan(self.file(), scan))
    }

    /// The position of the spectrum nearest in time, the earlier of two as near. UV spectra are
    /// considered only in a run that has no mass spectra.
    pub fn index_nearest_rt(&self, seconds: f64) -> Result<usize> {
        self.named(self.0.lookups.nearest_in_time(self.file(), seconds))
    }

    /// The spectra of one of the blocks that [`Run::index`] lists, alike or not.
    pub fn block(&self, block: usize) -> Result<Series> {
        self.named(self.0.channels.block(self.file(), block))
    }

    /// Every distinct channel of the run. In DDA nearly every fragment spectrum has its own.
    pub fn channels(&self) -> Result<Vec<Channel>> {
        self.named(self.0.channels.all(self.file()))
    }

    /// The spectra of a channel, alike or not.
    pub fn series(&self, channel: &Channel) -> Result<Series> {
        self.named(self.0.channels.series(self.file(), channel))
    }
}
