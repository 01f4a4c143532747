//! A street in a town of 10,000 blocks. Kernels cull them by the frustum or also by occlusion, and encode packed or sparse
//! commands. The picture stays the same.

use tegula::glam::{Affine3, Quat, Vec3};
use tegula::scene::{Material, Mesh, Node, Primitive};
use tegula::{CommandEncoding, Culling, Picture, Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let mut scene = Scene::new();
    let corners = Vec::from_iter((0..8_u8).map(|corner| [1, 2, 4].map(|bit| f32::from(corner & bit != 0))));
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 4, 6, 2], [1, 3, 7, 5], [2, 6, 7, 3]];
    let block = Primitive::builder(corners)
        .indices(Vec::from_iter(sides.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d])))
        .material(scene.add_material(Material::dielectric(Vec3::new(0.7, 0.5, 0.4), 0.8))?);
    let mesh = scene.add_mesh(Mesh::new([block.build()?]))?;
    let place = |index: u32| {
        let (size, plot) = (Vec3::new(6.0, (4 + index * 7 % 11) as f32, 6.0), [index % 100, 0, index / 100]);
        Affine3::from_scale_rotation_translation(size, Quat::IDENTITY, plot.map(|at| at as f32 * 10.0).into())
    };
    scene.add_node(Node::new().with_mesh(mesh).with_instances(Vec::from_iter((0..10_000).map(place))))?;

    let (mut renderer, mut picture) = (Renderer::new()?, Picture::default());
    let view = View::look_at([508.0, 1.7, 20.0], [510.0, 5.0, 60.0]);
    for (culling, encoding) in [
        (Culling::Frustum, CommandEncoding::Packed),
        (Culling::Occlusion, CommandEncoding::Packed),
        (Culling::Occlusion, CommandEncoding::Sparse),
    ] {
        (renderer.settings.culling, renderer.settings.command_encoding) = (culling, encoding);
        let statistics = renderer.render_into(&scene, &view, &mut picture)?;
        let (drawn, commands) = (statistics.instances_drawn, statistics.commands_recorded);
        println!("{culling:?}, {encoding:?}: {drawn} blocks drawn, {commands} commands recorded by the host");
    }
    picture.save("occlusion.png")
}
