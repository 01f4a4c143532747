//! Baseline and progressive JPEG in grey, YCbCr, RGB, CMYK and YCCK.
//!
//! The fast decoder gives wrong pixels, without an error, for some rare layouts. A slower one reads those.

use jpeg_decoder::PixelFormat;
use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;
use zune_jpeg::JpegDecoder;

use super::widen;

const START_OF_SCAN: u8 = 0xDA;
/// The marker after the last scan. Coded pixels never hold these bytes.
const END: &[u8] = b"\xFF\xD9";

/// What the headers up to the first scan say.
struct Layout {
    width: u16,
    height: u16,
    suits_fast_decoder: bool,
}

impl Layout {
    fn of(bytes: &[u8]) -> Result<Self, String> {
        let (mut frame, mut says_ycbcr, mut says_rgb) = (None::<(bool, [u16; 2], &[[u8; 3]])>, false, false);
        for (marker, body) in segments(bytes) {
            match (marker, body, frame) {
                (0xE0, [b'J', b'F', b'I', b'F', ..], _) => says_ycbcr = true,
                (0xEE, [b'A', b'd', b'o', b'b', b'e', _, _, _, _, _, _, 0, ..], _) => says_rgb = true,
                (0xC0..=0xC2, &[8, h0, h1, w0, w1, _, ref channels @ ..], None) => {
                    frame =
                        Some((marker == 0xC2, [[w0, w1], [h0, h1]].map(u16::from_be_bytes), channels.as_chunks().0));
                }
                (0xC9..=0xCB, ..) => return Err("it uses arithmetic coding, which is not read".into()),
                (0xC1..=0xC3, _, None) => return Err("it is lossless or not of 8 bits, which is not read".into()),
                (START_OF_SCAN, &[scanned, ..], Some((is_progressive, [width, height], channels))) => {
                    let is_interleaved = is_progressive || usize::from(scanned) == channels.len();
                    let suits_fast_decoder =
                        is_interleaved && has_usual_sampling(channels) && !(says_ycbcr && says_rgb);
                    return Ok(Self { width, height, suits_fast_decoder });
                }
                _ => {}
            }
        }
        Err("it has no frame header and scan".into())
    }
}

/// Each marker with its data. Stray bytes between them are passed over, as decoders do.
fn segments(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        // The other markers have no data.
        let start = rest.windows(2).position(|pair| matches!(pair, [0xFF, 0xC0..=0xCF | 0xDA..=0xFE]))?;
        let (&[_, marker, high, low], after) = rest[start..].split_first_chunk()?;
        let body;
        (body, rest) = after.split_at_checked(usize::from(u16::from_be_bytes([high, low])).checked_sub(2)?)?;
        Some((marker, body))
    })
}

/// Whether the first channel is the finest, by a power of two, and the others are all alike.
fn has_usual_sampling(channels: &[[u8; 3]]) -> bool {
    let [[_, first, _], others @ ..] = channels else { return false };
    let is_usual = [first >> 4, first & 15].into_iter().all(u8::is_power_of_two);
    is_usual && others.iter().all(|&[_, factors, _]| factors == 0x11)
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    Layout::of(bytes).map(|layout| (layout.width.into(), layout.height.into()))
}

/// Whether these last bytes of a file hold its end.
pub(super) fn holds_end(bytes: &[u8]) -> bool {
    memchr::memmem::rfind(bytes, END).is_some()
}

/// Whether a file ends within its scans. Before them, a thumbnail may have an end of its own.
pub(super) fn is_cut_short(bytes: &[u8]) -> bool {
    let header = segments(bytes).find(|&(marker, _)| marker == START_OF_SCAN);
    header.is_some_and(|(_, header)| !holds_end(&bytes[header.as_ptr().addr() - bytes.as_ptr().addr()..]))
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    if Layout::of(bytes)?.suits_fast_decoder { decode_usual(bytes, pixels) } else { decode_rare(bytes, pixels) }
}

fn require_size(width: u16, height: u16, pixels: &[u8]) -> Result<(), String> {
    let fits = usize::from(width) * usize::from(height) == pixels.len() / 4;
    if fits { Ok(()) } else { Err("its headers disagree on the size".into()) }
}

fn decode_usual(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let decoder = |output: ColorSpace| {
        // The format's own limit on a side; the number of pixels is checked by the caller.
        let side = u16::MAX.into();
        let options = DecoderOptions::new_fast().set_max_width(side).set_max_height(side);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(output));
        decoder.decode_headers().map(|()| decoder).map_err(|error| error.to_string())
    };
    let mut to_rgba = decoder(ColorSpace::RGBA)?;
    let info = to_rgba.info().ok_or("there is no frame header")?;
    require_size(info.width, info.height, pixels)?;
    if to_rgba.input_colorspace() == Some(ColorSpace::YCbCr) {
        return to_rgba.decode_into(pixels).map_err(|error| error.to_string());
    }
    // The rarer colour spaces convert reliably only to RGB.
    let rgb_len = pixels.len() / 4 * 3;
    decoder(ColorSpace::RGB)?.decode_into(&mut pixels[..rgb_len]).map_err(|error| error.to_string())?;
    widen(pixels, |[r, g, b]| [r, g, b, 255]);
    Ok(())
}

fn decode_rare(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    decoder.read_info().map_err(|error| error.to_string())?;
    let info = decoder.info().ok_or("there is no frame header")?;
    require_size(info.width, info.height, pixels)?;
    let decoded = decoder.decode().map_err(|error| error.to_string())?;
    pixels.get_mut(..decoded.len()).ok_or("it has too many channels")?.copy_from_slice(&decoded);
    let unprinted = |ink: u8, black: u8| ((u16::from(!ink) * u16::from(!black) + 127) / 255) as u8;
    match info.pixel_format {
        PixelFormat::L8 => widen(pixels, |[grey]| [grey, grey, grey, 255]),
        PixelFormat::RGB24 => widen(pixels, |[r, g, b]| [r, g, b, 255]),
        PixelFormat::CMYK32 => widen(pixels, |[c, m, y, k]| [unprinted(c, k), unprinted(m, k), unprinted(y, k), 255]),
        PixelFormat::L16 => return Err("it has more than 8 bits in a channel".into()),
    }
    Ok(())
}
