//! Fuzzes Radiance pictures.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(environment) = tegula_scene::Environment::from_bytes(&[b"#?", bytes].concat()) {
        assert!(environment.pixels().as_flattened().iter().all(|value| (0.0..=f32::MAX).contains(value)));
    }
});
