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
    if first_channel_is_subsampled(bytes) == Some(true) {
        return Err("its first channel is subsampled, which the decoder cannot read".into());
    }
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

/// The decoder takes the first channel for the finest. Where a CMYK file has it otherwise, it gives wrong pixels.
fn first_channel_is_subsampled(bytes: &[u8]) -> Option<bool> {
    let mut rest = bytes.get(2..)?;
    loop {
        match *rest {
            [0xFF, 0xFF, ..] => rest = &rest[1..],
            // A frame header: length, precision, height and width, then three bytes for each channel.
            [0xFF, 0xC0..=0xC2, _, _, _, _, _, _, _, count, ref channels @ ..] => {
                let mut factors = channels.as_chunks().0.iter().take(count.into()).map(|&[_, f, _]| (f >> 4, f & 15));
                let first = factors.next()?;
                return Some(count == 4 && factors.any(|other| other.0 > first.0 || other.1 > first.1));
            }
            [0xFF, _, high, low, ..] => rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?,
            _ => return None,
        }
    }
}
