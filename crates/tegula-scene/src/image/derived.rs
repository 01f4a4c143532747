//! Maps that are made from other images, for formats whose materials split or store them otherwise than glTF.

use glam::Vec3;

use super::Image;
use crate::error::ImageError;

/// How far a bump map's white stands above its black, as a share of the map's width.
const BUMP_HEIGHT: f32 = 0.01;

/// How far the channels of a grey pixel may differ after lossy compression.
const GREY_TOLERANCE: u8 = 8;

#[derive(Debug)]
pub(crate) enum Recipe {
    /// The colours of the first image, or white, with the second as their opacity: its alpha, or its green if it is
    /// opaque throughout.
    ColorAndOpacity(Option<Image>, Image),
    /// The green of the first in green and of the second in blue. White stands in for one that is absent.
    RoughnessAndMetalness(Option<Image>, Option<Image>),
    /// The normals of a grey image of heights. A coloured image holds normals already.
    Bump(Image),
    /// An image, or white, in which each channel that has a source is replaced by that channel of that source.
    Channels(Option<Image>, Box<[Option<(Image, usize)>; 4]>),
}

impl Recipe {
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Image> {
        let sources = match self {
            Self::ColorAndOpacity(color, opacity) => [color.as_ref(), Some(opacity)],
            Self::RoughnessAndMetalness(roughness, metalness) => [roughness.as_ref(), metalness.as_ref()],
            Self::Bump(heights) => [Some(heights), None],
            Self::Channels(base, _) => [base.as_ref(), None],
        };
        let channels = if let Self::Channels(_, channels) = self { &channels[..] } else { &[] };
        sources.into_iter().flatten().chain(channels.iter().flatten().map(|(image, _)| image))
    }

    pub(super) fn make(&self, width: usize, pixels: &mut [[u8; 4]]) -> Result<(), ImageError> {
        pixels.fill([255; 4]);
        match self {
            Self::ColorAndOpacity(color, opacity) => {
                if let Some(color) = color {
                    Decoded::of(color)?.paint(width, pixels, |target, source| *target = source);
                }
                let opacity = Decoded::of(opacity)?;
                let channel = if opacity.pixels().iter().all(|pixel| pixel[3] == 255) { 1 } else { 3 };
                opacity.paint(width, pixels, |target, source| target[3] = source[channel]);
            }
            Self::RoughnessAndMetalness(roughness, metalness) => {
                for (channel, image) in [(1, roughness), (2, metalness)] {
                    if let Some(image) = image {
                        Decoded::of(image)?.paint(width, pixels, |target, source| target[channel] = source[1]);
                    }
                }
            }
            Self::Channels(base, channels) => {
                if let Some(base) = base {
                    Decoded::of(base)?.paint(width, pixels, |target, source| *target = source);
                }
                for (to, source) in channels.iter().enumerate() {
                    if let Some((image, from)) = source {
                        Decoded::of(image)?.paint(width, pixels, |target, source| target[to] = source[*from]);
                    }
                }
            }
            Self::Bump(image) => {
                image.decode_into(pixels.as_flattened_mut())?;
                if pixels.iter().all(|&[r, g, b, _]| r.abs_diff(g).max(g.abs_diff(b)) <= GREY_TOLERANCE) {
                    heights_to_normals(width, pixels);
                }
            }
        }
        Ok(())
    }
}

struct Decoded {
    width: usize,
    bytes: Vec<u8>,
}

impl Decoded {
    fn of(image: &Image) -> Result<Self, ImageError> {
        Ok(Self { width: image.width() as usize, bytes: image.decode()? })
    }

    fn pixels(&self) -> &[[u8; 4]] {
        self.bytes.as_chunks().0
    }

    /// Gives each target pixel the nearest of this image, stretched to fit.
    fn paint(&self, width: usize, targets: &mut [[u8; 4]], mix: impl Fn(&mut [u8; 4], [u8; 4])) {
        let (height, own_height) = (targets.len() / width, self.pixels().len() / self.width);
        for (y, row) in targets.chunks_mut(width).enumerate() {
            let source = &self.pixels()[y * own_height / height * self.width..];
            row.iter_mut().enumerate().for_each(|(x, target)| mix(target, source[x * self.width / width]));
        }
    }
}

/// Takes central differences, as if the image tiled.
fn heights_to_normals(width: usize, pixels: &mut [[u8; 4]]) {
    let heights = Vec::from_iter(pixels.iter().map(|pixel| pixel[1]));
    let height = pixels.len() / width;
    let at = |x: usize, y: usize| f32::from(heights[y % height * width + x % width]);
    let slope_per_level = BUMP_HEIGHT * width as f32 / 255.0 / 2.0;
    for (place, pixel) in pixels.iter_mut().enumerate() {
        let (x, y) = (place % width + width, place / width + height);
        // Rows run down, and a normal's Y points up.
        let (right, up) = (at(x + 1, y) - at(x - 1, y), at(x, y - 1) - at(x, y + 1));
        let normal = Vec3::new(-right * slope_per_level, -up * slope_per_level, 1.0).normalize();
        *pixel = (normal * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8);
    }
}
