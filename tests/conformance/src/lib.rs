//! The shaders of the device tests. The tests themselves are in `tests/suite`.
//!
//! The suite **decides what a device must do**: each test states a known answer, and runs on every device that
//! the machine has. It **leaves to others** the arithmetic of translated shaders and all that is about scenes.
//! The shaders are a library of their own so that editing a test does not compile them again.

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
