//! Texture tables, or bindless textures: what lets a material in a buffer name its textures.

use std::sync::Arc;

use super::{Object, Sampler, TextureView, handle};

/// Textures with their samplers, which shaders pick by number with `sample_table`.
#[derive(Clone, Debug)]
pub struct TextureTable(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    entries: Vec<(TextureView, Sampler)>,
}

handle!(TextureTable);

impl TextureTable {
    pub(crate) fn new(object: Object, entries: Vec<(TextureView, Sampler)>) -> Self {
        Self(Arc::new(Inner { object, entries }))
    }

    /// The entries. A shader's handle is an index into them.
    pub fn entries(&self) -> &[(TextureView, Sampler)] {
        &self.0.entries
    }
}
