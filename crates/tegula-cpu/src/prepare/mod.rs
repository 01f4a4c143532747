//! A render pass with everything looked up, so that the threads only read plain data.

mod bias;
mod depth;
mod pattern;
pub(crate) mod screen;

use tegula_device::backend::{BoundResources, DrawState, Program, RenderPass, Resource, Subpass, TileStep};
use tegula_device::{Buffer, ColorTarget, IndexFormat, Result, TextureView, ViewMapping};
use tegula_kernel::{ComputeKernel, texel};
use tegula_simd::Level;

pub(crate) use depth::{Nearer, Tests};
pub(crate) use pattern::Pattern;
pub(crate) use screen::{LARGEST_TARGET, SUBPIXEL_BITS, Screen};

use crate::bindings::Memory;
use crate::geometry::Record;
use crate::pipeline::{ComputeCode, RenderCode, Shading, Testing};
use crate::tile::{Bound, BufferSlot, Written, clear_texel};

pub(crate) struct PreparedPass<'a> {
    pub(crate) level: Level,
    pub(crate) layers: u32,
    pub(crate) pattern: Pattern,
    /// The states of all subpasses, one subpass after another.
    pub(crate) states: Vec<State<'a>>,
    /// Each step with the subpass whose draws follow it.
    pub(crate) steps: Vec<(usize, Step<'a>)>,
    /// Textures that are not attached but read at fragments' own pixels. Tiles load them like attachments,
    /// and number them after those.
    pub(crate) inputs: Vec<&'a TextureView>,
    pub(crate) tile_buffers: Vec<&'a Buffer>,
}

/// A [`TileStep`], ready to run.
pub(crate) enum Step<'a> {
    Clear { attachment: usize, texel: [u32; 4] },
    Dispatch { kernel: &'static ComputeKernel, bound: Bound<'a>, workgroups: [u32; 3], targets: Vec<Written> },
}

/// A [`DrawState`], ready to run.
pub(crate) struct State<'a> {
    pub(crate) subpass: usize,
    pub(crate) code: &'a RenderCode,
    pub(crate) bound: Bound<'a>,
    pub(crate) indices: Indices<'a>,
    /// One for each viewport.
    pub(crate) screens: Vec<Screen>,
    pub(crate) views: &'a [ViewMapping],
    pub(crate) samples: usize,
    pub(crate) tests: Tests,
    pub(crate) query: Option<usize>,
    pub(crate) shading: Shading,
    /// Set if all that its triangles do is to leave the nearest depth, and with it at most a texel of their instance.
    pub(crate) depth_only: Option<Nearer>,
    /// What is kept of each vertex for shading, unless that is put off or needs nothing.
    pub(crate) record: Option<&'a Record>,
    /// The attachment behind each colour target.
    pub(crate) colors: Vec<(usize, ColorTarget)>,
    pub(crate) depth: Option<usize>,
    /// For each binding that is read at the fragment's own pixel, the attachment and the view.
    pub(crate) own_pixels: Vec<Option<(usize, &'a TextureView)>>,
    /// Whether one of those is also a target, so that overlapping fragments must take turns.
    pub(crate) reads_targets: bool,
}

/// An index buffer.
pub(crate) enum Indices<'a> {
    Short(&'a [u16]),
    Long(&'a [u32]),
}

impl<'a> Indices<'a> {
    /// The memory from the index at place `first` on.
    #[inline(always)]
    pub(crate) fn words_from(&self, first: u32) -> &'a [u32] {
        let (words, first) = match *self {
            Self::Short(indices) => (bytemuck::try_cast_slice(indices).unwrap_or_default(), first / 2),
            Self::Long(indices) => (indices, first),
        };
        words.get(first as usize..).unwrap_or(words)
    }
}

impl<'a> PreparedPass<'a> {
    pub(crate) fn new(level: Level, pass: &'a RenderPass, memory: &'a Memory<'a>) -> Result<Self> {
        let prepared = Self {
            level,
            layers: pass.layers,
            pattern: Pattern::new(pass.sample_positions),
            states: Vec::new(),
            steps: Vec::new(),
            inputs: Vec::new(),
            tile_buffers: Vec::new(),
        };
        let mut preparer = Preparer { prepared, pass, memory };
        for (number, subpass) in pass.subpasses.iter().enumerate() {
            for step in &subpass.steps {
                let step = preparer.step(step)?;
                preparer.prepared.steps.push((number, step));
            }
            for state in &subpass.states {
                let state = preparer.state(number, subpass, state)?;
                preparer.prepared.states.push(state);
            }
        }
        Ok(preparer.prepared)
    }
}

struct Preparer<'a> {
    prepared: PreparedPass<'a>,
    pass: &'a RenderPass,
    memory: &'a Memory<'a>,
}

