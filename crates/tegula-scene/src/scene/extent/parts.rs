//! A scene as a list of the things in it, each with its box in the world and the way that it faces.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DVec3};

use super::{is_seen, is_shown};
use crate::geometry::{Facing, Island, Topology, dense_bounds, islands};
use crate::model::{AlphaMode, Bounds};
use crate::scene::Scene;

/// A scene of more primitives than this is a crowd, and its own subject.
const MOST_PARTS: usize = 1 << 17;

/// A primitive is taken apart only if it is this share of the scene across. A smaller one holds no backdrop.
const LEAST_SPLIT: f64 = 1.0 / 16.0;

/// So few points are a leftover of modelling, and no cloud.
const MOST_LOOSE_POINTS: usize = 8;

/// A part is a slab if it is at most this share of its width thick. Gentle terrain is one too.
pub(super) const SLAB: f64 = 0.05;

/// Tiles make a floor if there are this many, their tops differ by less than `LEVEL` of the scene's size, and they
/// cover `TILED` of the box around them.
const LEAST_TILES: usize = 4;
const LEVEL: f64 = 1e-3;
const TILED: f64 = 0.7;

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub bounds: Bounds,
    /// In its mesh's space. It is known only for large surfaces.
    facing: Option<(Facing, DAffine3)>,
    pub is_blended: bool,
    /// Whether it shows its own light, as a painted sky does.
    pub glows: bool,
    pub is_loose_points: bool,
}

impl Part {
    /// The sides of its box, rising: its thickness, width and length.
    pub(super) fn sides(&self) -> [f64; 3] {
        let mut sides = self.bounds.size().to_array();
        sides.sort_unstable_by(f64::total_cmp);
        sides
    }

    pub(super) fn is_planar(&self) -> bool {
        self.facing.is_some_and(|(facing, _)| facing.is_planar())
    }

    /// [`Facing::towards`] a point in the world, or 0 if that is not known.
    pub(super) fn facing_towards(&self, point: DVec3) -> f64 {
        let measure = |(facing, world_from_mesh): (Facing, DAffine3)| {
            facing.towards(world_from_mesh.inverse().transform_point3(point))
        };
        self.facing.map(measure).filter(|measure| measure.is_finite()).unwrap_or(0.0)
    }
}

/// The parts of what can be seen, which `whole` is the box around. A cloud's box leaves out its stray points.
pub(super) fn of(scene: &Scene, whole: Bounds) -> Option<Vec<Part>> {
    let primitives = scene
        .nodes()
        .iter()
        .filter_map(|node| Some(scene[node.mesh?].primitives.len().saturating_mul(node.instance_count())));
    if primitives.fold(0, usize::saturating_add) > MOST_PARTS {
        return None;
    }
    let (mut parts, mut known) = (Vec::new(), HashMap::new());
    for instance in scene.instances().filter(is_shown) {
        let (world_from_mesh, primitives) = (instance.world_from_mesh, &scene[instance.mesh].primitives);
        let pose = scene.pose_of(instance.node, &world_from_mesh);
        for (place, primitive) in primitives.iter().enumerate().filter(|(_, primitive)| is_seen(scene, primitive)) {
            let (material, topology) = (&scene[primitive.material()], primitive.topology());
            let at_rest = || primitive.bounds().transformed(&world_from_mesh);
            let part = Part {
                bounds: pose.as_ref().map_or_else(at_rest, |pose| primitive.posed_bounds(pose)),
                facing: None,
                is_blended: material.alpha_mode == AlphaMode::Blend,
                glows: material.unlit || material.emissive.max_element() > 0.0,
                is_loose_points: topology == Topology::Points && primitive.vertex_count() <= MOST_LOOSE_POINTS,
            };
            let is_large = part.sides()[2] >= LEAST_SPLIT * whole.size().max_element();
            if pose.is_some() || !is_large || topology == Topology::Lines {
                parts.push(part);
                continue;
            }
            let pieces = known.entry((instance.mesh, place)).or_insert_with(|| match topology {
                Topology::Triangles => islands(primitive),
                _ => vec![Island { bounds: dense_bounds(primitive), facing: Facing::default() }],
            });
            parts.extend(pieces.iter().map(|&Island { bounds, facing }| Part {
                bounds: bounds.transformed(&world_from_mesh),
                facing: Some((facing, world_from_mesh)),
                ..part
            }));
            if parts.len() > 2 * MOST_PARTS {
                return None;
            }
        }
    }
    parts.retain(|part| part.bounds.size().is_finite());
    Some(join_tiles(parts, whole))
}

/// Makes one part of the tiles of each floor, whether Y or Z is up.
fn join_tiles(parts: Vec<Part>, whole: Bounds) -> Vec<Part> {
    let (mut joined, mut levels) = (Vec::new(), BTreeMap::<_, Vec<Part>>::new());
    for part in parts {
        let ([thickness, width, _], axis) = (part.sides(), part.bounds.size().min_position());
        if axis > 0 && width > 0.0 && thickness <= SLAB * width {
            let level = (part.bounds.max[axis] - whole.min[axis]) / (LEVEL * whole.size().max_element());
            levels.entry((axis, level.round() as i64)).or_default().push(part);
        } else {
            joined.push(part);
        }
    }
    for tiles in levels.into_values() {
        let footprint = |part: &Part| part.sides()[1] * part.sides()[2];
        let bounds = tiles.iter().fold(tiles[0].bounds, |all, tile| all.union(tile.bounds));
        let floor = Part { bounds, is_blended: tiles.iter().all(|tile| tile.is_blended), ..tiles[0] };
        if tiles.len() >= LEAST_TILES && tiles.iter().map(footprint).sum::<f64>() >= TILED * footprint(&floor) {
            joined.push(floor);
        } else {
            joined.extend(tiles);
        }
    }
    joined
}
