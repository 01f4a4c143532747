//! What a view draws, and in which order: opaque surfaces, then cut-outs, then blended surfaces. Those of one style are
//! together, roughly front to back.

use std::ops::Range;

use tegula_device::{Buffer, Device};
use tegula_scene::Bounds;
use tegula_shading::geometry::Drawn;

use crate::resident::{Coverage, ResidentScene};
use crate::view::Camera;
use crate::{Culling, Result, Settings};

/// Objects are sorted by the bits of their depth above this one: in steps of a quarter octave. Within a step the
/// instances of one part come together, and are one draw.
const DEPTH_STEP_SHIFT: u32 = 21;

/// Its memory is used again for every frame.
#[derive(Default)]
pub(crate) struct DrawList {
    visible: Vec<Visible>,
    blended_bounds: Option<Bounds>,
    buffer: Option<Buffer>,
    entries: Vec<Drawn>,
    runs: Vec<Run>,
    instance_count: u64,
    object_count: usize,
}

#[derive(Clone, Copy)]
struct Visible {
    style: u32,
    is_mirrored: bool,
    part: u32,
    instance: u32,
    depth: f32,
}

/// Consecutive entries of the list that show one part.
pub(crate) struct Run {
    pub style: u32,
    pub is_mirrored: bool,
    pub part: u32,
    pub entries: Range<u32>,
}

impl DrawList {
    pub(crate) fn fill(&mut self, scene: &ResidentScene, camera: &Camera, settings: &Settings) {
        self.cull(scene, camera, settings.culling);
        self.visible.sort_unstable_by_key(|object| {
            let depth = if object.depth > 0.0 { object.depth.to_bits() } else { 0 };
            (object.style, object.is_mirrored, depth >> DEPTH_STEP_SHIFT, object.part, depth, object.instance)
        });

        self.entries.clear();
        self.runs.clear();
        for (&Visible { style, is_mirrored, part, instance, .. }, slot) in self.visible.iter().zip(0..) {
            self.entries.push(Drawn { instance, primitive: part, quality_weight: settings.quality_weight });
            match self.runs.last_mut() {
                Some(run) if (run.part, run.is_mirrored) == (part, is_mirrored) => run.entries.end += 1,
                _ => self.runs.push(Run { style, is_mirrored, part, entries: slot..slot + 1 }),
            }
        }
    }

    fn cull(&mut self, scene: &ResidentScene, camera: &Camera, culling: Culling) {
        self.visible.clear();
        self.blended_bounds = None;
        self.instance_count = 0;
        self.object_count = scene.instances.objects().len();
        let mut last_instance = None;
        for object in scene.instances.objects() {
            let Some(bounds) = object.bounds.filter(|bounds| culling == Culling::None || camera.may_see(bounds)) else {
                continue;
            };
            let (part, instance, depth) = (object.part, object.instance, camera.depth_of(bounds.center()));
            let style = scene.styles.number_of(part);
            if scene.styles.get(style).features.coverage == Coverage::Blended {
                let all = self.blended_bounds.unwrap_or(bounds);
                self.blended_bounds = Some(Bounds { min: all.min.min(bounds.min), max: all.max.max(bounds.max) });
            }
            self.visible.push(Visible { style, is_mirrored: object.is_mirrored, part, instance, depth });
            self.instance_count += u64::from(last_instance.replace(instance) != Some(instance));
        }
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// A box of the world around the blended surfaces.
    pub(crate) fn blended_bounds(&self) -> Option<Bounds> {
        self.blended_bounds
    }

    /// The instances of which anything is drawn.
    pub(crate) fn instance_count(&self) -> u64 {
        self.instance_count
    }

    /// The entries for the vertex shader. The buffer has room for every object, so no view makes it grow.
    pub(crate) fn upload(&mut self, device: &Device) -> Result<Buffer> {
        let bytes = (self.object_count.max(1) * size_of::<Drawn>()) as u64;
        let kept = self.buffer.take().filter(|buffer| buffer.size() == bytes);
        let buffer = kept.map_or_else(|| device.create_buffer("draw list", bytes), Ok)?;
        device.write_buffer(&buffer, 0, &self.entries)?;
        Ok(self.buffer.insert(buffer).clone())
    }
}
