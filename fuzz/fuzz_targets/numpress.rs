#![no_main]

use aird_exchange::numpress;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(values) = numpress::decode_linear(bytes) {
        let _ = numpress::encode_linear(&values, numpress::optimal_linear_fixed_point(&values));
    }
    if let Ok(values) = numpress::decode_slof(bytes) {
        let _ = numpress::encode_slof(&values, numpress::optimal_slof_fixed_point(&values));
    }
    if let Ok(values) = numpress::decode_pic(bytes)
        && let Ok(again) = numpress::encode_pic(&values)
    {
        assert_eq!(numpress::decode_pic(&again).unwrap(), values);
    }
});
