//! Copies between the host and the device, in pieces that keep staging memory bounded.

use std::ops::Range;
use std::sync::Arc;

use tegula_device::{Buffer, Result, Texture, TextureView};

use super::blit::{Blit, Blitter};
use super::reading::{Reading, Spares};
use super::{GpuBuffer, GpuTexture, Role, scratch_texture, small_mipmaps, view};
use crate::context::Context;

/// The most bytes that one copy moves. A 2048 x 2048 texture or a 1440p frame goes in one piece.
const MOST_COPY_BYTES: usize = 16 << 20;

pub(crate) struct Transfers {
    context: Arc<Context>,
    blitter: Blitter,
    spares: Arc<Spares>,
}

/// One level of one layer of a wgpu texture.
struct Image {
    texture: wgpu::Texture,
    level: u32,
    layer: u32,
    width: u32,
    row_bytes: usize,
}

impl Image {
    fn new(context: &Context, view: &TextureView) -> Result<Self> {
        let [width, _] = view.size();
        Ok(Self {
            texture: GpuTexture::of(context, &view.texture)?,
            level: view.levels.start,
            layer: view.layers.start,
            width,
            row_bytes: row_bytes_of(view),
        })
    }

    fn rows(&self, rows: Range<usize>) -> (wgpu::TexelCopyTextureInfo<'_>, wgpu::Extent3d) {
        let is_depth = self.texture.format().has_depth_aspect();
        let place = wgpu::TexelCopyTextureInfo {
            texture: &self.texture,
            mip_level: self.level,
            origin: wgpu::Origin3d { x: 0, y: rows.start as u32, z: self.layer },
            aspect: if is_depth { wgpu::TextureAspect::DepthOnly } else { wgpu::TextureAspect::All },
        };
        (place, wgpu::Extent3d { width: self.width, height: rows.len() as u32, depth_or_array_layers: 1 })
    }
}

fn row_bytes_of(view: &TextureView) -> usize {
    view.size()[0] as usize * view.format.bytes_per_texel() as usize
}

/// The bytes from one row of a read-back buffer to the next.
fn pitch_of(view: &TextureView) -> usize {
    row_bytes_of(view).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize)
}

/// Depth is copied whole or not at all.
fn rows_per_copy(view: &TextureView) -> usize {
    if view.format.is_depth() { view.size()[1] as usize } else { (MOST_COPY_BYTES / pitch_of(view)).max(1) }
}

fn row_layout(pitch: usize) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(pitch as u32), rows_per_image: None }
}

impl Transfers {
    pub(crate) fn new(context: Arc<Context>) -> Self {
        Self { context, blitter: Blitter::default(), spares: Arc::default() }
    }

