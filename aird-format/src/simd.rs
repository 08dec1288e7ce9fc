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

/// Runs some statements through [`widest`]. They form a closure, so `return` and `?` leave only them.
#[doc(hidden)]
#[macro_export]
macro_rules! wide {
    ($($statements:tt)*) => {
        $crate::simd::widest(#[inline(always)] || { $($statements)* })
    };
}
pub use wide;

/// `integer as f64`, in steps that processors without that conversion can do on several at a time.
#[inline(always)]
pub fn to_float(integer: i64) -> f64 {
    // Each half is set in the mantissa of a power of two, which is then taken off exactly. Only
    // the last addition rounds.
    const LOW_POWER: f64 = (1u128 << 52) as f64;
    const HIGH_POWER: f64 = (1u128 << 84) as f64;
    const SIGN: u64 = 1 << 63;
    let unsigned = integer as u64 ^ SIGN;
    let high = f64::from_bits(HIGH_POWER.to_bits() | unsigned >> 32);
    let low = f64::from_bits(LOW_POWER.to_bits() | unsigned & u64::from(u32::MAX));
    (high - (HIGH_POWER + SIGN as f64 + LOW_POWER)) + low
}

/// [`small_to_integer`] is right for magnitudes below this.
pub const SMALL: f64 = (1u64 << 51) as f64;

/// `float as i64` for a float below [`SMALL`], again in steps that suit vectors.
#[inline(always)]
pub fn small_to_integer(float: f64) -> i64 {
    // Floats this large are whole numbers, and their bits count up with them.
    const OFFSET: f64 = 3.0 * SMALL;
    (float.trunc() + OFFSET)
        .to_bits()
        .wrapping_sub(OFFSET.to_bits()) as i64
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_agree_with_casts() {
        let mut bits = 1u64;
        for turn in 0..100_000 {
            bits = bits.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            let integer = bits as i64 >> (turn % 64);
            assert_eq!(to_float(integer).to_bits(), (integer as f64).to_bits());
            let float = integer as f64 / 8192.0;
            assert_eq!(small_to_integer(float), float as i64);
        }
        for integer in [i64::MIN, i64::MAX, 0, (1 << 53) + 1] {
            assert_eq!(to_float(integer).to_bits(), (integer as f64).to_bits());
        }
    }
}
