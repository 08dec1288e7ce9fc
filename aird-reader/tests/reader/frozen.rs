//! Files of every released format version must give the same values for ever.
//!
//! `AIRD_BLESS=1` writes the current version's files that are missing. None is ever rewritten.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use aird_format::layout::VERSION;
use aird_reader::{
    Array, Chromatogram, ChromatogramMeta, Polarity, Precision, Precursor, Representation, Run,
    Spectrum,
};
use aird_writer::{Codec, Options, Writer};
use serde_json::{Value, json};

use crate::samples::{self, Kind, options, spectra};

/// The number of files of each version, so that none can go missing unnoticed.
const FILES: [usize; VERSION as usize] = [22];

fn folder(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../spec/version-{version}"))
}

fn base64(bytes: &[u8]) -> String {
    base64_simd::STANDARD.encode_to_string(bytes)
}

fn array(values: &[f64]) -> String {
    base64(
        &values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect::<Vec<_>>(),
    )
}

fn further(arrays: &[Array]) -> Value {
    arrays.iter().map(|item| json!({"name": item.name, "accession": item.accession, "unit": item.unit, "values": array(&item.values)})).collect()
}

/// Everything in a run, with points in the source's order.
fn contents(run: &Run) -> Value {
    let spectrum = |(spectrum, markup): (Spectrum, Vec<u8>)| json!({"meta": spectrum.meta, "mz": array(&spectrum.mz), "intensity": array(&spectrum.intensity), "arrays": further(&spectrum.arrays), "markup": base64(&markup)});
    let chromatogram = |(trace, markup): (Chromatogram, Vec<u8>)| json!({"meta": trace.meta, "time": array(&trace.time), "intensity": array(&trace.intensity), "arrays": further(&trace.arrays), "markup": base64(&markup)});
    json!({
        "markup": base64(&run.run_markup().unwrap()),
        "spectra": run.records().map(|record| spectrum(record.unwrap())).collect::<Value>(),
        "chromatograms": run.chromatogram_records().map(|record| chromatogram(record.unwrap())).collect::<Value>(),
    })
}

/// Whether `found` has all that `expected` has; later releases may add keys.
fn holds(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| holds(found, value))),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| holds(a, b))
        }
        _ => found == expected,
    }
}

#[test]
fn frozen_files_give_their_expected_values() {
    if env::var_os("AIRD_BLESS").is_some() {
        freeze();
    }
    for (version, count) in (1..).zip(FILES) {
        let mut paths: Vec<PathBuf> = fs::read_dir(folder(version))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension == "aird")
        });
        assert_eq!(paths.len(), count);
        for path in paths {
            let run = Run::open(&path).unwrap();
            let expected =
                serde_json::from_slice(&fs::read(path.with_extension("expected.json")).unwrap())
                    .unwrap();
            assert!(
                run.verify().unwrap().is_empty() && holds(&contents(&run), &expected),
                "{}",
                path.display()
            );
        }
    }
}

fn freeze() {
    let lossless = options(Precision::LOSSLESS, 256);
    let mut lossy = Options::default();
    (
        lossy.precision.mz_error,
        lossy.precision.intensity_relative_error,
        lossy.precision.drop_zeros,
    ) = (1e-4, 1e-2, true);
    let mut zstd = lossless;
    zstd.codec = Codec::Zstd;
    let on_grid = |mz: fn(f64) -> f64| {
        let mut spectra = spectra(Kind::TofProfile, 3, 300, 1);
        spectra
            .iter_mut()
            .flat_map(|spectrum| &mut spectrum.mz)
            .for_each(|value| *value = mz(((value.sqrt() - 10.0) / 7e-5).round()));
        spectra
    };
    let mut singles = spectra(Kind::Decimals, 3, 200, 1);
    singles
        .iter_mut()
        .flat_map(|spectrum| &mut spectrum.intensity)
        .for_each(|value| *value = f64::from(*value as f32));
    let mut rising = spectra(Kind::Mobility, 2, 100, 1);
    rising
        .iter_mut()
        .flat_map(|spectrum| &mut spectrum.arrays[0].values)
        .for_each(|value| *value = 2.0 - *value);
    let mut sliced = spectra(Kind::Traces, 17, 330, 2);
    sliced
        .iter_mut()
        .flat_map(|spectrum| &mut spectrum.intensity)
        .for_each(|value| *value = (*value / 1e4).round());
    let mut long = spectra(Kind::Repeats, 256, 84, 1);
    long.extend(
        (256..1026).map(|index| Spectrum::new(samples::meta(index), Vec::new(), Vec::new())),
    );
    let write = |spectra: Vec<Spectrum>, options| samples::write(&spectra, options);
    let files = [
        ("empty", write(Vec::new(), lossless)),
        (
            "traces",
            write(spectra(Kind::Traces, 12, 60, 1), Options::default()),
        ),
        ("slices", write(sliced, Options::default())),
        (
            "one-layer",
            write(
                spectra(Kind::Noise, 4, 150, 1),
                options(Precision::LOSSLESS, 1),
            ),
        ),
        ("lossy", write(spectra(Kind::Noise, 6, 200, 1), lossy)),
        (
            "grid-linear",
            write(on_grid(|step| 200.0 + step / 11.0), lossless),
        ),
        (
            "grid-root",
            write(spectra(Kind::TofProfile, 3, 500, 1), lossless),
        ),
        (
            "grid-inverse-root",
            write(spectra(Kind::OrbitrapProfile, 2, 900, 1), lossless),
        ),
        (
            "grid-inverse",
            write(on_grid(|step| 1.0 / (5e-3 - step * 1e-7)), lossless),
        ),
        (
            "grid-rounded",
            write(
                on_grid(|step| (10.0 + step * 3e-3).powi(2)),
                Options::default(),
            ),
        ),
        (
            "numpress",
            write(spectra(Kind::Numpress, 4, 150, 1), lossless),
        ),
        ("bands-and-pages", write(long, Options::default())),
        ("tables", write(spectra(Kind::Repeats, 6, 200, 1), lossless)),
        ("decimals", write(singles, lossless)),
        (
            "patches",
            write(spectra(Kind::Decimals, 3, 200, 1), Options::default()),
        ),
        (
            "mobility-falling",
            write(spectra(Kind::Mobility, 2, 100, 1), lossless),
        ),
        ("mobility-rising", write(rising, lossless)),
        ("any-bits", write(spectra(Kind::Wild, 3, 80, 1), lossless)),
        (
            "pfor-zlib",
            write(spectra(Kind::Copies, 5, 300, 1), lossless),
        ),
        ("pfor-zstd", write(spectra(Kind::Copies, 5, 300, 1), zstd)),
        ("metadata", described(150, lossless)),
        ("chromatograms", described(0, zstd)),
    ];
    fs::create_dir_all(folder(VERSION)).unwrap();
    for (name, bytes) in files {
        let path = folder(VERSION).join(name).with_extension("aird");
        if !path.exists() {
            fs::write(&path, bytes).unwrap();
            fs::write(
                path.with_extension("expected.json"),
                format!("{}\n", contents(&Run::open(&path).unwrap())),
            )
            .unwrap();
        }
    }
}