    pub(crate) fn write_buffer(&self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()> {
        let context = &*self.context;
        context.guard(format_args!("buffer `{}`", buffer.label()), || {
            for (offset, piece) in (offset..).step_by(MOST_COPY_BYTES).zip(bytes.chunks(MOST_COPY_BYTES)) {
                context.make_staging_room(piece.len())?;
                context.queue.write_buffer(GpuBuffer::of(buffer)?, offset, piece);
            }
            Ok(())
        })
    }

    pub(crate) fn read_buffer(&self, buffer: &Buffer, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let (context, source) = (&*self.context, GpuBuffer::of(buffer)?);
        context.guard(format_args!("buffer `{}`", buffer.label()), || {
            for (offset, piece) in (offset..).step_by(MOST_COPY_BYTES).zip(bytes.chunks_mut(MOST_COPY_BYTES)) {
                let (size, mut encoder) = (piece.len() as u64, context.encoder());
                let copy = self.spares.take(context, size);
                encoder.copy_buffer_to_buffer(source, offset, &copy, 0, size);
                context.read_mapped(&copy, size, context.submit(Some(encoder))?, |all| piece.copy_from_slice(all))?;
                self.spares.give_back(copy);
            }
            Ok(())
        })
    }

    pub(crate) fn write_texture(&self, view: &TextureView, bytes: &[u8]) -> Result<()> {
        let context = &*self.context;
        let image = Image::new(context, view)?;
        if small_mipmaps::suit(view.texture.descriptor()) {
            // Whoever writes another level needs none computed.
            GpuTexture::replace_first_level(&view.texture, (image.level == 0).then_some(bytes))?;
        }
        let rows = (MOST_COPY_BYTES / image.row_bytes).max(1);
        context.guard(format_args!("texture `{}`", view.texture.label()), || {
            for (top, piece) in (0..).step_by(rows).zip(bytes.chunks(rows * image.row_bytes)) {
                context.make_staging_room(piece.len())?;
                let (place, extent) = image.rows(top..top + piece.len() / image.row_bytes);
                context.queue.write_texture(place, piece, row_layout(image.row_bytes), extent);
            }
            Ok(())
        })
    }

    pub(crate) fn read_texture(&self, view: &TextureView, top: usize, bytes: &mut [u8]) -> Result<()> {
        let row_bytes = row_bytes_of(view);
        let rows = rows_per_copy(view);
        for (top, piece) in (top..).step_by(rows).zip(bytes.chunks_mut(rows * row_bytes)) {
            let reading = self.start_reading(view, top..top + piece.len() / row_bytes)?;
            let mut rows = piece.chunks_mut(row_bytes);
            reading.finish(&mut |row| rows.next().into_iter().for_each(|own| own.copy_from_slice(row)))?;
        }
        Ok(())
    }

    /// Has the queue copy `rows` to staging memory, after all that it has been given so far.
    pub(crate) fn start_reading(&self, view: &TextureView, rows: Range<usize>) -> Result<Reading> {
        let context = &*self.context;
        context.guard(format_args!("texture `{}`", view.texture.label()), || {
            let (image, pitch) = (self.copyable_image(view)?, pitch_of(view));
            let (mut encoder, mut pieces) = (context.encoder(), Vec::new());
            for top in rows.clone().step_by(rows_per_copy(view)) {
                let rows = top..rows.end.min(top + rows_per_copy(view));
                let size = (pitch * rows.len()) as u64;
                let (buffer, (place, extent)) = (self.spares.take(context, size), image.rows(rows));
                let target = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout: row_layout(pitch) };
                encoder.copy_texture_to_buffer(place, target, extent);
                pieces.push((buffer, size));
            }
            let (context, spares, ticket) = (self.context.clone(), self.spares.clone(), context.submit(Some(encoder))?);
            Ok(Reading { context, spares, ticket, pieces, pitch, row_bytes: image.row_bytes })
        })
    }

    /// The view's image, or its depths as floats if it has the one format that wgpu does not copy.
    fn copyable_image(&self, source: &TextureView) -> Result<Image> {
        let context = &*self.context;
        let image = Image::new(context, source)?;
        if image.texture.format() != wgpu::TextureFormat::Depth24PlusStencil8 {
            return Ok(image);
        }
        let texture = scratch_texture(context, wgpu::TextureFormat::R32Float, source.size(), 1);
        let depths = view(context, &source.clone().level(image.level).layer(image.layer), Role::Binding)?;
        let mut encoder = context.encoder();
        let pipeline = self.blitter.pipeline(context, Blit::Depth, texture.format())?;
        pipeline.draw(context, &mut encoder, &depths, &texture.create_view(&Default::default()));
        context.submit(Some(encoder))?;
        Ok(Image { texture, level: 0, layer: 0, ..image })
    }

    pub(crate) fn generate_mipmaps(&self, texture: &Texture) -> Result<()> {
        let context = &*self.context;
        let descriptor = texture.descriptor();
        if let Some(mut texels) = GpuTexture::replace_first_level(texture, None)? {
            return (1..descriptor.levels).try_for_each(|level| {
                texels = small_mipmaps::halved(&texels, descriptor.level_size(level - 1), descriptor.format.is_srgb());
                self.write_texture(&texture.view().level(level), &texels)
            });
        }
        let image = GpuTexture::of(context, texture)?;
        // Each of these views is used once, so they stay out of the texture's cache.
        let view = |base_array_layer, base_mip_level| {
            image.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                base_mip_level,
                mip_level_count: Some(1),
                base_array_layer,
                array_layer_count: Some(1),
                ..Default::default()
            })
        };
        context.guard(format_args!("texture `{}`", texture.label()), || {
            let mut encoder = context.encoder();
            for level in 1..descriptor.levels {
                let is_even = descriptor.level_size(level - 1).iter().all(|side| side % 2 == 0);
                let blit = if is_even { Blit::HalveEven } else { Blit::Halve };
                let pipeline = self.blitter.pipeline(context, blit, image.format())?;
                for layer in 0..descriptor.layers {
                    pipeline.draw(context, &mut encoder, &view(layer, level - 1), &view(layer, level));
                }
            }
            context.submit(Some(encoder)).map(drop)
        })
    }
}
