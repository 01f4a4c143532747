//! Fuzzes the telling apart of images, the headers of JPEG and KTX2, and what is done with each decoder's pixels.

#![no_main]

/// Larger pictures only make the runs slow.
const MAX_BYTES: usize = 1 << 18;

/// Lets a panic in another crate's decoder unwind, so that the library has to turn it into an error.
fn pass_foreign_panics() {
    let stop = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let is_foreign = panic.location().is_some_and(|place| place.file().contains("registry"));
        if !(is_foreign && tegula_scene::is_decoding()) {
            stop(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: pass_foreign_panics(), |bytes: &[u8]| {
    if let Some(image) = tegula_scene::Image::from_encoded(bytes).ok().filter(|image| image.decoded_len() <= MAX_BYTES)
    {
        assert!(image.decode().ok().is_none_or(|pixels| pixels.len() == image.decoded_len()));
    }
});
