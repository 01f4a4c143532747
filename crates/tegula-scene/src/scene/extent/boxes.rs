//! The box around a scene, tight enough to frame it.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::{is_seen, is_shown};
use crate::geometry::Primitive;
use crate::model::{Bounds, Instance, MeshId};
use crate::scene::Scene;

/// Vertices that one measurement may transform, about a tenth of a second's worth. After that, boxes stand in.
const VERTEX_BUDGET: usize = 1 << 25;

/// What a measurement counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::scene) enum Selection {
    All,
    Seen,
    /// What can be seen within a box in the world.
    Within(Bounds),
}

impl Selection {
    pub(super) fn region(self) -> Option<Bounds> {
        if let Self::Within(region) = self { Some(region) } else { None }
    }

    fn primitives(self, scene: &Scene, mesh: MeshId) -> impl Iterator<Item = &Primitive> {
        scene[mesh].primitives.iter().filter(move |primitive| self == Self::All || is_seen(scene, primitive))
    }
}

pub(in crate::scene) fn measure(scene: &Scene, space_from_world: &DAffine3, selection: Selection) -> Option<Bounds> {
    let mut total: Option<Bounds> = None;
    let mut budget = VERTEX_BUDGET;
    let bounds_of = |mesh| selection.primitives(scene, mesh).map(Primitive::bounds).reduce(Bounds::union);
    let mesh_bounds = Vec::from_iter((0..scene.meshes().len()).map(MeshId::from_index).map(bounds_of));
    let adds_to = |total: Option<Bounds>, part: Bounds| total.is_none_or(|total| total.union(part) != total);

    let mut posed = None;

    for instance in scene.instances().filter(is_shown) {
        let space_from_mesh = *space_from_world * instance.world_from_mesh;
        let is_deformed = scene.deformers.contains_key(&instance.node);
        let whole = if !is_deformed {
            mesh_bounds[instance.mesh.index()].map(|whole| whole.transformed(&space_from_mesh))
        } else if scene[instance.node].node_from_instances.is_none() || selection.region().is_some() {
            posed_bounds(scene, &instance, &space_from_mesh, selection)
        } else {
            // The many instances of one node share one box.
            posed.take_if(|(node, _)| *node != instance.node);
            let in_mesh = || (instance.node, posed_bounds(scene, &instance, &DAffine3::IDENTITY, selection));
            posed.get_or_insert_with(in_mesh).1.map(|whole| whole.transformed(&space_from_mesh))
        };
        // Finite transforms can multiply to one that is not.
        let Some(whole) = whole.filter(|&whole| whole.size().is_finite() && adds_to(total, whole)) else { continue };
        let in_world = || mesh_bounds[instance.mesh.index()].map(|whole| whole.transformed(&instance.world_from_mesh));
        let crop =
            selection.region().filter(|&region| !is_deformed && in_world().is_some_and(|it| adds_to(Some(region), it)));
        if crop.is_none() && (budget == 0 || is_deformed || keeps_axes(&space_from_mesh.matrix3)) {
            total = Some(total.map_or(whole, |total| total.union(whole)));
            continue;
        }
        for primitive in selection.primitives(scene, instance.mesh) {
            budget = budget.saturating_sub(1);
            let reaches = |crop: Bounds| crop.overlaps(primitive.bounds().transformed(&instance.world_from_mesh));
            if crop.is_none_or(reaches) && adds_to(total, primitive.bounds().transformed(&space_from_mesh)) {
                budget = budget.saturating_sub(primitive.vertex_count());
                let points = primitive.positions().iter().map(|&position| Vec3::from(position).as_dvec3());
                let in_space = |point| space_from_mesh.transform_point3(point);
                let exact = match crop {
                    None => Bounds::around(points.map(in_space)),
                    Some(crop) => {
                        let is_inside = |&point: &DVec3| crop.holds(instance.world_from_mesh.transform_point3(point));
                        Bounds::around(points.filter(is_inside).map(in_space))
                    }
                };
                total = total.into_iter().chain(exact).reduce(Bounds::union);
            }
        }
    }
    total
}

/// A deformed primitive has only a box, so it lies within a region as a whole or not at all.
fn posed_bounds(
    scene: &Scene,
    instance: &Instance,
    space_from_mesh: &DAffine3,
    selection: Selection,
) -> Option<Bounds> {
    let pose = scene.pose_of(instance.node, space_from_mesh)?;
    let crop = selection.region().and_then(|it| Some((it, scene.pose_of(instance.node, &instance.world_from_mesh)?)));
    let is_within = |primitive: &&Primitive| {
        crop.as_ref().is_none_or(|(region, in_world)| region.union(primitive.posed_bounds(in_world)) == *region)
    };
    let primitives = selection.primitives(scene, instance.mesh).filter(is_within);
    primitives.map(|primitive| primitive.posed_bounds(&pose)).reduce(Bounds::union)
}

/// Whether each output coordinate depends on one input coordinate at most, so that a tight box stays tight.
fn keeps_axes(matrix: &DMat3) -> bool {
    (0..3).all(|row| matrix.row(row).cmpne(DVec3::ZERO).bitmask().count_ones() <= 1)
}
