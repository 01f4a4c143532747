//! PNG of every colour type and depth.

use std::io::Cursor;

use png::{ColorType, Decoder, Transformations};

use super::widen;

/// The last chunk of every file, with its length and checksum.
const END: &[u8] = b"\0\0\0\0IEND\xAE\x42\x60\x82";

fn decoder(bytes: &[u8]) -> Decoder<Cursor<&[u8]>> {
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::EXPAND | Transformations::STRIP_16);
    decoder
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    decoder(bytes).read_header_info().map(|info| info.size()).map_err(|error| error.to_string())
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    match decode_whole(bytes, pixels) {
        // Browsers show a file that has all its pixels and lacks only its end.
        Err(error) if !bytes.ends_with(END) => decode_whole(&[bytes, END].concat(), pixels).or(Err(error)),
        outcome => outcome,
    }
}

fn decode_whole(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let mut reader = decoder(bytes).read_info().map_err(|error| error.to_string())?;
    // Widening afterwards keeps the decoder on its plain copy for 8-bit data.
    let frame = reader.next_frame(pixels).map_err(|error| error.to_string())?;
    if frame.width as usize * frame.height as usize * 4 != pixels.len() {
        return Err("the first frame is not the size of the image".into());
    }
    match frame.color_type {
        ColorType::Rgba => {}
        ColorType::Rgb => widen(pixels, |[r, g, b]| [r, g, b, 255]),
        ColorType::GrayscaleAlpha => widen(pixels, |[grey, alpha]| [grey, grey, grey, alpha]),
        ColorType::Grayscale => widen(pixels, |[grey]| [grey, grey, grey, 255]),
        ColorType::Indexed => return Err("the palette is missing".into()),
    }
    Ok(())
}
