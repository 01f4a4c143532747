//! Users' passes. Each draws a new texture from the one that its stage has so far.

use tegula_device::{RenderPipelineDescriptor, TextureDescriptor};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::{inputs, samples};

use super::{NO_LIGHT, Passes, RADIANCE_FORMAT, slot_for};
use crate::custom_pass::{FOR_PIXEL, Reading};
use crate::frame::Strip;
use crate::{CustomPass, Result, Stage};

impl<'a> Passes<'a> {
    /// Returns the texture that takes the place of `color`.
    pub(super) fn run_custom(&mut self, stage: Stage, mut color: TextureHandle) -> Result<TextureHandle> {
        for custom in self.frame.custom_passes.iter().filter(|custom| custom.stage == stage) {
            if custom.results().next().is_some() {
                self.finish_results()?;
            }
            color = self.custom_pass(custom, color);
        }
        Ok(color)
    }

    fn custom_pass(&mut self, custom: &'a CustomPass, color: TextureHandle) -> TextureHandle {
        let frame = self.frame;
        let color_slot = slot_for(color, [inputs::GIVEN_COLORS, inputs::GIVEN_COLOR_SAMPLES]);
        let results = custom.results().filter_map(|(aov, slot, reading)| {
            self.outputs
                .iter()
                .find(|(result, _)| result.aov == Some(aov))
                .map(|&(_, texture)| (texture, slot, reading))
        });
        let read = Vec::from_iter(results.chain(custom.color().map(|reading| (color, color_slot, reading))));
        let target = TextureDescriptor::new(&custom.name, RADIANCE_FORMAT, color.size()).samples(color.samples());
        let target = self.graph.texture(target);
        let pass = read.iter().fold(RenderPass::new(&custom.name), |pass, &(texture, _, reading)| match reading {
            Reading::OwnPixel => pass.reads_pixel(texture),
            Reading::Neighbours => pass.samples(texture),
        });
        self.graph.render(pass.color(target, NO_LIGHT), move |pass, resources| {
            let is_multisampled = target.samples() > 1;
            let [vertex, fragment] =
                if is_multisampled { ["cover_sample", "run_for_sample"] } else { ["cover_target", FOR_PIXEL] };
            let pipeline = RenderPipelineDescriptor::new(&custom.name, custom.module, vertex)
                .fragment(fragment)
                .color(RADIANCE_FORMAT)
                .samples(target.samples())
                .constant(samples::IS_MULTISAMPLED, is_multisampled);
            let Strip { factor, rows, size } = frame.strip_or_whole();
            let magnified =
                inputs::Magnified { size: size.map(|side| side as f32), top: rows.start as f32, factor: factor as f32 };
            let mut bindings = frame.viewers.bind(custom.bindings.clone()).bytes(inputs::MAGNIFIED, &magnified);
            for &(texture, slot, _) in &read {
                bindings = bindings.texture(slot, resources.texture(texture)?);
            }
            frame.cover_each_sample(pass, &pipeline, &bindings)
        });
        target
    }
}
