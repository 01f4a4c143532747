//! How far a scene reaches, for framing it: all that can be seen of it, or its subject alone.
//!
//! `boxes` measures. `parts` takes a scene apart, and `backdrops` sorts out what only surrounds the subject.

mod backdrops;
mod boxes;
mod parts;

use std::sync::OnceLock;

use glam::{DAffine3, DMat3, DVec3};

use super::Scene;
use crate::geometry::{Primitive, Topology};
use crate::model::{Bounds, Instance};
pub(super) use boxes::{Selection, measure};

/// What a scene keeps of its measurements until it changes.
#[derive(Clone, Debug)]
pub(super) struct Measures {
    pub bounds: Option<Bounds>,
    /// Where the subject lies, if that is less than the scene.
    subject: OnceLock<Option<Bounds>>,
}

/// The part of a scene that a camera is fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Extent<'a> {
    scene: &'a Scene,
    selection: Selection,
}

impl Scene {
    /// All that can be seen: no triangle without area, and nothing whose material is wholly clear.
    #[doc(hidden)]
    pub fn seen(&self) -> Extent<'_> {
        let is_all = self.meshes.iter().flat_map(|mesh| &mesh.primitives).all(|primitive| is_seen(self, primitive));
        Extent { scene: self, selection: if is_all { Selection::All } else { Selection::Seen } }
    }

    /// What can be seen, without huge grounds, backdrops, sky domes and stray points.
    #[doc(hidden)]
    pub fn subject(&self) -> Extent<'_> {
        let kept = &self.measures().subject;
        let region = kept.get().copied().unwrap_or_else(|| backdrops::subject_of(self));
        match *kept.get_or_init(|| region) {
            Some(region) => Extent { scene: self, selection: Selection::Within(region) },
            None => self.seen(),
        }
    }

    /// For a change of materials, which leaves the box around everything as it is.
    pub(super) fn forget_subject(&mut self) {
        if let Some(measures) = self.bounds.get_mut() {
            measures.subject.take();
        }
    }

    pub(super) fn measures(&self) -> &Measures {
        // Measured outside the lock, or a child that is forked meanwhile would wait for it for ever.
        self.bounds.get().unwrap_or_else(|| {
            let bounds = self.bounds_in(&DAffine3::IDENTITY);
            self.bounds.get_or_init(|| Measures { bounds, subject: OnceLock::new() })
        })
    }
}

impl<'a> Extent<'a> {
    /// The box around it in world space, unless it is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        match self.selection {
            Selection::All => self.scene.bounds(),
            _ => self.bounds_in(&DAffine3::IDENTITY),
        }
    }

    /// The same in any space, as [`Scene::bounds_in`] measures it.
    pub fn bounds_in(&self, space_from_world: &DAffine3) -> Option<Bounds> {
        measure(self.scene, space_from_world, self.selection)
    }

    /// The box in the world that touches its outermost vertices, also those that joints and morph targets move.
    pub fn exact_bounds(&self) -> Option<Bounds> {
        if self.scene.deformers.is_empty() {
            return self.bounds();
        }
        let join = |all: Option<Bounds>, part: Bounds| Some(all.map_or(part, |all| all.union(part)));
        self.fold_vertices(None, join)
    }

    /// How far its farthest vertex is from a point of the world.
    pub fn radius_around(&self, center: DVec3) -> f64 {
        self.fold_vertices(0.0, |most: f64, part| most.max((part.max - center).max(center - part.min).length()))
    }

    /// Joins each vertex to a measure, as a box without size. A primitive whose box adds nothing to it is passed over.
    fn fold_vertices<T: Copy + PartialEq>(&self, mut measure: T, join: impl Fn(T, Bounds) -> T) -> T {
        for instance in self.scene.instances() {
            let mesh = self.scene.posed_mesh(instance.node, instance.world_from_mesh);
            for primitive in self.primitives_of(instance) {
                let around = primitive.bounds().transformed(&instance.world_from_mesh);
                if mesh.is_deformed() || join(measure, around) != measure {
                    let points = (0..primitive.vertex_count()).map(|vertex| mesh.position(primitive, vertex));
                    let counts =
                        |point: &DVec3| point.is_finite() && self.selection.region().is_none_or(|it| it.holds(*point));
                    measure = points.filter(counts).map(|point| Bounds { min: point, max: point }).fold(measure, &join);
                }
            }
        }
        measure
    }

    /// Whether it leaves out something that can be seen.
    pub fn is_cropped(&self) -> bool {
        matches!(self.selection, Selection::Within(_))
    }

    /// The primitives of an instance that belong to it, in whole or in part.
    pub fn primitives_of(&self, instance: Instance) -> impl Iterator<Item = &'a Primitive> + use<'a> {
        let Self { scene, selection } = *self;
        scene[instance.mesh].primitives.iter().filter(move |primitive| {
            let reaches = |region: Bounds| {
                // A ground reaches into the subject's box, but has no vertex there.
                let size = primitive.bounds().transformed(&instance.world_from_mesh).size();
                primitive.topology() == Topology::Points || size.length() <= 2.0 * region.size().length()
            };
            is_shown(&instance) && is_seen(scene, primitive) && selection.region().is_none_or(reaches)
        })
    }

    /// The side of the square that each point of the scene's largest cloud has to itself, in the world.
    pub fn point_spacing(&self) -> Option<f64> {
        let nodes = (0..self.scene.nodes().len()).map(|node| self.scene.hierarchy.instances_of(node));
        let firsts = nodes.filter_map(|numbers| self.scene.instances_in(numbers).next());
        let all = firsts.flat_map(|instance| self.primitives_of(instance).map(move |primitive| (instance, primitive)));
        let clouds = all.filter(|(_, primitive)| primitive.topology() == Topology::Points);
        let (instance, cloud) = clouds.max_by_key(|(_, cloud)| cloud.vertex_count())?;
        let axes = instance.world_from_mesh.matrix3;
        let stretch = (0..3).map(|axis| axes.col(axis).length()).fold(0.0, f64::max);
        Some(cloud.point_spacing()? * stretch)
    }
}

/// A scale of zero is how models hide a part.
fn is_shown(instance: &Instance) -> bool {
    instance.world_from_mesh.matrix3 != DMat3::ZERO
}

fn is_seen(scene: &Scene, primitive: &Primitive) -> bool {
    !primitive.is_degenerate() && !scene[primitive.material()].is_clear()
}
