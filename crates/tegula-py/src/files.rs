//! Frames on their way back: to files, to data sets, and to be compared.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value};
use tegula::scene::{Normalization, annotated_cameras_to_json};
use tegula::{Annotation, AovFiles, Diff, FileFormat, Picture, Shot};
use tegula_job::Options;

use crate::arrays::items;
use crate::camera::Camera;
use crate::error::{Result, invalid};
use crate::process::in_background;
use crate::scene::Scene;

/// A dictionary of the bytes of a frame's arrays.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Arrays {
    size: [u32; 2],
    color: Option<PyBackedBytes>,
    is_linear: bool,
    outputs: Vec<(String, PyBackedBytes)>,
    /// As JSON.
    annotations: Option<String>,
}

impl Arrays {
    fn picture(&self) -> Result<Picture> {
        let color = self.color.as_ref().map(|pixels| match self.is_linear {
            true => Picture::from_linear(self.size, &items(pixels)),
            false => Picture::from_rgba8(self.size, pixels.as_chunks().0),
        });
        let named = |name: &str| tegula::results::aovs().find(|aov| aov.name() == name);
        let outputs = Vec::from_iter(self.outputs.iter().filter_map(|(name, bytes)| Some((named(name)?, &bytes[..]))));
        let entries: Option<Vec<Value>> = self.annotations.as_deref().map(serde_json::from_str).transpose()?;
        let annotation =
            |entry| Annotation::from_json(entry).ok_or_else(|| invalid("an annotation has a bad label, pose or mask"));
        let annotations = entries.as_ref().map(|entries| entries.iter().map(annotation).collect()).transpose()?;
        Ok(Picture::from_outputs(self.size, color.transpose()?, &outputs, annotations)?)
    }
}

/// Returns the warnings. PNG outputs get a cameras file, with these `notes` and their scales.
#[pyfunction]
pub(crate) fn save_frame(
    py: Python<'_>,
    path: PathBuf,
    arrays: Arrays,
    camera: Camera,
    notes: &str,
    words: Vec<OsString>,
) -> Result<Vec<String>> {
    py.detach(|| {
        let saved = AovFiles::new(Options::parse(&words)?.0.aov_format()).save(&arrays.picture()?, &path)?;
        if let Some(camera) = camera.view()?.view.listed().filter(|_| !saved.levels.is_empty()) {
            let notes = serde_json::from_str::<Map<_, _>>(notes)?.into_iter().chain(saved.notes()).collect();
            let text = annotated_cameras_to_json(&[(camera, notes)], arrays.size);
            tegula::write_file(&path.with_extension("cameras.json"), |file| file.write_all(text.as_bytes()))?;
        }
        Ok(saved.warnings)
    })
}

#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct DataSet(tegula::DataSet);

#[pymethods]
impl DataSet {
    #[new]
    fn new(folder: PathBuf, ending: &str, words: Vec<OsString>) -> Result<Self> {
        let (options, format) = (Options::parse(&words)?.0, FileFormat::of(format!("picture.{ending}"))?);
        let layout = options.layout().ok_or_else(|| invalid("a data set's layout is 'nerf', 'coco' or 'bop'"))?;
        Ok(Self(
            tegula::DataSet::new(folder, layout)
                .with_format(format)
                .with_aov_files(AovFiles::new(options.aov_format())),
        ))
    }

    /// Returns the picture's number.
    fn add(&self, py: Python<'_>, arrays: Arrays, camera: Camera, notes: &str, scene: Option<&Scene>) -> Result<usize> {
        let (scene, notes) = (scene.map(|scene| scene.snapshot(py)), serde_json::from_str::<Map<_, _>>(notes)?);
        let mut normalization = Normalization::default();
        if let Some((scale, offset)) = notes.get("scale").and_then(Value::as_f64).zip(notes.get("offset")) {
            let offset: [f64; 3] = serde_json::from_value(offset.clone())?;
            (normalization.is_applied, normalization.scale, normalization.offset) = (true, scale, offset.into());
        }
        py.detach(|| {
            let (picture, view) = (arrays.picture()?, camera.view()?.view);
            let number = self.0.admit(Shot { scene: scene.as_deref(), view, normalization, notes }, &picture)?;
            Ok(self.0.write(number, &picture).map(|()| number)?)
        })
    }

    /// Returns the warnings.
    fn write_lists(&self, py: Python<'_>) -> Result<Vec<String>> {
        py.detach(|| Ok(self.0.write_lists()?))
    }
}

#[derive(FromPyObject)]
pub(crate) enum Compared {
    Path(PathBuf),
    Arrays(Arrays),
}

impl Compared {
    fn picture(&self) -> Result<Picture> {
        match self {
            Self::Path(path) => Ok(Picture::load(path)?),
            Self::Arrays(arrays) => arrays.picture(),
        }
    }
}

/// Returns the score, the number of pairs, and the findings.
#[pyfunction]
pub(crate) fn diff(
    py: Python<'_>,
    a: Compared,
    b: Compared,
    tolerance: Option<f32>,
    heatmap: Option<PathBuf>,
) -> Result<(f32, usize, Vec<String>)> {
    let diff =
        heatmap.into_iter().fold(tolerance.into_iter().fold(Diff::new(), Diff::with_tolerance), Diff::with_heatmap);
    let difference = in_background(py, || match (&a, &b) {
        (Compared::Path(a), Compared::Path(b)) => Ok(diff.paths(a, b)?),
        _ => Ok(diff.pictures(&a.picture()?, &b.picture()?)?),
    })?;
    Ok((difference.score, difference.compared, difference.findings))
}
