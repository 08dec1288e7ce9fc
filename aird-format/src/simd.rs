//! Chooses at run time between portable code and the same code compiled for newer processors.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static ALLOWED: AtomicBool = AtomicBool::new(true);

/// Lets tests run the portable paths on any machine.
pub fn allow(allowed: bool) {
    ALLOWED.store(allowed, Relaxed);
}

#[cfg(target_arch = "x86_64")]
#[inline]
pub(crate) fn has_avx2_and_bmi2() -> bool {
    ALLOWED.load(Relaxed) && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2")
}

/// Runs `work` with wide vectors and quick bit fields, as far as it is inlined. ARM always has both.
#[inline(always)]
#[allow(unsafe_code)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2_and_bmi2() {
        #[target_feature(enable = "avx2,bmi2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the function needs only the two features that were just detected.
        return unsafe { with_avx2(work) };
    }
    work()
}
