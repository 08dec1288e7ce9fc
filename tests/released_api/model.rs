//! The model: spectra, chromatograms, the index and errors.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    io,
    str::FromStr,
};

use aird::{
    Array, Block, Channel, Chromatogram, ChromatogramMeta, Codec, Description, Error, ErrorKind,
    Index, Polarity, Precision, Precursor, Representation, Result, Section, Spectrum, SpectrumMeta,
    Tolerance, Window,
};
use serde::{Serialize, de::DeserializeOwned};

fn array() {
    implements!(Array: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Array {
        name: String,
        accession: Option<String>,
        unit: Option<String>,
        values: Vec<f64>,
    });
    let _: fn(&Array) -> bool = Array::is_mobility;
    let _: Array = Array::new("name", vec![1.0]);
    let _: Array = Array::new(String::new(), Vec::new());
}

fn block() {
    implements!(Block: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned, Send, Sync);
    fields!(Block {
        channel: Channel,
        mixed: bool,
        spectra: usize,
        points: u64,
        mz_range: Option<(f64, f64)>,
        bytes: u64,
        byte_range: (u64, u64),
    });
}

fn channel() {
    implements!(Channel: Clone, Copy, Debug, Default, PartialEq, Serialize, DeserializeOwned, Display, Send, Sync);
    fields!(Channel {
        ms_level: u8,
        window: Option<Window>,
        polarity: Option<Polarity>,
        faims_voltage: Option<f64>,
        mobility_range: Option<(f64, f64)>,
    });
    let _: fn(&SpectrumMeta) -> Channel = Channel::of;
}

fn chromatogram() {
    implements!(Chromatogram: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Chromatogram {
        meta: ChromatogramMeta,
        time: Vec<f64>,
        intensity: Vec<f64>,
        arrays: Vec<Array>,
    });
    let _: fn(ChromatogramMeta, Vec<f64>, Vec<f64>) -> Chromatogram = Chromatogram::new;
    let _: fn(&Chromatogram) -> Vec<f64> = Chromatogram::rt;
}

fn chromatogram_meta() {
    implements!(ChromatogramMeta: Clone, Debug, PartialEq, Serialize, Default, Send, Sync);
    fields!(ChromatogramMeta {
        index: usize,
        id: String,
        polarity: Option<Polarity>,
        precursor: Option<Precursor>,
        product_mz: Option<f64>,
        seconds_per_unit: f64,
    });
}

fn description() {
    implements!(Description: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned, Send, Sync);
    fields!(Description {
        id: Option<String>,
        instrument: Option<String>,
        sample: Option<String>,
        started: Option<String>,
        source_name: Option<String>,
        source_format: Option<String>,
        source_bytes: Option<u64>,
    });
}

fn error() {
    implements!(Error: Clone, Debug, Display, std::error::Error, From<io::Error>, Send, Sync);
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<&str> = Error::file;

    let _: Error = Error::new(ErrorKind::Corrupt, "cause")
        .in_file("file")
        .at(1);
    let _: [Error; 5] = [
        Error::corrupt("cause"),
        Error::unsupported(String::new()),
        Error::limit(1),
        Error::not_found("cause"),
        Error::invalid("cause"),
    ];
    let _: Result<(), io::Error> = std::result::Result::Ok(());
    let _: Result<()> = std::result::Result::<(), Error>::Ok(());
}

