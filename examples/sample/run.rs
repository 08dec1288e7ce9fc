//! A synthetic run, for the examples to read when they are given no file.

use aird_format::Result;
use aird_reader::Run;
use aird_synthetic::{Options, Synthetic};
use aird_writer::Writer;

/// Writes spectra one at a time, as any program may, and opens the result in memory.
pub fn synthetic() -> Result<Run> {
    let synthetic = Synthetic::new(Options::default())?;
    let mut writer = Writer::new(Vec::new(), aird_writer::Options::default())?;
    writer.set_description(synthetic.description());
    for spectrum in synthetic.spectra() {
        writer.push(spectrum)?;
    }
    let (bytes, _index) = writer.finish()?;
    Run::from_bytes(bytes)
}
