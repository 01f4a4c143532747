//! How a view maps what it sees to a picture.

/// A projection.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// Rays meet in the eye. The width follows from the picture's shape.
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
    },
    /// Rays are parallel. The width follows from the picture's shape.
    Orthographic {
        /// The height of the view, in the scene's units.
        height: f64,
    },
    /// OpenCV's matrix K, in pixels of the picture. Whole coordinates are pixel centres, counted from the top left.
    ///
    /// With x right, y down and z forward, a point shows at `((fx x + skew y) / z + cx, fy y / z + cy)`.
    Pinhole {
        /// The horizontal focal length.
        fx: f64,
        /// The vertical focal length.
        fy: f64,
        /// The column of the view axis.
        cx: f64,
        /// The row of the view axis.
        cy: f64,
        /// The shear of the pixel grid; nearly always 0.
        skew: f64,
    },
}

impl Default for Lens {
    /// A portrait lens, which distorts a model little.
    fn default() -> Self {
        Self::Perspective { fov: 30.0 }
    }
}
