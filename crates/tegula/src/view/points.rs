//! How large points and lines are in a view, and how far they reach beyond their boxes.

use crate::PointSize;

/// Points at random leave gaps well beyond their spacing. Squares of this many times it cover 99% of a surface.
const OVERLAP: f64 = 2.3;

/// An automatic point is at most this share of the picture's shorter side.
const LARGEST_SHARE: f32 = 1.0 / 16.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Points {
    /// The least and the greatest side, in pixels.
    pub(super) sizes: [f32; 2],
    /// What a point measures between those, in the world.
    pub(super) extent: f64,
    /// In pixels.
    pub(super) line_width: f32,
}

impl Points {
    pub(super) const DEFAULT: Self = Self { sizes: [PointSize::DEFAULT_PIXELS; 2], extent: 0.0, line_width: 1.0 };

    /// `spacing` is how far apart the scene's points are in the world.
    pub(crate) fn new(choice: PointSize, spacing: Option<f64>, picture: [u32; 2]) -> Self {
        match (choice, spacing) {
            (PointSize::Pixels(pixels), _) => Self { sizes: [pixels; 2], ..Self::DEFAULT },
            (PointSize::Auto, Some(spacing)) => {
                let (least, most) = (PointSize::DEFAULT_PIXELS, picture[0].min(picture[1]) as f32 * LARGEST_SHARE);
                Self { sizes: [least, most.max(least)], extent: spacing * OVERLAP, ..Self::DEFAULT }
            }
            (PointSize::Auto, None) => Self::DEFAULT,
        }
    }

    /// The same in a picture with so many times the pixels along each side.
    pub(super) fn magnified(self, factor: f32) -> Self {
        Self { sizes: self.sizes.map(|size| size * factor), line_width: self.line_width * factor, ..self }
    }

    /// In pixels, around every box: for the width of points and lines, and one more for rounding.
    pub(super) fn margin(self) -> f64 {
        f64::from(self.sizes[1] / 2.0).max(self.line_width.into()) + 1.0
    }
}
