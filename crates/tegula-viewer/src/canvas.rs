//! The window's pixels: the picture over a backdrop, and panels of text over that.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use tegula::Picture;

const WEIGHT: FontWeight = FontWeight::Regular;
const HEIGHT: RasterHeight = RasterHeight::Size16;
const GLYPH: [usize; 2] = [get_raster_width(WEIGHT, HEIGHT), HEIGHT.val()];
/// Around a panel's text.
const PADDING: usize = 6;
/// The greys behind what is transparent, from the top to the bottom. Both white and black models show against them.
const BACKDROP: [usize; 2] = [104, 56];
/// How much a panel darkens what is behind it, of 255.
const PANEL_OPACITY: u8 = 176;

pub(crate) struct Canvas<'a> {
    /// 0RGB, top row first.
    pub pixels: &'a mut [u32],
    pub size: [usize; 2],
    /// The window's pixels for each pixel of text.
    pub scale: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Corner {
    TopLeft,
    TopRight,
    BottomLeft,
}

impl Canvas<'_> {
    /// A picture of another size, as after a frame that failed, lies at the top left.
    pub(crate) fn show(&mut self, picture: &Picture) {
        let [width, height] = self.size;
        let mut rows = picture.rgba8().unwrap_or_default().chunks(picture.size()[0].max(1) as usize);
        for (y, row) in self.pixels.chunks_mut(width).enumerate() {
            row.fill((BACKDROP[0] - (BACKDROP[0] - BACKDROP[1]) * y / height) as u32 * 0x01_0101);
            for (pixel, &[red, green, blue, alpha]) in row.iter_mut().zip(rows.next().unwrap_or_default()) {
                *pixel = over(*pixel, [red, green, blue], alpha);
            }
        }
    }

    /// The characters that fit in a line.
    pub(crate) fn columns(&self) -> usize {
        ((self.size[0] / self.scale).saturating_sub(2 * PADDING) / GLYPH[0]).max(1)
    }

    pub(crate) fn fits_side_by_side(&self, left: &[String], right: &[String]) -> bool {
        extent(left)[0] + extent(right)[0] <= self.size[0] / self.scale
    }

    pub(crate) fn panel(&mut self, corner: Corner, lines: &[String]) {
        if lines.is_empty() {
            return;
        }
        let [width, height] = extent(lines);
        let [left, top] = match corner {
            Corner::TopLeft => [0, 0],
            Corner::TopRight => [(self.size[0] / self.scale).saturating_sub(width), 0],
            Corner::BottomLeft => [0, (self.size[1] / self.scale).saturating_sub(height)],
        };
        for (x, y) in grid([width, height]) {
            self.dot([left + x, top + y], [0; 3], PANEL_OPACITY);
        }
        for (row, line) in lines.iter().enumerate() {
            for (column, character) in line.chars().enumerate() {
                let Some(glyph) = get_raster(character, WEIGHT, HEIGHT).or(get_raster('?', WEIGHT, HEIGHT)) else {
                    continue;
                };
                let origin = [left + PADDING + column * GLYPH[0], top + PADDING + row * GLYPH[1]];
                for (x, y) in grid(GLYPH) {
                    self.dot([origin[0] + x, origin[1] + y], [255; 3], glyph.pixel(x, y).unwrap_or(0));
                }
            }
        }
    }

    /// Blends one pixel of text.
    fn dot(&mut self, [x, y]: [usize; 2], color: [u8; 3], alpha: u8) {
        for (across, down) in grid([self.scale; 2]) {
            let (x, y) = (x * self.scale + across, y * self.scale + down);
            if let Some(pixel) = self.pixels.get_mut(y * self.size[0] + x).filter(|_| x < self.size[0]) {
                *pixel = over(*pixel, color, alpha);
            }
        }
    }
}

/// A panel's width and height, in pixels of text.
fn extent(lines: &[String]) -> [usize; 2] {
    let columns = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    [columns * GLYPH[0], lines.len() * GLYPH[1]].map(|side| side + 2 * PADDING)
}

fn grid([width, height]: [usize; 2]) -> impl Iterator<Item = (usize, usize)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

fn over(behind: u32, [red, green, blue]: [u8; 3], alpha: u8) -> u32 {
    let mix = |front: u8, shift: u32| {
        ((u32::from(front) * u32::from(alpha) + (behind >> shift & 255) * u32::from(255 - alpha) + 127) / 255) << shift
    };
    mix(red, 16) | mix(green, 8) | mix(blue, 0)
}