fn error_kind() {
    implements!(ErrorKind: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: fn(io::ErrorKind) -> ErrorKind = ErrorKind::Io;
    let _: ErrorKind = ErrorKind::Corrupt;
    let _: ErrorKind = ErrorKind::Unsupported;
    let _: ErrorKind = ErrorKind::Limit;
    let _: ErrorKind = ErrorKind::NotFound;
    let _: ErrorKind = ErrorKind::InvalidArgument;
    let _: ErrorKind = ErrorKind::Interrupted;
}

fn index() {
    implements!(Index: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Default, Send, Sync);
    fields!(Index {
        format: String,
        version: u32,
        requires: Vec<String>,
        description: Description,
        precision: Precision,
        codec: Codec,
        layers: usize,
        spectra: usize,
        points: u64,
        chromatograms: usize,
        rt_range: Option<(f64, f64)>,
        blocks: Vec<Block>,
        sections: Vec<Section>,
    });
}

fn polarity() {
    implements!(Polarity: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, DeserializeOwned, Send, Sync);
    let _: Polarity = Polarity::Positive;
    let _: Polarity = Polarity::Negative;
    let _ = |value: Polarity| match value {
        Polarity::Positive | Polarity::Negative => (),
    };
}

fn precision() {
    implements!(Precision: Clone, Copy, Debug, PartialEq, Serialize, DeserializeOwned, Default, Display, Send, Sync);
    fields!(Precision {
        mz_error: f64,
        intensity_relative_error: f64,
        intensity_absolute_error: f64,
        drop_zeros: bool,
        keep_order: bool,
    });
    let _: fn(u8) -> f64 = Precision::error_of_decimals;
    let _: fn(&Precision) -> bool = Precision::is_lossless;
    let _: fn(&Precision) -> Result<()> = Precision::validate;
    const _: Precision = Precision::LOSSLESS;
}

fn precursor() {
    implements!(Precursor: Clone, Debug, Default, PartialEq, Serialize, Send, Sync);
    fields!(Precursor {
        target_mz: Option<f64>,
        lower_offset: Option<f64>,
        upper_offset: Option<f64>,
        selected_mz: Option<f64>,
        charge: Option<i32>,
        intensity: Option<f64>,
        energy: Option<f64>,
        activation: Option<String>,
    });
    let _: fn(&Precursor) -> Option<Window> = Precursor::window;
}

fn representation() {
    implements!(Representation: Clone, Copy, Debug, PartialEq, Eq, Serialize, Send, Sync);
    let _: Representation = Representation::Centroid;
    let _: Representation = Representation::Profile;
    let _ = |value: Representation| match value {
        Representation::Centroid | Representation::Profile => (),
    };
}

fn section() {
    implements!(Section: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned, Send, Sync);
    fields!(Section {
        name: String,
        offset: u64,
        length: u64,
    });
}

fn spectrum() {
    implements!(Spectrum: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Spectrum {
        meta: SpectrumMeta,
        mz: Vec<f64>,
        intensity: Vec<f64>,
        arrays: Vec<Array>,
    });
    let _: fn(SpectrumMeta, Vec<f64>, Vec<f64>) -> Spectrum = Spectrum::new;
    let _: fn(&Spectrum) -> Option<&[f64]> = Spectrum::mobility;
    let _: fn(&mut Spectrum) = Spectrum::sort_by_mz;
}

fn spectrum_meta() {
    implements!(SpectrumMeta: Clone, Debug, Default, PartialEq, Serialize, Send, Sync);
    fields!(SpectrumMeta {
        index: usize,
        id: String,
        ms_level: u8,
        rt: Option<f64>,
        polarity: Option<Polarity>,
        representation: Option<Representation>,
        precursors: Vec<Precursor>,
        tic: Option<f64>,
        base_peak_mz: Option<f64>,
        base_peak_intensity: Option<f64>,
        faims_voltage: Option<f64>,
        mobility: Option<f64>,
        mobility_range: Option<(f64, f64)>,
    });
    let _: fn(&SpectrumMeta) -> Option<u64> = SpectrumMeta::scan_number;
    let _: fn(&SpectrumMeta) -> Option<Window> = SpectrumMeta::window;
}

fn tolerance() {
    implements!(Tolerance: Clone, Copy, Debug, PartialEq, FromStr, Display, Send, Sync);
    let _: fn(f64) -> Tolerance = Tolerance::Ppm;
    let _: fn(f64) -> Tolerance = Tolerance::Th;
    let _: fn(Tolerance, f64) -> (f64, f64) = Tolerance::bounds;
    let _: Result<Tolerance> = "10ppm".parse();
}

fn window() {
    implements!(Window: Clone, Copy, Debug, PartialEq, Serialize, DeserializeOwned, Send, Sync);
    fields!(Window {
        target: f64,
        bounds: Option<(f64, f64)>,
    });
    let _: fn(f64, Option<(f64, f64)>) -> Window = Window::new;
    let _: fn(&Window) -> f64 = Window::centre;
}

fn codec() {
    implements!(Codec: Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, DeserializeOwned, Send, Sync);
    let _: Codec = Codec::Zlib;
    let _: Codec = Codec::Zstd;
}
