//! Fuzzes camera lists.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(cameras) = tegula_scene::parse_cameras(&String::from_utf8_lossy(bytes)) else { return };
    for (k, pose) in cameras.iter().filter_map(|camera| camera.to_opencv([64, 48])) {
        assert!(k.as_flattened().iter().chain(pose.as_flattened()).all(|value| value.is_finite()));
    }
    assert!(!tegula_scene::cameras_to_json(&cameras, [64, 48]).contains("null"));
});
