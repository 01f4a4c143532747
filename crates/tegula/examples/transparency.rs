//! Three blended panes that cut through each other. No order of drawing is right for them, so each pixel sorts its own.

use tegula::glam::{DAffine3, Vec3};
use tegula::scene::{AlphaMode, Material, Mesh, Node, Primitive};
use tegula::{Background, Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let mut scene = Scene::new();
    for (color, degrees) in [(Vec3::X, 0.0), (Vec3::Y, 60.0), (Vec3::Z, 120.0)] {
        let mut glass = Material::dielectric(color, 0.3);
        (glass.base_color.w, glass.alpha_mode, glass.double_sided) = (0.6, AlphaMode::Blend, true);
        let pane = Primitive::builder([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]])
            .indices([0, 1, 2, 0, 2, 3])
            .material(scene.add_material(glass)?);
        let mesh = scene.add_mesh(Mesh::new([pane.build()?]))?;
        let turn = DAffine3::from_rotation_y(f64::to_radians(degrees));
        scene.add_node(Node::new().with_mesh(mesh).with_transform(turn))?;
    }

    let mut renderer = Renderer::new()?;
    (renderer.settings.background, renderer.settings.shadows) = (Background::Color([255; 3]), false);
    renderer.render(&scene, &View::look_at([0.6, 2.2, 3.6], [0.0, 0.4, 0.0]))?.save("transparency.png")
}
