//! The sun's shadow maps for one camera.
//!
//! A cascade is a square around the sphere of a slice of the view, so turning the camera does not change its size.
//! Sizes come in fixed steps, and each square starts at a whole texel of a grid through the world's origin. So while the
//! camera moves, the edges of shadows stay where they are. After Valient, "Stable Rendering of Cascaded Shadow Maps"
//! (2008).

use glam::{DMat3, DVec2, DVec3, Vec3, Vec3Swizzles};
use tegula_device::TILE_SIZE;
use tegula_scene::Bounds;
use tegula_shading::shadows::{BORDER, Cascade};

use crate::view::Camera;
use crate::{Lens, Result, View};

/// The side of a square that holds as many texels as a camera's cascades do together.
const TEXELS: u32 = 2048;
const USUAL_COUNT: u32 = 4;
/// Cascades are used where the finest has texels this many times smaller than one map of the whole scene would.
const WORTH_CASCADES: f64 = 1.5;
/// Slices lie this far from even ones towards exponential ones: Zhang and others, "Parallel-Split Shadow Maps" (2006).
const EXPONENTIAL_SHARE: f64 = 0.8;
/// Exponential slices start no nearer than this share of the farthest depth.
const NEAREST_SHARE: f64 = 1.0 / 64.0;
/// On a plain, such as a model's ground, what is near would get too little of those slices. So each but the last also
/// ends within this many times the one before, starting from the scene's thickness or the eye's distance from it.
const MOST_GROWTH: f64 = 4.0;
/// How far rounding moves a vertex, in a camera's shading space.
const ROUNDING: f64 = 4e-7;

pub(crate) struct SunMaps {
    /// From the finest on. All have one size.
    pub cameras: Vec<Camera>,
    /// Whether it is one map of the whole scene, which other cameras can share.
    pub is_whole: bool,
    /// Its z points at the sun.
    pub(super) sun_from_world: DMat3,
}

/// The scene's box, turned to the sun's axes.
struct Sunlit {
    bounds: Bounds,
    sun_from_world: DMat3,
    center: DVec3,
    half_size: DVec3,
}

impl SunMaps {
    /// Without a `count`, a camera that sees the whole scene at about one distance gets a single map of all of it, which
    /// every such camera shares.
    pub(crate) fn fit(direction: Vec3, camera: &Camera, bounds: Bounds, count: Option<u32>) -> Result<Self> {
        let back = -direction.as_dvec3().normalize();
        // Most scenes are longer and wider than tall, and lie along the world's axes.
        let right = DVec3::X
            .reject_from(back)
            .try_normalize()
            .filter(|_| back.x.abs() < 0.99)
            .unwrap_or(back.any_orthonormal_vector());
        let sun_from_world = DMat3::from_cols(right, back.cross(right), back).transpose();
        let sunlit = Sunlit {
            bounds,
            sun_from_world,
            center: sun_from_world * bounds.center(),
            half_size: sun_from_world.abs() * bounds.size() / 2.0,
        };

        let wanted = count.unwrap_or(USUAL_COUNT);
        let texels = ((f64::from(TEXELS) / f64::from(wanted).sqrt()).ceil() as u32).next_multiple_of(TILE_SIZE);
        let spheres = Vec::from_iter(slices(camera, bounds, wanted).map(|depths| camera.rays.sphere_around(depths)));
        let gain = (sunlit.half_size.xy().max_element() / f64::from(TEXELS)) / (spheres[0].1 / f64::from(texels));
        let is_whole = count.is_none() && gain < WORTH_CASCADES;
        let cameras = if is_whole {
            vec![sunlit.camera((bounds.center(), f64::INFINITY), TEXELS)?]
        } else {
            spheres.into_iter().map(|sphere| sunlit.camera(sphere, texels)).collect::<Result<_>>()?
        };
        Ok(Self { cameras, is_whole, sun_from_world })
    }

    /// The texels along the side of each map, and the number of maps.
    pub(crate) fn shape(&self) -> (u32, usize) {
        (self.cameras[0].size[0], self.cameras.len())
    }

