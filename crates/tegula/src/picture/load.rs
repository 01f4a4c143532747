//! Reading a picture's colour from a file.

use std::io::{self, Cursor};
use std::path::Path;

use exr::prelude::{AnyChannels, FlatSamples, Layer, ReadChannels, ReadLayers};
use tegula_scene::Image;

use super::Picture;
use crate::results::require_memory;
use crate::{Error, Result};

const EXR_MAGIC: [u8; 4] = [0x76, 0x2F, 0x31, 0x01];
/// What reading an OpenEXR picture takes for a pixel: its channels, and the same as floats and as half floats.
const EXR_PIXEL_BYTES: u64 = 40;

impl Picture {
    /// Reads a PNG, JPEG or WebP file as 8-bit sRGB, or an OpenEXR file as linear half floats. Its content decides which.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || {
            let bytes = std::fs::read(path)?;
            if bytes.starts_with(&EXR_MAGIC) {
                let decoded = std::panic::catch_unwind(|| decode_exr(&bytes));
                return decoded.unwrap_or_else(|_| Err(damaged("damaged OpenEXR data")));
            }
            let image = Image::from_encoded(bytes).map_err(damaged)?;
            let pixels = image.decode().map_err(damaged)?;
            Self::from_rgba8([image.width(), image.height()], pixels.as_chunks().0).map_err(damaged)
        };
        read().map_err(|cause| Error::Read { path: path.to_owned(), cause })
    }
}

fn damaged(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

/// The first layer of an OpenEXR file, with all its channels.
pub(crate) fn exr_layer(bytes: &[u8]) -> io::Result<Layer<AnyChannels<FlatSamples>>> {
    for header in exr::meta::MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        require_memory((header.layer_size.area() as u64).saturating_mul(EXR_PIXEL_BYTES)).map_err(damaged)?;
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    Ok(reader.all_attributes().from_buffered(Cursor::new(bytes)).map_err(damaged)?.layer_data)
}

fn decode_exr(bytes: &[u8]) -> io::Result<Picture> {
    let layer = exr_layer(bytes)?;
    let (mut pixels, mut has_color) = (vec![[0.0, 0.0, 0.0, 1.0]; layer.size.area()], false);
    for channel in &layer.channel_data.list {
        let places = match channel.name.as_slice() {
            b"R" => 0..1,
            b"G" => 1..2,
            b"B" => 2..3,
            b"A" => 3..4,
            b"Y" => 0..3,
            _ => continue,
        };
        has_color = true;
        pixels
            .iter_mut()
            .zip(channel.sample_data.values_as_f32())
            .for_each(|(pixel, it)| pixel[places.clone()].fill(it));
    }
    if !has_color {
        return Err(damaged("the picture has none of the channels R, G, B, A and Y"));
    }
    Picture::from_linear([layer.size.0 as u32, layer.size.1 as u32], &pixels).map_err(damaged)
}
