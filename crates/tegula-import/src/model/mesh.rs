//! Meshes as modellers keep them: polygons whose corners share points, and have attributes of their own.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

/// The most that a corner takes in a [`Part`].
pub(crate) const CORNER_BYTES: usize = 48;

/// Points, and the parts that are made of them.
#[derive(Debug, Default)]
pub struct Mesh {
    /// A label for people.
    pub name: Option<String>,
    /// The positions that corners share.
    pub points: Vec<DVec3>,
    /// The polygons, lines and dots of each material.
    pub parts: Vec<Part>,
    /// The joints that move the points.
    pub skin: Option<Skin>,
    /// The shapes that the points blend towards.
    pub morph_targets: Vec<MorphTarget>,
}

/// What the corners of a [`Part`] make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topology {
    /// Polygons, counter-clockwise from the front.
    #[default]
    Polygons,
    /// Strips of lines.
    Lines,
    /// A dot for each corner.
    Points,
}

impl Topology {
    /// What a face of so many corners is, in a format that has nothing but faces.
    pub(crate) fn of_face(corners: usize) -> Self {
        match corners {
            0 | 1 => Self::Points,
            2 => Self::Lines,
            _ => Self::Polygons,
        }
    }
}

/// Faces of one topology and material. An attribute is empty, or has a value for each corner.
#[derive(Debug, Default)]
pub struct Part {
    /// What a face is.
    pub topology: Topology,
    /// Its material; `None` for the default.
    pub material: Option<usize>,
    /// Whether the file says that the backs of its polygons are not seen.
    pub is_one_sided: bool,
    /// The number of corners of each face.
    pub face_sizes: Vec<u32>,
    /// The point of each corner, face after face.
    pub corners: Vec<u32>,
    /// Normals of any length.
    pub normals: Vec<Vec3>,
    /// The two sets of texture coordinates, which start at an image's bottom left.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear colours with opacity.
    pub colors: Vec<Vec4>,
}

/// One corner on its way into a [`Part`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Corner {
    pub point: u32,
    pub normal: Option<Vec3>,
    pub uvs: [Option<Vec2>; 2],
    pub color: Option<Vec4>,
}

impl Part {
    pub(crate) fn new(topology: Topology, material: Option<usize>) -> Self {
        Self { topology, material, ..Self::default() }
    }

    /// Adds a face. Where only some corners of the part have an attribute, the others get a neutral value.
    pub(crate) fn add_face(&mut self, corners: impl IntoIterator<Item = Corner>) {
        let start = self.corners.len();
        for corner in corners {
            let place = self.corners.len();
            self.corners.push(corner.point);
            extend(&mut self.normals, place, corner.normal, Vec3::ZERO);
            extend(&mut self.uvs[0], place, corner.uvs[0], Vec2::ZERO);
            extend(&mut self.uvs[1], place, corner.uvs[1], Vec2::ZERO);
            extend(&mut self.colors, place, corner.color, Vec4::ONE);
        }
        self.face_sizes.push((self.corners.len() - start) as u32);
    }
}

fn extend<T: Copy>(attribute: &mut Vec<T>, place: usize, value: Option<T>, neutral: T) {
    if value.is_some() || !attribute.is_empty() {
        attribute.resize(place, neutral);
        attribute.push(value.unwrap_or(neutral));
    }
}

/// Joints, and how much each moves each point. They alone place a skinned mesh in the world.
#[derive(Debug, Default)]
pub struct Skin {
    /// Each joint's node, and the transform from the mesh's points into that node's space.
    pub joints: Vec<(usize, DAffine3)>,
    /// For each point, its joints with their weights.
    pub weights: Vec<Vec<(u32, f32)>>,
}

/// A shape that a mesh blends towards.
#[derive(Debug, Default)]
pub struct MorphTarget {
    /// How much of it applies at rest.
    pub weight: f32,
    /// The points that it moves, each with what is added to its position and to its normals.
    pub offsets: Vec<(u32, [Vec3; 2])>,
}

impl Mesh {
    /// Moves the points, and turns the normals with them.
    pub(crate) fn transform(&mut self, new_from_old: DAffine3) {
        self.points.iter_mut().for_each(|point| *point = new_from_old.transform_point3(*point));
        let turn = new_from_old.matrix3.inverse().transpose();
        for normal in self.parts.iter_mut().flat_map(|part| &mut part.normals) {
            *normal = (turn * normal.as_dvec3()).normalize_or_zero().as_vec3();
        }
    }
}
