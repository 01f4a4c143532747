//! What an MTL file leaves to the pixels of its maps: whether a colour map has holes, and a map's one channel.

use crate::image::Image;
use crate::input::Blob;

/// Alpha within this many levels of 0 is a hole, and of 255 solid. An alpha without both holds something else.
const ALPHA_SLACK: u8 = 16;

/// Where a PNG says what channels it has.
const PNG_COLOR_TYPE: usize = 25;

/// What `-imfchan` chooses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Channel {
    /// Red, green, blue or alpha, by its place in a pixel.
    Stored(usize),
    Luminance,
}

impl Channel {
    pub(super) fn parse(letter: &[u8]) -> Option<Self> {
        let stored = [b"r", b"g", b"b", b"m"].iter().position(|name| letter.eq_ignore_ascii_case(*name));
        stored.map(Self::Stored).or(letter.eq_ignore_ascii_case(b"l").then_some(Self::Luminance))
    }

    /// The channel as an opaque grey image. One that does not decode stays as it is, for its user to warn of.
    pub(super) fn of(self, image: Image) -> Image {
        let Ok(mut pixels) = image.decode() else { return image };
        for pixel in pixels.as_chunks_mut::<4>().0 {
            let [r, g, b, _] = pixel.map(f32::from);
            let grey = match self {
                Self::Stored(place) => pixel[place],
                Self::Luminance => (0.2126 * r + 0.7152 * g + 0.0722 * b).round() as u8,
            };
            *pixel = [grey, grey, grey, 255];
        }
        Image::from_rgba8(image.width(), image.height(), pixels).unwrap_or(image)
    }
}

/// Whether the image in this file is clear in some places and solid in others. Only one with alpha is decoded for it.
pub(super) fn has_holes(file: &Blob, image: &Image) -> bool {
    may_have_alpha(file)
        && image.decode().is_ok_and(|pixels| {
            let alphas = pixels.as_chunks::<4>().0.iter().map(|pixel| pixel[3]);
            let (least, most) = alphas.fold((255, 0), |(least, most), alpha| (alpha.min(least), alpha.max(most)));
            least <= ALPHA_SLACK && most >= 255 - ALPHA_SLACK
        })
}

fn may_have_alpha(file: &Blob) -> bool {
    let start = file.prefix(PNG_COLOR_TYPE + 1);
    match start.read().as_deref() {
        Ok([0xFF, 0xD8, ..]) | Err(_) => false,
        Ok([0x89, b'P', b'N', b'G', .., color_type]) => color_type & 4 != 0 || has_transparency_chunk(file),
        Ok(_) => true,
    }
}

/// Whether a PNG makes some of its colours clear, which it says before its pixels.
fn has_transparency_chunk(file: &Blob) -> bool {
    let mut offset = 8;
    loop {
        let head =
            file.slice(offset, 8).and_then(|head| head.read().ok().and_then(|head| head.first_chunk::<8>().copied()));
        match head {
            Some([.., b't', b'R', b'N', b'S']) => return true,
            Some([.., b'I', b'D', b'A', b'T']) | None => return false,
            Some([a, b, c, d, _, _, _, _]) => {
                offset = offset.saturating_add(12).saturating_add(u32::from_be_bytes([a, b, c, d]) as usize);
            }
        }
    }
}
