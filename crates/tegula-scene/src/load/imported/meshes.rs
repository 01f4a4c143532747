//! An imported mesh as primitives, with its skin and morph targets.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use tegula_import::{self as described, Part};

use super::materials::Materials;
use super::sides;
use super::weld::{Welded, Welder};
use crate::error::{LoadError, SceneError, WarningKind};
use crate::geometry::{Influences, Mesh, MorphTarget, Offsets, Primitive, PrimitiveBuilder, Topology};
use crate::load::plain::{ITEM_BYTES, Import, origin_of};
use crate::model::{MaterialId, MeshId, NodeId, UvSet};
use crate::scene::Skin;

/// The most joints that move one vertex. Every vertex of a primitive takes room for as many as its busiest has.
const MAX_INFLUENCES: usize = 16;

/// A mesh that is in the scene, and what its nodes need to know.
pub(super) struct Added {
    pub id: MeshId,
    /// What has been taken from every position. It is 0 for a mesh that is deformed.
    pub origin: DVec3,
    pub skin: Option<Arc<Skin>>,
    pub morph_weights: Vec<f32>,
}

/// Adds a mesh, unless it has nothing to draw.
pub(super) fn add(
    mut mesh: described::Mesh,
    materials: &mut Materials,
    import: &mut Import,
) -> Result<Option<Added>, LoadError> {
    sides::separate(&mut mesh);
    let skin = skin(&mut mesh, import)?;
    let is_deformed = skin.is_some() || !mesh.morph_targets.is_empty();
    let origin = if is_deformed { DVec3::ZERO } else { origin_of(&mesh.points) };
    let (parts, mut primitives) = (std::mem::take(&mut mesh.parts), Vec::new());
    let mut welder = Welder::new(&mesh.points);
    for part in parts {
        let welded = welder.weld(&part)?;
        if welded.indices.is_empty() {
            continue;
        }
        let material = materials.add(&part, import)?;
        let builder = attributes(&mesh, origin, &part, welded, material, import)?;
        primitives.push(builder.build_with(|attribute| {
            import.warnings.add(WarningKind::Mended, format_args!("{attribute} that are not finite are left out"));
            Ok(())
        })?);
    }
    if primitives.is_empty() {
        return Ok(None);
    }
    let weights = mesh.morph_targets.iter().map(|target| if target.weight.is_finite() { target.weight } else { 0.0 });
    let morph_weights = weights.collect();
    Ok(Some(Added { id: import.scene.add_mesh(Mesh { name: mesh.name, primitives })?, origin, skin, morph_weights }))
}

/// The joints of a mesh's skin. Its weights are left with the strongest first, and no more than are drawn.
fn skin(mesh: &mut described::Mesh, import: &mut Import) -> Result<Option<Arc<Skin>>, LoadError> {
    if mesh.skin.take_if(|skin| !skin.joints.iter().all(|(_, matrix)| matrix.is_finite())).is_some() {
        import.warnings.add(WarningKind::Mended, "a skin is left out: a joint has no finite matrix");
    }
    let Some(skin) = &mut mesh.skin else { return Ok(None) };
    if skin.joints.len() > usize::from(u16::MAX) + 1 {
        return Err(SceneError::TooMany("joints in a skin; the limit is 65,536").into());
    }
    for weights in &mut skin.weights {
        weights.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        if weights.len() > MAX_INFLUENCES {
            let note = format_args!("a vertex follows only its {MAX_INFLUENCES} strongest joints");
            import.warnings.add(WarningKind::NotDrawn, note);
            weights.truncate(MAX_INFLUENCES);
        }
    }
    Ok(Some(Arc::new(Skin(skin.joints.iter().map(|&(node, matrix)| (NodeId::from_index(node), matrix)).collect()))))
}

