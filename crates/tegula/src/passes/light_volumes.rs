//! Lights a G-buffer, and adds each point and spot light by drawing the volume that it reaches.

use std::ops::Range;

use tegula_device::{Blend, ColorTarget, Cull, Load};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::deferred as shader;

use super::gbuffer::GBuffer;
use super::{BEHIND_SURFACES, Lighting, NO_LIGHT, Passes, RADIANCE_FORMAT};

/// Each addition to a half float rounds by up to 1/2048 of the sum, so this many stay within about one 8-bit level.
const LIGHTS_PER_SUM: u32 = 48;

const SUM: ColorTarget = ColorTarget::new(RADIANCE_FORMAT).blend(Blend::ADDITIVE);

/// A G-buffer of one sample, and its depth.
type LoneGBuffer = (GBuffer, TextureHandle);

impl Passes<'_> {
    /// Volumes are drawn over one sample of each pixel. The further surfaces of a pixel on an edge are too scattered for
    /// that to pay, and take their lights from the lists. Without lists each sample has its turn under the volumes.
    pub(crate) fn light_by_volumes(&mut self, gbuffer: GBuffer, lighting: Lighting) {
        let count = lighting.local_count();
        let part = (count > LIGHTS_PER_SUM).then(|| self.picture("partial sum", RADIANCE_FORMAT));
        let unlisted = Lighting { lists: None, ..lighting };
        if gbuffer.samples() == 1 || count == 0 {
            self.light_gbuffer(gbuffer, Lighting::DISTANT);
            return self.sum_volumes((gbuffer, self.depth.texture), unlisted, self.radiance.texture, part);
        }
        let (lone, radiance) = (self.lone_gbuffer(), self.picture("radiance of a sample", RADIANCE_FORMAT));
        let turns = if lighting.lists.is_some() { 1 } else { gbuffer.samples() };
        for sample in 0..turns {
            self.isolate_sample(gbuffer, sample, lone);
            self.light_screen((lone.0, 0), Lighting::DISTANT, (radiance, NO_LIGHT), lone.1);
            self.sum_volumes(lone, unlisted, radiance, part);
            self.spread_sample(gbuffer, sample, radiance);
        }
        if turns < gbuffer.samples() {
            self.light_screen((gbuffer, turns), lighting, (self.radiance.texture, Load::Load), self.depth.texture);
        }
    }

    /// All but the first lights go by way of `part`, if there is one.
    fn sum_volumes(
        &mut self,
        surfaces: LoneGBuffer,
        lighting: Lighting,
        sum: TextureHandle,
        part: Option<TextureHandle>,
    ) {
        let count = lighting.local_count();
        // As many parts as lights in a part make both sums as short as they can be.
        let per_part = LIGHTS_PER_SUM.max(count.isqrt());
        for first in (0..count).step_by(per_part as usize) {
            let lights = first..count.min(first + per_part);
            if let Some(part) = part.filter(|_| first > 0) {
                self.draw_volumes(surfaces, lighting, lights, (part, NO_LIGHT));
                self.add_partial_sum(surfaces, part, sum);
            } else {
                self.draw_volumes(surfaces, lighting, lights, (sum, Load::Load));
            }
        }
    }

    fn draw_volumes(
        &mut self,
        (gbuffer, depth): LoneGBuffer,
        lighting: Lighting,
        lights: Range<u32>,
        (sum, load): (TextureHandle, Load),
    ) {
        let (frame, pass) = (self.frame, RenderPass::new("light volumes").color(sum, load).read_only_depth(depth));
        self.graph.render(self.lit(lighting, gbuffer.declare(pass)), move |pass, resources| {
            let pipeline = gbuffer.pipeline(frame, "place_volume", "light_volume").color(SUM).depth(BEHIND_SURFACES);
            let pipeline = frame.viewers.specialize(lighting.specialize(frame, pipeline)).samples(1);
            frame.viewers.aim(pass, None);
            pass.set_pipeline(&frame.device.render_pipeline(&pipeline.cull(Cull::Front))?);
            pass.set_bindings(&gbuffer.bind(lighting.bindings(frame, resources)?, resources)?);
            pass.draw(0..shader::VOLUME_VERTICES, lights);
            Ok(())
        });
    }

    fn add_partial_sum(&mut self, (gbuffer, depth): LoneGBuffer, part: TextureHandle, sum: TextureHandle) {
        let (frame, part) = (self.frame, gbuffer.reading(part, shader::PARTIAL_SUMS));
        let pass = RenderPass::new("add partial sum").color(sum, Load::Load).read_only_depth(depth);
        self.graph.render(part.declare(pass), move |pass, resources| {
            let pipeline = part.pipeline(frame, "cover_target", "add_partial_sum").color(SUM).depth(BEHIND_SURFACES);
            frame.cover(pass, &pipeline, &part.bind(frame.bindings(), resources)?)
        });
    }

    fn spread_sample(&mut self, gbuffer: GBuffer, sample: u32, radiance: TextureHandle) {
        let (frame, lit) = (self.frame, gbuffer.reading(radiance, shader::PARTIAL_SUMS));
        let pass = RenderPass::new("spread sample").color(self.radiance.texture, self.radiance.next_load());
        self.graph.render(lit.declare(pass), move |pass, resources| {
            let pipeline = lit.pipeline(frame, "cover_target", "spread_sample").constant(shader::LONE_SAMPLE, sample);
            frame.cover(pass, &pipeline.color(RADIANCE_FORMAT), &lit.bind(frame.bindings(), resources)?)
        });
    }
}
