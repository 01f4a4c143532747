//! Validated triangles, lines or points with one material.

use std::sync::{Arc, OnceLock};

use super::clouds::point_spacing;
use super::deform::{Pose, Reach};
use super::tangents::{self, Mapping};
use super::vertices::Vertices;
use super::{Influences, MorphTarget, PrimitiveBuilder};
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
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The box around all its primitives at rest, if it has any.
    pub fn bounds(&self) -> Option<Bounds> {
        self.primitives.iter().map(Primitive::bounds).reduce(Bounds::union)
    }
}

/// What a primitive's vertices make. Strips, loops and fans have become lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Single points.
    Points,
    /// Separate line segments.
    Lines,
    /// Separate triangles.
    #[default]
    Triangles,
}

impl Topology {
    /// The indices that one element takes: 1, 2 or 3.
    pub fn corners(self) -> usize {
        self as usize + 1
    }
}

/// One or more triangles, lines or points with one material.
///
/// All attributes have one length and are finite, and every index is in range. Vertices may have been split,
/// reordered or dropped; triangles keep their number and the order of their corners. A triangle without area that
/// would widen the [box](Self::bounds) has become a point within it.
#[derive(Clone, Debug)]
pub struct Primitive {
    pub(super) vertices: Vertices,
    pub(super) topology: Topology,
    pub(super) indices: Array<u32>,
    pub(super) is_lit: bool,
    pub(super) is_flat: bool,
    pub(super) is_degenerate: bool,
    pub(super) reach: Arc<Reach>,
    pub(super) material: MaterialId,
    pub(super) bounds: Bounds,
    pub(super) point_spacing: OnceLock<Option<f64>>,
    /// What the tangents were generated for; `None` if they were given, or there are none.
    pub(super) tangent_mapping: Option<Mapping>,
}

impl Primitive {
    /// Starts a primitive with these vertex positions.
    ///
    /// ```
    /// use tegula_scene::Primitive;
    ///
    /// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let square = Primitive::builder(corners).indices([0, 1, 2, 0, 2, 3]).build()?;
    /// assert_eq!(square.triangle_count(), 2);
    /// assert_eq!(square.normals()[0], [0.0, 0.0, 1.0]);
    /// # Ok::<(), tegula_scene::SceneError>(())
    /// ```
    pub fn builder(positions: impl Into<Array<[f32; 3]>>) -> PrimitiveBuilder {
        PrimitiveBuilder::new(positions.into())
    }

    /// Positions in the mesh's space.
    pub fn positions(&self) -> &Array<[f32; 3]> {
        &self.vertices.positions
    }

    /// What its vertices make.
    pub fn topology(&self) -> Topology {
        self.topology
    }

    /// False for points and lines that came without normals. They show their base colour plus their emission.
    pub fn is_lit(&self) -> bool {
        self.is_lit
    }

    /// Whether its triangles came without normals. If it also has a skin or morph targets, triangle `i` has the
    /// vertices `3i` to `3i + 2` to itself, so that a renderer can give it the normal of its pose.
    #[doc(hidden)]
    pub fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// Unit normals. They are all +Z where the primitive [is not lit](Self::is_lit).
    pub fn normals(&self) -> &Array<[f32; 3]> {
        &self.vertices.normals
    }

    /// Unit tangents, with `w` = ±1 such that the bitangent is `cross(normal, tangent) * w`.
    ///
    /// In a scene, a primitive has them if its material has a normal map or anisotropy, and it is of triangles
    /// with the UV set for that.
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

    /// The vertices of its elements: [`Topology::corners`] for each.
    pub fn indices(&self) -> &Array<u32> {
        &self.indices
    }

    /// The vertices of each triangle, counter-clockwise seen from the front. Points and lines have none.
    pub fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }

    /// The joints that move its vertices, in sets of four. Empty if it is not skinned.
    #[doc(hidden)]
    pub fn influences(&self) -> &[Influences] {
        &self.vertices.influences
    }

    /// Its morph targets, in the order of [`Deformation::morph_weights`](crate::Deformation::morph_weights).
    #[doc(hidden)]
    pub fn morph_targets(&self) -> &[MorphTarget] {
        &self.vertices.morph_targets
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.positions.len()
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.triangles().len()
    }

    /// Its material.
    pub fn material(&self) -> MaterialId {
        self.material
    }

    pub(crate) fn with_material(self, material: MaterialId) -> Self {
        Self { material, ..self }
    }

    /// The box around its vertices at rest, in the mesh's space.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Whether none of its triangles has an area, or can get one.
    pub(crate) fn is_degenerate(&self) -> bool {
        self.is_degenerate
    }

    /// The side of the square that a usual vertex has to itself, in the mesh's space. It is measured once.
    pub(crate) fn point_spacing(&self) -> Option<f64> {
        // Measured outside the lock, or a child that is forked meanwhile would wait for it for ever.
        let spacing = self.point_spacing.get().copied().unwrap_or_else(|| point_spacing(self.positions()));
        *self.point_spacing.get_or_init(|| spacing)
    }

    /// The joints that a skin must have for it.
    pub(crate) fn joint_count(&self) -> usize {
        self.reach.joint_count()
    }

    /// A box around its vertices in a pose.
    pub(crate) fn posed_bounds(&self, pose: &Pose) -> Bounds {
        self.reach.bounds(self.bounds, pose)
    }

    /// Generates tangents if `material` needs some that the primitive lacks, and says whether it did.
    pub(crate) fn fit_tangents_to(&mut self, material: &Material) -> bool {
        let Some(mapping) = Mapping::of(material).filter(|_| self.topology == Topology::Triangles) else {
            return false;
        };
        let fits = self.tangents().is_some() && self.tangent_mapping.is_none_or(|current| current == mapping);
        if fits || !tangents::generate(&mut self.vertices, &mut self.indices, mapping) {
            return false;
        }
        self.tangent_mapping = Some(mapping);
        true
    }
}
