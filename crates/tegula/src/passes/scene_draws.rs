//! What culling left for some cameras, as commands for any pass that draws the scene's surfaces.

use std::rc::Rc;

use tegula_device::shader::ShaderModule;
use tegula_device::{
    Bindings, Buffer, CommandState, FrontFace, IndexFormat, Rect, RenderEncoder, RenderPipelineDescriptor,
};
use tegula_graph::{BufferHandle, RenderPass};
use tegula_scene::Bounds;
use tegula_shading::extended;
use tegula_shading::geometry::DRAW_LIST;
use tegula_shading::samples::IS_MULTISAMPLED;
use tegula_shading::vertex::HAS_DRAW_UNIFORMS;

use super::Surfaces;
use crate::Result;
use crate::frame::{DrawList, Frame, Viewers};
use crate::resident::{Hierarchy, PipelineKey, Span};

/// Up to this many draws, each gets bindings of its own, with the records of its primitive and its material.
const MOST_DRAWS_WITH_UNIFORMS: usize = 512;

#[derive(Clone)]
pub(super) struct Draws<'a> {
    pub frame: &'a Frame<'a>,
    pub viewers: Viewers,
    pub source: Source<'a>,
    /// The pixels of the target that they may touch, if not all.
    pub scissor: Option<Rect>,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    Host(Rc<DrawList>),
    /// With its command buffer, which stands for all that the kernels write.
    Kernel(&'a Hierarchy, BufferHandle),
}

impl<'a> Draws<'a> {
    /// Declares what `pass` reads to draw them.
    pub(super) fn declare(&self, pass: RenderPass) -> RenderPass {
        if let Source::Kernel(_, commands) = self.source { pass.reads(commands) } else { pass }
    }

    /// The draw list that shaders read, and its parts that share a state, in the order of drawing.
    fn list(&self) -> (&Buffer, &[Span]) {
        match &self.source {
            Source::Host(list) => (&list.buffer, &list.spans),
            Source::Kernel(hierarchy, _) => (&hierarchy.draw_list, &hierarchy.spans),
        }
    }

    /// A box of the world around the blended surfaces.
    pub(super) fn blended_bounds(&self) -> Option<Bounds> {
        match &self.source {
            Source::Host(list) => list.blended_bounds,
            Source::Kernel(hierarchy, _) => hierarchy.blended_bounds,
        }
    }

    /// Each pipeline key that may be among them, with its spans.
    pub(super) fn by_key(&self, surfaces: Surfaces) -> impl Iterator<Item = (&'a PipelineKey, &[Span])> {
        let keys = &self.frame.resident.scene.keys;
        let groups = self.list().1.chunk_by(|a, b| a.key == b.key);
        groups.map(|spans| (keys.get(spans[0].key), spans)).filter(move |(key, _)| surfaces.include(key))
    }

    pub(super) fn may_have(&self, surfaces: Surfaces) -> bool {
        self.by_key(surfaces).next().is_some()
    }

    /// `pipeline` and `bindings` give what is the pass's own.
    pub(super) fn draw(
        &self,
        pass: &mut RenderEncoder<'_>,
        surfaces: Surfaces,
        pipeline: RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        self.draw_by_key(pass, surfaces, |_| pipeline.clone(), bindings)
    }

    /// The same for a pass that shades, whose `pipeline` is made from the `core` shader or from that for extensions.
    pub(super) fn shade(
        &self,
        pass: &mut RenderEncoder<'_>,
        (surfaces, core): (Surfaces, &'static ShaderModule),
        pipeline: impl Fn(&'static ShaderModule) -> RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        let of_key = |key: &PipelineKey| pipeline(if key.features.lobes.is_some() { &extended::MODULE } else { core });
        self.draw_by_key(pass, surfaces, of_key, bindings)
    }

    /// State is set only where it changes, since a tile device shades the pixels of draws that share it together.
    fn draw_by_key(
        &self,
        pass: &mut RenderEncoder<'_>,
        surfaces: Surfaces,
        pipeline: impl Fn(&PipelineKey) -> RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        let geometry = &self.frame.resident.scene.geometry;
        let has_uniforms = matches!(&self.source, Source::Host(list) if list.draw_count <= MOST_DRAWS_WITH_UNIFORMS);
        let mut states = Vec::new();
        self.viewers.aim(pass, self.scissor);
        for (key, spans) in self.by_key(surfaces) {
            let mut pipeline = surfaces
                .specialize(key, self.viewers.specialize(pipeline(key)))
                .constant(IS_MULTISAMPLED, self.viewers.samples > 1)
                .constant(HAS_DRAW_UNIFORMS, has_uniforms)
                .defer_varyings(true);
            let (mut bindings, indices) = (self.bind_key(key, bindings.clone()), &geometry.pages[key.page].indices);
            if let Some(custom) = self.frame.resident.scene.materials.custom(key) {
                (pipeline, bindings) = (pipeline.in_module(custom.module), custom.bind(bindings));
            }
            for span in spans {
                let front = if span.is_mirrored { FrontFace::Clockwise } else { FrontFace::CounterClockwise };
                let pipeline = self.frame.device.render_pipeline(&pipeline.clone().front_face(front))?;
                if let Source::Host(list) = &self.source {
                    pass.set_pipeline(&pipeline);
                    pass.set_bindings(&bindings);
                    pass.set_index_buffer(indices, IndexFormat::U32);
                    for (part, entries) in list.runs(span) {
                        if has_uniforms {
                            pass.set_bindings(&self.frame.resident.scene.bind_part(part as usize, bindings.clone()));
                        }
                        pass.draw_indexed(geometry.parts[part as usize].indices.clone(), 0, entries);
                    }
                } else {
                    let state = CommandState::new(span.state_number(), &pipeline, &bindings);
                    states.push(state.indices(indices, IndexFormat::U32).capacity(span.entries.len() as u32));
                }
            }
        }
        if let Source::Kernel(hierarchy, _) = self.source {
            pass.execute_commands(&hierarchy.commands, &states);
        }
        Ok(())
    }

    pub(super) fn bind_list(&self, bindings: Bindings) -> Bindings {
        bindings.buffer(DRAW_LIST, self.list().0)
    }

    /// Adds what the vertex and material stages read for surfaces of one pipeline key.
    pub(super) fn bind_key(&self, key: &PipelineKey, bindings: Bindings) -> Bindings {
        let scene = self.frame.resident.scene;
        let bindings = self.bind_list(scene.bind(bindings));
        scene.geometry.pages[key.page].bind(bindings).table_entries(key.table_entries.iter().copied())
    }
}
