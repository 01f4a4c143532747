//! Two triangles, which tessellation and a height map turn into hills.

use tegula::glam::Vec3;
use tegula::scene::{Image, Material, Mesh, Node, Primitive, Texture, UvSet};
use tegula::{Renderer, Scene, Sun, View};

const TEXELS: u32 = 128;

fn main() -> tegula::Result<()> {
    let height = |texel: u32| {
        let [x, y] = [texel % TEXELS, texel / TEXELS].map(|at| at as f32 / TEXELS as f32 * std::f32::consts::TAU);
        [(127.0 + 80.0 * (2.0 * x).sin() * y.cos() + 40.0 * (3.0 * y + x).sin()) as u8; 4]
    };
    let heights = Vec::from_iter((0..TEXELS * TEXELS).flat_map(height));
    let (mut scene, mut grass) = (Scene::new(), Material::dielectric(Vec3::new(0.2, 0.4, 0.1), 0.9));
    grass.height_map = Some(Texture::new(scene.add_image(Image::from_rgba8(TEXELS, TEXELS, heights)?)));
    grass.height_scale = 0.3;
    let ground = Primitive::builder([[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 0.0]])
        .indices([0, 1, 2, 0, 2, 3])
        .uvs(UvSet::First, [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]])
        .material(scene.add_material(grass)?);
    let mesh = scene.add_mesh(Mesh::new([ground.build()?]))?;
    scene.add_node(Node::new().with_mesh(mesh))?;

    let mut renderer = Renderer::new()?;
    (renderer.settings.tessellation, renderer.settings.sun) = (Some(8.0), Sun::Travelling(Vec3::new(1.0, -0.5, 0.2)));
    renderer.render(&scene, &View::look_at([1.2, 1.2, 2.0], [0.5, 0.1, 0.5]))?.save("terrain.png")
}
