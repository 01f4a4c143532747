//! What is bound while a kernel runs.

use std::sync::Arc;

use tegula_device::Sampler;
use tegula_simd::prelude::*;

use crate::{Buffer, Comparison, Levels, Lookup, Shared, Source, Texture, TileImage, texture, vector};

/// The resources and function constants of a draw or dispatch.
///
/// Kernels compute what is common to a batch ahead of any branch, so they may look at a binding that
/// their constants leave unused. Such a binding reads as zeros.
#[derive(Clone)]
pub struct Resources<'a> {
    /// The bits of each function constant.
    pub constants: &'a [u32],
    /// What each of the module's bindings holds.
    pub slots: Vec<Slot<'a>>,
    /// The textures that slots name.
    pub textures: Arc<[Texture<'a>]>,
    /// The texture table.
    pub table: &'a [(Texture<'a>, Sampler)],
}

/// What one binding holds.
#[derive(Clone, Copy)]
pub enum Slot<'a> {
    /// Nothing that a kernel reads through its resources.
    Unbound,
    /// A read-only buffer.
    Buffer(Buffer<'a>),
    /// A writable buffer.
    Shared(Shared<'a>),
    /// The texture with this index, and where a tile shader finds its tile of it.
    Texture(usize, Option<TileImage<'a>>),
    /// A sampler.
    Sampler(Sampler),
}

impl<'a> Resources<'a> {
    /// The channels of the texel at x, y, layer or sample, and level. Each is clamped to what exists.
    #[inline(always)]
    pub fn fetch<S: Lanes>(&self, s: S, binding: usize, place: [Words<S>; 4]) -> [Words<S>; 4] {
        let tile = if let Some(Slot::Texture(_, tile)) = self.slots.get(binding) { tile.as_ref() } else { None };
        texture::fetch(s, self.texture(binding), tile, place)
    }
    /// A read-only buffer.
    #[inline]
    pub fn buffer(&self, binding: usize) -> Buffer<'a> {
        if let Some(Slot::Buffer(buffer)) = self.slots.get(binding) { *buffer } else { Buffer::EMPTY }
    }

    /// A writable buffer.
    #[inline]
    pub fn shared(&self, binding: usize) -> Shared<'a> {
        if let Some(Slot::Shared(shared)) = self.slots.get(binding) { *shared } else { Shared::new(&[]) }
    }

    /// The words in a buffer of either kind.
    #[inline]
    pub fn buffer_length(&self, binding: usize) -> u32 {
        self.buffer(binding).end().max(self.shared(binding).end())
    }

    /// A texture.
    #[inline]
    pub fn texture(&self, binding: usize) -> &Texture<'a> {
        if let Some(Slot::Texture(index, _)) = self.slots.get(binding) {
            &self.textures[*index]
        } else {
            &Texture::BLACK
        }
    }

    /// A sampler.
    #[inline]
    pub fn sampler(&self, binding: usize) -> Sampler {
        if let Some(Slot::Sampler(sampler)) = self.slots.get(binding) { *sampler } else { Sampler::NEAREST }
    }

    /// A depth texture under a comparison sampler.
    #[inline]
    pub fn comparison(&self, texture: usize, sampler: usize) -> Comparison<'_> {
        Comparison::new(self.texture(texture), self.sampler(sampler))
    }

    /// A texture under a sampler, to be read at given levels.
    #[inline]
    pub fn levels(&self, texture: usize, sampler: usize) -> Levels<'_> {
        Levels::new(self.texture(texture), self.sampler(sampler))
    }

    /// Reads the texture table once for each distinct entry among the `active` lanes.
    #[inline(always)]
    pub fn sample_table<S: Lanes>(
        &self,
        s: S,
        mut active: Mask<S>,
        entries: Words<S>,
        lookup: Lookup,
    ) -> [Floats<S>; 4] {
        let mut channels = [s.floats(0.0); 4];
        while active.any_true() {
            let entry = vector::lanes_min(s, active, entries);
            let (lanes, (texture, sampler, _)) = (entries.simd_eq(entry), self.source(Source::Table(entry)));
            for (channel, read) in channels.iter_mut().zip(texture.sample(s, sampler, &lookup)) {
                *channel = lanes.select(read, *channel);
            }
            active &= !lanes;
        }
        channels
    }

    /// The texture, sampler and layer that a read goes to.
    pub(crate) fn source(&self, source: Source) -> (&Texture<'a>, Sampler, u32) {
        match source {
            Source::Bound { texture, sampler, layer } => (self.texture(texture), self.sampler(sampler), layer),
            Source::Table(entry) => match self.table.get(entry as usize) {
                Some((texture, sampler)) => (texture, *sampler, 0),
                None => (&Texture::BLACK, Sampler::NEAREST, 0),
            },
        }
    }
}
