//! The fields of `tegula.Light`, as JSON.

use serde::{Deserialize, Serialize};
use tegula::scene::{Light, LightKind};

use crate::error::Result;

#[derive(Serialize, Deserialize)]
pub(crate) struct LightFields {
    kind: Kind,
    position: [f64; 3],
    direction: [f32; 3],
    color: [f32; 3],
    intensity: f32,
    range: Option<f32>,
    /// In degrees from the axis.
    inner_angle: f32,
    outer_angle: f32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Point,
    Directional,
    Spot,
}

impl LightFields {
    pub(crate) fn parse(fields: &str) -> Result<Light> {
        let fields: Self = serde_json::from_str(fields)?;
        let mut light = Light::point(fields.position.into()).with_color(fields.color.into());
        (light.direction, light.intensity, light.range) = (fields.direction.into(), fields.intensity, fields.range);
        let [inner_angle, outer_angle] = [fields.inner_angle, fields.outer_angle].map(f32::to_radians);
        light.kind = match fields.kind {
            Kind::Point => LightKind::Point,
            Kind::Directional => LightKind::Directional,
            Kind::Spot => LightKind::Spot { inner_angle, outer_angle },
        };
        Ok(light)
    }

    pub(crate) fn of(light: Light) -> Self {
        let (kind, [inner_angle, outer_angle]) = match light.kind {
            LightKind::Directional => (Kind::Directional, [0.0, 45.0]),
            LightKind::Spot { inner_angle, outer_angle } => {
                (Kind::Spot, [inner_angle, outer_angle].map(f32::to_degrees))
            }
            _ => (Kind::Point, [0.0, 45.0]),
        };
        let (position, direction, color) = (light.position.into(), light.direction.into(), light.color.into());
        Self {
            kind,
            position,
            direction,
            color,
            intensity: light.intensity,
            range: light.range,
            inner_angle,
            outer_angle,
        }
    }
}
