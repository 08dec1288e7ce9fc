use proptest::prelude::*;

use super::*;

/// A bell's area over its height and deviation.
const BELL_AREA: f64 = 2.506_628;

fn times(count: u32) -> Vec<f64> {
    (0..count).map(f64::from).collect()
}

fn bell(time: f64, apex: f64, deviation: f64) -> f64 {
    (-0.5 * ((time - apex) / deviation).powi(2)).exp()
}

/// Seeded, and near to normal with a deviation of 1.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed;
    let mut unit = move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    move || (0..12).map(|_| unit()).sum::<f64>() - 6.0
}

#[test]
fn a_peak_is_whole_however_densely_it_is_sampled() {
    for deviation in [1.0, 2.0, 6.0, 25.0] {
        let mut noise = noise(1);
        let rt = times(600);
        let measure = |&time: &f64| 1e4 * bell(time, 300.3, deviation) * (1.0 + 0.1 * noise());
        let intensity: Vec<f64> = rt.iter().map(measure).map(f64::round).collect();
        let peaks = pick_peaks(&rt, &intensity);
        assert_eq!(peaks.len(), 1, "{deviation}: {peaks:?}");
        assert!((peaks[0].rt - 300.3).abs() < 0.25 * deviation);
        let share = peaks[0].area / intensity.iter().sum::<f64>();
        assert!(share > 0.99, "{deviation}: {share}");
    }
}

#[test]
fn neighbours_part_in_their_valley() {
    let rt = times(100);
    let both = |&time: &f64| 80.0 * bell(time, 40.0, 3.0) + 100.0 * bell(time, 54.0, 3.0);
    let peaks = pick_peaks(&rt, &rt.iter().map(both).collect::<Vec<_>>());
    assert_eq!(peaks.iter().map(|p| p.top).collect::<Vec<_>>(), [54, 40]);
    assert_eq!([peaks[0].rt_start, peaks[1].rt_end], [47.0, 47.0]);
    assert!((peaks[1].area / (80.0 * 3.0 * BELL_AREA) - 1.0).abs() < 0.01);
}

#[test]
fn noise_and_spikes_are_no_peaks() {
    let rt = times(500);
    for seed in 0..20 {
        let mut noise = noise(seed);
        let mut intensity: Vec<f64> = rt.iter().map(|_| 1000.0 + 100.0 * noise()).collect();
        assert_eq!(pick_peaks(&rt, &intensity), []);
        for (value, &time) in intensity.iter_mut().zip(&rt) {
            *value += 800.0 * bell(time, 200.0, 3.0);
        }
        let peaks = pick_peaks(&rt, &intensity);
        assert_eq!(peaks.len(), 1);
        assert!(peaks[0].points.len() < 35, "{peaks:?}");
    }
    let mut spike = vec![0.0; 500];
    spike[77] = 1e6;
    assert_eq!(pick_peaks(&rt, &spike), []);
    assert_eq!(pick_peaks(&rt, &[5.0; 500]), []);
    assert_eq!(pick_peaks(&[], &[]), []);
}

#[test]
fn noise_of_other_shapes_is_no_peak_either() {
    let rt = times(500);
    for seed in 0..20 {
        let mut noise = noise(seed);
        let white: Vec<f64> = (0..504).map(|_| 1000.0 + 100.0 * noise()).collect();
        let filtered: Vec<f64> = white.windows(5).map(|five| five.iter().sum()).collect();
        let above_threshold = |&value: &f64| if value > 1130.0 { value } else { 0.0 };
        let sparse: Vec<f64> = white[..500].iter().map(above_threshold).collect();
        let mut spiked = white[..500].to_vec();
        spiked[77] = 1e5;
        for intensity in [filtered, sparse, spiked] {
            assert_eq!(pick_peaks(&rt, &intensity), [], "{seed}");
        }
        assert_eq!(pick_peaks(&rt[..16], &white[..16]), [], "{seed}");
    }
}

#[test]
fn empty_scans_do_not_split_a_peak() {
    let rt = times(100);
    let mut intensity: Vec<f64> = rt
        .iter()
        .map(|&time| (1e4 * bell(time, 50.0, 6.0)).round())
        .collect();
    intensity[50..52].fill(0.0);
    let peaks = pick_peaks(&rt, &intensity);
    assert_eq!(peaks.len(), 1);
    assert!(peaks[0].area > 0.99 * intensity.iter().sum::<f64>());
}

#[test]
fn a_broad_peak_at_another_time_does_not_merge_narrow_ones() {
    let rt = times(600);
    let all = |&time: &f64| {
        bell(time, 100.0, 2.0) + bell(time, 110.0, 2.0) + 2.0 * bell(time, 400.0, 40.0)
    };
    let intensity: Vec<f64> = rt.iter().map(all).collect();
    let peaks = pick_peaks_within(&rt, &intensity, Interval::new(50.0, 150.0));
    assert_eq!(peaks.len(), 2);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn peaks_hold_their_apex_and_do_not_overlap(
        intensity in prop::collection::vec(
            prop_oneof![20 => Just(0.0), 20 => 0.0..1e3, 1 => prop::num::f64::ANY], 0..90)
    ) {
        let mut peaks = pick_peaks(&times(intensity.len() as u32), &intensity);
        peaks.sort_by_key(|peak| peak.top);
        prop_assert!(peaks.iter().all(|peak| peak.points.contains(&peak.top)));
        prop_assert!(peaks.windows(2).all(|two| two[0].rt_end <= two[1].rt_start));
    }
}
