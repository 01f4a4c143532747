//! Which nodes the chosen scene shows, and under which parents. Nothing here recurses.

use std::collections::{BTreeSet, HashSet};

use super::item;
use super::scalars::Int;
use super::schema::{Document, Node};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::load::warnings::Warnings;

/// Copies that nodes with several parents may add. Each level of sharing can double the count.
const MAX_COPIES: usize = 1 << 18;

/// One appearance of a node. Parents come before their children.
pub(super) struct Visit {
    pub node: usize,
    /// The parent's place among the visits.
    pub parent: Option<usize>,
    /// False for a joint outside the scene, which is there for its transform alone.
    pub is_in_scene: bool,
    /// Whether its mesh and its light count: it is in the scene, and `KHR_node_visibility` does not hide it for good.
    pub is_shown: bool,
}

/// The scene to load, or none if the file has none and all its roots are to be shown.
pub(super) fn choose_scene(document: &Document, wanted: Option<usize>) -> Result<Option<usize>, LoadError> {
    if wanted.is_none_or(|index| index == 0) && document.scenes.is_empty() {
        return Ok(None);
    }
    let index = wanted.unwrap_or(document.scene.unwrap_or_default().0);
    item(&document.scenes, index, "scene").map(|_| Some(index))
}

/// Gives each mesh a node in a file that has meshes and nothing to place them.
pub(super) fn show_loose_meshes(document: &mut Document, warnings: &mut Warnings) {
    if document.scenes.is_empty() && document.nodes.is_empty() && !document.meshes.is_empty() {
        warnings.add(WarningKind::Mended, "the file has no scene and no node; its meshes are shown at the origin");
        document.nodes =
            (0..document.meshes.len()).map(|mesh| Node { mesh: Some(Int(mesh)), ..Node::default() }).collect();
    }
}

/// The scene's nodes, depth first in the file's order.
pub(super) fn walk(
    document: &Document,
    scene: Option<usize>,
    warnings: &mut Warnings,
) -> Result<Vec<Visit>, LoadError> {
    let nodes = &document.nodes;
    let parentless = check_acyclic(nodes)?;
    let mut roots = match scene {
        Some(scene) => document.scenes[scene].nodes.iter().map(|node| node.0).collect(),
        None => {
            let levels: HashSet<usize> =
                nodes.iter().flat_map(|node| &node.extensions.lod.ids).map(|id| id.0).collect();
            parentless.into_iter().filter(|node| !levels.contains(node)).collect::<Vec<_>>()
        }
    };
    for &root in &roots {
        item(nodes, root, "node").map_err(|error| error.within("the scene's roots"))?;
    }
    let mut listed = vec![false; nodes.len()];
    roots.retain(|&root| !std::mem::replace(&mut listed[root], true));

    let mut pending: Vec<_> =
        roots.into_iter().rev().map(|node| Visit { node, parent: None, is_in_scene: true, is_shown: true }).collect();
    let mut appearances = vec![0usize; nodes.len()];
    let mut visits = Vec::new();
    while let Some(mut visit) = pending.pop() {
        let node = &nodes[visit.node];
        visit.is_shown &= node.extensions.visibility.visible != Some(false) || node.extensions.visibility.is_animated;
        appearances[visit.node] += 1;
        if appearances[visit.node] == 2 {
            let label = node.name.label("node", visit.node);
            warnings.add(WarningKind::Mended, format_args!("{label} is in the scene more than once, and was copied"));
        }
        pending.extend(node.children.iter().rev().map(|child| Visit {
            node: child.0,
            parent: Some(visits.len()),
            ..visit
        }));
        visits.push(visit);
        if visits.len() + pending.len() > nodes.len() + MAX_COPIES {
            let cause = format_args!("nodes with several parents would need more than {MAX_COPIES} copies");
            return Err(LoadError::new(LoadErrorKind::TooLarge, cause));
        }
    }
    Ok(visits)
}

/// Adds the joints of the scene's skins that the scene itself leaves out, with their ancestors.
pub(super) fn add_stray_joints(document: &Document, visits: &mut Vec<Visit>) {
    let skins: BTreeSet<usize> = visits.iter().filter_map(|visit| Some(document.nodes[visit.node].skin?.0)).collect();
    let (mut places, mut parents) = (vec![None; document.nodes.len()], vec![None; document.nodes.len()]);
    visits.iter().enumerate().for_each(|(place, visit)| places[visit.node] = Some(place));
    for (parent, node) in document.nodes.iter().enumerate() {
        node.children.iter().for_each(|child| parents[child.0] = Some(parent));
    }
    for &Int(joint) in skins.into_iter().filter_map(|skin| document.skins.get(skin)).flat_map(|skin| &skin.joints) {
        let ancestry = std::iter::successors(Some(joint).filter(|&joint| joint < parents.len()), |&node| parents[node]);
        let missing = Vec::from_iter(ancestry.take_while(|&node| places[node].is_none()));
        for node in missing.into_iter().rev() {
            places[node] = Some(visits.len());
            let parent = parents[node].and_then(|parent| places[parent]);
            visits.push(Visit { node, parent, is_in_scene: false, is_shown: false });
        }
    }
}

/// Fails on a cycle or a child that does not exist. Returns the nodes without a parent.
fn check_acyclic(nodes: &[Node]) -> Result<Vec<usize>, LoadError> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        OnPath,
        Done,
    }
    let mut states = vec![State::Unseen; nodes.len()];
    let mut has_parent = vec![false; nodes.len()];
    let mut path = Vec::new();
    for start in 0..nodes.len() {
        if states[start] == State::Unseen {
            states[start] = State::OnPath;
            path.push((start, nodes[start].children.iter()));
        }
        while let Some((parent, children)) = path.last_mut() {
            let Some(&Int(index)) = children.next() else {
                states[*parent] = State::Done;
                path.pop();
                continue;
            };
            let child =
                item(nodes, index, "node").map_err(|error| error.within(format_args!("node {parent}'s children")))?;
            has_parent[index] = true;
            match states[index] {
                State::Unseen => {
                    states[index] = State::OnPath;
                    path.push((index, child.children.iter()));
                }
                State::OnPath => {
                    let label = child.name.label("node", index);
                    return Err(LoadError::invalid(format_args!(
                        "the nodes form a cycle: {label} is its own ancestor"
                    )));
                }
                State::Done => {}
            }
        }
    }
    Ok((0..nodes.len()).filter(|&node| !has_parent[node]).collect())
}
