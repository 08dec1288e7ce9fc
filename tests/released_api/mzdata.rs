//! A run behind the traits of `mzdata`.

use aird::{
    Result, Run,
    mzdata::{
        Reader,
        mzdata::{
            io::ChromatogramSource,
            prelude::{MSDataFileMetadata, RandomAccessSpectrumIterator, SpectrumSource},
            spectrum::MultiLayerSpectrum,
        },
    },
};

fn reader() {
    implements!(Reader: Iterator<Item = MultiLayerSpectrum>, Send, Sync);
    implements!(Reader: SpectrumSource, RandomAccessSpectrumIterator);
    implements!(Reader: ChromatogramSource, MSDataFileMetadata);
    let _: Result<Reader> = Reader::open("run.aird");
    let _: fn(Run) -> Result<Reader> = Reader::new;
    let _: fn(&Reader) -> &Run = Reader::run;
    let _: fn(Reader) -> Result<()> = Reader::finish;
}
