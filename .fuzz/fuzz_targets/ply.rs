//! Fuzzes PLY, text and binary.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tegula_fuzz::load(&[b"ply\n", bytes].concat(), None));
