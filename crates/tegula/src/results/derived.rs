//! The outputs that follow exactly from others. The host works them out in 64-bit floats, so no shader grows by them.

use std::borrow::Cow;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use glam::{DVec2, Vec3};
use rayon::prelude::*;
use tegula_scene::Scene;

use super::{HIT, Motion, ResultType, Source};
use crate::view::Sight;
use crate::{Aov, Settings};

/// Fewer pixels than this are not worth another thread.
const LEAST_SHARED_PIXELS: usize = 1 << 14;

impl Settings {
    /// The settings of what the device draws: in place of each derived output, those that it follows from.
    pub(crate) fn for_device(&self, tells_hits: bool) -> Cow<'_, Self> {
        let sources = |aov: &Aov| match ResultType::of(*aov).source {
            Source::Derived(sources) => sources.to_vec(),
            _ => vec![*aov],
        };
        let aovs = Vec::from_iter(self.aovs.iter().flat_map(sources).chain(self.annotations.then_some(Aov::Instance)));
        if aovs == self.aovs { Cow::Borrowed(self) } else { Cow::Owned(Self { aovs, tells_hits, ..self.clone() }) }
    }
}

/// The object for each value of the instance output.
pub(crate) fn objects_of_instances(scene: &Scene) -> Vec<u32> {
    let nodes = (0..scene.nodes().len()).map(tegula_scene::NodeId::from_index);
    let numbers = nodes.flat_map(|node| std::iter::repeat_n(scene.object_of(node), scene[node].instance_count()));
    [0].into_iter().chain(numbers).collect()
}

/// What the device has drawn of one picture.
pub(crate) struct Drawn<'a> {
    pub sight: Sight,
    pub arrays: Vec<(&'static ResultType, &'a [u32])>,
    /// From [`objects_of_instances`].
    pub objects: &'a [u32],
}

impl Drawn<'_> {
    /// Empty if it was not drawn.
    pub(crate) fn array<T: Pod>(&self, result: &ResultType) -> &[T] {
        self.arrays.iter().find(|(held, _)| *held == result).map_or(&[], |(_, words)| cast_slice(words))
    }

    /// Fills the array of a derived output. `next` is the next picture's camera, and how the scene moves until then.
    pub(crate) fn derive(&self, aov: Aov, words: &mut [u32], next: Option<&(Sight, Motion<'_>)>) {
        let (sight, depths) = (&self.sight, self.array::<f32>(ResultType::of(Aov::Depth)));
        let instances = self.array::<u32>(ResultType::of(Aov::Instance));
        match (aov, next) {
            (Aov::Position, _) => self.fill(words, |at, pixel| match depths[at] {
                0.0 => [0.0; 3],
                depth => sight.point_at(pixel, depth.into()).as_vec3().into(),
            }),
            (Aov::Distance, _) => {
                self.fill(words, |at, pixel| (f64::from(depths[at]) * sight.stretch_at(pixel)) as f32)
            }
            (Aov::ViewNormal, _) => {
                let normals = self.array::<[f32; 3]>(ResultType::of(Aov::Normal));
                let turn = sight.camera_from_world().matrix3.as_mat3();
                // Adding zero turns -0 into 0.
                self.fill(words, |at, _| (turn * Vec3::from(normals[at]) + 0.0).to_array());
            }
            (Aov::Object, _) => self.fill(words, |at, _| self.objects[instances[at] as usize]),
            (Aov::Flow, Some((next, motion))) => {
                let hits = self.array::<[u32; 4]>(&HIT);
                self.fill(words, |at, pixel| {
                    let Some(instance) = instances[at].checked_sub(1) else { return [0.0; 2] };
                    let moved = motion.of(instance as usize, sight.point_at(pixel, depths[at].into()), hits.get(at));
                    moved
                        .and_then(|point| next.pixel_of(point))
                        .map_or([f32::NAN; 2], |to| (to - pixel).as_vec2().into())
                });
            }
            _ => words.fill(0),
        }
    }

    /// `value` is given each pixel's place in the arrays, and its coordinates.
    fn fill<T: Pod + Send>(&self, words: &mut [u32], value: impl Fn(usize, DVec2) -> T + Sync) {
        let width = self.sight.size[0] as usize;
        let rows =
            cast_slice_mut::<u32, T>(words).par_chunks_mut(width).with_min_len(LEAST_SHARED_PIXELS.div_ceil(width));
        rows.enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = value(y * width + x, DVec2::new(x as f64, y as f64));
            }
        });
    }
}
