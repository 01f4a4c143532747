//! The file formats of pictures.

use std::io::{self, Cursor, Write};
use std::path::Path;

use exr::prelude::{SpecificChannels, Vec2, WritableImage};

use super::Picture;
use crate::{Encoding, Error, Result};

/// High enough that edges and text show no ringing.
const JPEG_QUALITY: u8 = 92;

/// A format that pictures are saved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// PNG, compressed for speed.
    Png,
    /// JPEG.
    Jpeg,
    /// Lossless WebP.
    WebP,
    /// OpenEXR with half floats.
    Exr,
}

impl FileFormat {
    /// The format that a file's name asks for.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("jpg" | "jpeg") => Ok(Self::Jpeg),
            Some("webp") => Ok(Self::WebP),
            Some("exr") => Ok(Self::Exr),
            _ => Err(Error::Invalid { what: "the ending of a picture's name", rule: ".png, .jpg, .webp or .exr" }),
        }
    }

    /// What a picture must hold to be saved in it.
    pub fn encoding(self) -> Encoding {
        if self == Self::Exr { Encoding::Linear } else { Encoding::Srgb8 }
    }

    pub(crate) fn ending(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::WebP => "webp",
            Self::Exr => "exr",
        }
    }

    pub(super) fn encode(self, picture: &Picture, file: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Png => encode_png(picture, file),
            Self::Jpeg => encode_jpeg(picture, file),
            Self::WebP => encode_webp(picture, file),
            Self::Exr => encode_exr(picture, file),
        }
    }
}

fn levels_of(picture: &Picture) -> &[[u8; 4]] {
    picture.rgba8().unwrap_or_default()
}

fn encode_png(picture: &Picture, file: &mut dyn Write) -> io::Result<()> {
    let mut encoder = png::Encoder::new(file, picture.size[0], picture.size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    // The default level takes twenty times as long, for 6% fewer bytes.
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(levels_of(picture).as_flattened())?;
    Ok(writer.finish()?)
}

fn encode_jpeg(picture: &Picture, file: &mut dyn Write) -> io::Result<()> {
    let [Ok(width), Ok(height)] = picture.size.map(u16::try_from) else {
        return Err(io::Error::other("a JPEG picture is at most 65,535 pixels wide and high"));
    };
    // Mixed as a viewer would show the same picture as a PNG on a white page.
    let over_white = |&[r, g, b, alpha]: &[u8; 4]| {
        [r, g, b].map(|level| 255 - ((u16::from(255 - level) * u16::from(alpha) + 127) / 255) as u8)
    };
    let rgb: Vec<u8> = levels_of(picture).iter().flat_map(over_white).collect();
    let encoder = jpeg_encoder::Encoder::new(file, JPEG_QUALITY);
    encoder.encode(&rgb, width, height, jpeg_encoder::ColorType::Rgb).map_err(io::Error::other)
}

fn encode_webp(picture: &Picture, file: &mut dyn Write) -> io::Result<()> {
    let [width, height] = picture.size;
    let encoder = image_webp::WebPEncoder::new(file);
    encoder
        .encode(levels_of(picture).as_flattened(), width, height, image_webp::ColorType::Rgba8)
        .map_err(io::Error::other)
}

fn encode_exr(picture: &Picture, file: &mut dyn Write) -> io::Result<()> {
    let [width, height] = picture.size.map(|side| side as usize);
    let halves = picture.halves().unwrap_or_default();
    let channels = SpecificChannels::rgba(|Vec2(x, y)| {
        let [r, g, b, a] = halves[y * width + x];
        (r, g, b, a)
    });
    // The format has a table of offsets at its start, and `file` may be a pipe.
    let mut bytes = Cursor::new(Vec::new());
    let image =
        exr::image::Image::from_encoded_channels((width, height), exr::image::Encoding::SMALL_LOSSLESS, channels);
    image.write().to_buffered(&mut bytes).map_err(io::Error::other)?;
    file.write_all(bytes.get_ref())
}
