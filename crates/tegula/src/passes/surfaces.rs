//! Which of a scene's surfaces a pass draws, and how that changes their pipelines.

use tegula_device::{Cull, RenderPipelineDescriptor};

use crate::resident::PipelineKey;

/// Which surfaces a pass draws.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Surfaces {
    All,
    /// The opaque ones that cover an area.
    Occluders,
    /// Opaque ones and cut-outs.
    Solid,
    /// The solid ones that a G-buffer can describe.
    Deferred,
    /// The solid ones that it cannot.
    NotDeferred,
    /// The solid ones that the core shader draws, and those with extensions or a shader of their own.
    Core,
    Special,
    /// Blended ones, and those with transmission.
    Layered,
    /// The same, with only what decides where they lie.
    LayerShapes,
    /// All, with blended ones as cut-outs.
    Unblended,
    /// The same, with only the maps that these results read.
    Results {
        normal: bool,
        albedo: bool,
    },
    /// The unblended ones without points, lines and glass, and from both sides.
    SunCasters,
    /// The same, but what glows lets out the light that it holds.
    LocalCasters,
    /// The same as for the sun, with the maps of the light that they send.
    Surfels,
}

impl Surfaces {
    pub(super) fn include(self, key: &PipelineKey) -> bool {
        let (features, is_solid) = (&key.features, !key.features.is_layered());
        let fits_gbuffer = !features.unlit && !features.is_special();
        match self {
            Self::All | Self::Unblended | Self::Results { .. } => true,
            Self::Occluders => features.occludes(),
            Self::Solid => is_solid,
            Self::Deferred => is_solid && fits_gbuffer,
            Self::NotDeferred => is_solid && !fits_gbuffer,
            Self::Core => is_solid && !features.is_special(),
            Self::Special => is_solid && features.is_special(),
            Self::Layered | Self::LayerShapes => !is_solid,
            Self::SunCasters | Self::LocalCasters | Self::Surfels => features.casts_shadow(),
        }
    }

    /// Adds the material's function constants, and the culling of faces.
    pub(super) fn specialize(self, key: &PipelineKey, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let backs = if key.features.is_one_sided() { Cull::Back } else { Cull::None };
        match self {
            Self::Occluders | Self::LayerShapes => key.features.of_shape().specialize(pipeline).cull(backs),
            Self::Unblended => key.features.without_blending().specialize(pipeline).cull(backs),
            Self::Results { normal, albedo } => {
                key.features.without_blending().of_results(normal, albedo).specialize(pipeline).cull(backs)
            }
            Self::SunCasters | Self::LocalCasters => {
                let features = key.features.without_blending().of_shape();
                let pipeline = if features.may_have_holes() { pipeline.fragment("cut_out") } else { pipeline };
                features.specialize(pipeline).cull(if self == Self::LocalCasters && key.glows {
                    Cull::Back
                } else {
                    Cull::None
                })
            }
            Self::Surfels => key.features.without_blending().of_surfels().specialize(pipeline).cull(Cull::None),
            _ => key.features.specialize(pipeline).cull(backs),
        }
    }
}
