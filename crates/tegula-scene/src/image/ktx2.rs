//! KTX2 with Basis Universal data, ETC1S or UASTC, or with plain 8-bit channels. The largest level is read.

use basisu::{DecodeFlags, Error, TargetFormat, Transcoder};

use super::widen;

/// The header, up to the end of the first level's entry.
const HEADER_BYTES: usize = 104;

/// A block of 4x4 pixels takes at most this.
const BLOCK_BYTES: u64 = 16;

/// The code of Zstandard among the schemes of supercompression.
const ZSTANDARD: u32 = 2;

struct Header {
    width: u32,
    height: u32,
    /// The bytes of a plain pixel; `None` for Basis Universal data.
    channels: Option<usize>,
    scheme: u32,
    /// Where the first level starts, and its length.
    level: [u64; 2],
}

impl Header {
    fn of(bytes: &[u8]) -> Result<Self, String> {
        let header: &[u8; HEADER_BYTES] = bytes.first_chunk().ok_or("the header is cut short")?;
        let [format, _, width, height, depth, layers, faces, _, scheme] =
            std::array::from_fn(|field| u32::from_le_bytes(header.as_chunks().0[3 + field]));
        let [start, length, inflated] =
            std::array::from_fn(|field| u64::from_le_bytes(header.as_chunks().0[10 + field]));
        // Vulkan's formats R8, R8G8B8 and R8G8B8A8, each as UNORM and as SRGB.
        let channels = match format {
            0 => None,
            9 | 15 => Some(1),
            23 | 29 => Some(3),
            37 | 43 => Some(4),
            _ => {
                return Err(format!(
                    "it holds Vulkan format {format}; only Basis Universal, R8, RGB8 and RGBA8 are read"
                ));
            }
        };
        if channels.is_some() && scheme != 0 && scheme != ZSTANDARD {
            return Err(format!("supercompression scheme {scheme} is not read"));
        }
        if depth > 1 || layers > 1 || faces > 1 {
            return Err("it is a volume, an array or a cube map".into());
        }
        // The transcoder allocates what the header asks for.
        if channels.is_none() && inflated / BLOCK_BYTES > u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4)) {
            return Err(format!("{inflated} bytes are too many for {width}x{height} pixels"));
        }
        Ok(Self { width, height, channels, scheme, level: [start, length] })
    }
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    Header::of(bytes).map(|header| (header.width, header.height))
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let header = Header::of(bytes)?;
    let Some(channels) = header.channels else { return transcode(bytes, pixels) };
    let [start, length] = header.level.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
    let level = bytes.get(start..start.saturating_add(length)).ok_or("it is cut short")?;
    let stored_len = pixels.len() / 4 * channels;
    let stored = &mut pixels[..stored_len];
    let is_whole = if header.scheme == ZSTANDARD {
        ruzstd::FrameDecoder::new().decode_all(level, stored).map_err(|error| error.to_string())? == stored_len
    } else {
        level.get(..stored_len).map(|level| stored.copy_from_slice(level)).is_some()
    };
    match channels {
        _ if !is_whole => return Err("its first level has too few pixels".into()),
        1 => widen(pixels, |[grey]| [grey, grey, grey, 255]),
        3 => widen(pixels, |[r, g, b]| [r, g, b, 255]),
        _ => {}
    }
    Ok(())
}

fn transcode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
    let transcoded = Transcoder::new(bytes)
        .and_then(|transcoder| transcoder.transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, pixels));
    transcoded.map_err(|error| match error {
        Error::Truncated => "it is cut short".into(),
        Error::Unsupported { source, .. } => format!("{source:?} data has no 8-bit form"),
        Error::UnsupportedFeature(feature) => format!("{feature} is not read"),
        Error::VideoRequiresState => "it is a video".into(),
        _ => "it is not valid Basis Universal data".into(),
    })
}
