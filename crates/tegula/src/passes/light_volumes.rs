//! Adds point and spot lights to a lit G-buffer, by drawing the volume that each reaches.

use std::ops::Range;

use tegula_device::{Blend, ColorTarget, Cull, Load};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::deferred as shader;

use super::gbuffer::GBuffer;
use super::{BEHIND_SURFACES, Lighting, NO_LIGHT, Passes, RADIANCE_FORMAT};

/// Each addition to a half float rounds by up to 1/2048 of the sum, so this many stay within about one 8-bit level.
const LIGHTS_PER_SUM: u32 = 48;

const SUM: ColorTarget = ColorTarget::new(RADIANCE_FORMAT).blend(Blend::ADDITIVE);

impl Passes<'_> {
    pub(crate) fn draw_light_volumes(&mut self, gbuffer: GBuffer, lighting: Lighting) {
        let count = lighting.local.map_or(0, |local| local.grid.light_count);
        if count > LIGHTS_PER_SUM {
            // As many parts as lights in a part make both sums as short as they can be.
            let (part, per_part) = (self.attachment("partial sum", RADIANCE_FORMAT), LIGHTS_PER_SUM.max(count.isqrt()));
            for first in (0..count).step_by(per_part as usize) {
                self.draw_volumes(gbuffer, lighting, first..count.min(first + per_part), (part, NO_LIGHT));
                self.add_partial_sum(gbuffer, part);
            }
        } else if count > 0 {
            self.draw_volumes(gbuffer, lighting, 0..count, (self.radiance.texture, Load::Load));
        }
    }

    fn draw_volumes(
        &mut self,
        gbuffer: GBuffer,
        lighting: Lighting,
        lights: Range<u32>,
        (sum, load): (TextureHandle, Load),
    ) {
        let (frame, pass) =
            (self.frame, RenderPass::new("light volumes").color(sum, load).read_only_depth(self.depth.texture));
        self.graph.render(self.lit(lighting, gbuffer.declare(pass)), move |pass, resources| {
            let pipeline = gbuffer.pipeline(frame, "place_volume", "light_volume").color(SUM).depth(BEHIND_SURFACES);
            let pipeline = frame.viewers.specialize(lighting.specialize(frame, pipeline));
            frame.viewers.aim(pass, None);
            pass.set_pipeline(&frame.device.render_pipeline(&pipeline.cull(Cull::Front))?);
            pass.set_bindings(&gbuffer.bind(lighting.bindings(frame, resources)?, resources)?);
            pass.draw(0..shader::VOLUME_VERTICES, lights.start * frame.settings.msaa..lights.end * frame.settings.msaa);
            Ok(())
        });
    }

    fn add_partial_sum(&mut self, gbuffer: GBuffer, part: TextureHandle) {
        let (frame, part) = (self.frame, gbuffer.reading(part, [shader::PARTIAL_SUMS, shader::PARTIAL_SUM_SAMPLES]));
        let pass = RenderPass::new("add partial sum").color(self.radiance.texture, Load::Load);
        self.graph.render(part.declare(pass), move |pass, resources| {
            let pipeline = part.pipeline(frame, "cover_sample", "add_partial_sum").color(SUM);
            frame.cover_each_sample(pass, &pipeline, &part.bind(frame.bindings(), resources)?)
        });
    }
}
