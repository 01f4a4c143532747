//! Transforms and geometry, from the rows and bytes of NumPy's arrays.

use bytemuck::cast_slice;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use tegula::glam::{DAffine3, DMat4, DVec4};
use tegula::scene::{MaterialId, Primitive, Topology, UvSet};

use crate::error::{Result, invalid};

/// The items of an array's bytes, which need not be aligned.
pub(crate) fn items<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}

/// From a matrix's rows.
pub(crate) fn affine(rows: [[f64; 4]; 4]) -> Result<DAffine3> {
    if !DVec4::from(rows[3]).abs_diff_eq(DVec4::W, 1e-5) {
        return Err(invalid("the last row of a transform must be 0, 0, 0, 1; is the matrix transposed?"));
    }
    Ok(DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose()))
}

pub(crate) fn rows(affine: DAffine3) -> [[f64; 4]; 4] {
    DMat4::from(affine).transpose().to_cols_array_2d()
}

/// A dictionary of the bytes of 32-bit arrays.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Geometry {
    positions: PyBackedBytes,
    indices: Option<PyBackedBytes>,
    normals: Option<PyBackedBytes>,
    uvs: Option<PyBackedBytes>,
    colors: Option<PyBackedBytes>,
    /// Of each element: 1, 2 or 3.
    corners: u8,
    material: usize,
}

/// The positions, indices, normals, coordinates and colours of a primitive, its corners and its material.
pub(crate) type Parts<'py> = ([Option<Bound<'py, PyBytes>>; 5], usize, usize);

pub(crate) fn parts_of<'py>(py: Python<'py>, primitive: &Primitive) -> Parts<'py> {
    let arrays: [Option<&[u8]>; 5] = [
        Some(cast_slice(primitive.positions())),
        Some(cast_slice(primitive.indices())),
        primitive.is_lit().then(|| cast_slice(primitive.normals())),
        primitive.uvs(UvSet::First).map(|uvs| cast_slice(uvs)),
        primitive.colors().map(|colors| cast_slice(colors)),
    ];
    let arrays = arrays.map(|bytes| bytes.map(|bytes| PyBytes::new(py, bytes)));
    (arrays, primitive.topology().corners(), primitive.material().index())
}

impl Geometry {
    pub(crate) fn build(&self) -> Result<Primitive> {
        let topology = match self.corners {
            1 => Topology::Points,
            2 => Topology::Lines,
            _ => Topology::Triangles,
        };
        let builder = Primitive::builder(items::<[f32; 3]>(&self.positions)).topology(topology);
        let builder = self.indices.iter().fold(builder, |builder, bytes| builder.indices(items::<u32>(bytes)));
        let builder = self.normals.iter().fold(builder, |builder, bytes| builder.normals(items::<[f32; 3]>(bytes)));
        let builder =
            self.uvs.iter().fold(builder, |builder, bytes| builder.uvs(UvSet::First, items::<[f32; 2]>(bytes)));
        let builder = self.colors.iter().fold(builder, |builder, bytes| builder.colors(items::<[f32; 4]>(bytes)));
        Ok(builder.material(MaterialId::from_index(self.material)).build()?)
    }
}
