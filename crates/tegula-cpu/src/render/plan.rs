//! A render pass with everything looked up, so that the threads only read plain data.

use tegula_device::backend::{DrawState, RenderPass, Resource, Subpass};
use tegula_device::{ColorTarget, IndexFormat, Result, TextureView};
use tegula_kernel::Resources;
use tegula_simd::Level;

use crate::bindings::Memory;
use crate::geometry::{Indices, Screen};
use crate::pipeline::{RenderCode, Shading};
use crate::raster::Tests;

pub(crate) struct Plan<'a> {
    pub(crate) level: Level,
    /// The states of all subpasses, one subpass after another.
    pub(crate) states: Vec<State<'a>>,
    /// Textures that are not attached but read at fragments' own pixels. Tiles load them like attachments,
    /// and number them after those.
    pub(crate) inputs: Vec<&'a TextureView>,
}

/// A [`DrawState`], ready to run.
pub(crate) struct State<'a> {
    pub(crate) subpass: usize,
    pub(crate) code: &'a RenderCode,
    pub(crate) resources: Resources<'a>,
    pub(crate) indices: Indices<'a>,
    pub(crate) screen: Screen,
    pub(crate) tests: Tests,
    pub(crate) query: Option<usize>,
    pub(crate) shading: Shading,
    /// The attachment behind each colour target.
    pub(crate) colors: Vec<(usize, ColorTarget)>,
    pub(crate) depth: Option<usize>,
    /// For each binding that is read at the fragment's own pixel, the attachment and the view.
    pub(crate) own_pixels: Vec<Option<(usize, &'a TextureView)>>,
    /// Whether one of those is also a target, so that overlapping fragments must take turns.
    pub(crate) reads_targets: bool,
}

impl<'a> Plan<'a> {
    pub(super) fn new(level: Level, pass: &'a RenderPass, memory: &'a Memory<'a>) -> Result<Self> {
        let mut plan = Self { level, states: Vec::new(), inputs: Vec::new() };
        for (number, subpass) in pass.subpasses.iter().enumerate() {
            for state in &subpass.states {
                let state = plan.state(pass, (number, subpass), state, memory)?;
                plan.states.push(state);
            }
        }
        Ok(plan)
    }

    fn state(
        &mut self,
        pass: &'a RenderPass,
        (number, subpass): (usize, &Subpass),
        state: &'a DrawState,
        memory: &'a Memory<'a>,
    ) -> Result<State<'a>> {
        let (descriptor, code) = (state.pipeline.descriptor(), state.pipeline.native::<RenderCode>()?);
        let mut own_pixels = vec![None; state.resources.bindings.len()];
        let slices = code.fragment.into_iter().flat_map(|kernel| kernel.coverage.iter().chain([&kernel.color]));
        for &(binding, _) in slices.flat_map(|slice| slice.own_pixels) {
            if let Some(Resource::Texture(view)) = &state.resources.bindings[binding] {
                own_pixels[binding] =
                    Some((pass.attachment_of(view).unwrap_or_else(|| pass.attachments.len() + self.input(view)), view));
            }
        }
        let reads_targets =
            own_pixels.iter().flatten().any(|(read, _)| subpass.colors.contains(read) || subpass.depth == Some(*read));
        let indices = match &state.index_buffer {
            Some(set) if set.format == IndexFormat::U16 => {
                Indices::Short(bytemuck::cast_slice(memory.words(set.buffer.id())))
            }
            Some(set) => Indices::Long(memory.words(set.buffer.id())),
            None => Indices::Long(&[]),
        };
        Ok(State {
            subpass: number,
            code,
            resources: memory.resources(state.pipeline.program(), &state.resources),
            indices,
            screen: Screen::new(state),
            tests: Tests::new(descriptor.depth, state.stencil_reference),
            query: state.query.map(|query| query as usize),
            shading: if reads_targets && code.shading == Shading::Deferred { Shading::Ordered } else { code.shading },
            colors: subpass.colors.iter().copied().zip(descriptor.colors.iter().copied()).collect(),
            depth: subpass.depth,
            own_pixels,
            reads_targets,
        })
    }

    fn input(&mut self, view: &'a TextureView) -> usize {
        self.inputs.iter().position(|&known| known == view).unwrap_or_else(|| {
            self.inputs.push(view);
            self.inputs.len() - 1
        })
    }
}
