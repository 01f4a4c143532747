//! Tests of the public API. They share one program, which links faster than many.

mod demo;
mod editing;
mod environments;
mod geometry;
mod gltf;
mod images;
mod light_lists;

/// Calls `read` with every truncation of `file`, and with copies that have a few bytes changed.
fn with_damage(file: &[u8], mut read: impl FnMut(&[u8])) {
    (0..file.len()).for_each(|length| read(&file[..length]));
    let mut random = fastrand::Rng::with_seed(file.len() as u64);
    for _ in 0..2000 {
        let mut damaged = file.to_vec();
        for _ in 0..random.usize(1..4) {
            let byte = &mut damaged[random.usize(..file.len())];
            // A digit for a digit keeps JSON parsable, so that the damage reaches the checks behind the parser.
            *byte = if byte.is_ascii_digit() { random.u8(b'0'..=b'9') } else { random.u8(..) };
        }
        read(&damaged);
    }
}

#[track_caller]
fn assert_says(message: impl std::fmt::Display, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}
