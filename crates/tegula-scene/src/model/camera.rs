//! Cameras that come with a scene.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};

use super::Lens;
use crate::error::{SceneError, require};

/// A point of view stored in a scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// A label for people.
    pub name: Option<String>,
    /// Where it is.
    pub eye: DVec3,
    /// The way it looks. A scene gives it back with unit length.
    pub forward: DVec3,
    /// The picture's upward direction. A scene gives it back with unit length, at a right angle to `forward`.
    pub up: DVec3,
    /// Its lens.
    pub projection: Projection,
}

/// A camera's lens. Distances are along the view axis, in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Rays meet in the eye.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f64,
        /// The width over the height that the camera was made for, if any.
        aspect_ratio: Option<f64>,
        /// The nearest distance that is drawn, above 0.
        near: f64,
        /// The farthest distance that is drawn; `None` for no limit.
        far: Option<f64>,
    },
    /// Rays are parallel.
    Orthographic {
        /// The whole width of the view.
        width: f64,
        /// The whole height of the view.
        height: f64,
        /// The nearest distance that is drawn.
        near: f64,
        /// The farthest distance that is drawn.
        far: f64,
    },
}

impl Projection {
    /// What it comes to in a picture, whose shape sets the width of the view.
    pub fn lens(self) -> Lens {
        match self {
            Self::Perspective { fov_y, .. } => Lens::Perspective { fov: fov_y.to_degrees() },
            Self::Orthographic { height, .. } => Lens::Orthographic { height },
        }
    }

    /// The nearest distance that is drawn.
    pub fn near(self) -> f64 {
        match self {
            Self::Perspective { near, .. } | Self::Orthographic { near, .. } => near,
        }
    }

    /// The farthest distance that is drawn, if there is a limit.
    pub fn far(self) -> Option<f64> {
        match self {
            Self::Perspective { far, .. } => far,
            Self::Orthographic { far, .. } => Some(far),
        }
    }
}

impl Camera {
    /// A camera at `eye` that looks at `target`.
    pub fn look_at(eye: DVec3, target: DVec3, up: DVec3, projection: Projection) -> Self {
        Self { name: None, eye, forward: target - eye, up, projection }
    }

    /// Sets [`name`](Self::name).
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub(crate) fn validate(&self) -> Result<(), SceneError> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        require(self.eye.is_finite(), "the eye", "finite")?;
        require(orthonormal(self.forward, self.up).is_some(), "forward and up", "finite, not zero and not parallel")?;
        match self.projection {
            Projection::Perspective { fov_y, aspect_ratio, near, far } => {
                require(positive(fov_y) && fov_y < PI, "the field of view", "between 0 and pi")?;
                require(aspect_ratio.is_none_or(positive), "the aspect ratio", "above 0")?;
                require(positive(near), "the near distance", "above 0")?;
                require(far.is_none_or(|far| positive(far - near)), "the far distance", "beyond the near one")
            }
            Projection::Orthographic { width, height, near, far } => {
                require(positive(width) && positive(height), "the view's width and height", "above 0")?;
                require(positive(far - near), "the far distance", "beyond the near one")
            }
        }
    }

    /// With the lens that sees the same of a world of `scale` times the size.
    pub(crate) fn scaled(mut self, scale: f64) -> Self {
        let lengths = match &mut self.projection {
            Projection::Perspective { near, far, .. } => Vec::from_iter([near].into_iter().chain(far)),
            Projection::Orthographic { width, height, near, far } => vec![width, height, near, far],
        };
        lengths.into_iter().for_each(|length| *length *= scale);
        self
    }

    /// Moves and turns the camera. Scale does not reach the lens, as glTF says.
    pub(crate) fn transformed(&self, new_from_old: &DAffine3) -> Self {
        let (forward, up) =
            orthonormal(new_from_old.transform_vector3(self.forward), new_from_old.transform_vector3(self.up))
                .or_else(|| orthonormal(self.forward, self.up))
                .unwrap_or((DVec3::NEG_Z, DVec3::Y));
        Self { eye: new_from_old.transform_point3(self.eye), forward, up, ..self.clone() }
    }
}

fn orthonormal(forward: DVec3, up: DVec3) -> Option<(DVec3, DVec3)> {
    let forward = forward.try_normalize()?;
    Some((forward, forward.cross(up).try_normalize()?.cross(forward)))
}
