//! From arrays to a valid primitive.

use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::deform::{self, Reach};
use super::vertices::Vertices;
use super::{Influences, MorphTarget, Primitive, Topology, degenerate, finite, normals, tangents};
use crate::error::{SceneError, require};
use crate::model::{Array, Bounds, MaterialId, UvSet};

/// Splitting can add a vertex for each corner, and the sum must still fit an index.
const MAX_COUNT: usize = (u32::MAX / 2) as usize;

/// Collects the arrays of a [`Primitive`]. Made by [`Primitive::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct PrimitiveBuilder {
    vertices: Vertices,
    normals: Option<Array<[f32; 3]>>,
    indices: Option<Array<u32>>,
    topology: Topology,
    material: MaterialId,
}

impl PrimitiveBuilder {
    pub(super) fn new(positions: Array<[f32; 3]>) -> Self {
        let vertices = Vertices::new(positions);
        Self { vertices, normals: None, indices: None, topology: Topology::Triangles, material: MaterialId::DEFAULT }
    }

    /// What the vertices make. Without it, triangles.
    pub fn topology(mut self, topology: Topology) -> Self {
        self.topology = topology;
        self
    }

    /// Three indices for each triangle, two for each line or one for each point. Without them, the vertices in order.
    pub fn indices(mut self, indices: impl Into<Array<u32>>) -> Self {
        self.indices = Some(indices.into());
        self
    }

    /// Normals of any length. Without them triangles are shaded flat, and points and lines are unlit.
    pub fn normals(mut self, normals: impl Into<Array<[f32; 3]>>) -> Self {
        self.normals = Some(normals.into());
        self
    }

    /// Tangents, which count only beside normals. Without them a scene generates those that a normal map needs.
    pub fn tangents(mut self, tangents: impl Into<Array<[f32; 4]>>) -> Self {
        self.vertices.tangents = Some(tangents.into());
        self
    }

    /// One set of texture coordinates.
    pub fn uvs(mut self, set: UvSet, uvs: impl Into<Array<[f32; 2]>>) -> Self {
        self.vertices.uvs[set.index()] = Some(uvs.into());
        self
    }

    /// Linear colours with alpha.
    pub fn colors(mut self, colors: impl Into<Array<[f32; 4]>>) -> Self {
        self.vertices.colors = Some(colors.into());
        self
    }

    /// One more set of joints and weights, as long as the positions. The weights need not add up to 1.
    pub(crate) fn influences(mut self, set: Influences) -> Self {
        self.vertices.influences.push(set);
        self
    }

    /// One more morph target, whose offsets are for as many vertices as the positions.
    pub(crate) fn morph_target(mut self, target: MorphTarget) -> Self {
        self.vertices.morph_targets.push(target);
        self
    }

    /// The material. Without one it is [`MaterialId::DEFAULT`].
    pub fn material(mut self, material: MaterialId) -> Self {
        self.material = material;
        self
    }

    /// Checks the arrays and generates what is missing.
    pub fn build(self) -> Result<Primitive, SceneError> {
        self.build_with(|attribute| require(false, attribute, "finite"))
    }

    /// Tells `not_finite` of each attribute that holds NaN or infinity, and mends it unless that gives an error.
    pub(crate) fn build_with(
        self,
        not_finite: impl FnMut(&'static str) -> Result<(), SceneError>,
    ) -> Result<Primitive, SceneError> {
        self.check_lengths()?;
        let Self { mut vertices, normals, indices, topology, material } = self;
        let mut indices = indices.unwrap_or_else(|| (0..vertices.positions.len() as u32).collect());
        let largest = indices.iter().fold(0, |most, &index| most.max(index));
        if largest as usize >= vertices.positions.len() {
            return Err(SceneError::IndexOutOfRange { index: largest, vertices: vertices.positions.len() });
        }
        let is_lit = normals.is_some() || topology == Topology::Triangles;
        if let Some(normals) = normals {
            vertices.normals = normals;
        } else {
            vertices.drop_tangents();
            vertices.morph_targets.iter_mut().for_each(|target| target.normals = None);
        }
        vertices.drop_unused(&mut indices);

        finite::mend(&mut vertices, &mut indices, topology, not_finite)?;
        let is_degenerate = topology == Topology::Triangles && degenerate::draw_in(&mut vertices, &mut indices);
        deform::normalize_weights(&mut vertices.influences);
        let reach = Arc::new(Reach::of(&vertices));
        let (bounds, is_flat) = (bounds(&vertices.positions), is_lit && vertices.normals.is_empty());
        if !is_lit {
            vertices.normals = vec![Vec3::Z.to_array(); vertices.positions.len()].into();
        } else if is_flat {
            normals::generate_flat(&mut vertices, &mut indices);
        } else {
            normals::mend(&mut vertices, if topology == Topology::Triangles { &indices } else { &[] });
            tangents::mend(&mut vertices);
        }
        Ok(Primitive {
            vertices,
            topology,
            indices,
            is_lit,
            is_flat,
            is_degenerate,
            material,
            bounds,
            reach,
            point_spacing: OnceLock::new(),
            tangent_mapping: None,
        })
    }

    fn check_lengths(&self) -> Result<(), SceneError> {
        let expected = self.vertices.positions.len();
        let lengths = [
            ("normals", self.normals.as_deref().map(<[_]>::len)),
            ("tangents", self.vertices.tangents.as_deref().map(<[_]>::len)),
            ("texture coordinates", self.vertices.uvs[0].as_deref().map(<[_]>::len)),
            ("second texture coordinates", self.vertices.uvs[1].as_deref().map(<[_]>::len)),
            ("colours", self.vertices.colors.as_deref().map(<[_]>::len)),
        ];
        for (attribute, length) in lengths {
            if let Some(found) = length.filter(|&found| found != expected) {
                return Err(SceneError::AttributeLength { attribute, found, expected });
            }
        }
        let corners = self.indices.as_deref().map_or(expected, <[_]>::len);
        if expected.max(corners) > MAX_COUNT {
            return Err(SceneError::TooMany("vertices or indices in one primitive"));
        }
        match self.topology {
            Topology::Triangles if !corners.is_multiple_of(3) => Err(SceneError::IncompleteTriangle { corners }),
            Topology::Triangles => require(corners > 0, "the number of triangles", "at least 1"),
            Topology::Lines => {
                require(corners > 0 && corners.is_multiple_of(2), "the number of ends", "even and above 0")
            }
            Topology::Points => require(corners > 0, "the number of points", "at least 1"),
        }
    }
}

fn bounds(positions: &[[f32; 3]]) -> Bounds {
    let widen = |(min, max): (Vec3, Vec3), &position: &[f32; 3]| (min.min(position.into()), max.max(position.into()));
    let (min, max) = positions.iter().fold((Vec3::INFINITY, Vec3::NEG_INFINITY), widen);
    Bounds { min: min.as_dvec3(), max: max.as_dvec3() }
}
