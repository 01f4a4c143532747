//! Automatic framing: the side that a scene is seen from, and the nearest eye that sees all of it.

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3};
use tegula_scene::{Bounds, Extent, Scene};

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
/// At the pole itself no direction would be up in the picture. This is a millionth of a radian from it.
const STEEPEST: f64 = 89.9999;

/// What an automatic camera is fitted to. Triangles without area and wholly clear materials never count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// All that can be seen.
    #[default]
    All,
    /// The same without huge grounds, shadow planes, backdrops, sky domes and stray points. They are still drawn.
    Subject,
}

impl Framing {
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn extent_of(self, scene: &Scene) -> Extent<'_> {
        if self == Self::Subject { scene.subject() } else { scene.seen() }
    }
}

/// Returns the eye and the target.
pub(super) fn frame(view: &View, scene: &Scene, size: [u32; 2]) -> Result<(DVec3, DVec3)> {
    if let Some(given) = view.eye.zip(view.target) {
        return Ok(given);
    }
    let (extent, side) = (view.framing.extent_of(scene), chosen_side(view, scene));
    let bounds = extent.bounds();
    let target = view.target.or(bounds.map(Bounds::center)).unwrap_or_default();
    let (None, Some(bounds)) = (view.eye, bounds.filter(|bounds| bounds.size() != DVec3::ZERO)) else {
        let eye = view.eye.unwrap_or(target + side * target.length().max(1.0));
        // An eye in the very middle of the scene has no way to it, and looks the way that glTF's cameras do.
        let ahead = if view.pole(scene) == DVec3::Z { DVec3::Y } else { DVec3::NEG_Z };
        return Ok((eye, if eye == target { eye + ahead * eye.length().max(1.0) } else { target }));
    };
    let axes_from = |side: DVec3| Axes::new(-side, view.up_along(-side, scene));
    let face_on = view.azimuth.or(view.elevation).is_none().then(|| flat_side(scene, extent, bounds, view.pole(scene)));
    let axes = face_on.flatten().and_then(|side| axes_from(side).ok()).map_or_else(|| axes_from(side), Ok)?;
    Ok(fit(view, extent, size, axes, bounds))
}

/// The same for an eye that sees all of the scene after each of these `turns` about the target.
pub(super) fn frame_from_all(
    view: &View,
    scene: &Scene,
    size: [u32; 2],
    turns: impl Iterator<Item = DQuat>,
) -> Result<(DVec3, DVec3)> {
    let extent = view.framing.extent_of(scene);
    let Some(bounds) = extent.bounds().filter(|bounds| bounds.size() != DVec3::ZERO) else {
        return frame(view, scene, size);
    };
    let (target, side) = (view.target.unwrap_or(bounds.center()), chosen_side(view, scene));
    let mut distance: f64 = 0.0;
    for turn in turns {
        let axes = Axes::new(turn * -side, Some(view.pole(scene)))?;
        let (eye, _) = fit(&View { target: Some(target), ..*view }, extent, size, axes, bounds);
        distance = distance.max(eye.distance(target));
    }
    Ok((target + side * distance, target))
}

/// How far to the side and up the scene may reach for each unit of distance. Zeros for an orthographic lens.
pub(super) fn slopes(view: &View, size: [u32; 2]) -> [f64; 2] {
    let [x, y] = lens_rows(view.lens, size);
    [(x.x, x.z), (y.y, y.z)].map(|(zoom, shift)| match view.lens {
        Lens::Orthographic { .. } => 0.0,
        _ => (1.0 - shift.abs()).max(0.1) / zoom * view.margin.map_or(FILL, |margin| 1.0 - margin),
    })
}

/// A point is in the picture if |x| <= slope * (eye.z - z) for the eye's x, with z towards the viewer. So the eye
/// follows from the greatest `slope * z + x` and `slope * z - x` of all points, and likewise for y.
fn fit(view: &View, extent: Extent<'_>, size: [u32; 2], axes: Axes, bounds: Bounds) -> (DVec3, DVec3) {
    let (back, target) = (-axes.forward, view.target.unwrap_or(bounds.center()));
    let [wide, tall] = slopes(view, size);
    let fit = |across: DVec3, slope: f64| {
        let rows = DMat3::from_cols(back * slope + across, back * slope - across, back).transpose();
        let measures = DAffine3::from_mat3(rows) * DAffine3::from_translation(-target);
        let most = extent.bounds_in(&measures).map_or(DVec3::ZERO, |bounds| bounds.max);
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
pub(super) fn chosen_side(view: &View, scene: &Scene) -> DVec3 {
    let up = view.pole(scene);
    let front = if up.z.abs() < 0.9 { DVec3::Z } else { DVec3::NEG_Y }.reject_from(up).normalize();
    let azimuth = view.azimuth.unwrap_or(AZIMUTH).to_radians();
    let elevation = view.elevation.unwrap_or(ELEVATION).clamp(-STEEPEST, STEEPEST).to_radians();
    (front * azimuth.cos() + up.cross(front) * azimuth.sin()) * elevation.cos() + up * elevation.sin()
}

/// The side that a flat scene faces. A small thing on a wide ground is not flat, although the box around both is.
fn flat_side(scene: &Scene, extent: Extent<'_>, bounds: Bounds, up: DVec3) -> Option<DVec3> {
    let size = bounds.size();
    let facing = mean_normal(scene, extent);
    let thin_axis = (0..3).rev().find(|&axis| {
        let flatness = if axis == up.abs().max_position() { LYING_FLATNESS } else { FLATNESS };
        size[axis] <= flatness * size[(axis + 1) % 3].min(size[(axis + 2) % 3])
    });
    let side = match thin_axis {
        Some(axis) => {
            let front = if axis == 1 && up.z.abs() >= 0.9 { DVec3::NEG_Y } else { DVec3::AXES[axis] };
            // The back of a one-sided sheet is not drawn.
            if facing.dot(front) < -0.5 { -front } else { front }
        }
        None => (facing.length() > 0.999).then(|| facing.normalize())?,
    };
    let is_ground = side.dot(up).abs() > 0.9 && !extent.is_cropped() && stands_out(scene.subject(), side);
    (!is_ground).then_some(side)
}

/// Whether a subject is less than its scene, and is not flat itself as seen from `side`.
fn stands_out(subject: Extent<'_>, side: DVec3) -> bool {
    let size = subject.bounds().filter(|_| subject.is_cropped()).map(Bounds::size);
    size.is_some_and(|size| size.dot(side.abs()) > LYING_FLATNESS * size.max_element())
}

/// The mean of a sample of the triangles' normals. Its length is 1 if they all face one way.
fn mean_normal(scene: &Scene, extent: Extent<'_>) -> DVec3 {
    const INSTANCES: usize = 64;
    const TRIANGLES: usize = 64;
    let (mut sum, mut area) = (DVec3::ZERO, 0.0);
    let numbers = (0..scene.instance_count()).step_by(scene.instance_count().div_ceil(INSTANCES).max(1));
    for instance in numbers.flat_map(|number| scene.instances_in(number..number + 1)) {
        for primitive in extent.primitives_of(instance) {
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
