//! On a grid the writer picks among several keys for each m/z. Bounds and order must survive that.

use aird_reader::{Precision, Spectrum};

use crate::samples;

/// A synthetic profile of shifted peaks, with repeated points and a few far off the grid.
fn crowded_profile(index: usize, store: fn(f64) -> f64) -> Spectrum {
    let mut rng = fastrand::Rng::with_seed(index as u64);
    let mut mz = Vec::new();
    let mut step = 0;
    for _ in 0..600 {
        step += rng.u32(12..200);
        let shift = 2e-4 * rng.f64();
        let peak = (step..step + 12).map(|step| (0.1 - f64::from(step) * 1.5e-7).powi(-2) + shift);
        mz.extend(peak.map(store));
        if rng.u8(..20) == 0 {
            mz.extend([mz[mz.len() - 1], store(mz[mz.len() - 2] + 1e-5)]);
        }
    }
    mz.extend([0.0, 1e-3, 3e38, f64::INFINITY]);
    mz.sort_by(f64::total_cmp);
    let intensity = (0..mz.len())
        .map(|point| (point % 12).saturating_sub(4) as f64)
        .collect();
    Spectrum::new(samples::meta(index), mz, intensity)
}

#[test]
fn held_offsets_keep_every_bound_and_ascending_mz() {
    let stores: [fn(f64) -> f64; 2] = [|mz| mz, |mz| f64::from(mz as f32)];
    for store in stores {
        let spectra: Vec<Spectrum> = (0..4).map(|index| crowded_profile(index, store)).collect();
        for (absolute, relative) in [
            (0.0, 0.0),
            (5e-7, 0.0),
            (1e-4, 0.0),
            (1e-3, 0.0),
            (0.0, 1e-6),
        ] {
            let mut precision = Precision::LOSSLESS;
            precision.mz_error = absolute;
            precision.mz_relative_error = relative;
            let run = samples::stored(&spectra, samples::options(precision, 256));
            for (found, source) in run.spectra().zip(&spectra) {
                let found = found.unwrap();
                assert!(found.mz.is_sorted(), "{precision}");
                assert_eq!(found.intensity, source.intensity);
                for (&stored, &mz) in found.mz.iter().zip(&source.mz) {
                    let is_near = stored == mz || (stored - mz).abs() <= precision.mz_bound(mz);
                    assert!(is_near, "{precision}: {mz} became {stored}");
                }
            }
        }
    }
}
