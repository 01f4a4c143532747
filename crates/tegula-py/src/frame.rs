//! Results in NumPy's arrays, and saving them.

use std::path::PathBuf;

use half::f16;
use half::slice::HalfFloatSliceExt;
use pyo3::prelude::*;
use tegula::results::{RESULTS, ResultType, Scalar};
use tegula::{Picture, Renderer, Scene, Statistics, View};

use crate::arrays::items;
use crate::error::Result;

/// A result's name, the type of its array, and the channels of a pixel.
pub(crate) type Description = (&'static str, &'static str, usize);

/// Half floats are handed out as whole ones.
pub(crate) fn describe(result: &ResultType) -> Description {
    let scalar = if result.scalar == Scalar::Float16 { Scalar::Float32 } else { result.scalar };
    (result.name, scalar.name(), result.channels)
}

/// The names of all extra outputs.
#[pyfunction]
pub(crate) fn output_names() -> Vec<&'static str> {
    RESULTS.iter().filter(|result| result.aov.is_some()).map(|result| result.name).collect()
}

/// Raises `MemoryError` if the system is known to have less left.
#[pyfunction]
pub(crate) fn require_memory(bytes: u64) -> Result<()> {
    Ok(tegula::results::require_memory(bytes)?)
}

/// Renders into the words of arrays as they are [described](describe): view by view, and for each result by result.
pub(crate) fn render_into(
    renderer: &mut Renderer,
    scene: &Scene,
    views: &[View],
    arrays: &mut [&mut [u32]],
) -> Result<Statistics> {
    let results = Vec::from_iter(renderer.settings.results());
    let has_halves = |place: usize| results[place % results.len()].scalar == Scalar::Float16;
    // Half floats are drawn to the start of their array, and then spread over it.
    let mut drawn = Vec::from_iter(arrays.iter_mut().enumerate().map(|(place, words)| {
        let length = words.len() >> u8::from(has_halves(place));
        &mut words[..length]
    }));
    let statistics = renderer.render_arrays(scene, views, &mut drawn)?;
    arrays.iter_mut().enumerate().filter(|&(place, _)| has_halves(place)).for_each(|(_, words)| widen(words));
    Ok(statistics)
}

/// Turns the half floats in the first half of `words` into floats in all of them, from the end on.
fn widen(words: &mut [u32]) {
    const RUN: usize = 1024;
    let mut aside = [f16::ZERO; RUN];
    for start in (0..words.len()).step_by(RUN).rev() {
        let run = start..words.len().min(start + RUN);
        aside[..run.len()].copy_from_slice(&bytemuck::cast_slice(words)[run.clone()]);
        aside[..run.len()].convert_to_f32_slice(bytemuck::cast_slice_mut(&mut words[run]));
    }
}

#[pyfunction]
pub(crate) fn save_picture(
    py: Python<'_>,
    path: PathBuf,
    size: [u32; 2],
    pixels: &[u8],
    is_linear: bool,
) -> Result<()> {
    py.detach(|| {
        let picture = if is_linear {
            Picture::from_linear(size, &items(pixels))
        } else {
            Picture::from_rgba8(size, pixels.as_chunks().0)
        };
        Ok(picture?.save(path)?)
    })
}

/// Whole or not at all.
#[pyfunction]
pub(crate) fn write_file(py: Python<'_>, path: PathBuf, bytes: &[u8]) -> Result<()> {
    py.detach(|| Ok(tegula::write_file(&path, |file| file.write_all(bytes))?))
}
