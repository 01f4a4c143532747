//! `KHR_gaussian_splatting`: splats become points of their base colour.

use super::schema::Primitive;
use crate::load::plain::linear;
use crate::load::splats::HARMONIC;

pub(super) const COEFFICIENTS: &str = "KHR_gaussian_splatting:SH_DEGREE_0_COEF_0";
pub(super) const OPACITY: &str = "KHR_gaussian_splatting:OPACITY";

/// The linear colour of each splat, from its constant harmonic.
pub(super) fn colors(source: &Primitive, coefficients: &[[f32; 3]]) -> Vec<[f32; 4]> {
    let space = source.extensions.splatting.as_ref().and_then(|extension| extension.color_space.as_deref());
    let is_linear = space.is_some_and(|space| space.starts_with("lin_"));
    let color = |coefficients: &[f32; 3]| {
        let stored = coefficients.map(|coefficient| (coefficient * HARMONIC + 0.5).clamp(0.0, 1.0));
        let [r, g, b] = if is_linear { stored } else { stored.map(linear) };
        [r, g, b, 1.0]
    };
    coefficients.iter().map(color).collect()
}
