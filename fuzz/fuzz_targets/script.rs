#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    frac_fuzz::script::check(bytes, Duration::from_millis(400));
});
