//! WebP, lossy and lossless. An animation gives its first frame.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::widen;

fn decoder(bytes: &[u8]) -> Result<WebPDecoder<Cursor<&[u8]>>, String> {
    WebPDecoder::new(Cursor::new(bytes)).map_err(|error| error.to_string())
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    Ok(decoder(bytes)?.dimensions())
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let mut decoder = decoder(bytes)?;
    if decoder.has_alpha() {
        return decoder.read_image(pixels).map_err(|error| error.to_string());
    }
    let rgb_len = pixels.len() / 4 * 3;
    decoder.read_image(&mut pixels[..rgb_len]).map_err(|error| error.to_string())?;
    widen(pixels, |[r, g, b]| [r, g, b, 255]);
    Ok(())
}
