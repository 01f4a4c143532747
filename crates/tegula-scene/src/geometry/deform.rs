//! What moves a primitive's vertices in a shader, joints and morph targets, and how far it can move them.

use glam::{DAffine3, DVec3, Vec3};

use super::Offsets;
use super::vertices::Vertices;
use crate::model::{Array, Bounds};

/// Four of the joints that move each vertex.
///
/// Over all the sets of a primitive, a vertex's weights are not negative and add up to 1. The joint beside a weight
/// of 0 is 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Influences {
    /// Places in [`Deformation::mesh_from_joints`](crate::Deformation::mesh_from_joints).
    pub joints: Array<[u16; 4]>,
    /// The share of each joint.
    pub weights: Array<[f32; 4]>,
}

/// What is added to each vertex, times the target's weight, before joints move it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Added to the positions.
    pub positions: Option<Offsets>,
    /// Added to the normals, which must then be normalized again.
    pub normals: Option<Offsets>,
    /// Added to the direction of the tangents, likewise.
    pub tangents: Option<Offsets>,
}

impl MorphTarget {
    /// Those of its three that it has.
    pub fn offsets(&self) -> impl Iterator<Item = &Offsets> {
        [&self.positions, &self.normals, &self.tangents].into_iter().flatten()
    }

    pub(super) fn offsets_mut(&mut self) -> impl Iterator<Item = &mut Offsets> {
        [&mut self.positions, &mut self.normals, &mut self.tangents].into_iter().flatten()
    }
}

/// Makes the weights keep the rules of [`Influences`]. A vertex without any follows its first joint.
pub(super) fn normalize_weights(sets: &mut [Influences]) {
    let count = sets.first().map_or(0, |set| set.weights.len());
    let sound = |weight: f32| if weight > 0.0 && weight.is_finite() { f64::from(weight) } else { 0.0 };
    let mut sums = vec![0.0; count];
    for set in &*sets {
        sums.iter_mut().zip(set.weights.iter()).for_each(|(sum, four)| *sum += four.map(sound).iter().sum::<f64>());
    }
    for (number, set) in sets.iter_mut().enumerate() {
        let fallback = [if number == 0 { 1.0 } else { 0.0 }, 0.0, 0.0, 0.0];
        for ((weights, joints), &sum) in set.weights.make_mut().iter_mut().zip(set.joints.make_mut()).zip(&sums) {
            *weights = if sum > 0.0 { weights.map(|weight| (sound(weight) / sum) as f32) } else { fallback };
            *joints = std::array::from_fn(|place| if weights[place] > 0.0 { joints[place] } else { 0 });
        }
    }
}

/// Boxes from which a posed primitive's bounds follow without a look at its vertices.
#[derive(Debug, Default)]
pub(super) struct Reach {
    /// Each joint that moves something, in rising order, with the box around what it moves.
    joints: Vec<(u16, Bounds)>,
    /// For each morph target, the box around its offsets.
    offsets: Vec<Option<Bounds>>,
}

impl Reach {
    pub(super) fn of(vertices: &Vertices) -> Self {
        let point = |&position: &[f32; 3]| Vec3::from(position).as_dvec3();
        let mut boxes = std::collections::BTreeMap::<u16, Bounds>::new();
        for set in &vertices.influences {
            for ((joints, weights), position) in set.joints.iter().zip(set.weights.iter()).zip(&*vertices.positions) {
                let own = Bounds { min: point(position), max: point(position) };
                for (&joint, _) in joints.iter().zip(weights).filter(|&(_, &weight)| weight > 0.0) {
                    boxes.entry(joint).and_modify(|all| *all = all.union(own)).or_insert(own);
                }
            }
        }
        let offsets = |target: &MorphTarget| {
            let offsets = target.positions.as_ref()?;
            Bounds::around(offsets.values.iter().map(point).chain(offsets.sparse_vertices().map(|_| DVec3::ZERO)))
        };
        Self { joints: boxes.into_iter().collect(), offsets: vertices.morph_targets.iter().map(offsets).collect() }
    }

    pub(super) fn joint_count(&self) -> usize {
        self.joints.last().map_or(0, |&(joint, _)| usize::from(joint) + 1)
    }

    /// A box around the posed vertices, of which `stored` is the box at rest.
    ///
    /// A skinned vertex is a weighted mean of where its joints would each put it, so it stays within their boxes.
    pub(super) fn bounds(&self, stored: Bounds, pose: &Pose) -> Bounds {
        let (mut low, mut high) = (DVec3::ZERO, DVec3::ZERO);
        for (offsets, &weight) in self.offsets.iter().zip(pose.morph_weights) {
            let [a, b] = offsets.map_or([DVec3::ZERO; 2], |o| [o.min, o.max].map(|end| end * f64::from(weight)));
            (low, high) = (low + a.min(b), high + a.max(b));
        }
        let morphed = |at_rest: Bounds| Bounds { min: at_rest.min + low, max: at_rest.max + high };
        let moved = |&(joint, at_rest): &(u16, Bounds)| {
            Some(morphed(at_rest).transformed(pose.space_from_joints.get(usize::from(joint))?))
        };
        let skinned = self.joints.iter().filter_map(moved).reduce(Bounds::union);
        skinned.unwrap_or_else(|| morphed(stored).transformed(&pose.space_from_mesh))
    }
}

/// A pose of a mesh, seen from some space.
pub(crate) struct Pose<'a> {
    /// For vertices that no joint moves.
    pub space_from_mesh: DAffine3,
    /// Empty without a skin.
    pub space_from_joints: Vec<DAffine3>,
    pub morph_weights: &'a [f32],
}