    /// Writes how `camera` looks them up, if they start at `first_layer`.
    pub(super) fn describe(&self, camera: &Camera, first_layer: u32, records: &mut [Cascade]) {
        for ((map, record), layer) in self.cameras.iter().zip(records).zip(first_layer..) {
            let clip_from_shading = map.clip_from_shading_of(camera);
            let clip_from_sun = DMat3::from_mat4(clip_from_shading) * self.sun_from_world.transpose();
            let scale = DVec3::new(clip_from_sun.x_axis.x, clip_from_sun.y_axis.y, clip_from_sun.z_axis.z);
            let texel = (2.0 / (scale.x * f64::from(map.size[0]))) as f32;
            *record = Cascade {
                scale: scale.as_vec3().into(),
                layer,
                offset: (clip_from_shading.w_axis.truncate() + DVec3::Z * (scale.z * ROUNDING)).as_vec3().into(),
                texel,
            };
        }
    }
}

impl Sunlit {
    /// A map that holds all of the scene that is within a sphere, and all that shades it.
    fn camera(&self, (center, radius): (DVec3, f64), side: u32) -> Result<Camera> {
        let (texels, reach) = (f64::from(side), self.half_size.xy());
        let needed = radius.min(reach.max_element()).max(self.half_size.max_element() * 1e-6);
        // One texel more than the border, for the step to the grid.
        let half = step_up(needed / (1.0 - 2.0 * f64::from(BORDER + 1.0) / texels), 16.0);
        let room = (reach - needed).max(DVec2::ZERO);
        let middle = (self.sun_from_world * center).xy().clamp(self.center.xy() - room, self.center.xy() + room);
        let middle = (middle / (2.0 * half / texels)).round() * (2.0 * half / texels);
        let (world_from_sun, beyond) = (self.sun_from_world.transpose(), 2.0 * self.half_size.max_element());
        let [eye, target] = [self.center.z + beyond, self.center.z].map(|z| world_from_sun * middle.extend(z));
        let view = View::look_at(eye, target).with_up(world_from_sun.y_axis);
        Camera::new(&view.with_lens(Lens::Orthographic { height: 2.0 * half }), [side; 2], Some(self.bounds))
    }
}

/// The depths between which each slice lies, in the world's units.
fn slices(camera: &Camera, bounds: Bounds, count: u32) -> impl Iterator<Item = [f64; 2]> {
    let [nearest, last] = camera.depths.map(|depth| depth / camera.scale);
    let (near, far, share, unit) = if camera.is_orthographic {
        let step = step_up((last - nearest) / 16.0, 1.0);
        ((nearest / step).floor() * step, (last / step).ceil() * step, 0.0, f64::INFINITY)
    } else {
        let far = step_up((bounds.max - camera.eye).max(camera.eye - bounds.min).length().min(camera.far), 4.0);
        // Looking down at a plain, it sees little of it. Only then do the slices depend on where it is turned.
        let [entry, exit] = camera.rays.depths_within(bounds);
        let (nearest, far) = if exit > 0.0 && exit * MOST_GROWTH.powi(2) < far {
            (nearest.max(entry), step_up(exit, 1.0))
        } else {
            (nearest, far)
        };
        let unit = camera.eye.clamp(bounds.min, bounds.max).distance(camera.eye).max(bounds.size().min_element());
        ((nearest / far * 16.0).floor().min(15.0) / 16.0 * far, far, EXPONENTIAL_SHARE, step_up(unit.max(nearest), 2.0))
    };
    let boundary = move |index: u32| {
        let (along, start) = (f64::from(index) / f64::from(count), near.max(far * NEAREST_SHARE));
        let even = near + (far - near) * along;
        if share == 0.0 || index.is_multiple_of(count) {
            return even;
        }
        (share * start * (far / start).powf(along) + (1.0 - share) * even).min(unit * MOST_GROWTH.powf(index.into()))
    };
    (0..count).map(move |index| [boundary(index), boundary(index + 1)])
}

/// The next number that is a power of two, or one of so many even steps between two.
fn step_up(value: f64, steps_per_octave: f64) -> f64 {
    ((value.max(1e-300).log2() * steps_per_octave).ceil() / steps_per_octave).exp2()
}
