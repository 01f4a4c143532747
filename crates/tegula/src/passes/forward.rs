//! Forward shading.
//!
//! Reads the scene, the lights and the environment. Writes radiance and depth.

use tegula_device::{Bindings, Blend, ColorTarget, Compare, DepthState, RenderPipelineDescriptor};
use tegula_shading::{forward, lighting, radiance, tone};

use super::scene_draws::SceneDraws;
use super::{DEPTH_FORMAT, LocalLights, RADIANCE_FORMAT};
use crate::Result;
use crate::frame::{Frame, Transients};
use crate::resident::Coverage;

pub(crate) fn forward_shading<'a>(
    frame: &Frame<'a>,
    transients: &mut Transients,
    local_lights: Option<&LocalLights>,
) -> Result<SceneDraws<'a>> {
    let shared = RenderPipelineDescriptor::new("forward shading", &forward::MODULE, "place_vertex")
        .fragment("shade_forward")
        .samples(frame.settings.msaa)
        .constant(lighting::HAS_ENVIRONMENT, frame.resident.environment.is_some())
        .constant(lighting::HAS_LOCAL_LIGHTS, local_lights.is_some())
        .constant(lighting::HAS_LIGHT_LISTS, local_lights.is_some_and(LocalLights::has_lists))
        .constant(radiance::LIFTS_UNLIT, frame.surface_curve() == tone::CURVE_NEUTRAL);
    SceneDraws::new(frame, transients, lighting_bindings(frame, local_lights), |style| {
        // At equal depth the later surface shows, so a decal is not lost in its wall.
        let (color, depth) = (ColorTarget::new(RADIANCE_FORMAT), DepthState::new(DEPTH_FORMAT, Compare::GreaterEqual));
        match style.features.coverage {
            Coverage::Blended => shared.clone().color(color.blend(Blend::PREMULTIPLIED)).depth(depth.read_only()),
            Coverage::Opaque | Coverage::CutOut => shared.clone().color(color).depth(depth),
        }
    })
}

/// What `shaders/lighting` reads.
fn lighting_bindings(frame: &Frame<'_>, local_lights: Option<&LocalLights>) -> Bindings {
    let (lights, environment) = (frame.resident.lights, frame.resident.environment);
    let (directional, directional_count) = lights.directional();
    let environment_unit = environment.map_or(0.0, |maps| maps.unit);
    let counts = lighting::Lighting { directional_count, local_count: lights.local().1, environment_unit };
    let mut bindings =
        frame.bindings().bytes(lighting::LIGHTING, &counts).buffer(lighting::DIRECTIONAL_LIGHTS, directional);
    if let Some(maps) = environment {
        bindings = maps.bind(bindings);
    }
    if let Some(local_lights) = local_lights {
        bindings = local_lights.bind(bindings);
    }
    bindings
}
