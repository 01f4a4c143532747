//! `MSFT_lod` on nodes. Each level must be a mesh that can stand in the node's own place.

use std::collections::HashMap;

use super::nodes;
use super::scalars::Int;
use super::schema::{Document, Node};
use crate::error::{LoadError, WarningKind};
use crate::load::warnings::Warnings;
use crate::model::{Array, Level, MeshId};

/// The most levels below a node's own. At a quarter of the coverage each, the last is far below a pixel.
const MAX_LEVELS: usize = 16;

/// Where the file gives no coverages, each level starts at this share of the one before: half the width on screen.
const DEFAULT_STEP: f32 = 0.25;

/// Drops the levels of nodes where they cannot be used, with a warning. The full detail is always right.
pub(super) fn drop_unusable(document: &mut Document, warnings: &mut Warnings) {
    for index in 0..document.nodes.len() {
        let node = &document.nodes[index];
        if let Err(error) = check(document, node) {
            let label = node.name.label("node", index).to_string();
            warnings.add(WarningKind::NotDrawn, format_args!("{label}: its levels of detail are left out: {error}"));
            document.nodes[index].extensions.lod.ids.clear();
        }
    }
}

fn check(document: &Document, node: &Node) -> Result<(), LoadError> {
    if node.extensions.lod.ids.len() > MAX_LEVELS {
        return Err(LoadError::unsupported(format_args!("there are more than {MAX_LEVELS}")));
    }
    for &Int(id) in &node.extensions.lod.ids {
        let level = super::item(&document.nodes, id, "node")?;
        level.mesh.map(|mesh| super::item(&document.meshes, mesh.0, "mesh")).transpose()?;
        if node.mesh.is_none() || !node.children.is_empty() || !level.children.is_empty() {
            return Err(LoadError::unsupported("they are not single meshes"));
        }
        if level.mesh.is_some() && (level.skin != node.skin || nodes::transform(level) != nodes::transform(node)) {
            return Err(LoadError::unsupported("they differ in transform or skin"));
        }
    }
    Ok(())
}

/// The mesh of each of a node's lower levels.
pub(super) fn meshes<'a>(document: &'a Document, node: &'a Node) -> impl Iterator<Item = Option<Int>> + 'a {
    node.extensions.lod.ids.iter().map(|id| document.nodes[id.0].mesh)
}

pub(super) fn of(document: &Document, node: &Node, ids: &HashMap<usize, MeshId>) -> Option<Array<Level>> {
    let count = Some(node.extensions.lod.ids.len()).filter(|&count| count > 0)?;
    // The file lists where each level ends, which is where the next begins. Below the last, nothing is drawn.
    let given = &node.extras.0;
    let vanishes = given.get(count).is_some_and(|&coverage| coverage > 0.0);
    let meshes = meshes(document, node).map(|mesh| ids.get(&mesh?.0).copied()).chain(vanishes.then_some(None));
    let mut coverage = 1.0;
    let level = |(place, mesh)| {
        coverage = given.get(place).map_or(coverage * DEFAULT_STEP, |given: &f32| given.clamp(0.0, coverage));
        Level::new(mesh, coverage)
    };
    Some(meshes.enumerate().map(level).collect())
}
