//! The device: it validates each call and hands it to its back end.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{NoUninit, Pod};

use crate::backend::{Backend, Native};
use crate::resource::{Object, TileLayout, unique_id};
use crate::{
    Buffer, Capabilities, CommandBuffer, ComputePipeline, ComputePipelineDescriptor, DeviceInfo, Family, Feature,
    RenderPipeline, RenderPipelineDescriptor, Result, Sampler, Texture, TextureDescriptor, TextureTable, TextureView,
    Violation,
};

/// Creates resources and pipelines, and runs command buffers. Clones share one device, from any thread.
///
/// Calls take effect in the order in which they are made: a write is seen by later submissions, and a
/// read waits for earlier ones.
#[derive(Clone)]
pub struct Device(Arc<Inner>, Arc<Capabilities>);

struct Inner {
    id: u64,
    backend: Box<dyn Backend>,
    render_pipelines: Mutex<HashMap<RenderPipelineDescriptor, RenderPipeline>>,
    compute_pipelines: Mutex<HashMap<ComputePipelineDescriptor, ComputePipeline>>,
}

impl Device {
    /// Puts the API in front of a back end.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn new(backend: impl Backend) -> Self {
        let capabilities = Arc::new(backend.capabilities());
        let inner = Inner {
            id: unique_id(),
            backend: Box::new(backend),
            render_pipelines: Mutex::default(),
            compute_pipelines: Mutex::default(),
        };
        Self(Arc::new(inner), capabilities)
    }

    /// The same device without the features that `family` lacks: its capabilities report them absent, and
    /// using one is an error that names the family that has it. Resources and pipelines are shared with `self`.
    ///
    /// Restricting adds nothing, so any family can be named, also one that the device does not fully support.
    pub fn restricted_to(&self, family: Family) -> Self {
        Self(self.0.clone(), Arc::new(self.capabilities().restricted_to(family)))
    }

    /// A device for the same resources, whose work runs beside this one's on so many threads, in no order with it.
    /// `None` for a device that fills itself with small work anyway.
    ///
    /// For the renderer, and no part of the API.
    #[doc(hidden)]
    pub fn lane(&self, threads: usize) -> Option<Self> {
        let (backend, (render_pipelines, compute_pipelines)) = (self.0.backend.lane(threads)?, Default::default());
        Some(Self(Arc::new(Inner { id: self.id(), backend, render_pipelines, compute_pipelines }), self.1.clone()))
    }

    /// Describes the device.
    pub fn info(&self) -> DeviceInfo {
        self.0.backend.info()
    }

    /// The device's features and limits.
    pub fn capabilities(&self) -> &Capabilities {
        &self.1
    }

    /// Creates a buffer of `size` bytes of zeros, rounded up to a multiple of four.
    pub fn create_buffer(&self, label: &str, size: u64) -> Result<Buffer> {
        Violation::limit("the size", size, self.capabilities().limits().buffer_size)
            .map_err(|violation| violation.of("buffer", label))?;
        let size = size.next_multiple_of(4);
        Ok(Buffer::new(self.object(label, self.0.backend.create_buffer(label, size)?), size, None))
    }

    /// Creates persistent tile memory for render passes of this size: a buffer in which tile number `t`
    /// owns the bytes from `t * bytes_per_tile` on. Tile shaders and fragment shaders may touch their own
    /// tile's part. It holds zeros when a pass starts and nothing after it ends.
    pub fn create_tile_buffer(&self, label: &str, size: [u32; 2], layers: u32, bytes_per_tile: u32) -> Result<Buffer> {
        let (limits, counts) = (self.capabilities().limits(), TileLayout::counts_of(size, layers));
        let bytes = counts.into_iter().map(u64::from).fold(u64::from(bytes_per_tile), u64::saturating_mul);
        self.capabilities()
            .require(Feature::TileShaders)
            .and(Violation::aligned("the size per tile", bytes_per_tile.into(), 4))
            .and(Violation::limit("the size per tile", bytes_per_tile, limits.tile_memory))
            .and(Violation::limit("the size", bytes, limits.binding_size))
            .map_err(|violation| violation.of("buffer", label))?;
        let object = self.object(label, self.0.backend.create_tile_buffer(label, bytes)?);
        Ok(Buffer::new(object, bytes, Some(TileLayout { counts, bytes_per_tile })))
    }

    /// Creates a buffer that holds `items`, padded with zeros to a multiple of four bytes.
    pub fn create_buffer_with<T: NoUninit>(&self, label: &str, items: &[T]) -> Result<Buffer> {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let buffer = self.create_buffer(label, bytes.len() as u64)?;
        let (words, rest) = bytes.as_chunks::<4>();
        self.write_buffer(&buffer, 0, words)?;
        if !rest.is_empty() {
            let mut last = [0; 4];
            last[..rest.len()].copy_from_slice(rest);
            self.write_buffer(&buffer, buffer.size() - 4, &last)?;
        }
        Ok(buffer)
    }

    /// Overwrites a buffer from byte `offset` on. Offset and length are multiples of four bytes.
    pub fn write_buffer<T: NoUninit>(&self, buffer: &Buffer, offset: u64, items: &[T]) -> Result<()> {
        buffer.validate_copy(self.id(), offset, size_of_val(items) as u64)?;
        self.0.backend.write_buffer(buffer, offset, bytemuck::cast_slice(items))
    }

    /// Fills `items` from a buffer, from byte `offset` on. Offset and length are multiples of four bytes.
    pub fn read_buffer<T: Pod>(&self, buffer: &Buffer, offset: u64, items: &mut [T]) -> Result<()> {
        buffer.validate_copy(self.id(), offset, size_of_val(items) as u64)?;
        self.0.backend.read_buffer(buffer, offset, bytemuck::cast_slice_mut(items))
    }

    /// Creates a texture of zeros.
    pub fn create_texture(&self, descriptor: TextureDescriptor) -> Result<Texture> {
        descriptor.validate(self.capabilities()).map_err(|violation| violation.of("texture", &descriptor.label))?;
        let native = self.0.backend.create_texture(&descriptor)?;
        Ok(Texture::new(self.object(&descriptor.label, native), descriptor))
    }

    /// Makes a texture of an object that this device's back end got from elsewhere.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn adopt_texture(&self, descriptor: TextureDescriptor, native: Native) -> Result<Texture> {
        descriptor.validate(self.capabilities()).map_err(|violation| violation.of("texture", &descriptor.label))?;
        Ok(Texture::new(self.object(&descriptor.label, native), descriptor))
    }

    /// Overwrites a view's first level and layer with tightly packed rows, top row first.
    pub fn write_texture<T: NoUninit>(&self, view: impl Into<TextureView>, texels: &[T]) -> Result<()> {
        let view = view.into();
        let mut checked = view.validate_copy(self.id(), &(0..view.size()[1]), size_of_val(texels));
        if view.format.is_depth() {
            checked = Err(Violation::Format { format: view.format, purpose: "written by the host" });
        }
        checked.map_err(|violation| violation.of("texture", view.texture.label()))?;
        self.0.backend.write_texture(&view, bytemuck::cast_slice(texels))
    }

    /// Copies a view's first level and layer out as tightly packed rows, top row first.
    pub fn read_texture<T: Pod>(&self, view: impl Into<TextureView>, texels: &mut [T]) -> Result<()> {
        let view = view.into();
        let rows = 0..view.size()[1];
        self.read_texture_rows(view, rows, texels)
    }

    /// The same for some of the rows. Depths are read whole.
    pub fn read_texture_rows<T: Pod>(
        &self,
        view: impl Into<TextureView>,
        rows: std::ops::Range<u32>,
        texels: &mut [T],
    ) -> Result<()> {
        let view = view.into();
        view.validate_copy(self.id(), &rows, size_of_val(texels))
            .map_err(|violation| violation.of("texture", view.texture.label()))?;
        if rows.is_empty() {
            return Ok(());
        }
        self.0.backend.read_texture(&view, rows.start as usize, bytemuck::cast_slice_mut(texels))
    }

    /// Fills each level of each layer from the one before it. A texel becomes the mean, in linear light,
    /// of the area that it covers there: two texels along an even side, parts of three along an odd one.
    pub fn generate_mipmaps(&self, texture: &Texture) -> Result<()> {
        let TextureDescriptor { format, levels, .. } = *texture.descriptor();
        let mut checked = texture.check_owner(self.id());
        if !format.is_filterable() {
            checked = Err(Violation::Format { format, purpose: "filtered" });
        }
        checked.map_err(|violation| violation.of("texture", texture.label()))?;
        if levels > 1 { self.0.backend.generate_mipmaps(texture) } else { Ok(()) }
    }

    /// Creates a table of filterable, single-layer textures that shaders pick by their index in `entries`.
    pub fn create_texture_table(&self, label: &str, entries: Vec<(TextureView, Sampler)>) -> Result<TextureTable> {
        let validate = |(view, sampler): &(TextureView, Sampler)| {
            view.validate(self.id())?;
            view.validate_swizzle(self.capabilities())?;
            if !view.format.is_filterable() || sampler.compare.is_some() {
                Err(Violation::Format { format: view.format, purpose: "filtered by a table's sampler" })
            } else if view.is_memoryless() || view.samples() > 1 || view.layers.len() > 1 {
                Err(view.texture.refusal("memoryless, multisampled or layered", "in a table"))
            } else {
                Ok(())
            }
        };
        Violation::limit("the number of entries", entries.len() as u64, self.capabilities().limits().table_entries)
            .and_then(|()| entries.iter().try_for_each(validate))
            .map_err(|violation| violation.of("texture table", label))?;
        let native = self.0.backend.create_texture_table(label, &entries)?;
        Ok(TextureTable::new(self.object(label, native), entries))
    }

    /// Returns the render pipeline with this description. It is built once, in the background; a
    /// submission that draws with it waits for it.
    pub fn render_pipeline(&self, descriptor: &RenderPipelineDescriptor) -> Result<RenderPipeline> {
        descriptor.require(self.capabilities()).map_err(|violation| violation.of("pipeline", &descriptor.label))?;
        cached(&self.0.render_pipelines, descriptor, || {
            let label = &descriptor.label;
            let program =
                descriptor.link(self.capabilities().limits()).map_err(|violation| violation.of("pipeline", label))?;
            let native = self.0.backend.create_render_pipeline(descriptor, &program)?;
            Ok(RenderPipeline::new(self.object(label, native), descriptor.clone(), program))
        })
    }

    /// Returns the compute pipeline with this description, built like [`Self::render_pipeline`].
    pub fn compute_pipeline(&self, descriptor: &ComputePipelineDescriptor) -> Result<ComputePipeline> {
        cached(&self.0.compute_pipelines, descriptor, || {
            let label = &descriptor.label;
            let program =
                descriptor.link(self.capabilities().limits()).map_err(|violation| violation.of("pipeline", label))?;
            let native = self.0.backend.create_compute_pipeline(label, &program)?;
            Ok(ComputePipeline::new(self.object(label, native), program))
        })
    }

    /// Starts an empty command buffer.
    pub fn command_buffer(&self) -> CommandBuffer {
        CommandBuffer::new(self.clone())
    }

    /// The back end, for the crate that made it. No part of the API.
    #[doc(hidden)]
    pub fn backend(&self) -> &dyn Backend {
        &*self.0.backend
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    fn object(&self, label: &str, native: Native) -> Object {
        Object::new(self.id(), label, native)
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Device").field(&self.info().name).finish()
    }
}

fn cached<K: Clone + Eq + Hash, V: Clone>(
    cache: &Mutex<HashMap<K, V>>,
    key: &K,
    create: impl FnOnce() -> Result<V>,
) -> Result<V> {
    let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(value) = cache.get(key) {
        return Ok(value.clone());
    }
    let value = create()?;
    cache.insert(key.clone(), value.clone());
    Ok(value)
}
