//! Where vertices are in a pose, for what the host must know exactly: sizes, motion and the shapes of models.

use glam::{DAffine3, DVec3, Vec3};

use super::Scene;
use crate::geometry::{Pose, Primitive};
use crate::model::NodeId;

/// A node's mesh in its present pose, seen from some space.
pub struct PosedMesh<'a>(Pose<'a>);

impl Scene {
    /// `space_from_mesh` starts from an instance's transform.
    #[doc(hidden)]
    pub fn posed_mesh(&self, node: NodeId, space_from_mesh: DAffine3) -> PosedMesh<'_> {
        let rigid = Pose { space_from_mesh, space_from_joints: Vec::new(), morph_weights: &[] };
        PosedMesh(self.pose_of(node, &space_from_mesh).unwrap_or(rigid))
    }

    /// A number that follows from the shapes of the meshes alone: not from a file's name, a pose, or the tangents that
    /// split vertices. It is the same on every machine and in every release, since random draws start from it.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> u64 {
        const MOST_CORNERS: usize = 1024;
        // FNV-1a, a word at a time.
        let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x0100_0000_01b3);
        let mut hash = mix(0xcbf2_9ce4_8422_2325, self.instance_count() as u64);
        for primitive in self.meshes.iter().flat_map(|mesh| &mesh.primitives) {
            let corners = primitive.indices();
            let sampled = corners.iter().step_by(corners.len().div_ceil(MOST_CORNERS).max(1));
            let numbers = sampled.flat_map(|&corner| primitive.positions()[corner as usize]);
            hash = numbers.map(|number| (number + 0.0).to_bits().into()).fold(mix(hash, corners.len() as u64), mix);
        }
        hash
    }
}

impl PosedMesh<'_> {
    /// Whether joints or morph targets move its vertices.
    pub fn is_deformed(&self) -> bool {
        !self.0.space_from_joints.is_empty() || !self.0.morph_weights.is_empty()
    }

    /// Where a vertex of one of its primitives is.
    pub fn position(&self, primitive: &Primitive, vertex: usize) -> DVec3 {
        let (pose, point) = (&self.0, |stored: [f32; 3]| Vec3::from(stored).as_dvec3());
        let mut morphed = point(primitive.positions()[vertex]);
        for (target, &weight) in primitive.morph_targets().iter().zip(pose.morph_weights) {
            if let Some(offsets) = target.positions.as_ref().filter(|_| weight != 0.0) {
                morphed += point(offsets[vertex]) * f64::from(weight);
            }
        }
        if pose.space_from_joints.is_empty() || primitive.influences().is_empty() {
            return pose.space_from_mesh.transform_point3(morphed);
        }
        let pulls =
            primitive.influences().iter().flat_map(|set| set.joints[vertex].into_iter().zip(set.weights[vertex]));
        // Weights add up to 1 only as far as an f32 tells, which matters far from the origin.
        let (sum, total) = pulls.fold((DVec3::ZERO, 0.0), |(sum, total), (joint, weight)| {
            let moved = pose.space_from_joints[usize::from(joint)].transform_point3(morphed);
            (sum + moved * f64::from(weight), total + f64::from(weight))
        });
        sum / total
    }
}
