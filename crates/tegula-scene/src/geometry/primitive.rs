//! Validated triangles with one material.

use super::PrimitiveBuilder;
use super::tangents::{self, Mapping};
use super::vertices::Vertices;
use crate::model::{Array, Bounds, Material, MaterialId, UvSet};

/// Primitives that are placed together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// A label for people.
    pub name: Option<String>,
    /// Its parts.
    pub primitives: Vec<Primitive>,
}

impl Mesh {
    /// A mesh of these parts.
    pub fn new(primitives: impl IntoIterator<Item = Primitive>) -> Self {
        Self { name: None, primitives: primitives.into_iter().collect() }
    }

    /// Sets [`name`](Self::name).
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The box around all its triangles, if it has any.
    pub fn bounds(&self) -> Option<Bounds> {
        self.primitives.iter().map(Primitive::bounds).reduce(Bounds::union)
    }
}

/// One or more triangles with one material.
///
/// All attributes have one length and are finite, and every index is in range. Vertices may have been split,
/// reordered or dropped; triangles keep their number and the order of their corners.
#[derive(Clone, Debug)]
pub struct Primitive {
    pub(super) vertices: Vertices,
    pub(super) indices: Array<u32>,
    pub(super) material: MaterialId,
    pub(super) bounds: Bounds,
    /// What the tangents were generated for; `None` if they were given, or there are none.
    pub(super) tangent_mapping: Option<Mapping>,
}

impl Primitive {
    /// Starts a primitive with these vertex positions.
    pub fn builder(positions: impl Into<Array<[f32; 3]>>) -> PrimitiveBuilder {
        PrimitiveBuilder::new(positions.into())
    }

    /// Positions in the mesh's space.
    pub fn positions(&self) -> &Array<[f32; 3]> {
        &self.vertices.positions
    }

    /// Unit normals.
    pub fn normals(&self) -> &Array<[f32; 3]> {
        &self.vertices.normals
    }

    /// Unit tangents, with `w` = ±1 such that the bitangent is `cross(normal, tangent) * w`.
    ///
    /// In a scene, a primitive has them if its material has a normal map and it has that map's UV set.
    pub fn tangents(&self) -> Option<&Array<[f32; 4]>> {
        self.vertices.tangents.as_ref()
    }

    /// Texture coordinates.
    pub fn uvs(&self, set: UvSet) -> Option<&Array<[f32; 2]>> {
        self.vertices.uvs[set.index()].as_ref()
    }

    /// Linear colours with alpha, which multiply the base colour.
    pub fn colors(&self) -> Option<&Array<[f32; 4]>> {
        self.vertices.colors.as_ref()
    }

    /// Three indices for each triangle, counter-clockwise seen from the front.
    pub fn indices(&self) -> &Array<u32> {
        &self.indices
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.positions.len()
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }

    /// Its material.
    pub fn material(&self) -> MaterialId {
        self.material
    }

    /// The box around its vertices, in the mesh's space.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Generates tangents if `material` needs some that the primitive lacks, and says whether it did.
    pub(crate) fn fit_tangents_to(&mut self, material: &Material) -> bool {
        let Some(mapping) = material.normal_map.as_ref().map(Mapping::of) else { return false };
        let fits = self.tangents().is_some() && self.tangent_mapping.is_none_or(|current| current == mapping);
        if fits || !tangents::generate(&mut self.vertices, &mut self.indices, mapping) {
            return false;
        }
        self.tangent_mapping = Some(mapping);
        true
    }
}
