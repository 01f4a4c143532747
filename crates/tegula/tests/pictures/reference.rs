//! The formulas of the specifications, term by term and in f64.

use std::f64::consts::PI;

use tegula::glam::DVec3;
use tegula::scene::{Light, LightKind, Material};

/// glTF 2.0, Appendix B, times the cosine of the light.
pub(crate) fn reflected(material: &Material, normal: DVec3, to_eye: DVec3, to_light: DVec3) -> DVec3 {
    let half = (to_eye + to_light).normalize();
    let (n_dot_l, n_dot_v, n_dot_h) = (normal.dot(to_light), normal.dot(to_eye), normal.dot(half));
    if n_dot_l <= 0.0 {
        return DVec3::ZERO;
    }
    let base_color = material.base_color.truncate().as_dvec3();
    let alpha_squared = f64::from(material.roughness).powi(4);
    let lambda = |cosine: f64| (-1.0 + (1.0 + alpha_squared * (1.0 / (cosine * cosine) - 1.0)).sqrt()) / 2.0;
    let masking_shadowing = 1.0 / (1.0 + lambda(n_dot_l) + lambda(n_dot_v));
    let specular = DVec3::splat(ggx(n_dot_h, alpha_squared) * masking_shadowing / (4.0 * n_dot_l * n_dot_v.abs()));
    let weight = (1.0 - to_eye.dot(half).abs()).powi(5);
    let dielectric = (base_color / PI).lerp(specular, 0.04 + 0.96 * weight);
    let metal = specular * (base_color + (1.0 - base_color) * weight);
    dielectric.lerp(metal, material.metallic.into()) * n_dot_l
}

pub(crate) fn ggx(n_dot_h: f64, alpha_squared: f64) -> f64 {
    if n_dot_h > 0.0 { alpha_squared / (PI * (n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0).powi(2)) } else { 0.0 }
}

/// KHR_lights_punctual: the way to a point or spot light, and the illuminance that arrives from it.
pub(crate) fn arriving(light: &Light, point: DVec3) -> (DVec3, DVec3) {
    let (to_light, distance) = (light.position - point).normalize_and_length();
    let window = light.range.map_or(1.0, |range| (1.0 - (distance / f64::from(range)).powi(4)).max(0.0));
    let cone = match light.kind {
        LightKind::Spot { inner_angle, outer_angle } => {
            let [inner, outer] = [inner_angle, outer_angle].map(|angle| f64::from(angle).cos());
            ((-to_light.dot(light.direction.as_dvec3()) - outer) / (inner - outer)).clamp(0.0, 1.0).powi(2)
        }
        _ => 1.0,
    };
    (to_light, light.color.as_dvec3() * (f64::from(light.intensity) * window * cone / (distance * distance)))
}

/// In 8-bit levels, not rounded.
pub(crate) fn srgb(color: DVec3) -> DVec3 {
    let encode = |x: f64| if x <= 0.0031308 { 12.92 * x } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
    color.clamp(DVec3::ZERO, DVec3::ONE).map(encode) * 255.0
}

/// The Khronos PBR Neutral specification.
pub(crate) fn neutral(color: DVec3) -> DVec3 {
    let (f90, knee, desaturation) = (0.04, 0.76, 0.15);
    let least = color.min_element();
    let color = color - if least <= 2.0 * f90 { least - least * least / (4.0 * f90) } else { f90 };
    let peak = color.max_element();
    if peak <= knee {
        return color;
    }
    let new_peak = 1.0 - (1.0 - knee) * (1.0 - knee) / (peak + 1.0 - 2.0 * knee);
    let g = 1.0 / (desaturation * (peak - new_peak) + 1.0);
    color * (new_peak / peak * g) + new_peak * (1.0 - g)
}

/// Stephen Hill's fit, after a gain of 1 / 0.6.
pub(crate) fn aces(color: DVec3) -> DVec3 {
    let apply = |rows: [[f64; 3]; 3], color: DVec3| DVec3::from(rows.map(|row| DVec3::from(row).dot(color)));
    let input = [[0.59719, 0.35458, 0.04823], [0.07600, 0.90834, 0.01566], [0.02840, 0.13383, 0.83777]];
    let output = [[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]];
    let curve = |x: f64| (x * x + 0.0245786 * x - 0.000090537) / (0.983729 * x * x + 0.432951 * x + 0.238081);
    apply(output, apply(input, color / 0.6).map(curve))
}
