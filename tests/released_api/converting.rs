//! Conversion, MS-Numpress and compact text.

use std::{
    fmt::{Debug, Display},
    ops::ControlFlow,
    path::{Path, PathBuf},
};

use aird::{
    Codec, Precision, Result, Run,
    compact::{self, Notation},
    convert::{
        Arrays, Comparison, Destination, Format, Layout, Options, OutputFormat, Report, compare,
        convert,
    },
    numpress,
};

fn options() {
    implements!(Options: Clone, Debug, Default, Send, Sync);
    fields!(Options {
        to: Option<OutputFormat>,
        lossless: bool,
        mz_decimals: Option<u8>,
        mz_error: Option<f64>,
        intensity_error: Option<f64>,
        intensity_decimals: Option<u8>,
        drop_zeros: bool,
        layers: Option<usize>,
        codec: Option<Codec>,
        compat: Option<Layout>,
        arrays: Option<Arrays>,
        no_index: bool,
        windows: Vec<(f64, f64)>,
        salvage: bool,
        threads: Option<usize>,
        force: bool,
    });
}

fn report() {
    implements!(Report: Clone, Debug, Default, Send, Sync);
    fields!(Report {
        output: PathBuf,
        spectra: usize,
        points: u64,
        chromatograms: usize,
        input_bytes: u64,
        output_bytes: u64,
        precision: Option<Precision>,
        warnings: Vec<String>,
    });
}

fn comparison() {
    implements!(Comparison: Clone, Debug, Default, Send, Sync);
    fields!(Comparison {
        points: u64,
        mz_error: f64,
        intensity_absolute_error: f64,
        intensity_relative_error: f64,
        same_markup: bool,
        changed_windows: usize,
    });
}

fn destination() {
    implements!(Destination: Clone, Debug, Send, Sync);
    let _: fn(PathBuf) -> Destination = Destination::File;
    let _: fn(PathBuf) -> Destination = Destination::Folder;
    let _: Destination = Destination::BesideInput;
    implements!(Destination: From<&'static str>, From<String>, From<PathBuf>, From<&'static Path>);
}

fn output_format() {
    implements!(OutputFormat: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: OutputFormat = OutputFormat::Aird;
    let _: fn(Format) -> OutputFormat = OutputFormat::Exchange;
    let _: fn(&str) -> Option<OutputFormat> = OutputFormat::from_name;
}

fn format() {
    implements!(Format: Clone, Copy, Debug, PartialEq, Eq, Display, Send, Sync);
    let _: Format = Format::MzMl;
    let _: Format = Format::MzXml;
    let _: Format = Format::Mgf;
    let _: fn(Format) -> &'static str = Format::name;
    let _: fn(&str) -> Option<Format> = Format::from_name;
    let _: Option<Format> = Format::from_path("run.mzML");
}

fn arrays() {
    implements!(Arrays: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: Arrays = Arrays::Plain;
    let _: Arrays = Arrays::Zlib;
    let _: Arrays = Arrays::Zstd;
    let _: Arrays = Arrays::Numpress;
}

fn layout() {
    implements!(Layout: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: Layout = Layout::Aird2;
    let _: Layout = Layout::StackZdpd;
}

fn notation() {
    implements!(Notation: Clone, Copy, Debug, PartialEq, Default, Send, Sync);
    fields!(Notation {
        base: u32,
        mz_decimals: u8,
        intensity_decimals: u8,
        first_mz: f64,
        last_mz: Option<f64>,
    });
}

fn converting(run: &Run, progress: &mut (dyn FnMut(Option<f64>) -> ControlFlow<()> + Send)) {
    let options = Options::default();
    let _: Result<Report> = convert("run.mzML", "run.aird", &options, &mut *progress);
    let _: Result<Report> = convert(
        Path::new("run.mzML"),
        Destination::BesideInput,
        &options,
        progress,
    );
    let _: Result<Comparison> = compare(run, "run.mzML");
}

fn compact_text() {
    let _: fn(&str, &Notation) -> Result<(Vec<f64>, Vec<f64>)> = compact::parse;
    let _: fn(&[f64], &[f64], &Notation) -> Result<String> = compact::write;
}

fn numpress_codecs() {
    let _: fn(&[f64], f64) -> Result<Vec<u8>> = numpress::encode_linear;
    let _: fn(&[f64], f64) -> Result<Vec<u8>> = numpress::encode_slof;
    let _: fn(&[f64]) -> Result<Vec<u8>> = numpress::encode_pic;
    let _: fn(&[u8]) -> Result<Vec<f64>> = numpress::decode_linear;
    let _: fn(&[u8]) -> Result<Vec<f64>> = numpress::decode_slof;
    let _: fn(&[u8]) -> Result<Vec<f64>> = numpress::decode_pic;
    let _: fn(&[f64]) -> f64 = numpress::optimal_linear_fixed_point;
    let _: fn(&[f64]) -> f64 = numpress::optimal_slof_fixed_point;
    let _: fn(&[f64], f64) -> Option<f64> = numpress::optimal_linear_fixed_point_mass;
}
