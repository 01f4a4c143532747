//! An FBX mesh's faces, sorted by material.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

use super::materials::Slot;
use super::{deformers, vector};
use crate::error::Result;
use crate::host::{Host, ITEM_BYTES, WarningKind};
use crate::model::{CORNER_BYTES, Corner, Mesh, Part, Topology, label, linear};

/// `node` is the first that shows the mesh, and `slots` are that node's materials.
pub(super) fn read(mesh: &ufbx::Mesh, node: usize, slots: &[Slot], host: &mut dyn Host) -> Result<Mesh> {
    host.spend(mesh.vertices.len(), size_of::<DVec3>(), "its vertices")?;
    host.spend(mesh.num_indices, CORNER_BYTES, "its faces")?;
    host.spend(slots.len() + 1, ITEM_BYTES, "its parts")?;
    if mesh.subdivision_render_levels > 0 && mesh.subdivision_display_mode != ufbx::SubdivisionDisplayMode::Disabled {
        host.warn(WarningKind::NotDrawn, &"subdivision surfaces are drawn as their control meshes");
    }
    let first_uvs = mesh.vertex_uv.exists.then_some(&mesh.vertex_uv);
    let uvs_named = |name: &str| {
        let set = mesh.uv_sets.iter().find(|set| *set.name == *name && set.vertex_uv.exists);
        set.map(|set| &set.vertex_uv).or(first_uvs)
    };
    // Exporters leave a layer of black where nothing was painted.
    let has_colors = mesh.vertex_color.values.iter().any(|color| color.x.max(color.y).max(color.z) > 0.0);

    let mut parts = BTreeMap::new();
    for (number, face) in mesh.faces.iter().enumerate() {
        if mesh.face_hole.get(number) == Some(&true) {
            continue;
        }
        let slot = slots.get(mesh.face_material.get(number).map_or(0, |&slot| slot as usize)).or(slots.first());
        let (topology, material) = (Topology::of_face(face.num_indices as usize), slot.map(|slot| slot.material));
        let (part, uv_sets) = parts.entry((material, topology)).or_insert_with(|| {
            let uv_sets = slot.map(|slot| slot.uv_sets.names().map(|name| name.and_then(uvs_named)));
            (Part::new(topology, material), uv_sets.unwrap_or([first_uvs, None]))
        });
        let start = face.index_begin as usize;
        part.add_face((start..start + face.num_indices as usize).map(|corner| Corner {
            point: mesh.vertex_indices[corner],
            normal: mesh.vertex_normal.exists.then(|| vector(mesh.vertex_normal[corner]).as_vec3()),
            uvs: uv_sets.map(|set| set.map(|set| DVec2::new(set[corner].x, set[corner].y).as_vec2())),
            // Games keep masks in alpha, so it is no opacity.
            color: (has_colors && mesh.vertex_color.exists).then(|| {
                let color = mesh.vertex_color[corner];
                linear(DVec3::new(color.x, color.y, color.z).as_vec3()).extend(1.0)
            }),
        }));
    }
    let mut parts = Vec::from_iter(parts.into_values().map(|(part, _)| part));
    if mesh.faces.is_empty() {
        host.spend(mesh.vertices.len(), CORNER_BYTES, "its points")?;
        let mut cloud = Part::new(Topology::Points, slots.first().map(|slot| slot.material));
        cloud.add_face((0..mesh.vertices.len() as u32).map(|point| Corner { point, ..Corner::default() }));
        parts.push(cloud);
    }
    Ok(Mesh {
        name: label(&mesh.element.name),
        points: mesh.vertices.iter().copied().map(vector).collect(),
        parts,
        skin: deformers::skin(mesh, node, host)?,
        morph_targets: deformers::morph_targets(mesh, host)?,
    })
}
