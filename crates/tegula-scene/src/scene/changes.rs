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
    structure: Structure,
}

impl Revision {
    /// Whether both have the same meshes, images and instances, as a scene and its posed clone do.
    pub fn has_structure_of(self, other: Self) -> bool {
        self.structure == other.structure
    }
}

/// One set of meshes, images and instances. A clone keeps it until either scene gets another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Structure(u64);

fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A scene's identity, which cloning renews.
#[derive(Debug)]
struct Identity(SceneId);

impl Identity {
    fn new() -> Self {
        Self(SceneId(unique_number()))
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
    pub structure: Structure,
    /// When a mesh that was there got other vertices.
    pub reshaped: u64,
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
            structure: Structure(unique_number()),
            reshaped: 1,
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

    /// Advances the clock for an edit of the meshes, images or instances.
    pub(super) fn restructure(&mut self) {
        self.tick();
        self.structure = Structure(unique_number());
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
    structure: Structure,
}

impl<'a> Changes<'a> {
    /// Whether meshes, images or instances were added or removed, a mesh gained tangents, or the scenes are unrelated.
    pub fn structure(self) -> bool {
        self.scene.history.structure != self.structure
    }

    /// Whether a mesh that was there may have other vertices now.
    pub fn meshes(self) -> bool {
        self.structure() && self.scene.history.reshaped > self.since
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
        Revision { scene: self.id(), time: self.history.now, structure: self.history.structure }
    }

    /// A number that only scenes with the same meshes, images and instances have, in this process.
    #[doc(hidden)]
    pub fn structure_number(&self) -> u64 {
        self.history.structure.0
    }

    /// Says that it was made in the same way as the scene that had this number, so that their copies share data.
    #[doc(hidden)]
    pub fn assume_structure(&mut self, number: u64) {
        self.history.structure = Structure(number);
    }

    /// What has changed since `revision`. If that belongs to another scene, all has but a structure that they share.
    #[doc(hidden)]
    pub fn changes_since(&self, revision: Revision) -> Changes<'_> {
        let since = if revision.scene == self.id() { revision.time } else { 0 };
        Changes { scene: self, since, structure: revision.structure }
    }
}
