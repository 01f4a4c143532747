//! Where the lattice of `shaders/global/lattice.wgsl` lies in the world.

use glam::{DVec3, UVec3, Vec3};
use tegula_scene::Bounds;
use tegula_shading::lattice as shader;
use tegula_shading::lights::LocalLight;
use tegula_shading::local_lights::WorldLight;

use crate::view::Camera;
use crate::{Lens, Result, View};

/// Time and memory grow with these, and with nothing else of the scene's size.
const MOST_NODES: f64 = (1 << 18) as f64;
const MOST_EDGES_ACROSS: f64 = 192.0;
/// Where the scene's box starts. It leaves a border, and keeps the walls of a box off the nodes.
const START: f64 = 1.37;

#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    bounds: Bounds,
    /// The first node, and the length of an edge, in the world.
    origin: DVec3,
    pub(super) spacing: f64,
    size: UVec3,
}

impl Lattice {
    /// The box has some size.
    pub(super) fn through(bounds: Bounds) -> Self {
        let size_at = |spacing: f64| (bounds.size() / spacing + START).floor() + 3.0;
        let mut spacing = bounds.size().max_element() / MOST_EDGES_ACROSS;
        while size_at(spacing).element_product() > MOST_NODES {
            spacing *= 1.01;
        }
        Self { bounds, origin: bounds.min - START * spacing, spacing, size: size_at(spacing).as_uvec3() }
    }

    pub(crate) fn node_count(&self) -> u32 {
        self.size.element_product()
    }

    pub(super) fn place_of(&self, point: DVec3) -> DVec3 {
        (point - self.origin) / self.spacing
    }

    /// As these cameras see it.
    pub(crate) fn uniform(&self, cameras: &[Camera]) -> shader::Lattice {
        let mut lattice = shader::Lattice { size: self.size.into(), count: self.node_count(), ..Default::default() };
        for (record, camera) in lattice.from_shading.iter_mut().zip(cameras) {
            *record = self.place_of(camera.eye).extend(1.0 / (camera.scale * self.spacing)).as_vec4().into();
        }
        lattice
    }

    /// A camera with the centre of a pixel on each row of nodes along this axis.
    pub(crate) fn camera_along(&self, axis: usize) -> Result<Camera> {
        let [across, up] = [(axis + 1) % 3, (axis + 2) % 3];
        let middle = self.origin + (self.size - 1).as_dvec3() * (self.spacing / 2.0);
        let eye = middle + DVec3::AXES[axis] * (f64::from(self.size.max_element()) * self.spacing);
        let lens = Lens::Orthographic { height: f64::from(self.size[up]) * self.spacing };
        let view = View::look_at(eye, middle).with_up(DVec3::AXES[up]).with_lens(lens);
        Camera::new(&view, [self.size[across], self.size[up]], Some(self.bounds))
    }

    /// A point or spot light in lattice space.
    pub(super) fn place_light(&self, light: &WorldLight) -> LocalLight {
        let position = Vec3::from(light.position_high).as_dvec3() + Vec3::from(light.position_low).as_dvec3();
        let in_range = if light.range > 0.0 { (self.spacing / f64::from(light.range)).powi(2) } else { 0.0 };
        LocalLight {
            position: self.place_of(position).clamp_length_max(1e15).as_vec3().into(),
            inverse_range_squared: in_range.min(1e30) as f32,
            color: light.color,
            intensity: (f64::from(light.intensity) / self.spacing.powi(2)).min(1e30) as f32,
            direction: light.direction,
            cone_cosine: light.cone_cosine,
            cone_sharpness: light.cone_sharpness,
            ..Default::default()
        }
    }
}
