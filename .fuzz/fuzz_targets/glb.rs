//! Fuzzes the GLB container, with its JSON and binary chunk.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tegula_fuzz::load(&[b"glTF\x02\0\0\0", bytes].concat(), None));
