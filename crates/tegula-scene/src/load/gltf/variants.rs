//! `KHR_materials_variants`. The choice is made before materials are read, so the other variants cost nothing.

use super::scalars::Int;
use super::schema::Document;
use crate::error::LoadError;

pub(super) fn names(document: &Document) -> Vec<String> {
    let variants = document.extensions.variants.variants.iter().enumerate();
    variants.map(|(index, variant)| variant.name.get().unwrap_or_else(|| index.to_string())).collect()
}

/// Gives each primitive the material that it has in the variant, if it has one there.
pub(super) fn choose(document: &mut Document, wanted: &str) -> Result<(), LoadError> {
    let names = names(document);
    let exact = names.iter().position(|name| name == wanted);
    let found = exact.or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
    let variant = Int(found.ok_or_else(|| LoadError::unknown_variant(wanted, &names))?);
    for primitive in document.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        let mapping = primitive.extensions.variants.mappings.iter().find(|mapping| mapping.variants.contains(&variant));
        primitive.material = mapping.and_then(|mapping| mapping.material).or(primitive.material);
    }
    Ok(())
}
