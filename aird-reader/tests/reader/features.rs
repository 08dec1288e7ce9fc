//! A small synthetic file for each feature of the format.

use aird_reader::{
    Array, Chromatogram, ChromatogramMeta, Interval, Polarity, Precision, Precursor,
    Representation, ScanType, Spectrum, SpectrumMeta,
};
use aird_writer::{Codec, Options, Writer};

use crate::samples::{self, Kind, options, spectra};

pub fn files() -> Vec<(&'static str, Vec<u8>)> {
    let lossless = options(Precision::LOSSLESS, 256);
    let mut lossy = Options::default();
    (
        lossy.precision.mz_error,
        lossy.precision.intensity_relative_error,
        lossy.precision.drop_zeros,
    ) = (1e-4, 1e-2, true);
    let mut ppm = lossless;
    ppm.precision.mz_relative_error = 1e-6;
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
    vec![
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
            "tims",
            write(crate::measured::synthetic_frames(4, 700), lossless),
        ),
        ("ppm", write(spectra(Kind::Traces, 6, 100, 1), ppm)),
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
            write(spectra(Kind::Copies, 2, 600, 1), lossless),
        ),
        ("pfor-zstd", write(spectra(Kind::Copies, 2, 600, 1), zstd)),
        (
            "pfor-chunks",
            write(
                one_spectrum(16_500, |point| {
                    (100.0, (point % 100 * 7919 % 10_007) as f64)
                }),
                lossless,
            ),
        ),
        (
            "grid-cubic",
            write(
                on_grid(|step| (10.0 + step * (7e-5 + step * (3e-13 + step * 2e-17))).powi(2)),
                lossless,
            ),
        ),
        (
            "patches-among-zeros",
            write(patched_among_zeros(), lossless),
        ),
        ("residual-context", write(calm_and_rough(), lossless)),
        ("scan-facts", write(with_scan_facts(), lossless)),
        ("metadata", described(150, lossless)),
        ("chromatograms", described(0, zstd)),
    ]
}

fn one_spectrum(points: usize, point: impl FnMut(usize) -> (f64, f64)) -> Vec<Spectrum> {
    let (mz, intensity) = (0..points).map(point).unzip();
    vec![Spectrum::new(samples::meta(0), mz, intensity)]
}

/// Scans with every fact of how they were acquired, and no markup that could give them.
fn with_scan_facts() -> Vec<Spectrum> {
    let mut scans = spectra(Kind::Noise, 12, 2, 1);
    for (index, scan) in scans.iter_mut().enumerate() {
        let is_survey = index % 3 == 0;
        if !is_survey {
            samples::isolate(scan, 400.0 + 7.3 * index as f64, Some(0.8));
            scan.meta.parent_id = Some(format!("scan={}", index - index % 3 + 1));
        }
        let meta = &mut scan.meta;
        meta.scan = Some(1000 + 7 * index as u64);
        meta.scan_ranges = vec![Interval::new(100.0, 450.5), Interval::new(600.0, 2000.0)];
        meta.scan_ranges.truncate(1 + index % 2);
        meta.analyser = Some(if is_survey { "FTMS" } else { "ITMS" }.to_owned());
        meta.filter_string = Some(format!("synthetic µ scan {}", index % 4));
        meta.injection_time = Some(12.5 + index as f64 / 8.0);
        meta.function = Some(1 + index as u32 % 3);
        meta.lock_mass = index == 9;
        meta.scan_type = Some([ScanType::Full, ScanType::Sim, ScanType::Zoom][index / 4]);
        meta.source_energy = Some(40.0).filter(|_| is_survey);
    }
    scans
}

fn patched_among_zeros() -> Vec<Spectrum> {
    let mut rng = fastrand::Rng::with_seed(1);
    one_spectrum(2000, |point| {
        let intensity = match point {
            _ if point % 20 > 11 => 0.0,
            _ if point % 1000 == 3 => rng.f64(),
            _ => f64::from(rng.u16(1..5000)),
        };
        (100.0 + point as f64 / 64.0, intensity)
    })
}

/// A random walk whose last step foretells the size of the next.
fn calm_and_rough() -> Vec<Spectrum> {
    let (mut rng, mut intensity) = (fastrand::Rng::with_seed(1), 1e6);
    one_spectrum(3000, |point| {
        let reach = if point % 100 < 50 { 1 } else { 4000 };
        intensity += f64::from(rng.i32(-reach..=reach));
        (100.0 + point as f64 / 64.0, intensity)
    })
}

/// Prints every number that a reader knows from elsewhere, so that each hint is used.
fn hinted(meta: &SpectrumMeta, points: usize) -> String {
    let precursor = meta.precursors.first().cloned().unwrap_or_default();
    let (low, high) = meta.mobility_range.unzip();
    let width = precursor
        .lower_offset
        .zip(precursor.upper_offset)
        .map(|(lower, upper)| lower + upper);
    let numbers = [
        Some(meta.index as f64),
        Some(points as f64),
        meta.rt,
        meta.tic,
        meta.base_peak_mz,
        meta.base_peak_intensity,
        Some(meta.ms_level.into()),
        meta.faims_voltage,
        meta.mobility,
        low,
        high,
        precursor.target_mz,
        precursor.selected_mz,
        precursor.lower_offset,
        precursor.upper_offset,
        precursor.charge.map(f64::from),
        precursor.intensity,
        precursor.energy,
        width,
    ];
    numbers
        .iter()
        .flatten()
        .map(|number| format!("<n v=\"{number:.5}\"/>"))
        .collect()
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
            precursor.upper_offset = Some(10.25 + (index % 2) as f64);
            (precursor.selected_mz, precursor.charge, precursor.energy) = (
                precursor.target_mz.map(|mz| mz + (index % 3) as f64 * 0.31),
                Some(2 + (index % 4) as i32),
                Some([27.31, 0.004, 1e5][index % 3]),
            );
            (precursor.intensity, precursor.activation) = (
                printed(format!("{:.3e}", single(1e7))),
                Some("HCD".to_owned()),
            );
            spectrum.meta.mobility_range = Some((0.6 + (index % 2) as f64, 2.2));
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
        meta.id = format!(
            "sample={} period={} cycle={}",
            index % 3 + 1,
            index % 7 + 4,
            index + 11
        );
        let markup = format!(
            "<s id=\"{}\" t=\"{:.6}\" a=\"{:05}\" b=\"{:.2}E+{:03}\" c=\"{:.3e}\" d=\"1{}00000000000000000000001\" f=\"{:.1}e+{:02}\"/>{}",
            meta.id,
            meta.rt.unwrap() / 60.0,
            index * 7,
            single(8.0),
            index % 9,
            1.0 / single(1e6),
            index % 4,
            single(8.0),
            index % 12,
            hinted(meta, spectrum.mz.len())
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
