//! Pictures with a layer for each view. A frame's targets hold its views below each other, where a pass that samples
//! neighbours would mix them.

use tegula_device::{Load, RenderPipelineDescriptor, Sampler, TextureDescriptor};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::view_layers as shader;

use super::{Passes, RADIANCE_FORMAT};
use crate::frame::Viewers;

impl Passes<'_> {
    /// A picture with a layer for each view, and levels that are blurred more and more. `draw` declares what it shows, to a
    /// target like the frame's.
    pub(super) fn blurred_by_view(&mut self, name: &str, draw: impl FnOnce(&mut Self, TextureHandle)) -> TextureHandle {
        let (frame, views) = (self.frame, self.frame.viewers.count());
        let descriptor =
            TextureDescriptor::new(name, RADIANCE_FORMAT, frame.viewers.cameras[0].size).layers(views).mipmapped();
        let (levels, picture) = (descriptor.levels, self.graph.texture(descriptor));
        let mut finer = picture.level(0);
        if views == 1 {
            draw(self, finer);
        } else {
            let stacked =
                self.graph.texture(TextureDescriptor::new("stacked views", RADIANCE_FORMAT, frame.targets.size));
            draw(self, stacked);
            self.fill_layers(("separate views", "separate"), (stacked, shader::STACKED), finer);
        }
        // No pass may sample the texture that it draws to, so each level is first a texture of its own.
        for level in (1..levels).map(|level| picture.level(level)) {
            let halved =
                self.graph.texture(TextureDescriptor::new("blurred", RADIANCE_FORMAT, level.size()).layers(views));
            self.fill_layers(("blur", "halve"), (std::mem::replace(&mut finer, halved), shader::LAYERED), halved);
            self.fill_layers(("keep level", "copy"), (halved, shader::LAYERED), level);
        }
        picture
    }

    /// Draws all layers of `target` at once, from a `source` in its slot.
    fn fill_layers(
        &mut self,
        (name, entry_point): (&'static str, &'static str),
        (source, slot): (TextureHandle, u32),
        target: TextureHandle,
    ) {
        let (frame, pass) = (self.frame, RenderPass::new(name).samples(source).color(target, Load::DontCare));
        self.graph.render(pass, move |pass, resources| {
            let layers = Viewers::layered(frame.viewers.cameras.to_vec());
            let pipeline = RenderPipelineDescriptor::new(name, &shader::MODULE, "cover_target").fragment(entry_point);
            let bindings = frame
                .bindings()
                .texture(slot, resources.texture(source)?)
                .sampler(shader::LAYER_SAMPLER, Sampler::LINEAR)
                .bytes(shader::SIZE, &target.size().map(|side| side as f32));
            layers.aim(pass, None);
            frame.cover(pass, &layers.specialize(pipeline.color(RADIANCE_FORMAT)), &bindings)
        });
    }
}
