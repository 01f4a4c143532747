//! A small scene to show them on: a flag on its pole, a ring and a ball on a lawn.

use std::f32::consts::{PI, TAU};

use tegula::glam::{DAffine3, DVec3, Vec2, Vec3};
use tegula::scene::{Filter, Image, Material, MaterialId, Mesh, Node, NodeId, Primitive, Texture, UvSet, Wrap};
use tegula::{Result, Scene, View};

/// Where it is best seen from.
pub fn view() -> View {
    View::look_at([1.5, 1.8, 4.0], [0.1, 0.62, 0.0])
}

/// `finish` makes the material of each solid thing from a plain one, and `cloth` that of the flag from its pattern.
pub fn scene(finish: impl Fn(Material) -> Material, cloth: impl Fn(Texture) -> Material) -> Result<Scene> {
    let mut scene = Scene::new();
    let cloth = cloth(stripes(&mut scene)?);
    add(&mut scene, cloth, [-0.7, 1.6, 0.0], |uv| Vec3::new(1.1 * uv.x, -0.65 * uv.y, 0.0))?;
    let paint = |color: [f32; 3]| finish(Material::dielectric(color.into(), 0.5));
    let around = |u: f32, radius: f32, y: f32| Vec3::new(radius * (TAU * u).sin(), y, radius * (TAU * u).cos());
    let ball = |uv: Vec2| around(uv.x, 0.35 * (PI * uv.y).sin(), 0.35 * (PI * uv.y).cos());
    let ring = |uv: Vec2| around(uv.x, 0.33 + 0.14 * (TAU * uv.y).sin(), 0.14 * (TAU * uv.y).cos());
    add(&mut scene, paint([0.25, 0.5, 0.15]), [0.0; 3], |uv| around(uv.x, 1.5 * uv.y, 0.0))?;
    add(&mut scene, paint([0.6; 3]), [-0.72, 1.65, 0.0], |uv| around(uv.x, 0.025, -1.65 * uv.y))?;
    add(&mut scene, paint([0.9, 0.45, 0.05]), [0.75, 0.35, 0.1], ball)?;
    add(&mut scene, paint([0.1, 0.3, 0.8]), [-0.1, 0.14, 0.75], ring)?;
    Ok(scene)
}

/// Red, white and red, from the top down.
pub fn stripes(scene: &mut Scene) -> Result<Texture> {
    let texels = [[200, 30, 30, 255], [255; 4], [200, 30, 30, 255]];
    let mut pattern = Texture::new(scene.add_image(Image::from_rgba8(1, 3, texels.as_flattened())?));
    (pattern.sampler.mag_filter, pattern.sampler.wrap_v) = (Filter::Nearest, Wrap::ClampToEdge);
    Ok(pattern)
}

/// Adds the surface that `point` makes of the unit square. Seen from its front, `u` goes right and `v` down.
pub fn add(
    scene: &mut Scene,
    material: Material,
    place: [f64; 3],
    point: impl Fn(Vec2) -> Vec3,
) -> Result<(NodeId, MaterialId)> {
    const STEPS: u32 = 48;
    let grid = |count: u32| (0..count).flat_map(move |row| (0..count).map(move |column| (column, row)));
    let uvs = Vec::from_iter(grid(STEPS + 1).map(|(column, row)| Vec2::new(column as f32, row as f32) / STEPS as f32));
    let normal = |uv: &Vec2| {
        let within = uv.clamp(Vec2::splat(0.002), Vec2::splat(0.998));
        let [right, down] = Vec2::AXES.map(|axis| point(within + 0.001 * axis) - point(within - 0.001 * axis));
        down.normalize().cross(right.normalize()).normalize().to_array()
    };
    let corners = |(column, row): (u32, u32)| {
        [0, STEPS + 1, STEPS + 2, 0, STEPS + 2, 1].map(|it| it + row * (STEPS + 1) + column)
    };
    let material = scene.add_material(material)?;
    let shape = Primitive::builder(Vec::from_iter(uvs.iter().map(|&uv| point(uv).to_array())))
        .normals(Vec::from_iter(uvs.iter().map(normal)))
        .uvs(UvSet::First, Vec::from_iter(uvs.iter().map(Vec2::to_array)))
        .indices(Vec::from_iter(grid(STEPS).flat_map(corners)));
    let mesh = scene.add_mesh(Mesh::new([shape.material(material).build()?]))?;
    let node = Node::new().with_mesh(mesh).with_transform(DAffine3::from_translation(DVec3::from(place)));
    Ok((scene.add_node(node)?, material))
}
