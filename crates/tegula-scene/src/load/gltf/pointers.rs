//! `KHR_animation_pointer`: which item a pointer names. A channel that points into a node becomes a plain one.

use super::scalars::Int;
use super::schema::Document;

/// The path below a node to its visibility.
pub(super) const VISIBLE: &str = "extensions/KHR_node_visibility/visible";

/// Where the items are that a pointer may lead into.
pub(super) const MATERIALS: &str = "/materials/";
pub(super) const LIGHTS: &str = "/extensions/KHR_lights_punctual/lights/";
pub(super) const CAMERAS: &str = "/cameras/";

/// Also marks the nodes and materials that must be loaded with more than they show at rest.
pub(super) fn resolve(document: &mut Document) {
    let channels = document.animations.iter_mut().flat_map(|animation| &mut animation.channels);
    for target in channels.map(|channel| &mut channel.target) {
        let Some(pointer) = target.extensions.pointer.as_ref().map(|extension| &extension.pointer) else { continue };
        target.node = None;
        if let Some((index, path)) = split(pointer, MATERIALS)
            && let Some(material) = document.materials.get_mut(index)
        {
            material.animated.extend(path.rsplit('/').next().map(String::from));
        }
        let Some((index, path)) = split(pointer, "/nodes/").filter(|(_, path)| is_of_node(path)) else { continue };
        if let Some(node) = document.nodes.get_mut(index).filter(|_| path == VISIBLE) {
            node.extensions.visibility.is_animated = true;
        }
        (target.node, target.path) = (Some(Int(index)), path.into());
        target.extensions.pointer = None;
    }
}

/// The index of an item of `list`, and the path below it.
pub(super) fn split<'a>(pointer: &'a str, list: &str) -> Option<(usize, &'a str)> {
    let (index, path) = pointer.strip_prefix(list)?.split_once('/')?;
    Some((index.parse().ok()?, path))
}

/// The morph target whose weight alone a path below a node names.
pub(super) fn single_weight(path: &str) -> Option<usize> {
    path.strip_prefix("weights/")?.parse().ok()
}

fn is_of_node(path: &str) -> bool {
    matches!(path, "translation" | "rotation" | "scale" | "weights" | VISIBLE) || single_weight(path).is_some()
}
