//! Where the points of a scene are in its next pose.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3};
use tegula_scene::{NodeId, PosedMesh, Scene, Topology};

use crate::resident::ResidentScene;

pub(crate) struct Motion<'a> {
    scene: &'a Scene,
    resident: &'a ResidentScene,
    /// One for each instance, or none if the scene holds still.
    steps: Vec<Step>,
    /// The two poses of each instance whose vertices move on their own.
    deformed: HashMap<usize, [PosedMesh<'a>; 2]>,
}

#[derive(Clone, Copy)]
enum Step {
    Still,
    Rigid(DAffine3),
    Gone,
}

impl<'a> Motion<'a> {
    /// `next` is a clone of `scene` in another pose, or itself.
    pub(crate) fn new(scene: &'a Scene, next: &'a Scene, resident: &'a ResidentScene) -> Self {
        let mut motion = Self { scene, resident, steps: Vec::new(), deformed: HashMap::new() };
        if scene.revision() == next.revision() {
            return motion;
        }
        let pairs = scene.instances().zip(next.instances());
        motion.steps = pairs.map(|(now, then)| Step::between(now.world_from_mesh, then.world_from_mesh)).collect();
        for number in Self::deformed_nodes(scene, next).flat_map(|node| scene.instances_of(node)) {
            let posed = |scene: &'a Scene| {
                scene.instances_in(number..number + 1).next().map(|it| scene.posed_mesh(it.node, it.world_from_mesh))
            };
            motion.deformed.extend(posed(scene).zip(posed(next)).map(|poses| (number, poses.into())));
        }
        motion
    }

    /// The nodes whose joints or morph weights differ between two poses.
    pub(crate) fn deformed_nodes(scene: &'a Scene, next: &'a Scene) -> impl Iterator<Item = NodeId> {
        let moves = scene.revision() != next.revision();
        scene.deformed_nodes().filter(move |&node| moves && scene.deformation(node) != next.deformation(node))
    }

    /// Where a point of an instance goes, unless it is hidden then. A deformed one needs its `hit`.
    pub(super) fn of(&self, instance: usize, point: DVec3, hit: Option<&[u32; 4]>) -> Option<DVec3> {
        match (self.steps.get(instance), hit.and_then(|hit| Some((hit, self.deformed.get(&instance)?)))) {
            (Some(Step::Gone), _) => None,
            (_, Some((hit, poses))) => Some(point + self.step_of(hit, point, poses)),
            (Some(Step::Rigid(next_from_now)), None) => Some(next_from_now.transform_point3(point)),
            (Some(Step::Still) | None, None) => Some(point),
        }
    }

    /// The mean of the steps of the corners of what was hit.
    fn step_of(
        &self,
        &[part, element, second, third]: &[u32; 4],
        point: DVec3,
        [now, next]: &[PosedMesh<'_>; 2],
    ) -> DVec3 {
        let (mesh, place) = self.resident.geometry.source_of(part as usize);
        let primitive = &self.scene[mesh].primitives[place];
        let corners = primitive.indices().chunks(primitive.topology().corners()).nth(element as usize).unwrap_or(&[]);
        let [mut second, third] = [second, third].map(|bits| f64::from(f32::from_bits(bits)));
        if let (Topology::Lines, &[from, to]) = (primitive.topology(), corners) {
            let [from, to] = [from, to].map(|vertex| now.position(primitive, vertex as usize));
            second = ((point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        }
        let step = |vertex: usize| next.position(primitive, vertex) - now.position(primitive, vertex);
        corners.iter().zip([1.0 - second - third, second, third]).map(|(&at, weight)| step(at as usize) * weight).sum()
    }
}

impl Step {
    fn between(now: DAffine3, next: DAffine3) -> Self {
        if next.matrix3 == DMat3::ZERO {
            Self::Gone
        } else if now == next {
            Self::Still
        } else {
            Self::Rigid(next * DAffine3 { matrix3: with_thickness(now.matrix3), ..now }.inverse())
        }
    }
}

/// A mesh that is scaled flat gets a third axis, along which none of its points lies: its matrix of cofactors.
fn with_thickness(axes: DMat3) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = axes;
    let longest = x.length().max(y.length()).max(z.length());
    let is_flat = axes.determinant().abs() <= 1e-12 * longest.powi(3);
    if is_flat { axes + DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) / longest } else { axes }
}
