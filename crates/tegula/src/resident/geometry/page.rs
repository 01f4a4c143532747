//! Pages: vertices and indices in buffers that each fit one binding.

use std::borrow::Cow;

use glam::Vec3;
use rayon::prelude::*;
use tegula_device::{Bindings, Buffer, Device};
use tegula_shading::curves::Seams;
use tegula_shading::geometry as shader;
use tegula_shading::identify::ELEMENTS;
use tegula_shading::tessellation::{POOL_INDEX_COUNT, POOL_STRIDE, POOL_VERTEX_COUNT};

use super::packing::Layout;
use super::submesh::Submesh;
use crate::Result;

/// Shaders read four words of every vertex, however few it has.
const PADDING_WORDS: u32 = 3;
/// Vertices that are packed at a time: few enough to stay in the cache, and to share a large mesh among threads.
const PACKING_RUN: usize = 1 << 15;

#[derive(Clone)]
pub(crate) struct Page {
    pub positions: Buffer,
    pub attributes: Buffer,
    pub indices: Buffer,
    /// Where its triangles meet. Empty unless they are tessellated.
    pub seams: Buffer,
    /// `elements` of `shaders/passes/identify.wgsl`, once a frame has needed them.
    pub elements: Option<Buffer>,
}

/// Words in each stream of a page.
#[derive(Clone, Copy, Default)]
pub(super) struct StreamSizes {
    pub positions: u32,
    pub attributes: u32,
    pub indices: u32,
}

/// A submesh with its place.
pub(super) struct Placed<'a> {
    pub submesh: &'a Submesh<'a>,
    pub part: usize,
    pub page: usize,
    pub start: StreamSizes,
    pub origin: Vec3,
}

/// The sizes of the pages, as they fill up one after the other.
pub(super) struct Shelves {
    page_words: u32,
    has_seams: bool,
    used: Vec<StreamSizes>,
}

impl StreamSizes {
    pub(super) fn most(self) -> u32 {
        self.positions.max(self.attributes).max(self.indices)
    }

    fn plus(self, more: Self) -> Self {
        Self {
            positions: self.positions + more.positions,
            attributes: self.attributes + more.attributes,
            indices: self.indices + more.indices,
        }
    }
}

impl Shelves {
    pub(super) fn new(device: &Device, has_seams: bool) -> Self {
        let limits = device.capabilities().limits();
        // The upper bound keeps the sum of two counts within a u32.
        let bytes = limits.binding_size.min(limits.buffer_size).min(4 << 30);
        let words = if has_seams { bytes / size_of::<Seams>() as u64 * 3 } else { bytes / 4 };
        Self { page_words: words as u32 - PADDING_WORDS, has_seams, used: vec![StreamSizes::default()] }
    }

    pub(super) fn page_words(&self) -> usize {
        self.page_words as usize
    }

    /// Returns the page, and the start in it.
    pub(super) fn place(&mut self, size: StreamSizes) -> (usize, StreamSizes) {
        if self.used[self.used.len() - 1].plus(size).most() > self.page_words {
            self.used.push(StreamSizes::default());
        }
        let page = self.used.len() - 1;
        let start = self.used[page];
        self.used[page] = start.plus(size);
        (page, start)
    }

    pub(super) fn pages(&self, device: &Device) -> Result<Vec<Page>> {
        self.used.iter().map(|&words| Page::new(device, words, self.has_seams)).collect()
    }
}

impl Page {
    fn new(device: &Device, words: StreamSizes, has_seams: bool) -> Result<Self> {
        let stream = |label, words: u32| device.create_buffer(label, u64::from(words + PADDING_WORDS) * 4);
        let patches = if has_seams { u64::from(words.indices / 3) } else { 0 };
        Ok(Self {
            positions: stream("positions", words.positions)?,
            attributes: stream("attributes", words.attributes)?,
            indices: stream("indices", words.indices)?,
            seams: device.create_buffer("seams", patches.max(1) * size_of::<Seams>() as u64)?,
            elements: None,
        })
    }

    /// What keeps the number of a page whose parts have all gone.
    pub(super) fn empty(device: &Device) -> Result<Self> {
        Self::new(device, StreamSizes::default(), false)
    }

    /// The page that tessellation fills.
    pub(super) fn pool(device: &Device) -> Result<Self> {
        let (positions, attributes) = (3 * POOL_VERTEX_COUNT, POOL_STRIDE * POOL_VERTEX_COUNT);
        Self::new(device, StreamSizes { positions, attributes, indices: POOL_INDEX_COUNT }, false)
    }

    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        let bindings = self.elements.iter().fold(bindings, |bindings, elements| bindings.buffer(ELEMENTS, elements));
        bindings.buffer(shader::POSITIONS, &self.positions).buffer(shader::ATTRIBUTES, &self.attributes)
    }

    pub(super) fn write(&self, device: &Device, &Placed { submesh, start, origin, .. }: &Placed<'_>) -> Result<()> {
        let (layout, positions) = (Layout::of(submesh.primitive), submesh.primitive.positions());
        let bytes = |start: u32, words: usize| (u64::from(start) + words as u64) * 4;
        device.write_buffer(&self.indices, bytes(start.indices, 0), &submesh.indices)?;
        (0..submesh.vertex_count()).into_par_iter().step_by(PACKING_RUN).try_for_each(|first| {
            let run = first..submesh.vertex_count().min(first + PACKING_RUN);
            let sources = run.clone().map(|vertex| submesh.source_of(vertex));
            let places: Cow<'_, [[f32; 3]]> = if submesh.vertices.is_none() && origin == Vec3::ZERO {
                positions[run.clone()].into()
            } else {
                sources.clone().map(|vertex| (Vec3::from(positions[vertex]) - origin).into()).collect()
            };
            device.write_buffer(&self.positions, bytes(start.positions, 3 * first), &places)?;
            let stride = layout.stride() as usize;
            let mut words = Vec::with_capacity(run.len() * stride);
            layout.pack(submesh.primitive, sources, &mut words);
            Ok(device.write_buffer(&self.attributes, bytes(start.attributes, stride * first), &words)?)
        })
    }
}