impl<'a> Preparer<'a> {
    fn step(&mut self, step: &'a TileStep) -> Result<Step<'a>> {
        Ok(match *step {
            TileStep::Clear(attachment, value) => Step::Clear {
                attachment,
                texel: clear_texel(self.prepared.level, self.pass.attachments[attachment].view.format, value),
            },
            TileStep::Dispatch(ref dispatch) => {
                let mut bound = self.bound(dispatch.pipeline.program(), &dispatch.resources);
                for (binding, resource) in dispatch.resources.bindings.iter().enumerate() {
                    if let Some(Resource::Texture(view)) = resource {
                        bound.attachments.extend(self.pass.attachment_of(view).map(|attachment| (binding, attachment)));
                    }
                }
                let written = |&(location, attachment): &(u32, usize)| Written {
                    location,
                    attachment,
                    format: self.pass.attachments[attachment].view.format,
                };
                Step::Dispatch {
                    targets: dispatch.targets.iter().map(written).collect(),
                    kernel: dispatch.pipeline.native::<ComputeCode>()?.0,
                    bound,
                    workgroups: dispatch.workgroups,
                }
            }
        })
    }

    fn state(&mut self, number: usize, subpass: &Subpass, state: &'a DrawState) -> Result<State<'a>> {
        let (descriptor, code) = (state.pipeline.descriptor(), state.pipeline.native::<RenderCode>()?);
        let mut own_pixels = vec![None; state.resources.bindings.len()];
        let slices = code.fragment.into_iter().flat_map(|kernel| kernel.coverage.iter().chain([&kernel.color]));
        for &(binding, _) in slices.flat_map(|slice| slice.own_pixels) {
            if let Some(Resource::Texture(view)) = &state.resources.bindings[binding] {
                let attachment = self.pass.attachment_of(view);
                let attachment = attachment
                    .unwrap_or_else(|| self.pass.attachments.len() + number_in(&mut self.prepared.inputs, view));
                own_pixels[binding] = Some((attachment, view));
            }
        }
        let reads_targets =
            own_pixels.iter().flatten().any(|(read, _)| subpass.colors.contains(read) || subpass.depth == Some(*read));
        let indices = match state.index_buffer.as_ref().map(|set| (set.format, self.memory.words(set.buffer.id()))) {
            Some((IndexFormat::U16, words)) => Indices::Short(bytemuck::cast_slice(words)),
            Some((IndexFormat::U32, words)) => Indices::Long(words),
            None => Indices::Long(&[]),
        };
        let tests = Tests::new(descriptor.depth, state.stencil_reference);
        let nearer = tests.nearer().filter(|_| matches!(code.testing, Testing::Early) && state.query.is_none());
        let has_one_word =
            matches!(descriptor.colors[..], [only] if texel::words(only.format) == 1) && descriptor.samples == 1;
        let shading = match code.shading {
            Shading::Deferred if reads_targets => Shading::Ordered,
            Shading::Deferred if nearer.is_some() && has_one_word && code.is_flat_per_instance() => {
                Shading::PerInstance
            }
            other => other,
        };
        Ok(State {
            subpass: number,
            code,
            bound: self.bound(state.pipeline.program(), &state.resources),
            indices,
            screens: state
                .viewports
                .iter()
                .map(|&(viewport, scissor)| Screen::new(viewport, scissor, descriptor, &self.prepared.pattern))
                .collect(),
            views: &state.views,
            samples: descriptor.samples as usize,
            tests,
            depth_only: nearer.filter(|_| matches!(shading, Shading::None | Shading::PerInstance)),
            query: state.query.map(|query| query as usize),
            shading,
            record: code.record.as_ref().filter(|_| shading != Shading::PerInstance),
            colors: subpass.colors.iter().copied().zip(descriptor.colors.iter().copied()).collect(),
            depth: subpass.depth,
            own_pixels,
            reads_targets,
        })
    }

    fn bound(&mut self, program: &'a Program, resources: &'a BoundResources) -> Bound<'a> {
        let mut tile_buffers = Vec::new();
        for (index, binding) in program.bindings() {
            if let Some(Resource::Buffer(range)) = &resources.bindings[index]
                && range.buffer.bytes_per_tile().is_some()
            {
                let buffer = number_in(&mut self.prepared.tile_buffers, &range.buffer);
                tile_buffers.push(BufferSlot { binding: index, buffer, is_written: binding.is_written() });
            }
        }
        Bound { resources: self.memory.resources(program, resources), tile_buffers, attachments: Vec::new() }
    }
}

/// The place of `item` in `list`, where it is added if it is new.
fn number_in<'a, T: PartialEq>(list: &mut Vec<&'a T>, item: &'a T) -> usize {
    list.iter().position(|&known| known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
