//! Writing a run.

use std::{fmt::Debug, io::Write, path::Path};

use aird::{
    Chromatogram, Codec, Description, Index, Options, Output, Precision, Result, Spectrum, Writer,
};

fn options() {
    implements!(Options: Clone, Copy, Debug, PartialEq, Default, Send, Sync);
    fields!(Options {
        precision: Precision,
        layers: usize,
        codec: Codec,
    });
}

fn output() {
    implements!(Output: Debug, Write, Send, Sync);
    let _: fn(Output) -> Result<()> = Output::commit;
    let _: fn() = Output::discard_unfinished;
    let _ = |path: &Path| -> Result<Output> { Output::create(path, true) };
    let _ = || Output::create("run.aird", true);
}

fn writer() {
    implements!(Writer<Output>: Send, Sync);
    let _ =
        |path: &Path| -> Result<Writer<Output>> { Writer::create(path, Options::default(), true) };
    let _: fn(Writer<Output>) -> Result<Index> = Writer::commit;
}

fn writer_of_any_sink<W: Write + Send>() {
    let _: fn(W, Options) -> Result<Writer<W>> = Writer::new;
    let _: fn(&mut Writer<W>, Description) = Writer::set_description;
    let _: fn(&mut Writer<W>, Precision) = Writer::set_source_precision;
    let _: fn(&mut Writer<W>, Vec<u8>) = Writer::set_run_markup;
    let _: fn(&mut Writer<W>, Spectrum) -> Result<()> = Writer::push;
    let _: fn(&mut Writer<W>, Spectrum, Vec<u8>) -> Result<()> = Writer::push_with_markup;
    let _: fn(&mut Writer<W>, Chromatogram, Vec<u8>) -> Result<()> = Writer::push_chromatogram;
    let _: fn(Writer<W>) -> Result<(W, Index)> = Writer::finish;
}
