//! Accessors that are written again for each primitive, although they describe the same bytes in the same way.

use std::collections::HashMap;

use super::scalars::Int;
use super::schema::Document;

/// Points each attribute to the first accessor that equals its own, so that it is decoded and paid for once.
pub(super) fn merge(document: &mut Document) {
    let mut firsts = HashMap::new();
    let primitives = document.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives);
    for Int(index) in primitives.flat_map(|primitive| primitive.attributes.values_mut()) {
        let Some(it) = document.accessors.get(*index).filter(|accessor| accessor.sparse.is_none()) else { continue };
        let Some(Int(view)) = it.buffer_view else { continue };
        let layout = (view, it.byte_offset.0, it.count.0, it.component_type.0, it.normalized, &it.shape);
        *index = *firsts.entry(layout).or_insert(*index);
    }
}
