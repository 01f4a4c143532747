//! What a view draws, and in which order: opaque surfaces roughly front to back, then cut-outs, then blended surfaces
//! back to front.

use std::ops::Range;

use tegula_device::{Buffer, Device};
use tegula_shading::geometry::Drawn;

use super::Transients;
use crate::resident::{Coverage, ResidentScene};
use crate::view::Camera;
use crate::{Culling, Result, Settings};

/// Solid objects are sorted by the bits of their depth above this one: in steps of a quarter octave. Within a step the
/// instances of one part come together, and are one draw.
const DEPTH_STEP_SHIFT: u32 = 21;

/// Its memory is used again for every frame.
#[derive(Default)]
pub(crate) struct DrawList {
    solid: Vec<Visible>,
    blended: Vec<Visible>,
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
        self.solid.sort_unstable_by_key(|object| {
            let depth = if object.depth > 0.0 { object.depth.to_bits() } else { 0 };
            (object.style, object.is_mirrored, depth >> DEPTH_STEP_SHIFT, object.part, depth, object.instance)
        });
        self.blended.sort_by(|a, b| b.depth.total_cmp(&a.depth));

        self.entries.clear();
        self.runs.clear();
        for (&Visible { style, is_mirrored, part, instance, .. }, slot) in
            self.solid.iter().chain(&self.blended).zip(0..)
        {
            self.entries.push(Drawn { instance, primitive: part, quality_weight: settings.quality_weight });
            match self.runs.last_mut() {
                Some(run) if (run.part, run.is_mirrored) == (part, is_mirrored) => run.entries.end += 1,
                _ => self.runs.push(Run { style, is_mirrored, part, entries: slot..slot + 1 }),
            }
        }
    }

    fn cull(&mut self, scene: &ResidentScene, camera: &Camera, culling: Culling) {
        self.solid.clear();
        self.blended.clear();
        self.instance_count = 0;
        self.object_count = scene.instances.objects().len();
        let mut last_instance = None;
        for object in scene.instances.objects() {
            let Some(bounds) = object.bounds.filter(|bounds| culling == Culling::None || camera.may_see(bounds)) else {
                continue;
            };
            let (part, instance, depth) = (object.part, object.instance, camera.depth_of(bounds.center()));
            let style = scene.styles.number_of(part);
            let is_blended = scene.styles.get(style).features.coverage == Coverage::Blended;
            let list = if is_blended { &mut self.blended } else { &mut self.solid };
            list.push(Visible { style, is_mirrored: object.is_mirrored, part, instance, depth });
            self.instance_count += u64::from(last_instance.replace(instance) != Some(instance));
        }
    }

    pub(crate) fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The instances of which anything is drawn.
    pub(crate) fn instance_count(&self) -> u64 {
        self.instance_count
    }

    /// The entries for the vertex shader. The buffer has room for every object, so no view makes it grow.
    pub(crate) fn upload(&self, device: &Device, transients: &mut Transients) -> Result<Buffer> {
        let buffer = transients.buffer("draw list", (self.object_count.max(1) * size_of::<Drawn>()) as u64)?;
        device.write_buffer(&buffer, 0, &self.entries)?;
        Ok(buffer)
    }
}
