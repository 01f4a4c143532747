//! Shaders that test the translator. The tests, in `tests/`, run them beside plain Rust.

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// The Rust twins of the random programs in [`random`].
#[allow(unused, unreachable_code, missing_docs, clippy::all, reason = "random programs")]
pub mod twins {
    include!(concat!(env!("OUT_DIR"), "/twins.rs"));
}
