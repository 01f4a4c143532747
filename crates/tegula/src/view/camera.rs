//! A framed view as matrices and planes.
//!
//! Depth is reversed: 1 at the near plane and 0 at the far one, where a float has the most digits.

use std::ops::Range;

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, UVec2, Vec4Swizzles};
use tegula_device::Rect;
use tegula_scene::Bounds;
use tegula_shading::view as shader;

use super::rays::CornerRays;
use super::{Axes, Lens, Points, View, lens_rows};
use crate::Result;
use crate::resident::split_digits;

/// With the eye inside the scene, the near plane is at this share of the distance to the target.
const NEAR_SHARE: f64 = 1e-4;

/// All lengths are in shading space, which has the world's axes, the eye at its origin and the scene within about 1.
#[derive(Clone, PartialEq)]
pub(crate) struct Camera {
    pub eye: DVec3,
    axes: Axes,
    pub rays: CornerRays,
    /// Shading units in one world unit.
    pub scale: f64,
    pub size: [u32; 2],
    clip_from_shading: DMat4,
    /// Inward planes around what is drawn.
    frustum: [DVec4; 6],
    /// The depths between which there are surfaces to see.
    pub depths: [f64; 2],
    /// The far plane, in the world's units.
    pub far: f64,
    pub is_orthographic: bool,
    points: Points,
}

impl Camera {
    /// `bounds` holds everything that may be drawn.
    pub(crate) fn new(view: &View, size: [u32; 2], bounds: Option<Bounds>) -> Result<Self> {
        Self::with_points(view, size, bounds, Points::DEFAULT)
    }

    /// The same for a camera that may see points of another size than the default.
    pub(crate) fn with_points(view: &View, size: [u32; 2], bounds: Option<Bounds>, points: Points) -> Result<Self> {
        let (eye, target) = (view.eye.unwrap_or_default(), view.target.unwrap_or_default());
        let axes = Axes::new(target - eye, view.up)?;
        let bounds = bounds.unwrap_or(Bounds { min: target, max: target });
        let to_center = bounds.center() - eye;
        let extent = Some(to_center.length() + bounds.size().length() / 2.0).filter(|&extent| extent > 0.0);
        let scale = (1.0 / extent.unwrap_or(1.0)).clamp(f32::MIN_POSITIVE.into(), 1e37);

        let rays = CornerRays::new(eye, axes, view.lens, size, points.margin());

        // The margin keeps a surface that faces the camera off the planes.
        let reach = axes.forward.abs().dot(bounds.size()) * scale / 2.0 + 1e-3;
        let middle = axes.forward.dot(to_center) * scale;
        let (near, far) = (view.near.map(|near| near * scale), view.far.map(|far| far * scale));
        let last = far.unwrap_or(f64::INFINITY);
        let depths = |near: f64| [near.max(middle - reach), last.min(middle + reach)];

        let (along, is_orthographic) = (axes.forward.extend(0.0), matches!(view.lens, Lens::Orthographic { .. }));
        let (z, w, depths) = if is_orthographic {
            // Here depth has even steps, so none are spent in front of the scene or behind it.
            let near = near.unwrap_or(0.0);
            let ([first, end], [entry, exit]) = (depths(near), rays.depths_within(bounds));
            let [first, end] = [first.max(entry * scale - 1e-3), end.min(exit * scale + 1e-3)];
            let [first, end] = if first < end { [first, end] } else { [near, last.min(near + near.abs() + 1.0)] };
            ((DVec4::W * end - along) / (end - first), DVec4::W, [first, end])
        } else {
            let least = NEAR_SHARE * (eye.distance(target) * scale).min(1.0);
            let near = near.unwrap_or(least.max((middle - reach) / 2.0).min(last / 2.0)).clamp(1e-12, 1e12);
            ((DVec4::W - along / last) * (near / (1.0 - near / last).max(1e-12)), along, depths(near))
        };
        let unit = if is_orthographic { scale } else { 1.0 };
        let [x, y] = lens_rows(view.lens, size)
            .map(|row| ((axes.right * row.x + axes.up * row.y) / unit).extend(0.0) + w * row.z);
        Ok(Self {
            eye,
            axes,
            rays,
            scale,
            size,
            clip_from_shading: DMat4::from_cols(x, y, z, w).transpose(),
            frustum: frustum_of([x, y, z, w], size, points),
            depths,
            far: view.far.unwrap_or(f64::INFINITY),
            is_orthographic,
            points,
        })
    }

