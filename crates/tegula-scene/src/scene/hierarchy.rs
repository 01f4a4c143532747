//! Nodes with their world transforms and instance numbers. Nothing here recurses, so depth is unlimited.

use std::ops::Range;

use glam::{DAffine3, DMat3};

use crate::model::{Instance, Node, NodeId};

#[derive(Clone, Debug, Default)]
pub(super) struct Hierarchy {
    nodes: Vec<Node>,
    derived: Vec<Derived>,
    /// The transform above all roots, which normalizing sets.
    pub world_from_model: DAffine3,
    /// If set, only the instances of the object with this number show.
    pub only_object: Option<u32>,
}

/// What follows for a node from the nodes around it.
#[derive(Clone, Debug)]
struct Derived {
    world_from_node: DAffine3,
    is_skinned: bool,
    /// The node's own choice, which also hides its descendants.
    is_visible: bool,
    /// Whether it and all its ancestors are visible.
    is_shown: bool,
    is_removed: bool,
    /// The number of the added model that it belongs to, or 0.
    object: u32,
    last_child: Option<NodeId>,
    previous_sibling: Option<NodeId>,
    /// The number of instances in this node and all before it.
    instances_end: usize,
}

impl Hierarchy {
    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn world_from_node(&self, node: NodeId) -> Option<DAffine3> {
        self.derived.get(node.index()).map(|derived| derived.world_from_node)
    }

    pub(super) fn mark_skinned(&mut self, node: NodeId) {
        self.derived[node.index()].is_skinned = true;
    }

    pub(super) fn has(&self, node: NodeId) -> bool {
        self.derived.get(node.index()).is_some_and(|derived| !derived.is_removed)
    }

    pub(super) fn object_of(&self, node: NodeId) -> u32 {
        self.derived.get(node.index()).map_or(0, |derived| derived.object)
    }

    /// Nodes that are added under it later belong to the object too.
    pub(super) fn start_object(&mut self, root: NodeId, number: u32) {
        self.derived[root.index()].object = number;
    }

    /// Leaves a node and its descendants as empty roots. Later instances move up.
    pub(super) fn remove(&mut self, root: NodeId) {
        if let Some(parent) = self.nodes[root.index()].parent {
            let before = self.derived[root.index()].previous_sibling;
            let next = self.children(parent).take_while(|&child| child != root).last();
            match next {
                Some(next) => self.derived[next.index()].previous_sibling = before,
                None => self.derived[parent.index()].last_child = before,
            }
        }
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            pending.extend(self.children(node));
            let derived = &mut self.derived[node.index()];
            (derived.is_removed, derived.last_child, derived.object) = (true, None, 0);
            self.nodes[node.index()] = Node::new();
        }
        let mut end = 0;
        for (node, derived) in self.nodes.iter().zip(&mut self.derived) {
            end += node.instance_count();
            derived.instances_end = end;
        }
    }

    /// From the last to the first.
    fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let last = self.derived[node.index()].last_child;
        std::iter::successors(last, |child| self.derived[child.index()].previous_sibling)
    }

    pub(super) fn is_visible(&self, node: NodeId) -> bool {
        self.derived[node.index()].is_visible
    }

    pub(super) fn is_shown(&self, node: Option<NodeId>) -> bool {
        node.is_none_or(|node| self.derived[node.index()].is_shown)
    }

    /// What is shown is stale until [`Self::refresh`] has covered the node.
    pub(super) fn set_visible(&mut self, node: NodeId, is_visible: bool) {
        self.derived[node.index()].is_visible = is_visible;
    }

    /// The transform of a node's mesh. Joints must be able to undo that of a skinned one, so it is never singular.
    pub(super) fn world_from_mesh(&self, node: usize) -> DAffine3 {
        let Derived { world_from_node, is_skinned, .. } = self.derived[node];
        if is_skinned && !world_from_node.matrix3.determinant().is_normal() {
            DAffine3::IDENTITY
        } else {
            world_from_node
        }
    }

    pub(super) fn instance_count(&self) -> usize {
        self.derived.last().map_or(0, |derived| derived.instances_end)
    }

    pub(super) fn instances_of(&self, node: usize) -> Range<usize> {
        let end = self.derived[node].instances_end;
        end - self.nodes[node].instance_count()..end
    }

    /// Adds a node whose parent, if it has one, is already here.
    pub(super) fn push(&mut self, node: Node) -> NodeId {
        let id = NodeId::from_index(self.nodes.len());
        let derived = Derived {
            world_from_node: self.compose(&node),
            is_skinned: false,
            is_visible: true,
            is_shown: self.is_shown(node.parent),
            is_removed: false,
            object: node.parent.map_or(0, |parent| self.object_of(parent)),
            last_child: None,
            previous_sibling: node.parent.and_then(|parent| self.derived[parent.index()].last_child.replace(id)),
            instances_end: self.instance_count() + node.instance_count(),
        };
        self.derived.push(derived);
        self.nodes.push(node);
        id
    }

    /// Sets a node's own transform. World transforms are stale until [`Self::refresh`] has covered the node.
    pub(super) fn set_local(&mut self, node: NodeId, parent_from_node: DAffine3) {
        self.nodes[node.index()].parent_from_node = parent_from_node;
    }

    /// Recomputes the world transforms and the visibility of `root` and its descendants, and reports each.
    pub(super) fn refresh(&mut self, root: NodeId, mut moved: impl FnMut(NodeId)) {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            self.derived[node.index()].world_from_node = self.compose(&self.nodes[node.index()]);
            self.derived[node.index()].is_shown =
                self.is_visible(node) && self.is_shown(self.nodes[node.index()].parent);
            moved(node);
            pending.extend(self.children(node));
        }
    }

    fn compose(&self, node: &Node) -> DAffine3 {
        match node.parent {
            Some(parent) => self.derived[parent.index()].world_from_node * node.parent_from_node,
            None if self.world_from_model == DAffine3::IDENTITY => node.parent_from_node,
            None => self.world_from_model * node.parent_from_node,
        }
    }

    pub(super) fn instances(&self, range: Range<usize>) -> impl ExactSizeIterator<Item = Instance> {
        let mut node = self.derived.partition_point(|derived| derived.instances_end <= range.start);
        (range.start..range.end.min(self.instance_count())).map(move |number| {
            let mesh = loop {
                match self.nodes[node].mesh {
                    Some(mesh) if number < self.derived[node].instances_end => break mesh,
                    _ => node += 1,
                }
            };
            let mut world_from_node = self.world_from_mesh(node);
            if !self.derived[node].is_shown || self.only_object.is_some_and(|only| only != self.derived[node].object) {
                world_from_node.matrix3 = DMat3::ZERO;
            }
            let world_from_mesh = match &self.nodes[node].node_from_instances {
                Some(transforms) => world_from_node * transforms[number - self.instances_of(node).start].as_daffine3(),
                None => world_from_node,
            };
            Instance { node: NodeId::from_index(node), mesh, world_from_mesh }
        })
    }
}
