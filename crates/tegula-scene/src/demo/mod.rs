//! The built-in scene: a round temple in a pool, within an arcade hung with lanterns, at dusk.
//!
//! Lengths are metres. The temple stands on the origin, the arcade curves behind it, and the open side faces +Z.
//! `shape`, `solids`, `noise`, `textures` and `palette` are the kit; every other file builds one part from it.

mod arcade;
mod exhibits;
mod festoons;
mod garden;
mod noise;
mod palette;
mod roof;
mod shape;
mod solids;
mod temple;
mod terrace;
mod textures;

use glam::{Affine3, DVec3, Vec3};

use crate::error::SceneError;
use crate::geometry::Mesh;
use crate::model::{Camera, Light, MaterialId, Node, Projection};
use crate::scene::Scene;
use palette::Palette;
use shape::Shape;

impl Scene {
    /// A generated scene with every kind of material and light: a round temple in a pool, within an arcade.
    ///
    /// It is the same on every call, reads no file, and is best seen from its first camera.
    pub fn demo() -> Self {
        build().expect("the demo takes no input, and its tests build it")
    }
}

fn build() -> Result<Scene, SceneError> {
    let mut scene = Scene::new();
    let palette = Palette::add_to(&mut scene)?;
    let mut stage = Stage { scene, palette };
    let sun = Light::directional(Vec3::new(0.74, -0.4, -0.54)).with_color(Vec3::new(1.0, 0.76, 0.52));
    stage.scene.add_light(sun.with_intensity(2.2), None)?;

    terrace::build(&mut stage)?;
    temple::build(&mut stage)?;
    arcade::build(&mut stage)?;
    garden::build(&mut stage)?;
    exhibits::build(&mut stage)?;
    festoons::build(&mut stage)?;

    let views = [
        ("terrace", [1.3, 3.9, 18.6], [0.0, 2.5, 0.0], 36.0),
        ("arcade", [-7.3, 1.9, 2.6], [-1.5, 2.6, -4.0], 58.0),
        ("overview", [13.0, 17.0, 32.0], [0.0, 0.0, 0.0], 38.0),
    ];
    for (name, eye, target, degrees) in views {
        let lens =
            Projection::Perspective { fov_y: f64::to_radians(degrees), aspect_ratio: None, near: 0.2, far: None };
        stage.scene.add_camera(Camera::look_at(eye.into(), target.into(), DVec3::Y, lens).with_name(name), None)?;
    }
    Ok(stage.scene)
}

/// The scene while it is being built.
struct Stage {
    scene: Scene,
    palette: Palette,
}

impl Stage {
    /// Adds a mesh of these parts, with an instance at each of the places.
    fn place(
        &mut self,
        name: &str,
        parts: impl IntoIterator<Item = (Shape, MaterialId)>,
        places: impl IntoIterator<Item = Affine3>,
    ) -> Result<(), SceneError> {
        let primitives: Result<Vec<_>, _> = parts.into_iter().map(|(shape, material)| shape.finish(material)).collect();
        let mesh = self.scene.add_mesh(Mesh::new(primitives?).with_name(name))?;
        self.scene
            .add_node(Node::new().with_name(name).with_mesh(mesh).with_instances(Vec::from_iter(places)))
            .map(drop)
    }

    /// Adds a point light.
    fn glow(&mut self, position: Vec3, color: Vec3, intensity: f32, range: f32) -> Result<(), SceneError> {
        let light = Light::point(position.as_dvec3()).with_color(color).with_intensity(intensity).with_range(range);
        self.scene.add_light(light, None).map(drop)
    }
}

/// A point by its angle about Y, from +Z towards +X, its distance from that axis, and its height.
fn polar(angle: f32, radius: f32, height: f32) -> Vec3 {
    Vec3::new(radius * angle.sin(), height, radius * angle.cos())
}

/// Puts something at a [`polar`] point, with its +Z facing outwards.
fn facing_out(angle: f32, radius: f32, height: f32) -> Affine3 {
    Affine3::from_translation(polar(angle, radius, height)) * Affine3::from_rotation_y(angle)
}
