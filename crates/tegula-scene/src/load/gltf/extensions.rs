//! Which extensions are understood.

use super::schema::Document;
use crate::error::{LoadError, WarningKind};
use crate::load::warnings::Warnings;

const UNDERSTOOD: &[&str] = &[
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_lod",
    // These have no bearing on a picture.
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

fn unknown(names: &[String]) -> impl Iterator<Item = &str> {
    names.iter().map(String::as_str).filter(|name| !UNDERSTOOD.contains(name))
}

pub(super) fn check_required(required: &[String]) -> Result<(), LoadError> {
    match Vec::from_iter(unknown(required)).as_slice() {
        [] => Ok(()),
        [name] => Err(LoadError::unsupported(format_args!("the required extension {name} is not supported"))),
        names => {
            Err(LoadError::unsupported(format_args!("the required extensions {} are not supported", names.join(", "))))
        }
    }
}

pub(super) fn warn_of_ignored(document: &Document, warnings: &mut Warnings) {
    for name in unknown(&document.extensions_used) {
        warnings.add(WarningKind::Extension, format_args!("the extension {name} is not supported, and is ignored"));
    }
}
