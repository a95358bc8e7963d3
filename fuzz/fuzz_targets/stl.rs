#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cicatrix_fuzz::read_stl(bytes));
