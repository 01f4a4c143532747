//! How much two pictures differ, in one number.
//!
//! Devices differ in single pixels along edges, and by small steps of either sign where maps are filtered. A missing map
//! or a moved part changes many pixels that lie together. So differences are averaged over squares, and the worst counts.

use glam::Vec4;

use crate::{Picture, Result};

/// The side of the squares over which the size of the differences is averaged.
const SMALL_SIDE: usize = 8;
/// The side of those over which differences are averaged with their signs, and how much more that counts. This finds a
/// faint change of a whole surface.
const LARGE_SIDE: usize = 16;
const LARGE_WEIGHT: f32 = 3.0;

/// The differences between two pictures of one size and encoding, in levels of 255.
pub(super) struct Differences {
    size: [usize; 2],
    /// The first picture, and what the second adds to it. Colours are premultiplied, so what is not seen does not count.
    first: Vec<Vec4>,
    steps: Vec<Vec4>,
}

impl Differences {
    pub(super) fn between(a: &Picture, b: &Picture) -> Self {
        let (first, mut steps) = (levels_of(a), levels_of(b));
        steps.iter_mut().zip(&first).for_each(|(step, &first)| *step -= first);
        Self { size: a.size().map(|side| side as usize), first, steps }
    }

    pub(super) fn score(&self) -> f32 {
        let sizes = self.worst_mean(SMALL_SIDE, |step| Vec4::splat(step.abs().max_element()));
        sizes.max(LARGE_WEIGHT * self.worst_mean(LARGE_SIDE, |step| step))
    }

    /// The greatest channel of the mean of `measure` over a square. Squares overlap by half.
    fn worst_mean(&self, side: usize, measure: impl Fn(Vec4) -> Vec4) -> f32 {
        let [width, height] = self.size;
        let starts = |length: usize| {
            let last = length.saturating_sub(side);
            (0..last).step_by(side / 2).chain([last]).map(move |start| start..length.min(start + side))
        };
        let squares = starts(height).flat_map(|rows| starts(width).map(move |columns| (rows.clone(), columns)));
        let means = squares.map(|(rows, columns)| {
            let steps = rows.clone().flat_map(|y| &self.steps[y * width..][columns.clone()]);
            steps.map(|&step| measure(step)).sum::<Vec4>().abs().max_element() / (rows.len() * columns.len()) as f32
        });
        means.fold(0.0, f32::max)
    }

    /// The first picture in dim grey, under differences that go from blue through red to yellow.
    pub(super) fn heatmap(&self) -> Result<Picture> {
        let pixel = |(first, step): (&Vec4, &Vec4)| {
            let (grey, heat) =
                (first.truncate().element_sum().min(765.0) / 12.0, (step.abs().max_element() / 64.0).sqrt());
            let ramp = [2.0 * heat, 2.0 * heat - 1.0, 1.0 - (4.0 * heat - 1.0).abs()];
            let [r, g, b] =
                ramp.map(|share| (grey * (1.0 - 4.0 * heat).max(0.0) + 255.0 * share.clamp(0.0, 1.0)) as u8);
            [r, g, b, u8::MAX]
        };
        Picture::from_rgba8(
            self.size.map(|side| side as u32),
            &Vec::from_iter(self.first.iter().zip(&self.steps).map(pixel)),
        )
    }
}

fn levels_of(picture: &Picture) -> Vec<Vec4> {
    if let Some(pixels) = picture.rgba8() {
        let levels = pixels.iter().map(|pixel| Vec4::from(pixel.map(f32::from)));
        return levels.map(|pixel| (pixel * (pixel.w / 255.0)).with_w(pixel.w)).collect();
    }
    // A square root is near sRGB up to white. Beyond it, only ratios count.
    let curve = |value: f32| {
        let amount = value.abs().min(f32::MAX);
        255.0 * if amount <= 1.0 { amount.sqrt() } else { 1.0 + amount.ln() / 2.0 }.copysign(value)
    };
    let pixels = picture.to_linear().unwrap_or_default().into_iter();
    pixels.map(|[r, g, b, a]| Vec4::new(curve(r), curve(g), curve(b), curve(a * a))).collect()
}