fn attributes(
    mesh: &described::Mesh,
    origin: DVec3,
    part: &Part,
    Welded { corners, indices }: Welded,
    material: MaterialId,
    import: &Import,
) -> Result<PrimitiveBuilder, LoadError> {
    let has_normals = part.normals.iter().any(|normal| normal.try_normalize().is_some());
    // Scanners store the same colours in a texture and in the vertices, and games keep masks there.
    let is_textured = import.scene[material].base_color_map.is_some() && !part.uvs[0].is_empty();
    let has_colors = !part.colors.is_empty() && !is_textured;
    let points = Vec::from_iter(corners.iter().map(|&corner| part.corners[corner] as usize));
    let weights = mesh.skin.as_ref().map(|skin| Vec::from_iter(points.iter().map(|&point| &skin.weights[point][..])));
    let joint_sets = weights.iter().flatten().map(|weights| weights.len().div_ceil(4)).max().unwrap_or(0);

    let uv_sets = part.uvs.iter().filter(|set| !set.is_empty()).count();
    let vertex_bytes = 24 + 8 * uv_sets + 16 * usize::from(has_colors) + 24 * (joint_sets + mesh.morph_targets.len());
    let budget = import.resources.budget;
    // Flat shading can give every corner a vertex of its own.
    budget.spend(if has_normals { corners.len() } else { indices.len() }, vertex_bytes, "its vertices")?;
    budget.spend(indices.len(), size_of::<u32>(), "its indices")?;
    budget.spend(1, ITEM_BYTES, "its parts")?;

    let topology = match part.topology {
        described::Topology::Polygons => Topology::Triangles,
        described::Topology::Lines => Topology::Lines,
        described::Topology::Points => Topology::Points,
    };
    let positions = Vec::from_iter(points.iter().map(|&point| (mesh.points[point] - origin).as_vec3().to_array()));
    let mut builder = Primitive::builder(positions).topology(topology).indices(indices).material(material);
    if has_normals {
        builder = builder.normals(gather(&corners, &part.normals, |normal| normal.to_array()));
    }
    for (set, uvs) in [UvSet::First, UvSet::Second].into_iter().zip(&part.uvs).filter(|(_, uvs)| !uvs.is_empty()) {
        builder = builder.uvs(set, gather(&corners, uvs, |uv| [uv.x, 1.0 - uv.y]));
    }
    if has_colors {
        builder = builder.colors(gather(&corners, &part.colors, |color| color.to_array()));
    }
    for set in 0..joint_sets {
        builder = builder.influences(influences(weights.as_deref().unwrap_or_default(), set));
    }
    for target in &mesh.morph_targets {
        budget.spend(target.offsets.len(), size_of::<u32>(), "its morph targets")?;
        builder = builder.morph_target(morph_target(target, &points));
    }
    Ok(builder)
}

fn gather<T, U>(corners: &[usize], attribute: &[T], convert: impl Fn(&T) -> U) -> Vec<U> {
    corners.iter().map(|&corner| convert(&attribute[corner])).collect()
}

/// The four joints of each vertex that belong in this set.
fn influences(vertices: &[&[(u32, f32)]], set: usize) -> Influences {
    let four = |all: &&[(u32, f32)]| [0, 1, 2, 3].map(|place| all.get(set * 4 + place).copied().unwrap_or((0, 0.0)));
    Influences {
        joints: vertices.iter().map(|all| four(all).map(|(joint, _)| joint as u16)).collect(),
        weights: vertices.iter().map(|all| four(all).map(|(_, weight)| weight)).collect(),
    }
}

/// A target's offsets for the vertices that have these points.
fn morph_target(target: &described::MorphTarget, points: &[usize]) -> MorphTarget {
    let offsets: HashMap<usize, [Vec3; 2]> =
        target.offsets.iter().map(|&(point, both)| (point as usize, both)).collect();
    let [positions, normals] = [0, 1].map(|kind| {
        let moved = points.iter().zip(0..).filter_map(|(point, vertex)| Some((vertex, offsets.get(point)?[kind])));
        let moved = Vec::from_iter(
            moved.filter(|&(_, offset)| offset != Vec3::ZERO).map(|(vertex, offset)| (vertex, offset.to_array())),
        );
        (!moved.is_empty()).then(|| Offsets::sparse(moved))
    });
    MorphTarget { positions, normals, tangents: None }
}