    /// For some `rows` of its picture, with `factor` times the pixels along each side.
    pub(crate) fn magnified(&self, factor: u32, rows: Range<u32>) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| self.clip_from_shading.row(row));
        let [top, end, height] = [rows.start, rows.end, self.size[1]].map(f64::from);
        let rows_of_clip = [x, (y * height + w * (top + end - height)) / (end - top), z, w];
        let (size, points) =
            ([self.size[0], rows.len() as u32].map(|side| side * factor), self.points.magnified(factor as f32));
        let clip_from_shading = DMat4::from_cols(x, rows_of_clip[1], z, w).transpose();
        Self { size, points, clip_from_shading, frustum: frustum_of(rows_of_clip, size, points), ..self.clone() }
    }

    /// The depth of a point of the world.
    pub(crate) fn depth_of(&self, point: DVec3) -> f32 {
        (self.axes.forward.dot(point - self.eye) * self.scale) as f32
    }

    /// False only for a box of the world that is certain to be out of sight.
    pub(crate) fn may_see(&self, bounds: &Bounds) -> bool {
        let center = ((bounds.center() - self.eye) * self.scale).extend(1.0);
        // A little more, since the device rounds vertices to f32.
        let reach = bounds.size() * (self.scale * 0.5) + center.xyz().abs().max_element() * 1e-6;
        let inside = |plane: &DVec4| plane.dot(center) + plane.xyz().abs().dot(reach) >= 0.0;
        self.frustum.iter().all(inside)
    }

    /// The pixels in which a box of the world may show.
    pub(crate) fn pixels_around(&self, bounds: Bounds) -> Rect {
        let size = UVec2::from(self.size).as_dvec2();
        let (mut first, mut end) = (size, DVec2::ZERO);
        for point in bounds.corners() {
            let clip = self.clip_from_shading * ((point - self.eye) * self.scale).extend(1.0);
            if clip.w <= 0.0 {
                return Rect { origin: [0; 2], size: self.size };
            }

            let pixel = (DVec2::new(clip.x, -clip.y) / clip.w + 1.0) * 0.5 * size;
            (first, end) = (first.min(pixel - self.points.margin()), end.max(pixel + self.points.margin() + 1.0));
        }
        let (first, end) = (first.max(DVec2::ZERO).as_uvec2(), end.min(size).as_uvec2());
        Rect { origin: first.into(), size: end.saturating_sub(first).into() }
    }

    /// What a shading unit measures on the screen at a depth of 1.
    fn pixels_per_unit(&self) -> f64 {
        let across =
            |row: usize, axis: DVec3| self.clip_from_shading.row(row).xyz().dot(axis) * f64::from(self.size[row]) / 2.0;
        across(0, self.axes.right).max(across(1, self.axes.up))
    }

    /// What a unit of the world measures on the screen at this distance from the eye.
    pub(crate) fn pixels_at(&self, distance: f64) -> f64 {
        self.pixels_per_unit() * self.scale
            / if self.is_orthographic { 1.0 } else { (distance * self.scale).max(1e-12) }
    }

    pub(crate) fn clip_from_world(&self) -> DMat4 {
        self.clip_from_shading * DMat4::from_scale(DVec3::splat(self.scale)) * DMat4::from_translation(-self.eye)
    }

    /// To this camera's clip space from another's shading space.
    pub(crate) fn clip_from_shading_of(&self, other: &Self) -> DMat4 {
        let own_from_other = DMat4::from_translation((other.eye - self.eye) * self.scale)
            * DMat4::from_scale(DVec3::splat(self.scale / other.scale));
        self.clip_from_shading * own_from_other
    }

    /// As the first and only view of a target.
    pub(crate) fn uniform(&self) -> shader::View {
        let size = UVec2::from(self.size).as_dvec2();
        let clip_from_pixel = DMat4::from_translation(DVec3::new(-1.0, 1.0, 0.0))
            * DMat4::from_scale((DVec2::new(2.0, -2.0) / size).extend(1.0));
        let shading_from_pixel = self.clip_from_shading.inverse() * clip_from_pixel;
        let DMat4 { x_axis, y_axis, w_axis, .. } = shading_from_pixel;
        let ray_from_pixel = if self.is_orthographic {
            DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, self.axes.forward)
        } else {
            DMat3::from_cols(x_axis.xyz(), y_axis.xyz(), w_axis.xyz())
        };
        // Clip space's z and w are each a multiple of the distance, plus a constant.
        let [z, w] = [2, 3].map(|row| self.clip_from_shading.row(row));
        let distance_from_depth =
            DVec4::new(-w.w, z.w, w.xyz().dot(self.axes.forward), -z.xyz().dot(self.axes.forward));
        let [eye_high, eye_low] = split_digits(self.eye);
        shader::View {
            clip_from_shading: self.clip_from_shading.as_mat4().to_cols_array_2d(),
            shading_from_pixel: shading_from_pixel.as_mat4().to_cols_array_2d(),
            ray_from_pixel: [0, 1, 2].map(|column| ray_from_pixel.col(column).as_vec3().extend(0.0).into()),
            distance_from_depth: distance_from_depth.as_vec4().into(),
            eye_high,
            eye_low,
            scale: self.scale as f32,
            forward: self.axes.forward.as_vec3().into(),
            perspective: if self.is_orthographic { 0.0 } else { 1.0 },
            pixels_per_unit: self.pixels_per_unit() as f32,
            size: size.as_vec2().into(),
            point_sizes: self.points.sizes,
            point_extent: (self.points.extent * self.scale) as f32,
            margin: self.points.margin() as f32,
            line_width: self.points.line_width,
            ..Default::default()
        }
    }
}

/// From the rows of `clip_from_shading`. Points and lines reach a little beyond their boxes.
fn frustum_of([x, y, z, w]: [DVec4; 4], size: [u32; 2], points: Points) -> [DVec4; 6] {
    let [wide, tall] = size.map(|side| w * (1.0 + 2.0 * points.margin() / f64::from(side)));
    [wide + x, wide - x, tall + y, tall - y, z, w - z]
}
