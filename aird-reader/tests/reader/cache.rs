//! The cache of decoded bands changes no answer.

use aird_reader::{Precision, Run};

use crate::samples::{self, Kind};

#[test]
fn any_order_limit_and_number_of_threads_give_what_was_written() {
    for kind in [Kind::Traces, Kind::TofProfile, Kind::Mobility] {
        let spectra = samples::spectra(kind, 200, 150, 1);
        let bytes = samples::write(&spectra, samples::options(Precision::LOSSLESS, 256));
        // Off, too small for a band, room for a band or two, and ample.
        for limit in [0, 3_000, 80_000, 1 << 30] {
            let run = Run::from_bytes(bytes.clone())
                .unwrap()
                .with_cache_bytes(limit);
            std::thread::scope(|scope| {
                for seed in 0..3 {
                    let (run, spectra) = (&run, &spectra);
                    scope.spawn(move || {
                        let mut order: Vec<usize> = (0..spectra.len()).collect();
                        if seed > 0 {
                            fastrand::Rng::with_seed(seed).shuffle(&mut order);
                        }
                        for index in order {
                            let (found, _) = run.record(index).unwrap();
                            assert_eq!(samples::bits(&found), samples::bits(&spectra[index]));
                        }
                    });
                }
            });
        }
    }
}
