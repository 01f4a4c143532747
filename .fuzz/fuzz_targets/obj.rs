//! Fuzzes OBJ.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tegula_fuzz::load(&[b"vn 0 0 1\n", bytes].concat(), None));
