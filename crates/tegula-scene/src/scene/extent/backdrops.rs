//! Finding a scene's subject: what is left without the few largest parts, if each of those only surrounds it.
//!
//! A part that is taken for a backdrop by mistake is cropped, which is worse than a small subject. So each rule asks
//! for a shape that backdrops have, and for a size that no part of an ordinary model has beside all its other parts.

use glam::DVec3;

use super::parts::{self, Part, SLAB};
use crate::model::Bounds;
use crate::scene::Scene;

/// The six sides of a sky box, a ground and a few more.
const MOST_BACKDROPS: usize = 16;

/// A part is a sheet if it is at most this share of its width thick.
const SHEET: f64 = 0.002;

/// How many times as wide as the subject is long each kind of backdrop must be.
const SHADOW_PLANE_RATIO: f64 = 2.0;
const SHEET_RATIO: f64 = 4.0;
const SLAB_RATIO: f64 = 8.0;
const SHELL_RATIO: f64 = 6.0;
/// For a shell that faces outward and does not glow, which could also be a casing with a small part inside.
const CASING_RATIO: f64 = 20.0;

/// How far a shell faces a point that it surrounds. A sphere or a cube has a half, and a floor with one wall a fifth.
const LEAST_INWARD: f64 = 0.05;
const LEAST_OUTWARD: f64 = 0.25;

/// A subject that is at least this share of the scene's length leaves it as it is.
const MOST_OF_IT: f64 = 0.75;

/// The box around the subject, if that is much less than what can be seen.
pub(super) fn subject_of(scene: &Scene) -> Option<Bounds> {
    let whole = scene.seen().bounds()?;
    let mut parts = parts::of(scene, whole)?;
    if parts.iter().any(|part| !part.is_loose_points && part.sides()[2] > 0.0) {
        parts.retain(|part| !part.is_loose_points);
    }
    parts.sort_by(|a, b| b.bounds.size().max_element().total_cmp(&a.bounds.size().max_element()));

    let mut subject = parts.last()?.bounds;
    for count in (0..parts.len()).rev() {
        subject = subject.union(parts[count].bounds);
        if count <= MOST_BACKDROPS && parts[..count].iter().all(|part| is_backdrop(part, subject)) {
            break;
        }
    }
    let length = subject.size().max_element();
    // The margin holds what rounding moves a vertex by.
    let margin = DVec3::splat(length * 1e-4);
    (length > 0.0 && length < MOST_OF_IT * whole.size().max_element())
        .then(|| Bounds { min: subject.min - margin, max: subject.max + margin })
}

fn is_backdrop(part: &Part, subject: Bounds) -> bool {
    let ([thickness, width, _], length) = (part.sides(), subject.size().max_element());
    let (ratio, facing) = (width / length, part.facing_towards(subject.center()));
    let distance = subject.center().distance(subject.center().clamp(part.bounds.min, part.bounds.max));
    if length == 0.0 || distance > width {
        return false;
    }
    let is_sheet = thickness <= SHEET * width || part.is_planar();
    if !is_sheet && thickness > SLAB * width {
        let is_around = part.bounds.holds(subject.center());
        let is_sky = facing < -LEAST_OUTWARD && (part.glows || ratio >= CASING_RATIO);
        return is_around && ratio >= SHELL_RATIO && (facing > LEAST_INWARD || is_sky);
    }
    // Y or Z is up, and a ground may be wound either way. What lies as flat as its ground is a label on it.
    let axis = part.bounds.size().min_position();
    let is_above = axis > 0 && subject.max[axis] > part.bounds.center()[axis] && distance <= length;
    let stands_out = subject.size()[axis] > 10.0 * SHEET * length;
    let least_ratio = match (is_sheet, part.is_blended) {
        (true, true) => SHADOW_PLANE_RATIO,
        (true, false) => SHEET_RATIO,
        (false, _) => SLAB_RATIO,
    };
    (is_above || facing > 0.0) && stands_out && ratio >= least_ratio
}
