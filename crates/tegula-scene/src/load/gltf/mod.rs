//! glTF 2.0. [`load`] lists the steps, and each has a file.
//!
//! Only what the chosen scene uses is read, so a fault elsewhere in the file costs nothing.

mod accessor;
mod aliases;
mod animations;
mod attachments;
mod buffers;
mod container;
mod draco;
mod extensions;
mod lenient;
mod levels;
mod limits;
mod materials;
mod meshes;
mod meshopt;
mod modes;
mod nodes;
mod pointers;
mod primitive;
mod properties;
mod scalars;
mod schema;
mod skins;
mod splats;
mod textures;
mod tree;
mod variants;

use super::LoadOptions;
use super::resources::Resources;
use super::warnings::Warnings;
use crate::error::LoadError;
use crate::input::Blob;
use crate::scene::{Scene, Source};
use buffers::Buffers;
use schema::Document;

/// What the steps share.
struct Import<'a> {
    document: &'a Document,
    buffers: Buffers<'a>,
    resources: Resources<'a>,
    scene: Scene,
    warnings: Warnings,
}

pub(super) fn load(file: &Blob, mut resources: Resources, options: &LoadOptions) -> Result<Scene, LoadError> {
    let mut warnings = Warnings::default();
    let (mut document, binary_chunk) = container::parse(file, resources.budget, &mut warnings)?;
    extensions::warn_of_ignored(&document, &mut warnings);
    let chosen_scene = tree::choose_scene(&document, options.scene)?;
    tree::show_loose_meshes(&mut document, &mut warnings);
    aliases::merge(&mut document);
    pointers::resolve(&mut document);
    levels::drop_unusable(&mut document, &mut warnings);
    if let Some(variant) = &options.variant {
        variants::choose(&mut document, variant)?;
    }
    let mut visits = tree::walk(&document, chosen_scene, &mut warnings)?;
    tree::add_stray_joints(&document, &mut visits);
    let used_meshes = meshes::used(&document, &visits)?;

    let blobs = buffers::open(&mut document, binary_chunk, &mut resources);
    limits::check(&document, &visits, &used_meshes, resources.budget)?;
    let buffers = Buffers::new(&document, blobs, resources.budget);
    let mut import = Import { document: &document, buffers, resources, scene: options.empty_scene(), warnings };

    let materials = materials::add(&mut import, &used_meshes)?;
    let meshes = meshes::add(&mut import, &used_meshes, &materials)?;
    let nodes = nodes::add(&mut import, &visits, &meshes)?;
    let lights = attachments::add_lights(&mut import, &nodes.shown);
    let cameras = attachments::add_cameras(&mut import, &nodes.cameras);
    skins::add(&mut import, &nodes)?;
    animations::add(&mut import, &animations::Targets { nodes: &nodes, materials: &materials, lights, cameras })?;

    let Import { mut scene, warnings, resources, .. } = import;
    scene.set_source(describe(&document, chosen_scene), warnings.finish(), resources.finish());
    Ok(scene)
}

fn describe(document: &Document, scene: Option<usize>) -> Source {
    Source {
        format: "glTF 2.0".into(),
        generator: document.asset.generator.get(),
        copyright: document.asset.copyright.get(),
        scenes: document.scenes.iter().map(|scene| scene.name.get()).collect(),
        scene,
        animations: document.animations.iter().map(|animation| animation.name.get()).collect(),
        extensions: document.extensions_used.clone(),
        variants: variants::names(document),
    }
}

/// The item that an index in the file points to.
fn item<'a, T>(list: &'a [T], index: usize, kind: &str) -> Result<&'a T, LoadError> {
    list.get(index)
        .ok_or_else(|| LoadError::invalid(format_args!("{kind} {index} is out of range: the file has {}", list.len())))
}
