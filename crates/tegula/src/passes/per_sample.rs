//! Attachments that later passes shade, once for each distinct sample of a pixel.

use tegula_device::shader::ShaderModule;
use tegula_device::{Bindings, Format, Load, RenderPipelineDescriptor, TextureDescriptor};
use tegula_graph::{RenderPass, Resources, TextureHandle};
use tegula_shading::{per_sample, samples, view};

use super::{Passes, slot_for};
use crate::Result;
use crate::frame::Frame;

/// A G-buffer or a visibility buffer.
#[derive(Clone, Copy)]
pub(crate) struct Deferred<const N: usize> {
    /// The shaders that read it.
    module: &'static ShaderModule,
    /// Each with its binding for one sample per pixel and for several.
    pub(super) attachments: [(TextureHandle, [u32; 2]); N],
    /// Which samples of each pixel are equal, if there are several.
    groups: Option<TextureHandle>,
}

impl Passes<'_> {
    /// Finds the samples that need no shading of their own, with the `group_samples` of `module`.
    pub(super) fn group_samples<const N: usize>(
        &mut self,
        module: &'static ShaderModule,
        attachments: [(TextureHandle, [u32; 2]); N],
    ) -> Deferred<N> {
        let (frame, ungrouped) = (self.frame, Deferred::lone(module, attachments));
        if !frame.is_multisampled() {
            return ungrouped;
        }
        let groups = self.graph.texture(TextureDescriptor::new("sample groups", Format::R32Uint, frame.targets.size));
        let pass = RenderPass::new("group samples").color(groups, Load::DontCare);
        self.graph.render(ungrouped.declare(pass), move |pass, resources| {
            let pipeline =
                RenderPipelineDescriptor::new("group samples", module, "cover_target").fragment("group_samples");
            frame.cover(pass, &pipeline.color(groups.format()), &ungrouped.bind(Bindings::new(), resources)?)
        });
        Deferred { groups: Some(groups), ..ungrouped }
    }
}

impl<const N: usize> Deferred<N> {
    /// One with a single sample for each pixel.
    pub(super) fn lone(module: &'static ShaderModule, attachments: [(TextureHandle, [u32; 2]); N]) -> Self {
        Self { module, attachments, groups: None }
    }

    pub(super) fn samples(self) -> u32 {
        if self.groups.is_some() { 4 } else { 1 }
    }

    /// The same groups of samples, for reading an attachment of one sample by them.
    pub(super) fn reading(self, texture: TextureHandle, slot: u32) -> Deferred<1> {
        Deferred { module: self.module, attachments: [(texture, [slot; 2])], groups: self.groups }
    }

    pub(super) fn declare(self, pass: RenderPass) -> RenderPass {
        self.attachments.iter().map(|&(texture, _)| texture).chain(self.groups).fold(pass, RenderPass::reads_pixel)
    }

    /// A pipeline that shades it. A draw needs an instance for each sample of a pixel.
    pub(super) fn pipeline(self, frame: &Frame<'_>, vertex: &str, fragment: &str) -> RenderPipelineDescriptor {
        RenderPipelineDescriptor::new(fragment, self.module, vertex)
            .fragment(fragment)
            .samples(self.samples())
            .constant(view::IS_ONE_VIEW, frame.viewers.count() == 1)
            .constant(samples::IS_MULTISAMPLED, self.samples() > 1)
    }

    pub(super) fn bind(self, bindings: Bindings, resources: &Resources<'_>) -> Result<Bindings> {
        let slots = self.attachments.iter().map(|&(texture, slots)| (slot_for(texture, slots), texture));
        let mut all = slots.chain(self.groups.map(|groups| (per_sample::SAMPLE_GROUPS, groups)));
        all.try_fold(bindings, |bindings, (slot, texture)| Ok(bindings.texture(slot, resources.texture(texture)?)))
    }
}
