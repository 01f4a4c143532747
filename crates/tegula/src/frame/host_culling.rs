//! Frustum culling on the host, and the order of drawing: opaque surfaces, then cut-outs, then blended surfaces. Those of
//! one style are together, roughly front to back.

use std::ops::Range;

use tegula_device::{Buffer, Device};
use tegula_scene::Bounds;
use tegula_shading::culling::DEPTH_STEP_SHIFT;
use tegula_shading::geometry::Drawn;

use crate::resident::{Coverage, ResidentScene, Span};
use crate::view::Camera;
use crate::{Culling, Result, Settings};

/// Its memory is used again for every frame.
#[derive(Default)]
pub(crate) struct DrawList {
    visible: Vec<Visible>,
    blended_bounds: Option<Bounds>,
    buffer: Option<Buffer>,
    entries: Vec<Drawn>,
    spans: Vec<Span>,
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

impl DrawList {
    pub(crate) fn fill(&mut self, scene: &ResidentScene, camera: &Camera, settings: &Settings) {
        self.cull(scene, camera);
        // Within a step of depth the instances of one part come together, and are one draw.
        self.visible.sort_unstable_by_key(|object| {
            let depth = if object.depth > 0.0 { object.depth.to_bits() } else { 0 };
            (object.style, object.is_mirrored, depth >> DEPTH_STEP_SHIFT, object.part, object.instance)
        });

        self.entries.clear();
        self.spans.clear();
        for (&Visible { style, is_mirrored, part, instance, .. }, slot) in self.visible.iter().zip(0..) {
            self.entries.push(Drawn { instance, primitive: part, quality_weight: settings.quality_weight });
            match self.spans.last_mut() {
                Some(span) if (span.style, span.is_mirrored) == (style, is_mirrored) => span.entries.end += 1,
                _ => self.spans.push(Span { style, is_mirrored, entries: slot..slot + 1 }),
            }
        }
    }

    fn cull(&mut self, scene: &ResidentScene, camera: &Camera) {
        self.visible.clear();
        self.blended_bounds = None;
        self.instance_count = 0;
        self.object_count = scene.instances.objects().len();
        let mut last_instance = None;
        for object in scene.instances.objects() {
            let Some(bounds) = object.bounds.filter(|bounds| scene.culling == Culling::None || camera.may_see(bounds))
            else {
                continue;
            };
            let (part, instance, depth) = (object.part, object.instance, camera.depth_of(bounds.center()));
            let style = scene.styles.number_of(part);
            if scene.styles.get(style).features.coverage == Coverage::Blended {
                self.blended_bounds = Some(self.blended_bounds.map_or(bounds, |all| all.union(bounds)));
            }
            self.visible.push(Visible { style, is_mirrored: object.is_mirrored, part, instance, depth });
            self.instance_count += u64::from(last_instance.replace(instance) != Some(instance));
        }
    }

    pub(crate) fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The draws of a span: each part, with the consecutive entries that show it.
    pub(crate) fn runs(&self, span: &Span) -> impl Iterator<Item = (u32, Range<u32>)> {
        let entries = &self.entries[span.entries.start as usize..span.entries.end as usize];
        entries.chunk_by(|a, b| a.primitive == b.primitive).scan(span.entries.start, |end, run| {
            Some((run[0].primitive, std::mem::replace(end, *end + run.len() as u32)..*end))
        })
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
