//! The function constants that are folded for the CPU device. A pipeline runs the first variant that it fits.
//!
//! Each costs build time, unless another shader has the same code. So all that draw surfaces import
//! `output/results.wgsl` first, which numbers their constants and bindings alike.

use tegula_shader::Variant;

const LOCAL_LIGHTS: &[&str] = &["HAS_LOCAL_LIGHTS"];

pub(crate) fn of_forward() -> Vec<Variant> {
    let textured = || plain_material().constant("HAS_BASE_COLOR_MAP", true);
    let distant = [untextured(), textured(), core_material()].map(|material| without(material, LOCAL_LIGHTS));
    distant.into_iter().chain([textured(), core_material()]).map(directly_lit).collect()
}

pub(crate) fn of_materials() -> Vec<Variant> {
    vec![plain_material(), core_material()]
}

pub(crate) fn of_surfaces() -> Vec<Variant> {
    let entry_points =
        ["place_vertex", "write_gbuffer", "cut_out", "cut_out_finely", "write_instance", "write_surface"];
    of_materials().into_iter().map(|variant| variant.only_for(&entry_points)).collect()
}

pub(crate) fn of_transparency() -> Vec<Variant> {
    vec![directly_lit(without(core_material(), LOCAL_LIGHTS))]
}

pub(crate) fn of_visibility() -> Vec<Variant> {
    let marking = by_samples().into_iter().map(|variant| variant.only_for(&["mark_key"]));
    marking.chain([plain_material(), core_material()].map(|it| directly_lit(it).only_for(&["shade_hit"]))).collect()
}

pub(crate) fn of_deferred() -> Vec<Variant> {
    let of_sample = |sample: u32| {
        let variant = Variant::new().constant("IS_MULTISAMPLED", true).constant("LONE_SAMPLE", sample);
        variant.only_for(&["isolate_sample", "spread_sample"])
    };
    let lighting = directly_lit(Variant::new()).only_for(&["light_screen", "light_volume"]);
    (0..4).map(of_sample).chain([lighting]).collect()
}

/// Of a scene that is not large enough for occlusion culling, and has no levels of detail.
pub(crate) fn of_culling() -> Vec<Variant> {
    vec![without(Variant::new(), &["TESTS_OCCLUSION", "PICKS_OCCLUDERS", "CHOOSES_DETAIL", "IS_SPARSE"])]
}

pub(crate) fn of_meshlets() -> Vec<Variant> {
    vec![without(Variant::new(), &["TESTS_OCCLUSION", "IS_SPARSE"])]
}

/// Without layers nothing depends on where a pixel is, so a tile that shows one thing is composed once.
pub(crate) fn of_composition() -> Vec<Variant> {
    let solid = by_samples().into_iter().map(|variant| without(variant, &["HAS_LAYERS"]));
    let all = solid.chain([Variant::new().constant("HAS_LAYERS", true).only_for(&["compose"])]);
    all.map(|variant| without(variant, &["SHOWS_SKY", "SHOWS_TILES"])).collect()
}

pub(crate) fn by_samples() -> Vec<Variant> {
    [false, true].map(|is_multisampled| Variant::new().constant("IS_MULTISAMPLED", is_multisampled)).into()
}

/// Scans, CAD parts and everything at the low quality.
fn untextured() -> Variant {
    let maps = ["BASE_COLOR", "NORMAL", "METALLIC", "ROUGHNESS", "OCCLUSION", "EMISSIVE"];
    maps.into_iter().fold(plain_material(), |variant, map| variant.constant(format!("HAS_{map}_MAP"), false))
}

/// What most models are made of: opaque and lit, with none of the rarer features. Of the results it writes only the
/// instance.
fn plain_material() -> Variant {
    let results = ["RESULT_0", "RESULT_1", "RESULT_2"];
    without(
        results.into_iter().fold(core_material(), |variant, name| variant.constant(name, 0_u32)),
        &[
            "IS_CUT_OUT",
            "IS_BLENDED",
            "IS_UNLIT",
            "HAS_DRAW_UNIFORMS",
            "HAS_ALPHA_MAP",
            "HAS_VERTEX_COLORS",
            "HAS_SECOND_UV",
            "HAS_UV_TRANSFORMS",
        ],
    )
}

/// Triangles of any material without extensions, at a quality that does not fade.
fn core_material() -> Variant {
    let extensions = ["HAS_TANGENTS", "HAS_TRANSMISSION", "HAS_DIFFUSE_TRANSMISSION"];
    without(without(Variant::new(), &extensions), &["IS_POINT", "IS_LINE", "FADES_TO_MEDIUM", "FADES_TO_LOW"])
}

fn directly_lit(variant: Variant) -> Variant {
    without(variant, &["COUNTS_LIGHTS", "HAS_GLOBAL_LIGHT"])
}

fn without(variant: Variant, constants: &[&str]) -> Variant {
    constants.iter().fold(variant, |variant, &name| variant.constant(name, false))
}
