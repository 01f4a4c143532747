//! `tegula._native`, the half of the Python package that is written in Rust.
//!
//! It **decides** what runs without the GIL, what a forked child may touch, and which exception a failure becomes. It
//! **leaves** the shape of the public API to `python/tegula`: a scene's arrays cross as bytes, results as flat arrays
//! that Python has made, options as the words of the command line, and small structures as JSON.
//! `python/tegula/_native.pyi` lists what is here.
//! **None of it is public API**, in Rust or in Python.
//!
//! Two rules keep threads and forks safe:
//!
//! - State that Python objects share lies in a `GilCell`, which is only locked with the GIL held. So nobody waits for
//!   it, and `os.fork` never finds it locked.
//! - Threads, devices and the locks around them lie in a `PerProcess`. They are only waited for without the GIL, and a
//!   forked child makes its own.

mod arrays;
mod batch;
mod camera;
mod error;
mod files;
mod frame;
mod layers;
mod light;
mod material;
mod process;
mod renderer;
mod scene;
mod setup;
mod worlds;

use std::ffi::OsString;

use pyo3::prelude::*;
use tegula_job::Options;

/// Runs the `tegula` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, words: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| tegula_cli::run(words, batch::launcher_of(launcher)))
}

/// For each option of `render`, its name and whether it takes a value.
#[pyfunction]
fn option_names() -> Vec<(String, bool)> {
    let describe = |option: &clap::Arg| Some((option.get_long()?.into(), option.get_action().takes_values()));
    Options::command().get_arguments().filter_map(describe).collect()
}

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    tegula_job::terminal::hush_decoders();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("LoadError", module.py().get_type::<error::LoadError>())?;
    module.add_class::<scene::Scene>()?;
    module.add_class::<setup::Setup>()?;
    module.add_class::<renderer::Renderer>()?;
    module.add_class::<renderer::Run>()?;
    module.add_class::<batch::Backlog>()?;
    module.add_class::<files::DataSet>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(option_names, module)?)?;
    module.add_function(wrap_pyfunction!(batch::run_task, module)?)?;
    module.add_function(wrap_pyfunction!(camera::check_camera, module)?)?;
    module.add_function(wrap_pyfunction!(camera::cameras_to_json, module)?)?;
    module.add_function(wrap_pyfunction!(camera::load_cameras, module)?)?;
    module.add_function(wrap_pyfunction!(camera::parse_cameras, module)?)?;
    module.add_function(wrap_pyfunction!(frame::outputs, module)?)?;
    module.add_function(wrap_pyfunction!(frame::require_memory, module)?)?;
    module.add_function(wrap_pyfunction!(files::save_frame, module)?)?;
    module.add_function(wrap_pyfunction!(files::diff, module)?)?;
    module.add_function(wrap_pyfunction!(worlds::render_worlds, module)?)?;
    module.add_function(wrap_pyfunction!(frame::write_file, module)?)
}
