//! The box around a scene, tight enough to frame it.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::Scene;
use crate::model::{Bounds, Instance};

/// Vertices that one measurement may transform, about a tenth of a second's worth. After that, boxes stand in.
const VERTEX_BUDGET: usize = 1 << 25;

pub(super) fn measure(scene: &Scene, space_from_world: &DAffine3) -> Option<Bounds> {
    let mut total: Option<Bounds> = None;
    let mut budget = VERTEX_BUDGET;
    let mesh_bounds: Vec<_> = scene.meshes().iter().map(|mesh| mesh.bounds()).collect();
    let adds_to = |total: Option<Bounds>, part: Bounds| total.is_none_or(|total| total.union(part) != total);

    let mut posed = None;

    for instance in scene.instances() {
        let space_from_mesh = *space_from_world * instance.world_from_mesh;
        let is_deformed = scene.deformers.contains_key(&instance.node);
        let whole = if !is_deformed {
            mesh_bounds[instance.mesh.index()].map(|whole| whole.transformed(&space_from_mesh))
        } else if scene[instance.node].node_from_instances.is_none() {
            posed_bounds(scene, &instance, &space_from_mesh)
        } else {
            // The many instances of one node share one box.
            posed.take_if(|(node, _)| *node != instance.node);
            let (_, whole) =
                posed.get_or_insert_with(|| (instance.node, posed_bounds(scene, &instance, &DAffine3::IDENTITY)));
            whole.map(|whole| whole.transformed(&space_from_mesh))
        };
        let Some(whole) = whole else { continue };
        // A scale of zero is how models hide a part, and finite transforms can multiply to one that is not.
        let shown = instance.world_from_mesh.matrix3 != DMat3::ZERO && whole.size().is_finite();
        if !shown || !adds_to(total, whole) {
            continue;
        }
        if budget == 0 || is_deformed || keeps_axes(&space_from_mesh.matrix3) {
            total = Some(total.map_or(whole, |total| total.union(whole)));
            continue;
        }
        for primitive in &scene[instance.mesh].primitives {
            budget = budget.saturating_sub(1);
            if adds_to(total, primitive.bounds().transformed(&space_from_mesh)) {
                budget = budget.saturating_sub(primitive.vertex_count());
                let points = primitive.positions().iter().map(|&position| Vec3::from(position).as_dvec3());
                let exact = Bounds::around(points.map(|point| space_from_mesh.transform_point3(point)));
                total = total.into_iter().chain(exact).reduce(Bounds::union);
            }
        }
    }
    total
}

fn posed_bounds(scene: &Scene, instance: &Instance, space_from_mesh: &DAffine3) -> Option<Bounds> {
    let pose = scene.pose_of(instance.node, space_from_mesh)?;
    scene[instance.mesh].primitives.iter().map(|primitive| primitive.posed_bounds(&pose)).reduce(Bounds::union)
}

/// Whether each output coordinate depends on one input coordinate at most, so that a tight box stays tight.
fn keeps_axes(matrix: &DMat3) -> bool {
    (0..3).all(|row| matrix.row(row).cmpne(DVec3::ZERO).bitmask().count_ones() <= 1)
}
