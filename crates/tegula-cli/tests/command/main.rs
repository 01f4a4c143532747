//! The program, run as a user runs it.

mod batch;
mod data_sets;
mod habits;
mod hints;
mod options;
mod render;
#[cfg(target_os = "linux")]
mod signals;
mod support;
#[cfg(all(target_os = "linux", feature = "viewer"))]
mod viewer;
