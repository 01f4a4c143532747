//! FBX, binary and text, through `ufbx`. It also folds pivots, geometric transforms and the ways of inheriting scale
//! into plain nodes, and turns the root to metres with +Y up.

mod animations;
mod deformers;
mod materials;
mod meshes;

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use crate::error::{Error, ErrorKind, Result};
use crate::host::Host;
use crate::model::{Model, Node, label, push};
use materials::Materials;

/// How a binary file begins. A copy in text mode changes the last bytes.
const BINARY_SIGNATURE: &[u8] = b"Kaydara FBX Binary  \0\x1a";

pub(crate) fn import(file: &[u8], host: &mut dyn Host) -> Result<Model> {
    let scene = load(file, host)?;
    let version = scene.metadata.version;
    let mut model = Model::new(format!("FBX {}.{}", version / 1000, version % 1000 / 100));
    model.generator = label(&scene.metadata.creator);
    add_nodes(&scene, &mut model, host)?;
    animations::add(&scene, &mut model, host)?;
    warn(&scene, host);
    Ok(model)
}

fn load(file: &[u8], host: &dyn Host) -> Result<ufbx::SceneRoot> {
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(host),
        result_allocator: allocator(host),
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        space_conversion: ufbx::SpaceConversion::TransformRoot,
        geometry_transform_handling: ufbx::GeometryTransformHandling::HelperNodes,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        use_blender_pbr_material: true,
        clean_skin_weights: true,
        skip_mesh_parts: true,
        ..Default::default()
    };
    let is_binary = file.starts_with(b"Kaydara");
    if is_binary && !file.starts_with(BINARY_SIGNATURE) {
        return Err(Error::invalid("the FBX signature is cut short or damaged, as by a copy in text mode"));
    }
    let loaded = if is_binary {
        ufbx::load_memory(file, options)
    } else {
        let text = host.decode(file);
        // `ufbx` ends a comment only at a line feed.
        let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
        ufbx::load_memory(text.as_bytes(), options)
    };
    let scene = loaded.map_err(|error| failure(&error))?;
    host.spend(scene.metadata.result_memory_used, 1, "its FBX data")?;
    Ok(scene)
}

/// `ufbx` allocates in two places, for its work and for its result, and each may have half of what is left.
fn allocator(host: &dyn Host) -> ufbx::AllocatorOpts {
    // A limit of 0 would be none.
    let memory_limit = usize::try_from(host.remaining() / 2).unwrap_or(usize::MAX).max(1);
    ufbx::AllocatorOpts { memory_limit, ..Default::default() }
}

fn failure(error: &ufbx::Error) -> Error {
    use ufbx::ErrorType::{AllocationLimit, MemoryLimit, OutOfMemory, TruncatedFile, Unknown, UnsupportedVersion};
    match error.type_ {
        MemoryLimit | AllocationLimit | OutOfMemory => {
            Error::new(ErrorKind::TooLarge, "with its FBX data the model needs more than the limit; see --max-memory")
        }
        UnsupportedVersion => Error::unsupported("this version of FBX is not read; export the model as FBX 7"),
        TruncatedFile => Error::invalid("the FBX file ends early"),
        Unknown => Error::invalid("the FBX data is damaged or cut short"),
        _ => Error::invalid(format_args!("the FBX data is damaged: {}", error.description)),
    }
}

/// `ufbx` lists parents first, so each node keeps its index.
fn add_nodes(scene: &ufbx::Scene, model: &mut Model, host: &mut dyn Host) -> Result<()> {
    let mut materials = Materials::default();
    let mut meshes = HashMap::new();
    let mut is_lower_level = vec![false; scene.nodes.len()];
    for node in &scene.nodes {
        let (index, parent) = (index_of(node), node.parent.as_deref().map(index_of));
        is_lower_level[index] |= parent.is_some_and(|parent| is_lower_level[parent]);
        if node.attrib_type == ufbx::ElementType::LodGroup {
            node.children.iter().skip(1).for_each(|level| is_lower_level[index_of(level)] = true);
        }
        // A helper holds the mesh of a node that has a geometric transform.
        let owner = node.parent.as_deref().filter(|_| node.is_geometry_transform_helper).unwrap_or(node);
        let mesh = match node.mesh.as_deref() {
            None => None,
            Some(_) if is_lower_level[index] => {
                host.leave_out("lower levels of detail");
                None
            }
            Some(_) if !owner.visible => {
                host.leave_out("hidden meshes");
                None
            }
            Some(mesh) => {
                // Materials belong to the node, so a mesh is made once for each list of them.
                let used = [&node.materials, &owner.materials].into_iter().find(|list| !list.is_empty());
                let used = used.unwrap_or(&mesh.materials);
                let key = (mesh.element.typed_id, Vec::from_iter(used.iter().map(|used| used.element.typed_id)));
                if !meshes.contains_key(&key) {
                    let slots = used.iter().map(|material| materials.add(material, model, host));
                    let slots = slots.collect::<Result<Vec<_>>>()?;
                    let made = meshes::read(mesh, index, &slots, host)?;
                    meshes.insert(key.clone(), push(&mut model.meshes, made));
                }
                Some(meshes[&key])
            }
        };
        let parent_from_node = affine(&node.node_to_parent);
        model.add_node(Node { name: label(&node.element.name), parent, parent_from_node, mesh }, host)?;
    }
    Ok(())
}

fn warn(scene: &ufbx::Scene, host: &mut dyn Host) {
    let others = [
        (scene.cameras.len(), "cameras"),
        (scene.lights.len(), "lights"),
        (scene.nurbs_curves.len() + scene.line_curves.len(), "curves"),
        (scene.nurbs_surfaces.len() + scene.nurbs_trim_surfaces.len(), "NURBS surfaces"),
        (scene.procedural_geometries.len(), "procedural geometries"),
        (scene.cache_deformers.len(), "geometry caches"),
        (scene.constraints.len(), "constraints"),
    ];
    others.into_iter().filter(|&(count, _)| count > 0).for_each(|(_, things)| host.leave_out(things));
    for warning in &scene.metadata.warnings {
        host.mended(format_args!("a fault in the FBX data is worked around: {}", warning.description));
    }
}

fn index_of(node: &ufbx::Node) -> usize {
    node.element.typed_id as usize
}

fn vector(vector: ufbx::Vec3) -> DVec3 {
    DVec3::new(vector.x, vector.y, vector.z)
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23])
}
