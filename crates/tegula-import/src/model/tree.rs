//! Unfolding a graph, in which an item may be used many times, into a tree of nodes.

use std::collections::HashSet;
use std::hash::Hash;

use crate::error::{Error, Result};

/// The most visits to items that were visited before. A few lines that each use the next twice would never end.
const MAX_COPIES: usize = 1 << 18;

enum Step<T> {
    Enter(T, Option<usize>),
    Leave(T),
}

/// Calls `visit` with each item and its parent's node, parents first. It gives the item's own node and its children.
pub(crate) fn walk<T: Copy + Eq + Hash>(
    roots: Vec<T>,
    root_node: Option<usize>,
    mut visit: impl FnMut(T, Option<usize>) -> Result<(usize, Vec<T>)>,
) -> Result<()> {
    let mut steps = Vec::from_iter(roots.into_iter().rev().map(|root| Step::Enter(root, root_node)));
    let (mut ancestors, mut seen, mut copies) = (HashSet::new(), HashSet::new(), 0);
    while let Some(step) = steps.pop() {
        match step {
            Step::Leave(item) => _ = ancestors.remove(&item),
            Step::Enter(item, parent) => {
                if !ancestors.insert(item) {
                    return Err(Error::invalid("the nodes form a cycle: one of them holds itself"));
                }
                copies += usize::from(!seen.insert(item));
                if copies > MAX_COPIES {
                    return Err(Error::too_many("copies of nodes", MAX_COPIES));
                }
                let (node, children) = visit(item, parent)?;
                steps.push(Step::Leave(item));
                steps.extend(children.into_iter().rev().map(|child| Step::Enter(child, Some(node))));
            }
        }
    }
    Ok(())
}
