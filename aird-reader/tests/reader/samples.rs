//! Synthetic spectra of the kinds that lead the encoder down each of its paths.

use aird_reader::{Array, Precision, Precursor, Run, Spectrum, SpectrumMeta};
use aird_writer::{Options, Writer};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Ions that recur with jitter, as 64-bit m/z and 32-bit intensity, up to m/z 9,000.
    Traces,
    /// 32-bit noise.
    Noise,
    /// Counts on a time-of-flight grid, with gaps and flanking zeros.
    TofProfile,
    /// Gaussian peaks on an Orbitrap grid, as 32-bit floats.
    OrbitrapProfile,
    /// Every spectrum on the same few m/z values, which also repeat within it.
    Repeats,
    /// Seven decimals, so that a tenth of the values tie when rounded to six.
    Decimals,
    /// Frames ordered by falling mobility.
    Mobility,
    /// Any bits at all, in any order, with a further array.
    Wild,
    /// One spectrum again and again.
    Copies,
    /// Values as MS-Numpress leaves them, with scales that differ between spectra.
    Numpress,
}

pub const KINDS: [Kind; 10] = [
    Kind::Traces,
    Kind::Noise,
    Kind::TofProfile,
    Kind::OrbitrapProfile,
    Kind::Repeats,
    Kind::Decimals,
    Kind::Mobility,
    Kind::Wild,
    Kind::Copies,
    Kind::Numpress,
];

const ODDITIES: [f64; 10] = [
    0.0,
    -0.0,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    f64::MIN_POSITIVE,
    5e-324,
    -1.5,
    4_294.967_296,
];

fn single(value: f64) -> f64 {
    f64::from(value as f32)
}

fn point(kind: Kind, rng: &mut Rng, rank: usize, step: &mut f64) -> (f64, f64) {
    let loud = single((rng.f64() * 12.0).exp());
    let wild = |rng: &mut Rng| {
        if rng.bool() {
            ODDITIES[rng.usize(..ODDITIES.len())]
        } else {
            f64::from_bits(rng.u64(..))
        }
    };
    *step += if rank.is_multiple_of(12) {
        f64::from(rng.u32(1..900))
    } else {
        1.0
    };
    let height = if (2..10).contains(&(rank % 12)) {
        (-((rank % 12) as f64 - 5.5).powi(2) / 4.0).exp()
    } else {
        0.0
    };
    match kind {
        Kind::Traces => {
            let ion = Rng::with_seed(rank as u64).f64();
            (
                (100.0 + ion * 8900.0) * (1.0 + rng.f64() * 4e-6),
                single((ion * 1e4).fract() * 1e6 * (1.0 + rng.f64() * 0.1)),
            )
        }
        Kind::Noise => (single(100.0 + rng.f64() * 1900.0), loud),
        Kind::TofProfile => (
            (10.0 + *step * 7e-5).powi(2),
            (height * 200.0 * rng.f64()).round() * 10.0,
        ),
        Kind::OrbitrapProfile => (
            single((0.07 - *step * 1e-7).powi(-2)),
            single(height * (1.0 + (rank / 12 % 97) as f64 * 1e3)),
        ),
        Kind::Repeats => (
            400.0 + (rng.f64() * 40.0).floor().sqrt(),
            f64::from(rng.u8(..9)),
        ),
        Kind::Decimals => (
            rng.u64(1_000_000_000..9_000_000_000) as f64 / 1e7,
            f64::from(rng.u32(..90_000)) / 10.0,
        ),
        Kind::Mobility | Kind::Numpress => (100.0 + rng.f64() * 1500.0, loud.round()),
        Kind::Wild => (wild(rng), wild(rng)),
        Kind::Copies => (
            100.0 + Rng::with_seed(rank as u64 % 16).f64() + (rank / 16) as f64,
            (rank % 16 * 7919 % 1000) as f64,
        ),
    }
}

