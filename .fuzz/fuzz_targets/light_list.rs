//! Fuzzes light lists.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let lights = tegula_scene::parse_point_lights(&String::from_utf8_lossy(bytes));
    assert!(lights.iter().flatten().all(|light| light.validate().is_ok()));
});
