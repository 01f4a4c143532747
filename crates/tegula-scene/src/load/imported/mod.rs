//! FBX, USD, COLLADA, 3MF and OFF. `tegula-import` reads them under the rules that `host` holds it to, and the model
//! that it gives becomes a scene here.

mod animations;
mod host;
mod images;
mod materials;
mod meshes;
mod sides;
mod weld;

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use tegula_import::{self as described, Format};

use super::plain::{ITEM_BYTES, Import};
use crate::error::{LoadError, WarningKind};
use crate::input::{Blob, guarded};
use crate::model::{Node, NodeId};
use crate::scene::{Scene, Skin, Source};
use materials::Materials;

pub(super) fn load(file: &Blob, format: Format, mut import: Import) -> Result<Scene, LoadError> {
    let model = read(file, format, &mut import)?;
    let described::Model { format, generator, copyright, is_for_shapes, nodes, meshes, materials, images, animations } =
        model;
    let mut materials = Materials::new(materials, images, is_for_shapes);
    let mut is_shown = vec![false; meshes.len()];
    nodes.iter().filter_map(|node| node.mesh).for_each(|mesh| is_shown[mesh] = true);
    let add_mesh = |(mesh, is_shown)| if is_shown { meshes::add(mesh, &mut materials, &mut import) } else { Ok(None) };
    let meshes = meshes.into_iter().zip(is_shown).map(add_mesh).collect::<Result<Vec<_>, _>>()?;
    add_nodes(nodes, &meshes, &mut import)?;
    animations::add(animations, &mut import);

    let Import { mut scene, warnings, resources, .. } = import;
    let animations = scene.animations().iter().map(|animation| animation.name().map(str::to_owned)).collect();
    let source = Source { generator, copyright, animations, ..Source::new(&format) };
    scene.set_source(source, warnings.finish(), resources.finish());
    Ok(scene)
}

fn read(file: &Blob, format: Format, import: &mut Import) -> Result<described::Model, LoadError> {
    import.resources.budget.admit_file(file.len())?;
    let bytes = file.read().map_err(LoadError::io)?;
    let outcome = guarded(|| format.import(&bytes, &mut host::Host(import)));
    outcome.map_err(|cause| LoadError::invalid(format_args!("the file is damaged: {cause}")))?.map_err(host::load_error)
}

/// The model's nodes keep their indices. After them come those that move a mesh back to where it lay.
fn add_nodes(
    nodes: Vec<described::Node>,
    meshes: &[Option<meshes::Added>],
    import: &mut Import,
) -> Result<(), LoadError> {
    let mut shown = Vec::new();
    for described::Node { name, parent, mut parent_from_node, mesh } in nodes {
        if !parent_from_node.is_finite() {
            import.warnings.add(WarningKind::Mended, "transforms that are not finite are left out");
            parent_from_node = DAffine3::IDENTITY;
        }
        let added = mesh.and_then(|mesh| meshes[mesh].as_ref());
        let mesh = added.filter(|added| added.origin == DVec3::ZERO).map(|added| added.id);
        let parent = parent.map(NodeId::from_index);
        let node = import.scene.add_node(Node { name, parent, parent_from_node, mesh, ..Node::new() })?;
        shown.extend(added.map(|added| (node, added)));
    }
    for (node, added) in shown {
        if added.origin != DVec3::ZERO {
            import.resources.budget.spend(1, ITEM_BYTES, "its nodes")?;
            let holder = Node { name: import.scene[node].name.clone(), ..Node::new() }.with_parent(node);
            import
                .scene
                .add_node(holder.with_transform(DAffine3::from_translation(added.origin)).with_mesh(added.id))?;
        } else if added.skin.is_some() || !added.morph_weights.is_empty() {
            deform(node, added.skin.clone(), &added.morph_weights, import)?;
        }
    }
    Ok(())
}

fn deform(node: NodeId, skin: Option<Arc<Skin>>, weights: &[f32], import: &mut Import) -> Result<(), LoadError> {
    let budget = import.resources.budget;
    budget.spend(weights.len(), 2 * size_of::<f32>(), "its morph weights")?;
    budget.spend(skin.as_ref().map_or(0, |skin| skin.0.len()), size_of::<glam::Affine3>(), "its joints")?;
    import.scene.set_deformer(node, skin, weights.to_vec());
    Ok(())
}
