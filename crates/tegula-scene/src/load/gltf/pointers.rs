//! `KHR_animation_pointer`. A channel that points to what a plain channel can animate becomes one.

use super::scalars::Int;
use super::schema::Document;
use crate::error::WarningKind;
use crate::load::warnings::Warnings;

pub(super) fn resolve(document: &mut Document, warnings: &mut Warnings) {
    for (index, animation) in document.animations.iter_mut().enumerate() {
        for target in animation.channels.iter_mut().map(|channel| &mut channel.target) {
            let Some(pointer) = target.extensions.pointer.take().map(|extension| extension.pointer) else { continue };
            match node_property(&pointer) {
                Some((node, path)) => (target.node, target.path) = (Some(Int(node)), path.into()),
                None => {
                    target.node = None;
                    let label = animation.name.label("animation", index);
                    let note =
                        format_args!("{label}: KHR_animation_pointer cannot animate {pointer:?}; it holds still");
                    warnings.add(WarningKind::NotDrawn, note);
                }
            }
        }
    }
}

fn node_property(pointer: &str) -> Option<(usize, &str)> {
    let (node, path) = pointer.strip_prefix("/nodes/")?.split_once('/')?;
    matches!(path, "translation" | "rotation" | "scale" | "weights").then_some((node.parse().ok()?, path))
}
