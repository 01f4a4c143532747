//! Pictures to and from the bytes of NumPy's arrays.

use std::collections::HashMap;
use std::path::PathBuf;

use bytemuck::cast_slice;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use tegula::{Aov, Picture};

use crate::arrays::items;
use crate::error::Result;

/// `color` or `linear`, and each extra output under its name.
pub(crate) type Planes<'py> = HashMap<&'static str, Bound<'py, PyByteArray>>;

/// `linear` is the picture's [`Picture::to_linear`].
pub(crate) fn planes_of<'py>(py: Python<'py>, picture: &Picture, linear: Option<&[[f32; 4]]>) -> Planes<'py> {
    let planes: [(_, Option<&[u8]>); 8] = [
        ("color", picture.rgba8().map(cast_slice)),
        ("linear", linear.map(cast_slice)),
        (Aov::Depth.name(), picture.depth().map(cast_slice)),
        (Aov::Normal.name(), picture.normal().map(cast_slice)),
        (Aov::Albedo.name(), picture.albedo().map(cast_slice)),
        (Aov::Instance.name(), picture.instance().map(cast_slice)),
        (Aov::Primitive.name(), picture.primitive().map(cast_slice)),
        (Aov::Barycentric.name(), picture.barycentric().map(cast_slice)),
    ];
    planes.into_iter().filter_map(|(name, bytes)| Some((name, PyByteArray::new(py, bytes?)))).collect()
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
