//! The draw list as commands, for any pass that draws the scene's surfaces.

use tegula_device::{Bindings, CommandState, Cull, FrontFace, IndexFormat, RenderEncoder, RenderPipelineDescriptor};
use tegula_shading::geometry::DRAW_LIST;

use crate::Result;
use crate::frame::{Draws, Frame};
use crate::resident::{Coverage, Span, Style, state_number};

/// Which surfaces a pass draws.
#[derive(Clone, Copy)]
pub(crate) enum Surfaces {
    All,
    Opaque,
    /// Opaque ones and cut-outs.
    Solid,
    /// The solid ones that a G-buffer can describe.
    Deferred,
    /// The solid ones that it cannot.
    NotDeferred,
    Blended,
}

impl Surfaces {
    fn include(self, style: &Style) -> bool {
        let is_solid = style.features.coverage != Coverage::Blended;
        match self {
            Self::All => true,
            Self::Opaque => style.features.coverage == Coverage::Opaque,
            Self::Solid => is_solid,
            Self::Deferred => is_solid && !style.features.unlit,
            Self::NotDeferred => is_solid && style.features.unlit,
            Self::Blended => !is_solid,
        }
    }

    /// Each style, with its spans of the draw list.
    pub(super) fn by_style<'a>(self, frame: &Frame<'a>) -> impl Iterator<Item = (&'a Style, &'a [Span])> + use<'a> {
        let styles = &frame.resident.scene.styles;
        let groups = frame.draws.spans().chunk_by(|a, b| a.style == b.style);
        groups.map(|spans| (styles.get(spans[0].style), spans)).filter(move |(style, _)| self.include(style))
    }

    pub(super) fn are_seen(self, frame: &Frame<'_>) -> bool {
        self.by_style(frame).next().is_some()
    }

    /// `pipeline` and `bindings` give what is the pass's own. The scene's buffers, the material's function constants
    /// and the culling of faces are added here.
    ///
    /// State is set only where it changes, since a tile device shades the pixels of draws that share it together.
    pub(super) fn draw(
        self,
        frame: &Frame<'_>,
        pass: &mut RenderEncoder<'_>,
        pipeline: &RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        let (geometry, mut states) = (&frame.resident.scene.geometry, Vec::new());
        for (style, spans) in self.by_style(frame) {
            let cull = if style.features.double_sided { Cull::None } else { Cull::Back };
            let pipeline = style.features.specialize(pipeline.clone()).samples(frame.settings.msaa).cull(cull);
            let (bindings, indices) = (bind_style(frame, style, bindings.clone()), &geometry.pages[style.page].indices);
            for span in spans {
                let front = if span.is_mirrored { FrontFace::Clockwise } else { FrontFace::CounterClockwise };
                let pipeline = frame.device.render_pipeline(&pipeline.clone().front_face(front))?;
                if let Draws::Host(list, _) = frame.draws {
                    pass.set_pipeline(&pipeline);
                    pass.set_bindings(&bindings);
                    pass.set_index_buffer(indices, IndexFormat::U32);
                    for (part, entries) in list.runs(span) {
                        pass.draw_indexed(geometry.parts[part as usize].indices.clone(), 0, entries);
                    }
                } else {
                    let state = CommandState::new(state_number(span.style, span.is_mirrored), &pipeline, &bindings);
                    states.push(state.indices(indices, IndexFormat::U32).capacity(span.entries.len() as u32));
                }
            }
        }
        if let Draws::Kernel(draws) = frame.draws {
            pass.execute_commands(&draws.hierarchy.commands, &states);
        }
        Ok(())
    }
}

/// Adds what the vertex and material stages read for surfaces of one style.
pub(super) fn bind_style(frame: &Frame<'_>, style: &Style, bindings: Bindings) -> Bindings {
    let scene = frame.resident.scene;
    let bindings = scene.bind(bindings).buffer(DRAW_LIST, frame.draws.buffer());
    scene.geometry.pages[style.page].bind(bindings).table_entries(style.table_entries.iter().copied())
}
