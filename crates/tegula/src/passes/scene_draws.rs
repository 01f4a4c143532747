//! The draw list as commands, for any pass that draws the scene's surfaces.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use tegula_device::{Bindings, Cull, FrontFace, IndexFormat, RenderEncoder, RenderPipeline, RenderPipelineDescriptor};
use tegula_shading::geometry::DRAW_LIST;

use crate::Result;
use crate::frame::{Frame, Run, Transients};
use crate::resident::{Coverage, ResidentScene, Style};

pub(crate) struct SceneDraws<'a> {
    scene: &'a ResidentScene,
    bindings: Bindings,
    draws: Vec<Draw<'a>>,
}

struct Draw<'a> {
    pipeline: RenderPipeline,
    run: &'a Run,
    entries: Range<u32>,
}

impl<'a> SceneDraws<'a> {
    /// `bindings` and `describe` give what is the pass's own. The scene's buffers, the material's function constants
    /// and the culling of faces are added here.
    pub(super) fn new(
        frame: &Frame<'a>,
        transients: &mut Transients,
        bindings: Bindings,
        describe: impl Fn(&Style) -> RenderPipelineDescriptor,
    ) -> Result<Self> {
        let scene = frame.resident.scene;
        let mut pipelines = HashMap::new();
        let mut draws = Vec::new();
        let mut add = |run: &'a Run, cull, entries| -> Result<()> {
            let pipeline = match pipelines.entry((run.style, run.is_mirrored, cull)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => {
                    let style = scene.styles.get(run.style);
                    let front = if run.is_mirrored { FrontFace::Clockwise } else { FrontFace::CounterClockwise };
                    let descriptor = style.features.specialize(describe(style)).cull(cull).front_face(front);
                    slot.insert(frame.device.render_pipeline(&descriptor)?)
                }
            };
            draws.push(Draw { pipeline: pipeline.clone(), run, entries });
            Ok(())
        };
        for run in frame.draws.runs() {
            let features = scene.styles.get(run.style).features;
            if features.double_sided && features.coverage == Coverage::Blended {
                // The far side of a glass has to be there before its near side is blended over it.
                for entry in run.entries.clone() {
                    add(run, Cull::Front, entry..entry + 1)?;
                    add(run, Cull::Back, entry..entry + 1)?;
                }
            } else {
                add(run, if features.double_sided { Cull::None } else { Cull::Back }, run.entries.clone())?;
            }
        }
        let bindings = scene.bind(bindings).buffer(DRAW_LIST, &frame.draws.upload(frame.device, transients)?);
        Ok(Self { scene, bindings, draws })
    }

    /// State is set only where it changes, since a tile device shades the pixels of draws that share it together.
    pub(crate) fn encode(&self, pass: &mut RenderEncoder<'_>) {
        let mut bound = None;
        for Draw { pipeline, run, entries } in &self.draws {
            let Style { page, table_entries, .. } = self.scene.styles.get(run.style);
            if bound.replace((page, table_entries)) != Some((page, table_entries)) {
                let page = &self.scene.geometry.pages[*page];
                pass.set_bindings(&page.bind(self.bindings.clone()).table_entries(table_entries.iter().copied()));
                pass.set_index_buffer(&page.indices, IndexFormat::U32);
            }
            pass.set_pipeline(pipeline);
            pass.draw_indexed(self.scene.geometry.parts[run.part as usize].indices.clone(), 0, entries.clone());
        }
    }
}
