//! How surfaces and points are shown, whatever the scene says of them.

/// Whether light falls on surfaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// As their materials say.
    #[default]
    Lit,
    /// Each shows its base colour as it is stored, or its emission if that is black. Scans have their light in that.
    Unlit,
}

/// The side of the square that a point is drawn as.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum PointSize {
    /// This many pixels, from 0.5 to 256.
    Pixels(f32),
    /// What closes the gaps between neighbours in the scene's largest cloud, so nearer points are larger. It is at
    /// least the default, and at most a sixteenth of the picture's shorter side.
    Auto,
}

impl PointSize {
    /// Points of one pixel would all but vanish once they are multisampled.
    pub(crate) const DEFAULT_PIXELS: f32 = 2.0;
}

impl Default for PointSize {
    fn default() -> Self {
        Self::Pixels(Self::DEFAULT_PIXELS)
    }
}