/// MS1 spectra of about `points` points; a tenth of them are empty.
pub fn spectra(kind: Kind, count: usize, points: usize, seed: u64) -> Vec<Spectrum> {
    let mut rng = Rng::with_seed(seed);
    let spectrum = |index: usize| {
        let length = match kind {
            Kind::Copies => points,
            _ if rng.u8(..10) == 0 => 0,
            _ => rng.usize(points * 3 / 4..=points),
        };
        let mut step = 0.0;
        let (mz, intensity) = (0..length)
            .map(|rank| point(kind, &mut rng, rank, &mut step))
            .unzip();
        let mut spectrum = Spectrum::new(meta(index), mz, intensity);
        if kind != Kind::Wild {
            spectrum.sort_by_mz();
        }
        if kind == Kind::Numpress && length > 2 {
            let bends = spectrum
                .mz
                .windows(3)
                .map(|three| ((three[2] - 2.0 * three[1] + three[0]).abs() + 1.0).ceil());
            let scale = (f64::from(i32::MAX) / bends.fold(spectrum.mz[1], f64::max)).floor();
            spectrum
                .mz
                .iter_mut()
                .for_each(|mz| *mz = (*mz * scale).round() / scale);

            spectrum
                .intensity
                .iter_mut()
                .step_by(9)
                .skip(1)
                .for_each(|intensity| *intensity = 0.0);
            let scale = (65535.0
                / spectrum
                    .intensity
                    .iter()
                    .copied()
                    .fold(2.0, f64::max)
                    .ln_1p())
            .floor();
            spectrum.intensity.iter_mut().for_each(|intensity| {
                *intensity = ((intensity.ln_1p() * scale).round() / scale).exp() - 1.0
            });
        }
        if matches!(kind, Kind::Mobility | Kind::Wild) {
            let mobility: Vec<f64> = (0..length)
                .map(|_| 1.6 - f64::from(rng.u8(..40)) * 0.0213)
                .collect();
            let mut order: Vec<usize> = (0..length).collect();
            order.sort_by(|&a, &b| mobility[b].total_cmp(&mobility[a]));
            spectrum.arrays.push(Array::new(
                "mean inverse reduced ion mobility array",
                mobility,
            ));
            spectrum.gather(&order);
        }
        spectrum
    };
    (0..count).map(spectrum).collect()
}

pub fn meta(index: usize) -> SpectrumMeta {
    let mut meta = SpectrumMeta::default();
    (meta.index, meta.id, meta.ms_level, meta.rt) = (
        index,
        format!("scan={}", index + 1),
        1,
        Some(index as f64 * 0.5),
    );
    meta
}

/// Makes a spectrum MS2, of the window `target` plus or minus `offset`.
pub fn isolate(spectrum: &mut Spectrum, target: f64, offset: Option<f64>) {
    let mut precursor = Precursor::default();
    (
        precursor.target_mz,
        precursor.lower_offset,
        precursor.upper_offset,
    ) = (Some(target), offset, offset);
    (spectrum.meta.ms_level, spectrum.meta.precursors) = (2, vec![precursor]);
}

pub fn within_ppm(ppm: f64) -> Precision {
    let mut precision = Precision::default();
    precision.mz_error = 0.0;
    precision.mz_relative_error = ppm / 1e6;
    precision
}

pub fn options(precision: Precision, layers: usize) -> Options {
    let mut options = Options::default();
    (options.precision, options.layers) = (precision, layers);
    options
}

pub fn write(spectra: &[Spectrum], options: Options) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    spectra
        .iter()
        .for_each(|spectrum| writer.push(spectrum.clone()).unwrap());
    writer.finish().unwrap().0
}

pub fn stored(spectra: &[Spectrum], options: Options) -> Run {
    Run::from_bytes(write(spectra, options)).unwrap()
}

/// Every array's bits, so that NaN and the two zeros compare as they should.
pub fn bits(spectrum: &Spectrum) -> Vec<Vec<u64>> {
    let arrays = [&spectrum.mz, &spectrum.intensity]
        .into_iter()
        .chain(spectrum.arrays.iter().map(|array| &array.values));
    arrays
        .map(|values| values.iter().map(|value| value.to_bits()).collect())
        .collect()
}
