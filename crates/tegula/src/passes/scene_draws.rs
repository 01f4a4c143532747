//! The draw list as commands, for any pass that draws the scene's surfaces.

use tegula_device::{Bindings, Cull, FrontFace, IndexFormat, RenderEncoder, RenderPipelineDescriptor};
use tegula_shading::geometry::DRAW_LIST;

use crate::Result;
use crate::frame::{Frame, Run};
use crate::resident::{Coverage, Style};

/// Which surfaces a pass draws.
#[derive(Clone, Copy)]
pub(crate) enum Surfaces {
    All,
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
            Self::Solid => is_solid,
            Self::Deferred => is_solid && !style.features.unlit,
            Self::NotDeferred => is_solid && style.features.unlit,
            Self::Blended => !is_solid,
        }
    }

    /// The draws, with the style that consecutive ones share.
    pub(super) fn by_style<'a>(self, frame: &Frame<'a>) -> impl Iterator<Item = (&'a Style, &'a [Run])> + use<'a> {
        let styles = &frame.resident.scene.styles;
        let groups = frame.draws.runs().chunk_by(|a, b| a.style == b.style);
        groups.map(|runs| (styles.get(runs[0].style), runs)).filter(move |(style, _)| self.include(style))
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
        let geometry = &frame.resident.scene.geometry;
        for (style, runs) in self.by_style(frame) {
            let cull = if style.features.double_sided { Cull::None } else { Cull::Back };
            let pipeline = style.features.specialize(pipeline.clone()).samples(frame.settings.msaa).cull(cull);
            pass.set_bindings(&bind_style(frame, style, bindings.clone()));
            pass.set_index_buffer(&geometry.pages[style.page].indices, IndexFormat::U32);
            for runs in runs.chunk_by(|a, b| a.is_mirrored == b.is_mirrored) {
                let front = if runs[0].is_mirrored { FrontFace::Clockwise } else { FrontFace::CounterClockwise };
                pass.set_pipeline(&frame.device.render_pipeline(&pipeline.clone().front_face(front))?);
                for run in runs {
                    pass.draw_indexed(geometry.parts[run.part as usize].indices.clone(), 0, run.entries.clone());
                }
            }
        }
        Ok(())
    }
}

/// Adds what the vertex and material stages read for surfaces of one style.
pub(super) fn bind_style(frame: &Frame<'_>, style: &Style, bindings: Bindings) -> Bindings {
    let scene = frame.resident.scene;
    let bindings = scene.bind(bindings).buffer(DRAW_LIST, frame.draw_buffer);
    scene.geometry.pages[style.page].bind(bindings).table_entries(style.table_entries.iter().copied())
}
