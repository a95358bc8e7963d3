#![no_main]

// A tilde separates the main file from those that it may include.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cicatrix_fuzz::read_mesh(bytes.split(|&byte| byte == b'~').collect()));
