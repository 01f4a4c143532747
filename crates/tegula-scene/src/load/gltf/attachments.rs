//! The lights and cameras on nodes. One that makes no sense is left out with a warning.

use std::collections::HashMap;
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{DVec3, Vec3};

use super::scalars::Name;
use super::{Import, item, schema};
use crate::error::{LoadError, WarningKind};
use crate::model::{Camera, CameraId, Light, LightId, LightKind, NodeId, Projection};

/// By its index in the file, what stands for a light or a camera in the scene: one for each node that has it.
pub(super) type Copies<Id> = HashMap<usize, Vec<Id>>;

pub(super) fn add_lights(import: &mut Import, nodes: &[(NodeId, &schema::Node)]) -> Copies<LightId> {
    let mut copies = Copies::new();
    for (node, source) in nodes {
        let Some(index) = source.extensions.lights_punctual.light else { continue };
        let source = item(&import.document.extensions.lights_punctual.lights, index.0, "light");
        let label = source.as_ref().map_or(Name::NONE, |source| &source.name).label("light", index.0);
        match source.clone().and_then(light).and_then(|light| Ok(import.scene.add_light(light, Some(*node))?)) {
            Ok(id) => copies.entry(index.0).or_default().push(id),
            Err(error) => import.warnings.add(WarningKind::NotDrawn, format_args!("{label} is left out: {error}")),
        }
    }
    copies
}

/// Cameras are added in the order of the file's list, which is how people count them.
pub(super) fn add_cameras(import: &mut Import, nodes: &[(NodeId, &schema::Node)]) -> Copies<CameraId> {
    let mut copies = Copies::new();
    let mut placed: Vec<_> = nodes.iter().filter_map(|(id, node)| Some((node.camera?.0, *id, &node.name))).collect();
    placed.sort_by_key(|&(index, ..)| index);
    for (index, node, node_name) in placed {
        let source = item(&import.document.cameras, index, "camera");
        let own_name = source.as_ref().map_or(Name::NONE, |source| &source.name);
        let added = source.clone().and_then(projection).and_then(|projection| {
            let name = own_name.get().or_else(|| node_name.get());
            let camera = Camera { name, eye: DVec3::ZERO, forward: DVec3::NEG_Z, up: DVec3::Y, projection };
            Ok(import.scene.add_camera(camera, Some(node))?)
        });
        let label = own_name.label("camera", index);
        match added {
            Ok(id) => copies.entry(index).or_default().push(id),
            Err(error) => import.warnings.add(WarningKind::NotDrawn, format_args!("{label} is left out: {error}")),
        }
    }
    copies
}

fn light(source: &schema::Light) -> Result<Light, LoadError> {
    let kind = match source.kind.as_str() {
        "directional" => LightKind::Directional,
        "point" => LightKind::Point,
        "spot" => {
            let outer_angle = source.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).min(FRAC_PI_2);
            LightKind::Spot { inner_angle: source.spot.inner_cone_angle.min(outer_angle), outer_angle }
        }
        other => return Err(LoadError::unsupported(format_args!("{other:?} is not a type of light"))),
    };
    let color = match source.color.as_deref() {
        None => Vec3::ONE,
        Some(&[r, g, b] | &[r, g, b, _]) => Vec3::new(r, g, b),
        Some(_) => return Err(LoadError::invalid("the color does not have three components")),
    };
    // Exporters write a range of 0 for none.
    let range = source.range.filter(|&range| range != 0.0 && kind != LightKind::Directional);
    Ok(Light { kind, color, range, intensity: source.intensity.unwrap_or(1.0), ..Light::point(DVec3::ZERO) })
}

fn projection(camera: &schema::Camera) -> Result<Projection, LoadError> {
    match (camera.kind.as_str(), &camera.perspective, &camera.orthographic) {
        // Exporters write 0 for an aspect ratio or a far plane that they do not have.
        ("perspective", Some(lens), _) => Ok(Projection::Perspective {
            fov_y: lens.yfov,
            aspect_ratio: lens.aspect_ratio.filter(|&ratio| ratio != 0.0),
            near: lens.znear,
            far: lens.zfar.filter(|&far| far != 0.0),
        }),
        ("orthographic", _, Some(lens)) => Ok(Projection::Orthographic {
            width: 2.0 * lens.xmag.abs(),
            height: 2.0 * lens.ymag.abs(),
            near: lens.znear,
            far: lens.zfar,
        }),
        (kind, ..) => Err(LoadError::invalid(format_args!("it has no projection of its type {kind:?}"))),
    }
}
