#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cicatrix_fuzz::read_quantity(text));
