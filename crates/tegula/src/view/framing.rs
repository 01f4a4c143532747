//! Automatic framing: the side that a scene is seen from, and the nearest eye that sees all of it.

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3};
use tegula_scene::{Bounds, Scene};

use super::{Axes, Lens, View, lens_rows};
use crate::Result;

/// Degrees to the right of the front and above the horizon: enough to show three sides of a box, while the front of a
/// model stays its main face.
const AZIMUTH: f64 = 25.0;
const ELEVATION: f64 = 22.0;
/// The share of the picture's width or height that the scene fills.
const FILL: f64 = 0.92;
/// Each reads every vertex, and takes off about two thirds of the error.
const CENTRING_STEPS: usize = 3;
/// A scene that is thinner than this share of both its other sides counts as flat.
const FLATNESS: f64 = 0.12;
/// Lying down, the same share would be a landscape, which looks better from the side.
const LYING_FLATNESS: f64 = 0.01;

/// Returns the eye and the target.
pub(super) fn frame(view: &View, scene: &Scene, size: [u32; 2]) -> Result<(DVec3, DVec3)> {
    if let Some(given) = view.eye.zip(view.target) {
        return Ok(given);
    }
    let bounds = scene.bounds();
    let target = view.target.or(bounds.map(Bounds::center)).unwrap_or_default();
    let (None, Some(bounds)) = (view.eye, bounds.filter(|bounds| bounds.size() != DVec3::ZERO)) else {
        let eye = view.eye.unwrap_or(target + three_quarter_side(view.up) * target.length().max(1.0));
        // An eye in the very middle of the scene has no way to it, and looks the way that glTF's cameras do.
        return Ok((eye, if eye == target { eye - DVec3::Z * eye.length().max(1.0) } else { target }));
    };
    let axes = flat_side(scene, bounds)
        .and_then(|side| Axes::new(-side, view.up).ok())
        .map_or_else(|| Axes::new(-three_quarter_side(view.up), view.up), Ok)?;

    Ok(fit(view, scene, size, axes, bounds))
}

/// The same for an eye that sees all of the scene after each of these `turns` about the target.
pub(super) fn frame_from_all(
    view: &View,
    scene: &Scene,
    size: [u32; 2],
    turns: impl Iterator<Item = DQuat>,
) -> Result<(DVec3, DVec3)> {
    let Some(bounds) = scene.bounds().filter(|bounds| bounds.size() != DVec3::ZERO) else {
        return frame(view, scene, size);
    };
    let (target, side) = (view.target.unwrap_or(bounds.center()), three_quarter_side(view.up));
    let mut distance: f64 = 0.0;
    for turn in turns {
        let (eye, _) =
            fit(&View { target: Some(target), ..*view }, scene, size, Axes::new(turn * -side, view.up)?, bounds);
        distance = distance.max(eye.distance(target));
    }
    Ok((target + side * distance, target))
}

/// A point is in the picture if |x| <= slope * (eye.z - z) for the eye's x, with z towards the viewer. So the eye
/// follows from the greatest `slope * z + x` and `slope * z - x` of all points, and likewise for y.
fn fit(view: &View, scene: &Scene, size: [u32; 2], axes: Axes, bounds: Bounds) -> (DVec3, DVec3) {
    let (back, target) = (-axes.forward, view.target.unwrap_or(bounds.center()));
    let [x, y] = lens_rows(view.lens, size);
    let [wide, tall] = [(x.x, x.z), (y.y, y.z)].map(|(zoom, shift)| match view.lens {
        Lens::Orthographic { .. } => 0.0,
        _ => (1.0 - shift.abs()).max(0.1) / zoom * FILL,
    });
    let fit = |across: DVec3, slope: f64| {
        let rows = DMat3::from_cols(back * slope + across, back * slope - across, back).transpose();
        let measures = DAffine3::from_mat3(rows) * DAffine3::from_translation(-target);
        let most = scene.bounds_in(&measures).map_or(DVec3::ZERO, |bounds| bounds.max);
        let shift = if view.target.is_some() { 0.0 } else { (most.x - most.y) / 2.0 };
        let distance = if slope > 0.0 { (most.x - shift).max(most.y + shift) / slope } else { 0.0 };
        // A wide lens would otherwise touch the model.
        (across * shift, distance.max(most.z.max(0.0) + bounds.size().length() * 0.05))
    };
    let (horizontal, vertical) = rayon::join(|| fit(axes.right, wide), || fit(axes.up, tall));
    let distance = horizontal.1.max(vertical.1);
    // Along the axis that has room to spare, the scene is in the middle if it fits the narrowest slope.
    let centred = |across: DVec3, mut slope: f64, (mut shift, mut needed): (DVec3, f64)| {
        for _ in 0..CENTRING_STEPS {
            if view.target.is_none() && slope > 0.0 && needed < distance * 0.95 {
                slope *= needed / distance;
                (shift, needed) = fit(across, slope);
            }
        }
        shift
    };
    let target = target + centred(axes.right, wide, horizontal) + centred(axes.up, tall, vertical);
    (target + back * distance, target)
}

/// The unit vector from the scene to the eye. The front is +Z, or -Y in a world whose up is Z.
fn three_quarter_side(up: Option<DVec3>) -> DVec3 {
    let up = up.unwrap_or(DVec3::Y).normalize();
    let front = if up.z.abs() < 0.9 { DVec3::Z } else { DVec3::NEG_Y }.reject_from(up).normalize();
    let (azimuth, elevation) = (AZIMUTH.to_radians(), ELEVATION.to_radians());
    (front * azimuth.cos() + up.cross(front) * azimuth.sin()) * elevation.cos() + up * elevation.sin()
}

/// The side that a flat scene faces.
fn flat_side(scene: &Scene, bounds: Bounds) -> Option<DVec3> {
    let size = bounds.size();
    let facing = mean_normal(scene);
    let thin_axis = (0..3).rev().find(|&axis| {
        let flatness = if axis == 1 { LYING_FLATNESS } else { FLATNESS };
        size[axis] <= flatness * size[(axis + 1) % 3].min(size[(axis + 2) % 3])
    });
    match thin_axis {
        // The back of a one-sided sheet is not drawn.
        Some(axis) => Some(DVec3::AXES[axis] * if facing[axis] < -0.5 { -1.0 } else { 1.0 }),
        None => (facing.length() > 0.999).then(|| facing.normalize()),
    }
}

/// The mean of a sample of the triangles' normals. Its length is 1 if they all face one way.
fn mean_normal(scene: &Scene) -> DVec3 {
    const INSTANCES: usize = 64;
    const TRIANGLES: usize = 64;
    let (mut sum, mut area) = (DVec3::ZERO, 0.0);
    let numbers = (0..scene.instance_count()).step_by(scene.instance_count().div_ceil(INSTANCES).max(1));
    for instance in numbers.flat_map(|number| scene.instances_in(number..number + 1)) {
        for primitive in &scene[instance.mesh].primitives {
            let step = primitive.triangle_count().div_ceil(TRIANGLES).max(1);
            for triangle in primitive.triangles().iter().step_by(step) {
                let place = |index: u32| Vec3::from(primitive.positions()[index as usize]).as_dvec3();
                let [a, b, c] = triangle.map(|index| instance.world_from_mesh.transform_vector3(place(index)));
                let normal = (b - a).cross(c - a) * step as f64;
                sum += if instance.is_mirrored() { -normal } else { normal };
                area += normal.length();
            }
        }
    }
    if area > 0.0 { sum / area } else { DVec3::ZERO }
}
