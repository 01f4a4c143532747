//! What a pass that lights surfaces reads.

use tegula_device::{Bindings, RenderPipelineDescriptor};
use tegula_graph::{RenderPass, Resources, TileBufferHandle};
use tegula_shading::{ibl, lighting as shader, lights, lists, radiance, shadows, surroundings, tone};

use super::Passes;
use super::local_lights::LocalLights;
use crate::frame::Frame;
use crate::{DebugView, Result};

/// The environment, the directional lights, and how the point and spot lights are found.
#[derive(Clone, Copy)]
pub(crate) struct Lighting {
    pub(super) local: Option<LocalLights>,
    /// The kind of lists, and their buffer. Without them every fragment tries every local light.
    pub(super) lists: Option<(u32, TileBufferHandle)>,
}

impl Passes<'_> {
    /// Declares what `pass` reads to light surfaces.
    pub(super) fn lit(&self, lighting: Lighting, pass: RenderPass) -> RenderPass {
        let pass = self.shadow_maps.into_iter().flatten().fold(pass, RenderPass::samples);
        let pass = self.global_light.iter().copied().fold(pass, RenderPass::reads);
        let pass = lighting.local.into_iter().fold(pass, |pass, local| pass.reads(local.placed));
        lighting.lists.into_iter().fold(pass, |pass, (_, lists)| pass.reads(lists))
    }
}

impl Lighting {
    /// Without point and spot lights.
    pub(crate) const DISTANT: Self = Self { local: None, lists: None };

    pub(super) fn local_count(self) -> u32 {
        self.local.map_or(0, |local| local.grid.light_count)
    }

    pub(super) fn specialize(self, frame: &Frame<'_>, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let maps = frame.shadows.as_ref();
        pipeline
            .constant(shadows::HAS_SUN_SHADOW, maps.is_some_and(|maps| maps.sun.is_some()))
            .constant(shadows::HAS_LOCAL_SHADOWS, maps.is_some_and(|maps| maps.local.is_some()) && self.local.is_some())
            .constant(surroundings::HAS_GLOBAL_LIGHT, frame.global_light().is_some())
            .constant(ibl::HAS_ENVIRONMENT, frame.resident.environment.is_some())
            .constant(shader::HAS_LOCAL_LIGHTS, self.local.is_some())
            .constant(shader::LIGHT_LISTS, self.lists.map_or(lists::NO_LISTS, |(kind, _)| kind))
            .constant(lights::COUNTS_LIGHTS, frame.settings.debug_view == Some(DebugView::Lights))
            .constant(radiance::LIFTS_UNLIT, frame.surface_curve() == tone::CURVE_NEUTRAL)
    }

    pub(super) fn bindings(self, frame: &Frame<'_>, resources: &Resources<'_>) -> Result<Bindings> {
        let (lights, environment) = (frame.resident.lights, frame.resident.environment);
        let (directional, records) = lights.directional();
        let environment_unit = frame.resident.environment_unit(frame.settings);
        let (sun, directional_count) = (records.first().copied().unwrap_or_default(), records.len() as u32);
        let panorama_sun = frame.resident.panorama_sun(frame.settings);
        let counts = shader::Lighting {
            sun,
            panorama_sun: panorama_sun.unwrap_or_default(),
            directional_count,
            panorama_sun_count: panorama_sun.is_some().into(),
            environment_unit,
            ..Default::default()
        };
        let mut bindings =
            frame.bindings().bytes(shader::LIGHTING, &counts).buffer(shader::DIRECTIONAL_LIGHTS, directional);
        if let Some(maps) = environment {
            bindings = maps.bind(bindings);
        }
        if let Some(shadows) = &frame.shadows {
            bindings = shadows.bind(bindings);
        }
        if let Some(light) = frame.global_light() {
            bindings = light.bind(bindings, &frame.viewers.cameras);
        }
        if let Some(local) = self.local {
            bindings =
                bindings.bytes(lists::GRID, &local.grid).buffer(shader::LOCAL_LIGHTS, resources.buffer(local.placed)?);
        }
        if let Some((_, lists)) = self.lists {
            bindings = bindings.buffer(shader::LISTS, resources.buffer(lists)?);
        }
        Ok(bindings)
    }
}
