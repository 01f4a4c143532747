//! Frustum culling on the host, and the order of drawing: opaque surfaces, then cut-outs, then blended surfaces. Those of
//! one pipeline key are together, roughly front to back.

use std::ops::Range;

use tegula_device::Buffer;
use tegula_scene::Bounds;
use tegula_shading::culling::DEPTH_STEP_SHIFT;
use tegula_shading::geometry::Drawn;

use super::detail::Choice;
use super::{Frame, Viewers};
use crate::resident::{Object, Span};
use crate::{Culling, Result};

pub(crate) struct DrawList {
    pub entries: Vec<Drawn>,
    /// The entries, for the vertex shader.
    pub buffer: Buffer,
    pub spans: Vec<Span>,
    /// The [runs](Self::runs) of all spans.
    pub draw_count: usize,
    /// A box of the world around the blended surfaces.
    pub blended_bounds: Option<Bounds>,
}

struct Visible {
    drawn: Drawn,
    is_mirrored: bool,
    bounds: Bounds,
    depth_step: u32,
}

impl DrawList {
    pub(crate) fn new(frame: &Frame<'_>, viewers: &Viewers) -> Result<Self> {
        let scene = frame.resident.scene;
        let mut visible =
            Vec::from_iter(scene.instances.objects().iter().filter_map(|object| see(frame, viewers, object)));
        // Within a step of depth the instances of one part come together, and are one draw.
        visible.sort_unstable_by_key(|&Visible { drawn, is_mirrored, depth_step, .. }| {
            (drawn.key, is_mirrored, depth_step, drawn.primitive, drawn.instance)
        });
        let states = visible.chunk_by(|a, b| (a.drawn.key, a.is_mirrored) == (b.drawn.key, b.is_mirrored));
        let spans = states.scan(0, |end, run| {
            let entries = std::mem::replace(end, *end + run.len() as u32)..*end;
            Some(Span { key: run[0].drawn.key, is_mirrored: run[0].is_mirrored, entries })
        });
        let blended = visible.iter().filter(|object| scene.keys.get(object.drawn.key).features.is_layered());
        let entries = Vec::from_iter(visible.iter().map(|object| object.drawn));
        let mut list = Self {
            buffer: frame.device.create_buffer_with("draw list", &entries)?,
            entries,
            spans: spans.collect(),
            draw_count: 0,
            blended_bounds: blended.map(|object| object.bounds).reduce(Bounds::union),
        };
        list.draw_count = list.spans.iter().map(|span| list.runs(span).count()).sum();
        Ok(list)
    }

    /// The draws of a span: each part, with the consecutive entries that show it.
    pub(crate) fn runs(&self, span: &Span) -> impl Iterator<Item = (u32, Range<u32>)> {
        let entries = &self.entries[span.entries.start as usize..span.entries.end as usize];
        entries.chunk_by(|a, b| a.primitive == b.primitive).scan(span.entries.start, |end, run| {
            Some((run[0].primitive, std::mem::replace(end, *end + run.len() as u32)..*end))
        })
    }
}

fn see(frame: &Frame<'_>, viewers: &Viewers, object: &Object) -> Option<Visible> {
    let (scene, bounds, instance) = (frame.resident.scene, object.bounds?, object.instance);
    let seeing =
        viewers.cameras.iter().zip(0..).filter(|(camera, _)| scene.culling == Culling::None || camera.may_see(&bounds));
    let views = seeing.map(|(_, index)| 1_u32 << index).reduce(|a, b| a | b)?;
    let placed = || frame.resident.source.instances_in(instance as usize..instance as usize + 1).next();
    let Choice { part, quality } = frame.detail.choose(scene, object.part as usize, placed)?;
    let key = scene.keys.of_part(part)[(quality.floor() + quality.ceil()) as usize];
    let first_index = scene.geometry.parts[part].indices.start;
    let depth = viewers.cameras[0].depth_of(bounds.center());
    Some(Visible {
        drawn: Drawn { instance, primitive: part as u32, first_index, key, quality, views },
        is_mirrored: object.is_mirrored,
        bounds,
        depth_step: if depth > 0.0 { depth.to_bits() >> DEPTH_STEP_SHIFT } else { 0 },
    })
}
