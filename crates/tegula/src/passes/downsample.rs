//! The pass that takes a supersampled strip to its rows of the picture.

use tegula_device::{Bindings, Load, Rect, RenderPipelineDescriptor, Sampler};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::downsample as shader;

use super::Passes;
use super::compose::encoding;
use crate::frame::Strip;

impl<'a> Passes<'a> {
    pub(super) fn downsample(&mut self, strip: &'a Strip, supersamples: TextureHandle, target: TextureHandle) {
        let (frame, load) = (self.frame, if strip.rows.start == 0 { Load::DontCare } else { Load::Load });
        self.graph.render(
            RenderPass::new("downsample").samples(supersamples).color(target, load),
            move |pass, resources| {
                let pipeline =
                    RenderPipelineDescriptor::new("downsample", &shader::MODULE, "cover_target").fragment("downsample");
                let bindings = Bindings::new()
                    .bytes(shader::STRIP, &shader::Strip { factor: strip.factor, top: strip.rows.start as f32 })
                    .texture(shader::SUPERSAMPLES, resources.texture(supersamples)?)
                    .sampler(shader::SUPERSAMPLE_SAMPLER, Sampler::LINEAR);
                pass.set_scissor(Rect {
                    origin: [0, strip.rows.start],
                    size: [strip.size[0], strip.rows.len() as u32],
                });
                frame.cover(pass, &encoding(frame, Some(target.format()), pipeline.color(target.format())), &bindings)
            },
        );
    }
}
