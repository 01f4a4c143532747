//! From shaded samples to a picture, in four stages: blend, resolve, tone curve and encoding.
//!
//! If nothing reads the resolved HDR picture, all four are one pass, which averages a pixel's samples after the curve.

use tegula_device::{Bindings, ClearValue, Format, Load, RenderPipelineDescriptor};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::{blend, compose as shader, encode, resolve, samples};

use super::transparency::Layers;
use super::{NO_LIGHT, Passes, slot_for};
use crate::frame::Frame;
use crate::resident::{EnvironmentMaps, decode_srgb};
use crate::{Background, DebugView, Result, Stage};

/// Which pixels of its target a pass writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Whole,
    /// Only those that its layers are for.
    Layers,
}

/// A pass that starts by blending layers over samples.
struct Step {
    pipeline: RenderPipelineDescriptor,
    bindings: Bindings,
    target: TextureHandle,
    /// What it writes wherever the scene does not show, if that is the same everywhere.
    background: Option<Load>,
}

impl Passes<'_> {
    /// Composes the shaded samples without blended surfaces.
    pub(super) fn compose_solid(&mut self) {
        self.compose(None, Extent::Whole);
    }

    /// Takes the shaded samples as far as the HDR picture if there is one, or else to the finished one.
    pub(super) fn compose(&mut self, layers: Option<Layers>, extent: Extent) {
        if let Some(step) = self.hdr.map(resolving).or_else(|| self.developing()) {
            self.run_step(step, self.radiance.texture, layers, extent);
        }
    }

    /// Resolves the solid surfaces alone.
    pub(super) fn resolve_solids(&mut self, target: TextureHandle) {
        self.run_step(resolving(target), self.radiance.texture, None, Extent::Whole);
    }

    /// Takes the HDR picture and the toned one the rest of the way, if there are any.
    pub(super) fn finish_picture(&mut self) -> Result<()> {
        if let Some((hdr, step)) = self.hdr.and_then(|hdr| Some((hdr, self.developing()?))) {
            let hdr = self.run_custom(Stage::Hdr, hdr)?;
            self.run_step(step, hdr, None, Extent::Whole);
        }
        let Some((toned, picture)) = self.toned.zip(self.frame.targets.color.clone()) else { return Ok(()) };
        let (toned, target) = (self.run_custom(Stage::Toned, toned)?, self.graph.import_texture(picture));
        if let Some(strip) = &self.frame.strip {
            self.downsample(strip, toned, target);
        } else {
            let pipeline = RenderPipelineDescriptor::new("encode", &shader::MODULE, "cover_target");
            let pipeline = encoding(self.frame, Some(target.format()), pipeline.fragment("encode_toned"));
            self.run_step(
                Step { pipeline, bindings: Bindings::new(), target, background: None },
                toned,
                None,
                Extent::Whole,
            );
        }
        Ok(())
    }

    /// The tone curve, the background and the encoding. `None` while colour is off.
    fn developing(&mut self) -> Option<Step> {
        let (frame, picture) = (self.frame, self.frame.targets.color.clone()?);
        let encoded_as = self.toned.is_none().then_some(picture.format);
        let target = self.toned.unwrap_or_else(|| self.graph.import_texture(picture));
        let (background, backdrop) = (frame.settings.background, backdrop_of(frame, encoded_as));
        let sky = frame.resident.environment.filter(|_| background == Background::Environment);
        let shows_tiles = frame.settings.debug_view == Some(DebugView::Tiles);
        let pipeline = RenderPipelineDescriptor::new("compose", &shader::MODULE, "cover_target")
            .fragment("compose")
            .constant(resolve::SURFACE_CURVE, frame.surface_curve())
            .constant(shader::SKY_CURVE, frame.curve())
            .constant(shader::SHOWS_SKY, sky.is_some())
            .constant(shader::SHOWS_TILES, shows_tiles);
        let pipeline = encoding(frame, encoded_as, pipeline);
        let mut bindings = frame.bindings().bytes(shader::BACKDROP, &backdrop);
        if let Some(maps) = sky {
            bindings =
                bindings.texture(shader::SKY, maps.sky.clone()).sampler(shader::SKY_SAMPLER, EnvironmentMaps::SAMPLER);
        }
        let background = (sky.is_none() && !shows_tiles).then_some(Load::Clear(ClearValue::Color(backdrop.encoded)));
        Some(Step { pipeline, bindings, target, background })
    }

    fn run_step(&mut self, step: Step, source: TextureHandle, layers: Option<Layers>, extent: Extent) {
        let (frame, Step { pipeline, bindings, target, background }) = (self.frame, step);
        let load = if extent == Extent::Layers { Load::Load } else { background.unwrap_or(Load::DontCare) };
        let pass = RenderPass::new(&pipeline.label).reads_pixel(source).color(target, load);
        let pass = layers.iter().fold(pass, |pass, layers| pass.reads(layers.counts).reads(layers.layers));
        self.graph.render(pass, move |pass, resources| {
            let pipeline = pipeline.color(target.format()).constant(samples::IS_MULTISAMPLED, source.samples() > 1);
            let bindings =
                bindings.texture(slot_for(source, [blend::SHADED, blend::SHADED_SAMPLES]), resources.texture(source)?);
            if extent == Extent::Whole {
                if background.is_some() && frame.ground().is_none() && frame.custom_passes.is_empty() {
                    pass.set_scissor(frame.viewers.pixels_around(frame.resident.scene.instances.bounds()));
                }
                frame.cover(pass, &pipeline, &bindings)?;
            }
            // A tile device shades only the later of two draws where both cover a pixel.
            if let Some(layers) = layers {
                pass.set_scissor(layers.pixels);
                frame.cover(
                    pass,
                    &layers.specialize(pipeline.constant(blend::HAS_LAYERS, true)),
                    &layers.bind(bindings, resources)?,
                )?;
            }
            Ok(())
        });
    }
}

/// Blending and resolving, to exposed radiance that is premultiplied by coverage.
fn resolving(target: TextureHandle) -> Step {
    let pipeline = RenderPipelineDescriptor::new("resolve", &shader::MODULE, "cover_target").fragment("resolve_hdr");
    Step { pipeline, bindings: Bindings::new(), target, background: Some(NO_LIGHT) }
}

/// Has a pipeline encode colour for a picture of this format, or leave it as it is.
pub(super) fn encoding(
    frame: &Frame<'_>,
    format: Option<Format>,
    pipeline: RenderPipelineDescriptor,
) -> RenderPipelineDescriptor {
    let divides = format.is_some() && !frame.is_linear() && frame.settings.background == Background::Transparent;
    pipeline.constant(encode::DIVIDES_BY_ALPHA, divides).constant(encode::ENCODES_SRGB, encodes_srgb(frame, format))
}

fn encodes_srgb(frame: &Frame<'_>, format: Option<Format>) -> bool {
    !frame.is_linear() && format.is_some_and(|format| !format.is_srgb())
}

fn backdrop_of(frame: &Frame<'_>, format: Option<Format>) -> shader::Backdrop {
    let mut backdrop =
        shader::Backdrop { sky_unit: frame.resident.environment_unit(frame.settings), ..Default::default() };
    if let Background::Color([r, g, b]) = frame.settings.background {
        backdrop.color = [r, g, b, u8::MAX].map(decode_srgb);
        backdrop.encoded = if encodes_srgb(frame, format) {
            [r, g, b, u8::MAX].map(|level| f32::from(level) / 255.0)
        } else {
            backdrop.color
        };
    }
    backdrop
}
