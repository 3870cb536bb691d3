#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| frac::fuzzing::balls(bytes));
