//! Translates the shaders.

use tegula_shader::{Build, Error, Shader, Variant};

fn main() -> Result<(), Error> {
    Build::new()
        .shader(
            Shader::new("shaders/passes/forward.wgsl")
                .variant(without_local_lights(untextured()))
                .variant(without_local_lights(textured()))
                .variant(untextured())
                .variant(textured()),
        )
        .shader(Shader::new("shaders/passes/surfaces.wgsl"))
        .shader(Shader::new("shaders/passes/identify.wgsl"))
        .shader(Shader::new("shaders/passes/deferred.wgsl"))
        .shader(Shader::new("shaders/passes/visibility.wgsl"))
        .shader(Shader::new("shaders/passes/transparency.wgsl"))
        .shader(Shader::new("shaders/passes/extended.wgsl"))
        .shader(Shader::new("shaders/passes/view_layers.wgsl"))
        .shader(Shader::new("shaders/passes/linear_depth.wgsl"))
        .shader(Shader::new("shaders/passes/culling.wgsl"))
        .shader(Shader::new("shaders/passes/meshlets.wgsl"))
        .shader(Shader::new("shaders/passes/tessellation.wgsl"))
        .shader(Shader::new("shaders/passes/deformation.wgsl"))
        .shader(Shader::new("shaders/passes/build_hi_z.wgsl"))
        .shader(Shader::new("shaders/passes/local_lights.wgsl"))
        .shader(Shader::new("shaders/passes/light_lists.wgsl"))
        .shader(
            Shader::new("shaders/passes/compose.wgsl")
                .variant(plain_composition(false))
                .variant(plain_composition(true)),
        )
        .shader(Shader::new("shaders/environment/capture.wgsl"))
        .shader(Shader::new("shaders/environment/summarize.wgsl"))
        .shader(Shader::new("shaders/environment/prefilter.wgsl"))
        .shader(Shader::new("shaders/passes/downsample.wgsl"))
        .shader(Shader::new("shaders/global/ground.wgsl"))
        .shader(Shader::new("shaders/global/heights.wgsl"))
        .shader(Shader::new("shaders/global/splat.wgsl"))
        .shader(Shader::new("shaders/global/transport.wgsl"))
        .write("shaders.rs")
}

/// Scans, CAD parts and everything at the low quality.
fn untextured() -> Variant {
    switch_off(
        ordinary(),
        &[
            "HAS_BASE_COLOR_MAP",
            "HAS_NORMAL_MAP",
            "HAS_METALLIC_MAP",
            "HAS_ROUGHNESS_MAP",
            "HAS_OCCLUSION_MAP",
            "HAS_EMISSIVE_MAP",
        ],
    )
}

/// What most authored models are made of.
fn textured() -> Variant {
    ordinary().constant("HAS_BASE_COLOR_MAP", true)
}

/// Most models bring no point or spot lights.
fn without_local_lights(variant: Variant) -> Variant {
    switch_off(variant, &["HAS_LOCAL_LIGHTS"])
}

/// Opaque and lit, with none of the rarer features.
fn ordinary() -> Variant {
    // Of the results it writes only the instance.
    switch_off(
        ["RESULT_0", "RESULT_1", "RESULT_2"]
            .into_iter()
            .fold(Variant::new(), |variant, name| variant.constant(name, 0_u32)),
        &[
            "IS_CUT_OUT",
            "IS_BLENDED",
            "IS_UNLIT",
            "IS_POINT",
            "HAS_DRAW_UNIFORMS",
            "HAS_TANGENTS",
            "HAS_TRANSMISSION",
            "IS_LINE",
            "HAS_ALPHA_MAP",
            "HAS_VERTEX_COLORS",
            "HAS_SECOND_UV",
            "HAS_UV_TRANSFORMS",
            "FADES_TO_MEDIUM",
            "FADES_TO_LOW",
            "COUNTS_LIGHTS",
            "HAS_GLOBAL_LIGHT",
        ],
    )
}

/// Nothing depends on where a pixel is, so a tile that shows one thing is composed once.
fn plain_composition(is_multisampled: bool) -> Variant {
    switch_off(Variant::new().constant("IS_MULTISAMPLED", is_multisampled), &["HAS_LAYERS", "SHOWS_SKY", "SHOWS_TILES"])
}

fn switch_off(variant: Variant, constants: &[&str]) -> Variant {
    constants.iter().fold(variant, |variant, &name| variant.constant(name, false))
}
