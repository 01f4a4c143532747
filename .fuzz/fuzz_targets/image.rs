//! Fuzzes the telling apart of images, the headers of JPEG and KTX2, and what is done with each decoder's pixels.

#![no_main]

/// Larger pictures only make the runs slow.
const MAX_BYTES: usize = 1 << 18;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(image) = tegula_scene::Image::from_encoded(bytes).ok().filter(|image| image.decoded_len() <= MAX_BYTES)
    {
        assert!(image.decode().ok().is_none_or(|pixels| pixels.len() == image.decoded_len()));
    }
});
