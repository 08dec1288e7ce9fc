//! Floats by their bits: casts that keep a NaN's payload, which `as` is free to change, and order.

const EXTRA_MANTISSA_BITS: u32 = 29;
const F32_MANTISSA: u32 = (1 << 23) - 1;
const F32_EXPONENT: u32 = 0xff << 23;
const F64_EXPONENT: u64 = 0x7ff << 52;

/// Widens a float so that [`narrow`] returns the same bits.
#[inline]
pub fn widen(value: f32) -> f64 {
    if !value.is_nan() {
        return f64::from(value);
    }
    let bits = value.to_bits();
    let payload = u64::from(bits & F32_MANTISSA) << EXTRA_MANTISSA_BITS;
    f64::from_bits(u64::from(bits >> 31) << 63 | F64_EXPONENT | payload)
}

/// The nearest 32-bit float; a NaN keeps its sign and leading payload bits.
#[inline]
pub fn narrow(value: f64) -> f32 {
    if !value.is_nan() {
        return value as f32;
    }
    let bits = value.to_bits();
    let payload = (bits >> EXTRA_MANTISSA_BITS) as u32 & F32_MANTISSA;
    f32::from_bits(((bits >> 63) as u32) << 31 | F32_EXPONENT | payload.max(1))
}

/// An integer that sorts as `total_cmp` sorts the float.
#[inline]
pub fn rank(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_float_survives() {
        for bits in (0..=u32::MAX)
            .step_by(65_521)
            .chain([0x7f80_0001, 0xffc0_0000, 0x8000_0000])
        {
            assert_eq!(narrow(widen(f32::from_bits(bits))).to_bits(), bits);
        }
    }
}
