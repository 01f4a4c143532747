//! BMP, GIF and TGA, which older models bring.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, ImageReader};

fn reader(bytes: &[u8], format: ImageFormat) -> ImageReader<Cursor<&[u8]>> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // The crate's own limit is below the largest image. A GIF's frame can be larger than its header says.
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(super::MAX_PIXELS * 4);
    reader.limits(limits);
    reader
}

pub(super) fn size(bytes: &[u8], format: ImageFormat) -> Result<(u32, u32), String> {
    reader(bytes, format).into_dimensions().map_err(|error| error.to_string())
}

pub(super) fn decode(bytes: &[u8], format: ImageFormat, pixels: &mut [u8]) -> Result<(), String> {
    let decoded = reader(bytes, format).decode().map_err(|error| error.to_string())?;
    let (source, channels) = (DynamicImage::as_bytes(&decoded), usize::from(decoded.color().bytes_per_pixel()));
    if source.len() / channels != pixels.len() / 4 {
        return Err("the pixels are not the size of the image".into());
    }
    for (target, pixel) in pixels.as_chunks_mut().0.iter_mut().zip(source.chunks(channels)) {
        *target = match *pixel {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [r, g, b] => [r, g, b, 255],
            [r, g, b, alpha] => [r, g, b, alpha],
            _ => return Err("it has more than 8 bits in a channel".into()),
        };
    }
    Ok(())
}

/// TGA has no signature, so its header's fields must all make sense.
pub(super) fn is_tga(bytes: &[u8]) -> bool {
    let Some(&[_, has_palette, kind, .., depth, descriptor]) = bytes.first_chunk::<18>() else { return false };
    matches!((has_palette, kind), (1, 1 | 9) | (0 | 1, 2 | 3 | 10 | 11))
        && matches!(depth, 8 | 15 | 16 | 24 | 32)
        && descriptor < 64
}