/// A run with every column of metadata, every way of storing a number, and every style of printing one.
fn described(count: usize, options: Options) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    for (index, mut spectrum) in spectra(Kind::Noise, count, 2, 1).into_iter().enumerate() {
        let mut single = |scale: f32| f64::from(rng.f32() * scale + 1.0);
        let printed = |text: String| text.parse::<f64>().ok();
        if index % 5 > 0 {
            samples::isolate(
                &mut spectrum,
                400.0 + (index % 5) as f64 * 24.37,
                Some(12.5),
            );
            let precursor = &mut spectrum.meta.precursors[0];
            (precursor.selected_mz, precursor.charge, precursor.energy) = (
                precursor.target_mz,
                Some(2),
                Some([27.31, 0.004, 1e5][index % 3]),
            );
            (precursor.intensity, precursor.activation) = (
                printed(format!("{:.3e}", single(1e7))),
                Some("HCD".to_owned()),
            );
            spectrum.meta.mobility_range = Some((0.6, 1.2));
        }
        let meta = &mut spectrum.meta;
        meta.rt = printed(format!("{:.6}", index as f64 * 0.0123 + single(1.0) * 1e-3))
            .map(|minutes| minutes * 60.0);
        (meta.base_peak_mz, meta.tic) = (
            printed(format!("{:.11}", single(900.0))),
            printed(format!("{:.10e}", single(1e5))),
        );
        (meta.polarity, meta.representation) =
            (Some(Polarity::Negative), Some(Representation::Centroid));
        (meta.faims_voltage, meta.mobility) = (Some(-45.0), Some(single(1.0) / 3.0));
        let markup = format!(
            "<s id=\"{}\" t=\"{:.6}\" a=\"{:05}\" b=\"{:.2}E+{:03}\" c=\"{:.3e}\" d=\"1{}00000000000000000000001\"/>",
            meta.id,
            meta.rt.unwrap() / 60.0,
            index * 7,
            single(8.0),
            index % 9,
            1.0 / single(1e6),
            index % 4
        );
        writer
            .push_with_markup(spectrum, markup.into_bytes())
            .unwrap();
    }
    for index in 0..3 {
        let mut meta = ChromatogramMeta::default();
        let mut precursor = Precursor::default();
        precursor.target_mz = Some(500.25);
        (
            meta.id,
            meta.precursor,
            meta.product_mz,
            meta.seconds_per_unit,
        ) = (
            format!("SRM µ {index}"),
            Some(precursor),
            Some(201.1 + f64::from(index)),
            60.0,
        );
        let (time, intensity) = (0..40)
            .map(|point| (f64::from(point) * 0.013, f64::from(rng.u16(..))))
            .unzip();
        let mut chromatogram = Chromatogram::new(meta, time, intensity);
        let mut levels = Array::new("ms level", vec![2.0; 40]);
        (levels.accession, levels.unit) =
            (Some("MS:1000786".to_owned()), Some("UO:0000186".to_owned()));
        chromatogram.arrays.push(levels);
        writer
            .push_chromatogram(chromatogram, format!("<c n=\"{index}\"/>").into_bytes())
            .unwrap();
    }
    writer.set_run_markup(b"<!-- synthetic -->".repeat(4));
    writer.finish().unwrap().0
}
