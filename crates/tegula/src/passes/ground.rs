//! The shadow on an unseen floor: finding it, and drawing it behind the scene.

use tegula_device::{Bindings, Compare, ComputePipelineDescriptor, DepthState, Device, RenderPipelineDescriptor};
use tegula_graph::{BufferHandle, ComputePass, Graph, RenderPass};
use tegula_shading::ground::{self as shader, GROUND_TEXELS};
use tegula_shading::lattice::LATTICE;
use tegula_shading::sky::{HEIGHTS, SKY_LIGHTS};

use super::{DEPTH_FORMAT, Passes, RADIANCE_FORMAT};
use crate::Error;
use crate::frame::{GroundShadow, Illumination};

pub(super) fn cast_shadow<'a>(
    graph: &mut Graph<'a, Error>,
    device: &'a Device,
    (light, ground): (&'a Illumination, &'a GroundShadow),
    heights: BufferHandle,
) {
    let (sharp, blurred) = (graph.buffer("sharp shadow", ground.texels.size()), graph.import_buffer(&ground.texels));
    let pass = ComputePass::new("shade the ground").reads(heights).writes(sharp).writes(blurred);
    graph.compute(pass, move |pass, resources| {
        let bindings = Bindings::new()
            .bytes(shader::UNSEEN_FLOOR, &ground.floor)
            .buffer(SKY_LIGHTS, &light.sky_lights)
            .buffer(HEIGHTS, &light.heights)
            .buffer(shader::KNOWN_SHADOW, resources.buffer(sharp)?);
        for (name, target) in [("cast_shadow", sharp), ("blur_shadow", blurred)] {
            let kernel = device.compute_pipeline(&ComputePipelineDescriptor::new(name, &shader::MODULE, name))?;
            pass.dispatch(
                &kernel,
                &bindings.clone().buffer(shader::NEW_SHADOW, resources.buffer(target)?),
                [1, GROUND_TEXELS, 1],
            );
        }
        Ok(())
    });
}

impl Passes<'_> {
    /// Gives the shadow to the samples that no solid surface has.
    pub(super) fn show_ground(&mut self) {
        let frame = self.frame;
        let Some((light, ground)) = frame.ground() else { return };
        let pass = RenderPass::new("ground")
            .reads(self.graph.import_buffer(&ground.texels))
            .color(self.radiance.texture, self.radiance.next_load())
            .depth(self.depth.texture, self.depth.next_load());
        self.graph.render(pass, move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("ground", &shader::MODULE, "cover_target")
                .fragment("show_shadow")
                .color(RADIANCE_FORMAT)
                .depth(DepthState::new(DEPTH_FORMAT, Compare::Equal).read_only())
                .samples(frame.viewers.samples);
            let strip = frame.strip_or_whole();
            let (top, height) = (strip.rows.start * strip.factor, strip.size[1] * strip.factor);
            let bindings = frame
                .bindings()
                .bytes(LATTICE, &light.lattice.uniform(&frame.viewers.cameras))
                .bytes(shader::UNSEEN_FLOOR, &ground.floor)
                .bytes(
                    shader::PICTURE_ROWS,
                    &shader::Rows { top: top as f32 / height as f32, step: 1.0 / height as f32 },
                )
                .buffer(shader::KNOWN_SHADOW, &ground.texels);
            frame.cover(pass, &pipeline, &bindings)
        });
    }
}
