//! The shadow maps of point and spot lights: one where a light's cone or the whole scene fits, else a cube of six.

use glam::DVec3;
use tegula_scene::{Bounds, Light, LightKind};
use tegula_shading::shadows::{BORDER, LocalShadow};

use crate::view::Camera;
use crate::{Lens, Result, View};

/// Along the side of a map, where all lights together have up to a cube's faces, and where they have more.
const TEXELS: [u32; 2] = [1024, 512];
const CUBE_FACES: usize = 6;
/// Half the angle of the widest single map, in degrees. Beyond it, the middle would get too few of the texels.
const WIDEST: f64 = 60.0;
/// The near plane, as a share of the farthest that a light reaches.
const NEAR_SHARE: f64 = 1e-6;

pub(super) struct LocalMaps {
    pub cameras: Vec<Camera>,
    pub record: LocalShadow,
}

/// Returns the texels along the side of every map, and each light's.
pub(super) fn fit(lights: &[Light], bounds: Bounds) -> Result<(u32, Vec<LocalMaps>)> {
    let cones = Vec::from_iter(lights.iter().map(|light| cone_of(light, bounds)));
    let layers: usize = cones.iter().map(|cone| cone.map_or(CUBE_FACES, |_| 1)).sum();
    let texels = TEXELS[usize::from(layers > CUBE_FACES)];
    let (mut all, mut first_layer) = (Vec::new(), 0);
    for (light, cone) in lights.iter().zip(cones) {
        let LocalMaps { cameras, record } = maps_of(light, cone, bounds, texels)?;
        let record = LocalShadow { first_layer, ..record };
        first_layer += cameras.len() as u32;
        all.push(LocalMaps { cameras, record });
    }
    Ok((texels, all))
}

/// The axis and half the angle of the narrowest cone that holds all that a light can shine on, if one map will do.
#[warn(clippy::wildcard_enum_match_arm, reason = "a new variant of the scene's must be handled here")]
fn cone_of(light: &Light, bounds: Bounds) -> Option<(DVec3, f64)> {
    let (to_scene, radius) = (bounds.center() - light.position, bounds.size().length() / 2.0);
    let around_scene =
        (to_scene.length() > radius).then(|| (to_scene.normalize(), (radius / to_scene.length()).asin()));
    let own = match light.kind {
        LightKind::Spot { outer_angle, .. } => Some((light.direction.as_dvec3().normalize(), f64::from(outer_angle))),
        LightKind::Point | LightKind::Directional => None,
        _ => None,
    };
    let narrowest = own.into_iter().chain(around_scene).min_by(|a, b| a.1.total_cmp(&b.1));
    narrowest.filter(|(_, angle)| angle.to_degrees() <= WIDEST)
}

fn maps_of(light: &Light, cone: Option<(DVec3, f64)>, bounds: Bounds, texels: u32) -> Result<LocalMaps> {
    let farthest = (bounds.max - light.position)
        .max(light.position - bounds.min)
        .length()
        .max(light.position.length() * 1e-9)
        .max(1e-30);
    let far = light.range.map(f64::from);
    let near = NEAR_SHARE * far.map_or(farthest, |range| range.clamp(farthest * 1e-6, farthest));
    let far = far.map(|far| far.max(2.0 * near));
    let zoom =
        (1.0 - 2.0 * f64::from(BORDER) / f64::from(texels)) / cone.map_or(1.0, |(_, angle)| angle.tan().max(1e-6));
    let view = |forward: DVec3, up: DVec3| {
        let lens = Lens::Perspective { fov: 2.0 * zoom.recip().atan().to_degrees() };
        View {
            near: Some(near),
            far,
            ..View::look_at(light.position, light.position + forward * farthest).with_up(up).with_lens(lens)
        }
    };
    let (forward, last) = (cone.map_or(DVec3::Z, |(axis, _)| axis), far.unwrap_or(f64::INFINITY));
    let up = forward.any_orthonormal_vector();
    // In the order and with the axes that `local_visibility` expects.
    let face = |face: usize| view(DVec3::AXES[face / 2] * [1.0, -1.0][face % 2], DVec3::AXES[(face / 2 + 1) % 3]);
    let slope = near / (1.0 - near / last);
    let views = if cone.is_some() { vec![view(forward, up)] } else { (0..CUBE_FACES).map(face).collect() };
    Ok(LocalMaps {
        cameras: views.iter().map(|view| Camera::new(view, [texels; 2], Some(bounds))).collect::<Result<_>>()?,
        record: LocalShadow {
            right: forward.cross(up).as_vec3().into(),
            up: up.as_vec3().into(),
            forward: forward.as_vec3().into(),
            zoom: zoom as f32,
            is_cube: cone.is_none().into(),
            depth: [slope as f32, (-slope / last) as f32],
            ..Default::default()
        },
    })
}
