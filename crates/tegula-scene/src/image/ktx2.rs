//! KTX2 with Basis Universal data, ETC1S or UASTC. The largest level is read.

use basisu::{DecodeFlags, Error, TargetFormat, Transcoder};

/// Where the header says how long the first level is once it is inflated.
const INFLATED_LENGTH_AT: usize = 96;

/// A block of 4x4 pixels takes at most this.
const BLOCK_BYTES: u64 = 16;

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    let header: &[u8; INFLATED_LENGTH_AT + 8] = bytes.first_chunk().ok_or("the header is cut short")?;
    let word = |place: usize| u32::from_le_bytes(header.as_chunks().0[place]);
    let [format, _, width, height, depth, layers, faces] = std::array::from_fn(|field| word(3 + field));
    if format != 0 {
        return Err(format!("it holds Vulkan format {format}, and only Basis Universal data is read"));
    }
    if depth > 1 || layers > 1 || faces > 1 {
        return Err("it is a volume, an array or a cube map".into());
    }
    // The transcoder allocates what the header asks for.
    let inflated = u64::from_le_bytes(header.as_chunks().0[INFLATED_LENGTH_AT / 8]);
    if inflated / BLOCK_BYTES > u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4)) {
        return Err(format!("{inflated} bytes are too many for {width}x{height} pixels"));
    }
    Ok((width, height))
}

pub(super) fn decode(bytes: &[u8], pixels: &mut [u8]) -> Result<(), String> {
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
