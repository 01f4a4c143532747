//! Axis-aligned boxes.

use glam::{DAffine3, DVec3};

/// An axis-aligned box that holds at least one point. Its two corners are all that it will ever have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Bounds {
    /// The smallest box around the points, if there are any.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    /// The middle.
    pub fn center(self) -> DVec3 {
        (self.min + self.max) * 0.5
    }

    /// The length of each side.
    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// The smallest box around both.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// For the renderer, and no part of the API.
    #[doc(hidden)]
    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|corner| DVec3::select([1, 2, 4].map(|bit| corner & bit == 0).into(), self.min, self.max))
    }

    pub(crate) fn holds(self, point: DVec3) -> bool {
        self.overlaps(Self { min: point, max: point })
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// The smallest box around this box after a transform.
    pub fn transformed(self, new_from_old: &DAffine3) -> Self {
        let center = new_from_old.transform_point3(self.center());
        let reach = new_from_old.matrix3.abs() * (self.size() * 0.5);
        Self { min: center - reach, max: center + reach }
    }
}
