//! Meshes: all their primitives are read side by side, and then added in the file's order.

use std::collections::HashMap;

use rayon::prelude::*;

use super::materials::Binding;
use super::modes::Mode;
use super::primitive::{Reader, SharedAccessors};
use super::schema::{self, Document};
use super::tree::Visit;
use super::{Import, item, levels, splats};
use crate::error::LoadError;
use crate::geometry::{Mesh, Topology};
use crate::model::{Material, MeshId};

/// The meshes that these nodes show, in the file's order.
pub(super) fn used(document: &Document, visits: &[Visit]) -> Result<Vec<usize>, LoadError> {
    let mut is_used = vec![false; document.meshes.len()];
    for visit in visits.iter().filter(|visit| visit.is_shown) {
        let node = &document.nodes[visit.node];
        if let Some(mesh) = node.mesh {
            item(&document.meshes, mesh.0, "mesh")
                .map_err(|error| error.within(node.name.label("node", visit.node)))?;
            is_used[mesh.0] = true;
            levels::meshes(document, node).flatten().for_each(|mesh| is_used[mesh.0] = true);
        }
    }
    Ok((0..is_used.len()).filter(|&mesh| is_used[mesh]).collect())
}

/// Adds those of the meshes that have something to draw. Returns them by their index in the file.
pub(super) fn add(
    import: &mut Import,
    meshes: &[usize],
    materials: &HashMap<usize, Binding>,
) -> Result<HashMap<usize, MeshId>, LoadError> {
    let document = import.document;
    let sources: Vec<_> = meshes.iter().flat_map(|&mesh| &document.meshes[mesh].primitives).collect();
    let shared = SharedAccessors::of(&sources);
    let grey = sources.iter().any(|source| is_bare(source)).then(|| import.scene.add_material(Material::bare()));
    let grey = grey.transpose()?.map(|id| Binding { id, ..Binding::DEFAULT });
    let read = |&source: &&schema::Primitive| {
        let own = source.material.map(|material| materials[&material.0]);
        let binding = own.or(grey.filter(|_| is_bare(source))).unwrap_or(Binding::DEFAULT);
        let material = &import.scene[binding.id];
        let mut reader = Reader {
            buffers: &import.buffers,
            shared: &shared,
            source,
            stream: None,
            binding,
            material,
            makes_tangents: import.scene.makes_tangents(),
            notes: vec![],
        };
        (reader.primitive(), reader.notes)
    };
    // Primitives differ in size a millionfold, so each is a task of its own.
    let mut results = sources.par_iter().with_max_len(1).map(read).collect::<Vec<_>>().into_iter();

    let mut ids = HashMap::new();
    for &index in meshes {
        let source = &document.meshes[index];
        let label = source.name.label("mesh", index);
        let mut primitives = Vec::new();
        for (number, (result, notes)) in results.by_ref().take(source.primitives.len()).enumerate() {
            primitives.extend(result.map_err(|error| error.within(format_args!("{label}, primitive {number}")))?);
            notes.into_iter().for_each(|(kind, note)| import.warnings.add(kind, format_args!("{label}: {note}")));
        }
        if !primitives.is_empty() {
            ids.insert(index, import.scene.add_mesh(Mesh { name: source.name.get(), primitives })?);
        }
    }
    Ok(ids)
}

/// Whether it is points or lines that nothing colours or lights, which glTF's default material would leave pure white.
fn is_bare(source: &schema::Primitive) -> bool {
    source.material.is_none()
        && Mode::from_code(source.mode).is_ok_and(|mode| mode.topology() != Topology::Triangles)
        && !["NORMAL", "COLOR_0", splats::COEFFICIENTS].iter().any(|&name| source.attributes.contains_key(name))
}
