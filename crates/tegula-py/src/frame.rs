//! Results in NumPy's arrays.

use std::path::PathBuf;

use half::f16;
use half::slice::HalfFloatSliceExt;
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use serde_json::Value;
use tegula::results::{RESULTS, ResultType, Scalar};
use tegula::{Annotation, Renderer};

use crate::error::{Result, invalid};

/// A result's name, the type of its array, and the channels of a pixel.
pub(crate) type Description = (&'static str, &'static str, usize);

/// Half floats are handed out as whole ones.
pub(crate) fn describe(result: &ResultType) -> Description {
    let scalar = if result.scalar == Scalar::Float16 { Scalar::Float32 } else { result.scalar };
    (result.name, scalar.name(), result.channels)
}

/// All extra outputs.
#[pyfunction]
pub(crate) fn outputs() -> Vec<Description> {
    RESULTS.iter().filter(|result| result.aov.is_some()).map(describe).collect()
}

/// Raises `MemoryError` if the system is known to have less left.
#[pyfunction]
pub(crate) fn require_memory(bytes: u64) -> Result<()> {
    Ok(tegula::results::require_memory(bytes)?)
}

/// Has `render` draw into the words of arrays as they are [described](describe): view by view, and for each result by result.
pub(crate) fn render_into<T>(
    renderer: &mut Renderer,
    arrays: &mut [&mut [u32]],
    render: impl FnOnce(&mut Renderer, &mut [&mut [u32]]) -> tegula::Result<T>,
) -> Result<T> {
    let results = Vec::from_iter(renderer.settings.results());
    let has_halves = |place: usize| results[place % results.len()].scalar == Scalar::Float16;
    // Half floats are drawn to the start of their array, and then spread over it.
    let mut drawn = Vec::from_iter(arrays.iter_mut().enumerate().map(|(place, words)| {
        let length = words.len() >> u8::from(has_halves(place));
        &mut words[..length]
    }));
    let rendered = render(renderer, &mut drawn)?;
    arrays.iter_mut().enumerate().filter(|&(place, _)| has_halves(place)).for_each(|(_, words)| widen(words));
    Ok(rendered)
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

pub(crate) fn words_of<'a>(arrays: &'a mut [PyReadwriteArray1<'_, u32>]) -> Result<Vec<&'a mut [u32]>> {
    arrays.iter_mut().map(|array| array.as_slice_mut().map_err(invalid)).collect()
}

/// A list for each picture.
pub(crate) fn describe_annotations(pictures: &[Vec<Annotation>]) -> String {
    Value::from_iter(pictures.iter().map(|own| Value::from_iter(own.iter().map(Annotation::to_json)))).to_string()
}

/// Whole or not at all.
#[pyfunction]
pub(crate) fn write_file(py: Python<'_>, path: PathBuf, bytes: &[u8]) -> Result<()> {
    py.detach(|| Ok(tegula::write_file(&path, |file| file.write_all(bytes))?))
}
