//! 40,000 copies of a ring. Kernels cull them, choose each one's level of detail and encode the draws.

use std::f32::consts::TAU;

use tegula::glam::{Affine3, Quat, Vec3};
use tegula::scene::{Mesh, Node, Primitive};
use tegula::{DebugView, Picture, Renderer, Scene, View};

/// Vertices around the ring, and around its tube.
const STEPS: u32 = 64;

fn main() -> tegula::Result<()> {
    let around = |vertex: u32| Quat::from_rotation_z((vertex / STEPS) as f32 / STEPS as f32 * TAU);
    let normal = |vertex: u32| around(vertex) * Quat::from_rotation_y(vertex as f32 / STEPS as f32 * TAU) * Vec3::X;
    let position = |vertex: u32| (around(vertex) * Vec3::X + normal(vertex) * 0.4).to_array();
    let cell = |vertex: u32| [0, STEPS, 1, 1, STEPS, STEPS + 1].map(|step| (vertex + step) % (STEPS * STEPS));
    let vertices = 0..STEPS * STEPS;
    let ring = Primitive::builder(Vec::from_iter(vertices.clone().map(position)))
        .normals(Vec::from_iter(vertices.clone().map(|vertex| normal(vertex).to_array())))
        .indices(Vec::from_iter(vertices.flat_map(cell).rev()));

    let mut scene = Scene::new();
    let mesh = scene.add_mesh(Mesh::new([ring.build()?]))?;
    let place =
        |index: u32| Affine3::from_translation(Vec3::new((index % 200) as f32, 0.0, (index / 200) as f32) * 5.0);
    scene.add_node(Node::new().with_mesh(mesh).with_instances(Vec::from_iter((0..40_000).map(place))))?;

    let (mut renderer, mut picture) = (Renderer::new()?, Picture::default());
    (renderer.settings.lod, renderer.settings.debug_view) = (true, Some(DebugView::Lod));
    let view = View::look_at([-3.0, 6.0, -10.0], [10.0, 0.0, 20.0]);
    let statistics = renderer.render_into(&scene, &view, &mut picture)?;
    println!("{} commands recorded, {} instances drawn", statistics.commands_recorded, statistics.instances_drawn);
    picture.save("crowd.png")
}
