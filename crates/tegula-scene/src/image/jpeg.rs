//! Baseline and progressive JPEG in grey, YCbCr, RGB, CMYK and YCCK.

use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;
use zune_jpeg::JpegDecoder;

use super::widen;

/// A decoder that has read the headers.
fn decoder(bytes: &[u8], output: ColorSpace) -> Result<JpegDecoder<ZCursor<&[u8]>>, String> {
    // The format's own limit on a side; the number of pixels is checked by the caller.
    let side = u16::MAX.into();
    let options = DecoderOptions::new_fast().set_max_width(side).set_max_height(side).jpeg_set_out_colorspace(output);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(|error| error.to_string())?;
    Ok(decoder)
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    let info = decoder(bytes, ColorSpace::RGBA)?.info().ok_or("there is no frame header")?;
    Ok((info.width.into(), info.height.into()))
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let mut to_rgba = decoder(bytes, ColorSpace::RGBA)?;
    if to_rgba.input_colorspace() == Some(ColorSpace::YCbCr) {
        return to_rgba.decode_into(pixels).map_err(|error| error.to_string());
    }
    // The rarer colour spaces convert reliably only to RGB.
    let rgb_len = pixels.len() / 4 * 3;
    decoder(bytes, ColorSpace::RGB)?.decode_into(&mut pixels[..rgb_len]).map_err(|error| error.to_string())?;
    widen(pixels, |[r, g, b]| [r, g, b, 255]);
    Ok(())
}
