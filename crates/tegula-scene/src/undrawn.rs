//! What is loaded into a scene but not drawn by the renderer.
//!
//! A file that has any of it gets a warning, or an error if it requires the extension. An entry goes when the renderer
//! draws it, and nothing else in this crate changes with that.

/// glTF extensions by their names, and other content by the words of its warning.
const UNDRAWN: &[&str] = &[
    "points",
    "lines",
    "skins",
    "morph targets",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "MSFT_lod",
];

pub(crate) fn is_undrawn(name: &str) -> bool {
    UNDRAWN.contains(&name)
}
