//! The last pass: layers of transparency, tone mapping, resolving, the background and the encoding.

use tegula_device::{Bindings, ClearValue, Load, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::{compose as shader, samples};

use super::transparency::Layers;
use super::{Passes, slot_for};
use crate::frame::Frame;
use crate::resident::{EnvironmentMaps, decode_srgb};
use crate::{Background, DebugView};

/// Which pixels of the frame's target a pass writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Whole,
    /// Only those that its layers are for.
    Layers,
}

impl Passes<'_> {
    /// Finishes a picture without blended surfaces.
    pub(super) fn compose_solid(&mut self) {
        self.compose(None, Extent::Whole);
    }

    pub(super) fn compose(&mut self, layers: Option<Layers>, extent: Extent) {
        let (frame, radiance, backdrop) = (self.frame, self.radiance.texture, backdrop_of(self.frame));
        // Where nothing can be drawn, clearing does.
        let is_even =
            frame.settings.background != Background::Environment && frame.settings.debug_view != Some(DebugView::Tiles);
        let load = match extent {
            Extent::Whole if is_even => Load::Clear(ClearValue::Color(backdrop.encoded)),
            Extent::Whole => Load::DontCare,
            Extent::Layers => Load::Load,
        };
        let pass = RenderPass::new("compose")
            .reads_pixel(radiance)
            .color(self.graph.import_texture(frame.target.clone()), load);
        let pass = layers.into_iter().fold(pass, |pass, layers| pass.reads(layers.counts).reads(layers.layers));
        self.graph.render(pass, move |pass, resources| {
            let (pipeline, mut bindings) = output_of(frame);
            bindings = bindings
                .bytes(shader::BACKDROP, &backdrop)
                .texture(slot_for(radiance, [shader::SHADED, shader::SHADED_SAMPLES]), resources.texture(radiance)?);
            if extent == Extent::Whole {
                if is_even {
                    pass.set_scissor(frame.viewers.pixels_around(frame.resident.scene.instances.bounds()));
                }
                frame.cover(pass, &pipeline, &bindings)?;
            }
            // A tile device shades only the later of two draws where both cover a pixel.
            if let Some(layers) = layers {
                pass.set_scissor(layers.pixels);
                frame.cover(pass, &pipeline.constant(shader::HAS_LAYERS, true), &layers.bind(bindings, resources)?)?;
            }
            Ok(())
        });
    }
}

/// What the settings and the target decide.
fn output_of(frame: &Frame<'_>) -> (RenderPipelineDescriptor, Bindings) {
    let background = frame.settings.background;
    let sky = frame.resident.environment.filter(|_| background == Background::Environment);

    let pipeline = RenderPipelineDescriptor::new("compose", &shader::MODULE, "cover_target")
        .fragment("compose")
        .color(frame.target.format)
        .constant(samples::IS_MULTISAMPLED, frame.is_multisampled())
        .constant(shader::SURFACE_CURVE, frame.surface_curve())
        .constant(shader::SKY_CURVE, frame.curve())
        .constant(shader::SHOWS_SKY, sky.is_some())
        .constant(shader::SHOWS_TILES, frame.settings.debug_view == Some(DebugView::Tiles))
        .constant(shader::DIVIDES_BY_ALPHA, !frame.is_linear() && background == Background::Transparent)
        .constant(shader::ENCODES_SRGB, encodes_srgb(frame));

    let mut bindings = frame.bindings();
    if let Some(maps) = sky {
        bindings =
            bindings.texture(shader::SKY, maps.sky.clone()).sampler(shader::SKY_SAMPLER, EnvironmentMaps::SAMPLER);
    }
    (pipeline, bindings)
}

fn encodes_srgb(frame: &Frame<'_>) -> bool {
    !frame.is_linear() && !frame.target.format.is_srgb()
}

fn backdrop_of(frame: &Frame<'_>) -> shader::Backdrop {
    let mut backdrop =
        shader::Backdrop { sky_unit: frame.resident.environment.map_or(0.0, |maps| maps.unit), ..Default::default() };
    if let Background::Color([r, g, b]) = frame.settings.background {
        backdrop.color = [r, g, b, u8::MAX].map(decode_srgb);
        backdrop.encoded =
            if encodes_srgb(frame) { [r, g, b, u8::MAX].map(|level| f32::from(level) / 255.0) } else { backdrop.color };
    }
    backdrop
}
