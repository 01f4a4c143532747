//! The program, run as a user runs it.

mod batch;
mod data_sets;
mod habits;
mod hints;
mod options;
#[cfg(any(target_os = "linux", windows))]
mod processes;
mod render;
#[cfg(target_os = "linux")]
mod signals;
mod support;
#[cfg(all(target_os = "linux", feature = "viewer"))]
mod viewer;
#[cfg(any(target_os = "linux", windows))]
mod workers;
