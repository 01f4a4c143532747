//! What the draws and tile shaders of one render pass may draw to, read and write, given what the others do.

use super::hazards::Hazards;
use super::recorded::{BoundResources, RenderPass, Resource, Subpass};
use crate::backend::Program;
use crate::resource::TileLayout;
use crate::shader::Location;
use crate::{Buffer, ComputePipeline, Device, Feature, RenderPipeline, TextureView, Violation};

pub(super) struct Scope {
    device: Device,
    hazards: Hazards,
    tile_counts: [u32; 3],
    /// The tile buffers that were used since tiles were last synchronized.
    tile_buffers: Vec<u64>,
}

impl Scope {
    pub(super) fn new(device: &Device, pass: &RenderPass) -> Result<Self, Violation> {
        if pass.layers > 1 {
            device.capabilities().require(Feature::LayeredRendering)?;
        }
        let mut hazards = Hazards::default();
        for view in pass.attachments.iter().flat_map(|attachment| attachment.written()) {
            if view.is_memoryless() {
                device.capabilities().require(Feature::MemorylessAttachments)?;
            }
            hazards.touch(view.texture.id(), view.texture.label(), true)?;
        }
        let tile_counts = TileLayout::counts_of(pass.size, pass.layers);
        Ok(Self { device: device.clone(), hazards, tile_counts, tile_buffers: Vec::new() })
    }

    pub(super) fn tile_counts(&self) -> [u32; 3] {
        self.tile_counts
    }

    /// A tile finishes each subpass and step before the next, so later ones can read what it wrote to tile buffers.
    pub(super) fn synchronize_tiles(&mut self) {
        self.tile_buffers.drain(..).for_each(|id| self.hazards.forget(id));
    }

    /// Checks the resources of a draw or tile shader.
    pub(super) fn admit(
        &mut self,
        pass: &RenderPass,
        program: &Program,
        resources: &BoundResources,
    ) -> Result<(), Violation> {
        self.hazards.touch_all(program, resources, |view| pass.attachment_of(view).is_some())?;
        for (index, _) in program.bindings().filter(|(_, binding)| binding.is_written()) {
            let mut attached = pass.attachments.iter().flat_map(|attachment| attachment.written());
            if let Some(Resource::Texture(view)) = &resources.bindings[index]
                && attached.any(|other| other.texture == view.texture)
            {
                return Err(Violation::Hazard(view.texture.label().to_owned()));
            }
        }
        for buffer in resources.buffers().map(|range| &range.buffer) {
            if buffer.tile_counts() == Some(self.tile_counts) {
                self.device.capabilities().require(Feature::TileShaders)?;
                self.tile_buffers.push(buffer.id());
            } else {
                buffer.refuse_if_tiled("used in a pass of another size")?;
            }
        }
        for view in own_pixel_reads(program, resources) {
            if view.size() != pass.size || view.layers.len() < pass.layers as usize {
                return Err(view.texture.refusal("of another size than the pass", "read at a fragment's own pixel"));
            }
            let Some(attached) = pass.attachment_of(view).map(|index| &pass.attachments[index].view) else { continue };
            if (view.levels.start, view.layers.start) != (attached.levels.start, attached.layers.start) {
                return Err(Violation::Hazard(view.texture.label().to_owned()));
            }
            self.device.capabilities().require(Feature::ProgrammableBlending)?;
        }
        Ok(())
    }

    /// Checks what only a draw can get wrong.
    pub(super) fn admit_draw(
        &self,
        pass: &RenderPass,
        subpass: &Subpass,
        pipeline: &RenderPipeline,
        resources: &BoundResources,
    ) -> Result<(), Violation> {
        let program = pipeline.program();
        let writes_depth = pipeline.descriptor().depth.is_some_and(|state| state.write || state.stencil.is_some());
        for attachment in own_pixel_reads(program, resources).filter_map(|view| pass.attachment_of(view)) {
            if subpass.colors.contains(&attachment) || (subpass.depth == Some(attachment) && writes_depth) {
                self.device.capabilities().require(Feature::RasterOrderGroups)?;
            }
        }
        let of_vertices = (program.entry_points[0].uses)(&program.constants).bindings;
        for (index, resource) in resources.bindings.iter().enumerate() {
            if let (Some(Resource::Buffer(range)), 1) = (resource, of_vertices >> index & 1) {
                range.buffer.refuse_if_tiled("read by a vertex shader")?;
            }
        }
        Ok(())
    }

    pub(super) fn admit_commands(&mut self, buffer: &Buffer) -> Result<(), Violation> {
        self.hazards.touch(buffer.id(), buffer.label(), false)
    }

    pub(super) fn admit_indices(&mut self, buffer: &Buffer) -> Result<(), Violation> {
        buffer.refuse_if_tiled("an index buffer")?;
        self.hazards.touch(buffer.id(), buffer.label(), false)
    }
}

/// Checks that `pipeline` was made for the targets of `subpass`.
pub(super) fn validate_targets(
    pass: &RenderPass,
    subpass: &Subpass,
    pipeline: &RenderPipeline,
) -> Result<(), Violation> {
    let wanted = pipeline.descriptor();
    let view = |index: &usize| &pass.attachments[*index].view;
    let colors: Vec<_> = subpass.colors.iter().map(|index| view(index).format).collect();
    let depth = subpass.depth.iter().map(|index| view(index).format).next();
    let mut samples = subpass.colors.iter().chain(&subpass.depth).map(|index| view(index).samples());
    let problem = if !wanted.colors.iter().map(|target| target.format).eq(colors.iter().copied()) {
        format!("the colour targets are {colors:?}")
    } else if wanted.depth.map(|state| state.format) != depth {
        format!("the depth target is {depth:?}")
    } else if let Some(count) = samples.find(|&count| count != wanted.samples) {
        format!("a target has {count} samples")
    } else {
        return Ok(());
    };
    Err(Violation::Targets { pipeline: pipeline.label().to_owned(), problem })
}

/// The location and the attachment of each colour target of `subpass` that a tile shader writes.
pub(super) fn tile_targets(
    pass: &RenderPass,
    subpass: &Subpass,
    pipeline: &ComputePipeline,
) -> Result<Vec<(u32, usize)>, Violation> {
    let mut samples = None;
    let target = |output: &Location| {
        let fault = |problem| Violation::Interface { stage: "tile shader output", location: output.location, problem };
        let &attachment = subpass.colors.get(output.location as usize).ok_or_else(|| fault("has no colour target"))?;
        let view = &pass.attachments[attachment].view;
        if view.format.is_depth() || view.format.texel_kind().scalar() != output.scalar {
            Err(fault("has another type than its target"))
        } else if *samples.get_or_insert(view.samples()) != view.samples() {
            Err(fault("has a target with another sample count than the others"))
        } else {
            Ok((output.location, attachment))
        }
    };
    pipeline.program().entry_points[0].outputs.iter().map(target).collect()
}

fn own_pixel_reads<'a>(program: &'a Program, resources: &'a BoundResources) -> impl Iterator<Item = &'a TextureView> {
    resources.bindings.iter().enumerate().filter_map(|(index, resource)| match resource {
        Some(Resource::Texture(view)) if program.reads_own_pixel(index) => Some(view),
        _ => None,
    })
}
