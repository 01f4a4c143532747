//! Where a scene is seen from.

mod camera;
mod framing;
mod points;
mod rays;
mod rigs;
mod sets;
mod sight;

pub(crate) use camera::Camera;
pub use framing::Framing;
use glam::DVec3;
pub(crate) use points::Points;
pub use sets::{RandomDraws, ViewSet};
pub(crate) use sight::Sight;
use tegula_scene::{Bounds, Lens, ListedCamera, Projection, Scene};

use crate::WorldUp;
use crate::error::{Result, require};

/// A point of view. Whatever is left open is chosen so that the whole scene is in the picture.
///
/// ```
/// use tegula::{Lens, Scene, View};
///
/// let placed = View::look_at([3.0, 2.0, 5.0], [0.0, 1.0, 0.0]).with_lens(Lens::Perspective { fov: 50.0 });
/// let framed = View::auto().with_up([0.0, 0.0, 1.0]).framed(&Scene::demo(), [640, 480])?;
/// assert!(placed.eye.is_some() && framed.eye.is_some());
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where the camera is. By default in front of the scene, a little to the right and above; a flat scene is seen
    /// face on.
    pub eye: Option<DVec3>,
    /// What it looks at. By default, the middle of the scene.
    pub target: Option<DVec3>,
    /// The direction that is up in the picture. By default, the world's.
    pub up: Option<DVec3>,
    /// The projection.
    pub lens: Lens,
    /// The nearest distance along the view axis that is drawn.
    pub near: Option<f64>,
    /// The farthest distance along the view axis that is drawn.
    pub far: Option<f64>,
    /// The width over the height of what the lens must show. A narrower picture widens the lens, so nothing is cropped.
    pub aspect_ratio: Option<f64>,
    /// Whether a wider picture narrows the lens too, so that it always shows the same width.
    #[doc(hidden)]
    pub keeps_width: bool,
    /// Which way is up, unless [`up`](Self::up) says. By default a renderer's settings say, or else it is +Y.
    pub world_up: Option<WorldUp>,
    /// How many degrees to the right of the front an open eye is. The default is 25.
    pub azimuth: Option<f64>,
    /// How many degrees above the horizon an open eye is, from -90 to 90. The default is 22.
    pub elevation: Option<f64>,
    /// The share of the picture's width or height that an open eye leaves free, half on each side. The default is 0.08.
    pub margin: Option<f64>,
    /// What an open eye and target are fitted to.
    pub framing: Framing,
}

impl From<ListedCamera> for View {
    fn from(ListedCamera { eye, target, up, lens, near, far, is_fov_horizontal, .. }: ListedCamera) -> Self {
        let (aspect_ratio, keeps_width) = (is_fov_horizontal.then_some(1.0), is_fov_horizontal);
        Self { up, lens: lens.unwrap_or_default(), near, far, aspect_ratio, keeps_width, ..Self::look_at(eye, target) }
    }
}

impl View {
    /// Frames the whole scene.
    pub fn auto() -> Self {
        Self::default()
    }

