//! Punctual lights, as in `KHR_lights_punctual`.

use std::f32::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3, Vec3};

use crate::error::{SceneError, require};

/// A light without area.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Directional, point or spot.
    pub kind: LightKind,
    /// Where a point or spot light is.
    pub position: DVec3,
    /// The way that a directional or spot light travels. A scene gives it back with unit length.
    pub direction: Vec3,
    /// Linear colour, which multiplies the intensity.
    pub color: Vec3,
    /// Lux for a directional light, candela for the others.
    pub intensity: f32,
    /// The distance at which a point or spot light has faded to nothing. A node's scale does not change it.
    pub range: Option<f32>,
}

/// The shape of a light's emission.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays from infinitely far away.
    Directional,
    /// The same in all directions.
    Point,
    /// A cone. Angles are in radians from its axis, with `0 <= inner <= outer <= π/2`.
    Spot {
        /// Where the light begins to fade.
        inner_angle: f32,
        /// Where it has faded to nothing.
        outer_angle: f32,
    },
}

impl Light {
    /// A white point light of 1 candela and unlimited range.
    pub fn point(position: DVec3) -> Self {
        Self { kind: LightKind::Point, position, direction: Vec3::NEG_Z, color: Vec3::ONE, intensity: 1.0, range: None }
    }

    /// A white light of 1 lux that travels in `direction`.
    pub fn directional(direction: Vec3) -> Self {
        let direction = direction.normalize_or(direction);
        Self { kind: LightKind::Directional, direction, ..Self::point(DVec3::ZERO) }
    }

    /// A white spot light of 1 candela and unlimited range. See [`LightKind::Spot`] for the angles.
    pub fn spot(position: DVec3, direction: Vec3, inner_angle: f32, outer_angle: f32) -> Self {
        Self { kind: LightKind::Spot { inner_angle, outer_angle }, position, ..Self::directional(direction) }
    }

    /// Sets [`color`](Self::color).
    #[must_use]
    pub fn with_color(self, color: Vec3) -> Self {
        Self { color, ..self }
    }

    /// Sets [`intensity`](Self::intensity).
    #[must_use]
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }

    /// Sets [`range`](Self::range).
    #[must_use]
    pub fn with_range(self, range: f32) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Checks the rules that a scene holds its lights to.
    pub fn validate(&self) -> Result<(), SceneError> {
        require(self.position.is_finite(), "the position", "finite")?;
        require(self.direction.is_finite() && self.direction != Vec3::ZERO, "the direction", "finite and not zero")?;
        require(self.color.is_finite() && self.color.min_element() >= 0.0, "the color", "finite and not negative")?;
        require(self.intensity.is_finite() && self.intensity >= 0.0, "the intensity", "finite and not negative")?;
        require(self.range.is_none_or(|range| range.is_finite() && range > 0.0), "the range", "finite and above 0")?;
        if let LightKind::Spot { inner_angle, outer_angle } = self.kind {
            let ordered = 0.0 <= inner_angle && inner_angle <= outer_angle && outer_angle <= FRAC_PI_2;
            require(ordered, "the cone angles", "such that 0 <= inner <= outer <= pi/2")?;
        }
        Ok(())
    }

    /// The light that looks the same in a world of `scale` times the size.
    pub(crate) fn scaled(self, scale: f64) -> Self {
        if self.kind == LightKind::Directional || scale == 1.0 {
            return self;
        }
        let range = self.range.map(|range| ((f64::from(range) * scale) as f32).clamp(f32::MIN_POSITIVE, f32::MAX));
        Self { range, intensity: ((f64::from(self.intensity) * scale * scale) as f32).min(f32::MAX), ..self }
    }

    pub(crate) fn transformed(self, new_from_old: &DAffine3) -> Self {
        let direction = self.direction.as_dvec3();
        Self {
            position: new_from_old.transform_point3(self.position),
            direction: new_from_old.transform_vector3(direction).normalize_or(direction.normalize()).as_vec3(),
            ..self
        }
    }
}
