//! Finding what has changed since a copy of the scene was made.
//!
//! A renderer remembers the [`Scene::revision`] that it uploaded, and asks for [`Scene::changes_since`] before each frame.
//! Every edit advances the scene's clock and stamps what it touched. Asking changes nothing, so any number of
//! renderers can follow one scene, each at its own pace.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Scene;
use crate::model::{LightId, MaterialId, NodeId};

/// Tells one scene from every other in the process, its own clones included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SceneId(u64);

/// One state of one scene. Equal revisions mean equal content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Revision {
    scene: SceneId,
    time: u64,
}

/// A scene's identity, which cloning renews.
#[derive(Debug)]
struct Identity(SceneId);

impl Identity {
    fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(SceneId(NEXT.fetch_add(1, Ordering::Relaxed)))
    }
}

impl Clone for Identity {
    fn clone(&self) -> Self {
        Self::new()
    }
}

/// When each part of a scene last changed.
#[derive(Clone, Debug)]
pub(super) struct History {
    identity: Identity,
    now: u64,
    pub structure: u64,
    pub lights_cleared: u64,
    pub nodes: Stamps,
    deformations: Stamps,
    pub materials: Stamps,
    pub lights: Stamps,
}

impl History {
    pub(super) fn new() -> Self {
        let mut materials = Stamps::default();
        materials.set(MaterialId::DEFAULT.index(), 1);
        let (nodes, deformations, lights) = Default::default();
        Self {
            identity: Identity::new(),
            now: 1,
            structure: 1,
            lights_cleared: 1,
            nodes,
            deformations,
            materials,
            lights,
        }
    }

    /// A deformed node counts as moved too, since its bounds are other ones.
    pub(super) fn stamp_deformed(&mut self, node: NodeId, now: u64) {
        self.deformations.set(node.index(), now);
        self.nodes.set(node.index(), now);
    }

    /// Advances the clock for an edit, and returns the time to stamp with.
    pub(super) fn tick(&mut self) -> u64 {
        self.now += 1;
        self.now
    }
}

/// Items that share one summary stamp. With it, finding one change among a million items reads 2,000 stamps.
const BLOCK: usize = 1024;

/// The time of the last change of each item in a list.
#[derive(Clone, Debug, Default)]
pub(super) struct Stamps {
    items: Vec<u64>,
    blocks: Vec<u64>,
}

impl Stamps {
    pub(super) fn set(&mut self, index: usize, time: u64) {
        if index >= self.items.len() {
            self.items.resize(index + 1, 0);
            self.blocks.resize(index / BLOCK + 1, 0);
        }
        self.items[index] = time;
        self.blocks[index / BLOCK] = time;
    }

    pub(super) fn get(&self, index: usize) -> u64 {
        self.items[index]
    }

    fn after(&self, time: u64) -> impl Iterator<Item = usize> {
        (0..self.blocks.len())
            .filter(move |&block| self.blocks[block] > time)
            .flat_map(|block| block * BLOCK..self.items.len().min((block + 1) * BLOCK))
            .filter(move |&index| self.items[index] > time)
    }
}

/// What differs between a scene and an earlier [`Revision`]. New items count as changed.
#[derive(Clone, Copy, Debug)]
pub struct Changes<'a> {
    scene: &'a Scene,
    since: u64,
}

impl<'a> Changes<'a> {
    /// Whether meshes, images or instances were added, a mesh gained tangents, or this is another scene altogether.
    pub fn structure(self) -> bool {
        self.scene.history.structure > self.since
    }

    /// The numbers of the instances that moved or deformed, in rising order, for [`Scene::instances_in`].
    pub fn instances(self) -> impl Iterator<Item = Range<usize>> + 'a {
        let moved = self.scene.history.nodes.after(self.since);
        moved.map(move |node| self.scene.hierarchy.instances_of(node)).filter(|range| !range.is_empty())
    }

    /// The nodes whose [`Scene::deformation`] differs, in rising order.
    pub fn deformations(self) -> impl Iterator<Item = NodeId> + 'a {
        self.scene.history.deformations.after(self.since).map(NodeId::from_index)
    }

    /// The materials that were set or added. Any field may differ, the maps and the alpha mode too.
    pub fn materials(self) -> impl Iterator<Item = MaterialId> + 'a {
        self.scene.history.materials.after(self.since).map(MaterialId::from_index)
    }

    /// The lights that were set or added, or whose node moved.
    pub fn lights(self) -> impl Iterator<Item = LightId> + 'a {
        self.scene.history.lights.after(self.since).map(LightId::from_index)
    }

    /// Whether the list of lights differs in any way, which includes having become shorter.
    pub fn any_lights(self) -> bool {
        self.scene.history.lights_cleared > self.since || self.lights().next().is_some()
    }
}

impl Scene {
    /// The scene's identity.
    #[doc(hidden)]
    pub fn id(&self) -> SceneId {
        self.history.identity.0
    }

    /// The scene's present state. Every edit gives a new one.
    #[doc(hidden)]
    pub fn revision(&self) -> Revision {
        Revision { scene: self.id(), time: self.history.now }
    }

    /// What has changed since `revision`. If that belongs to another scene, everything has.
    #[doc(hidden)]
    pub fn changes_since(&self, revision: Revision) -> Changes<'_> {
        Changes { scene: self, since: if revision.scene == self.id() { revision.time } else { 0 } }
    }
}