    /// Looks from `eye` at `target`.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        Self { eye: Some(eye.into()), target: Some(target.into()), ..Self::default() }
    }

    /// Looks through one of a scene's cameras. A picture of any shape shows all that the camera was made to see.
    pub fn through(camera: &tegula_scene::Camera) -> Self {
        let (lens, near, far) = (camera.projection.lens(), camera.projection.near(), camera.projection.far());
        // Far enough that the target is another number than the eye.
        let reach = (near.abs() * 10.0).max(camera.eye.length()).max(f64::from(f32::MIN_POSITIVE));
        let view = Self::look_at(camera.eye, camera.eye + camera.forward * reach);
        let aspect_ratio = match camera.projection {
            Projection::Perspective { aspect_ratio, .. } => aspect_ratio,
            Projection::Orthographic { width, height, .. } => Some(width / height).filter(|ratio| ratio.is_normal()),
            _ => None,
        };
        Self { up: Some(camera.up), lens, near: Some(near), far, aspect_ratio, ..view }
    }

    /// Sets [`up`](Self::up).
    #[must_use]
    pub fn with_up(self, up: impl Into<DVec3>) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// Sets [`lens`](Self::lens). A near distance that only the previous, orthographic lens could have is left open,
    /// and so is another lens's [`aspect_ratio`](Self::aspect_ratio).
    #[must_use]
    pub fn with_lens(self, lens: Lens) -> Self {
        let [was_parallel, is_parallel] = [self.lens, lens].map(|lens| matches!(lens, Lens::Orthographic { .. }));
        let gains_perspective = was_parallel && !is_parallel;
        let aspect_ratio = self.aspect_ratio.filter(|_| lens == self.lens);
        Self { lens, aspect_ratio, near: self.near.filter(|&near| near > 0.0 || !gains_perspective), ..self }
    }

    /// Sets [`near`](Self::near) and [`far`](Self::far).
    #[must_use]
    pub fn with_depth_range(self, near: f64, far: f64) -> Self {
        Self { near: Some(near), far: Some(far), ..self }
    }

    /// This view with the eye, the target and the lens that a picture of `size` would get. It stays put when the scene
    /// moves.
    pub fn framed(&self, scene: &Scene, size: [u32; 2]) -> Result<Self> {
        self.validate()?;
        let view = self.widened(size);
        let (eye, target) = framing::frame(&view, scene, size)?;
        Ok(Self { eye: Some(eye), target: Some(target), up: view.up_along(target - eye, scene), ..view })
    }

    /// The length of a box of the world as a share of the picture's shorter side, or `None` if it is out of sight. The
    /// view has been framed.
    ///
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn span_of(&self, bounds: Bounds, size: [u32; 2]) -> Option<f64> {
        let camera = Camera::new(self, size, Some(bounds)).ok().filter(|camera| camera.may_see(&bounds))?;
        Some(
            camera.pixels_at(camera.eye.distance(bounds.center())) * bounds.size().max_element()
                / f64::from(size[0].min(size[1])),
        )
    }

    /// As an entry of a list of cameras, if it has an eye and a target.
    ///
    /// For the command and the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn listed(&self) -> Option<ListedCamera> {
        let mut camera = ListedCamera::new(self.eye?, self.target?);
        (camera.up, camera.lens, camera.near, camera.far) = (self.up, Some(self.lens), self.near, self.far);
        Some(camera)
    }

    pub(crate) fn or_world_up(self, world_up: WorldUp) -> Self {
        Self { world_up: self.world_up.or(Some(world_up)), ..self }
    }

    /// The direction that azimuths and orbits go around.
    fn pole(&self, scene: &Scene) -> DVec3 {
        self.up.unwrap_or(self.world_up.unwrap_or_default().direction(scene)).normalize()
    }

    /// What [`Axes::new`] is given to look in a direction. It takes +Y by itself, which also suits a look along Z.
    fn up_along(&self, forward: DVec3, scene: &Scene) -> Option<DVec3> {
        self.up.or(Some(self.pole(scene)).filter(|&pole| pole != DVec3::Y && Axes::new(forward, Some(pole)).is_ok()))
    }

    /// With the lens that shows all of its aspect ratio in a picture of `size`.
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn widened(&self, size: [u32; 2]) -> Self {
        let excess = self.aspect_ratio.map_or(1.0, |ratio| ratio * f64::from(size[1]) / f64::from(size[0].max(1)));
        let lens = match self.lens {
            // A file rounds its ratio.
            lens if excess < 1.0 + 1e-4 && (excess == 1.0 || !self.keeps_width) => lens,
            Lens::Perspective { fov } => {
                let half = ((fov.to_radians() / 2.0).tan() * excess).atan();
                Lens::Perspective { fov: (2.0 * half.to_degrees()).min(179.9_f64.max(fov)) }
            }
            Lens::Orthographic { height } => Lens::Orthographic { height: (height * excess).min(f64::MAX) },
            lens => lens,
        };
        Self { lens, aspect_ratio: None, ..*self }
    }

    /// Checks the rules that rendering holds a view to.
    pub fn validate(&self) -> Result<()> {
        let fits_f32 = |point: &DVec3| point.as_vec3().is_finite();
        require(self.eye.iter().chain(&self.target).all(fits_f32), "the eye and the target", "finite")?;
        require(self.up.is_none_or(|up| up.try_normalize().is_some()), "the up direction", "finite and not zero")?;
        require(self.near.iter().chain(&self.far).all(|depth| depth.is_finite()), "near and far", "finite")?;
        require(self.aspect_ratio.is_none_or(|ratio| ratio > 0.0 && ratio.is_finite()), "the aspect ratio", "above 0")?;
        require(self.azimuth.is_none_or(f64::is_finite), "the azimuth", "finite")?;
        require(self.elevation.is_none_or(|degrees| degrees.abs() <= 90.0), "the elevation", "from -90 to 90 degrees")?;
        require(self.margin.is_none_or(|share| (0.0..=0.99).contains(&share)), "the margin", "from 0 to 0.99")?;
        match self.lens {
            Lens::Perspective { fov } => {
                require((1e-6..180.0).contains(&fov), "the field of view", "between 0 and 180 degrees")
            }
            Lens::Orthographic { height } => {
                require(height.is_finite() && height > 0.0, "the orthographic height", "above 0")
            }
            Lens::Pinhole { fx, fy, cx, cy, skew } => {
                let is_sound = [fx, fy, cx, cy, skew].iter().all(|pixels| pixels.abs() < 1e12) && fx.min(fy) > 1e-6;
                require(is_sound, "a pinhole camera's matrix", "finite, with focal lengths above 0")
            }
            _ => require(false, "the lens", "of a kind that the renderer knows"),
        }?;
        let is_in_front = matches!(self.lens, Lens::Orthographic { .. }) || self.near.is_none_or(|near| near > 0.0);
        require(is_in_front, "the near distance", "above 0")?;
        let beyond = self.far.is_none_or(|far| far > self.near.unwrap_or(0.0));
        require(beyond, "the far distance", "beyond the near one")?;
        match (self.eye, self.target) {
            (Some(eye), Some(target)) => Axes::new(target - eye, self.up).map(drop),
            _ => Ok(()),
        }
    }
}

