//! Chooses at run time between portable code and the same code compiled for newer processors.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ALLOWED: AtomicBool = AtomicBool::new(true);

/// Lets tests run the portable paths on any machine.
pub fn allow(allowed: bool) {
    ALLOWED.store(allowed, Relaxed);
}

/// Whether the processor has AVX2, and the bit instructions that came with it.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(crate) fn has_avx2() -> bool {
    static DETECTED: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    });
    ALLOWED.load(Relaxed) && *DETECTED
}

/// Runs `work` with wide vectors and quick bit fields, as far as it is inlined. ARM always has both.
#[inline(always)]
#[allow(unsafe_code)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the function needs only the features that were just detected.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// A bit for each of at most 64 items that passes `test`, the first item's lowest.
#[inline(always)]
pub fn mask<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> u64 {
    let mut passed = [0u8; 64];
    match items.first_chunk::<64>() {
        Some(items) => passed = std::array::from_fn(|place| test(items[place]).into()),
        None => (passed.iter_mut().zip(items)).for_each(|(flag, &item)| *flag = test(item).into()),
    }
    // The product gathers each byte's lowest bit in the top byte.
    let byte = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let eights = passed.as_chunks().0.iter().rev();
    eights.fold(0, |mask, &eight| mask << 8 | byte(eight))
}

/// The places of a mask's set bits, ascending.
#[inline(always)]
pub fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let place = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        place
    })
}