/// Clip space's x and y from a point's distances to the right and up, and its w.
#[warn(clippy::wildcard_enum_match_arm, reason = "a new variant of the scene's must be handled here")]
fn lens_rows(lens: Lens, size: [u32; 2]) -> [DVec3; 2] {
    let [width, height] = size.map(|side| f64::from(side.max(1)));
    let centred = |half_height: f64| [DVec3::X * (height / width / half_height), DVec3::Y / half_height];
    match lens {
        Lens::Perspective { fov } => centred((fov.to_radians() / 2.0).tan()),
        Lens::Orthographic { height } => centred(height / 2.0),
        // OpenCV's y points down, and its pixel 0 has its centre at 0.
        Lens::Pinhole { fx, fy, cx, cy, skew } => [
            DVec3::new(fx, -skew, cx + 0.5) * (2.0 / width) - DVec3::Z,
            DVec3::new(0.0, fy, -cy - 0.5) * (2.0 / height) + DVec3::Z,
        ],
        _ => lens_rows(Lens::default(), size),
    }
}

/// A camera's orientation, as unit vectors in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Axes {
    right: DVec3,
    up: DVec3,
    forward: DVec3,
}

impl Axes {
    fn new(forward: DVec3, up: Option<DVec3>) -> Result<Self> {
        let forward = forward.normalize_or_zero();
        require(forward != DVec3::ZERO, "the eye and the target", "different points")?;
        let is_across = |up: DVec3| forward.cross(up.normalize()).length() > 1e-9;
        // Straight down, the picture lies like a map: +X to the right.
        let up = up.unwrap_or(if is_across(DVec3::Y) { DVec3::Y } else { DVec3::Z * forward.y });
        require(is_across(up), "the up direction", "across the line from the eye to the target")?;
        let right = forward.cross(up).normalize();
        Ok(Self { right, up: right.cross(forward), forward })
    }
}
