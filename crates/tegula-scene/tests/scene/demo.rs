//! The generated scene.

use tegula_scene::glam::Vec3;
use tegula_scene::{AlphaMode, LightKind, Material, Primitive, Scene};

fn primitives(scene: &Scene) -> impl Iterator<Item = &Primitive> {
    scene.meshes().iter().flat_map(|mesh| &mesh.primitives)
}

#[test]
fn the_demo_is_the_same_every_time() {
    let (first, second) = (Scene::demo(), Scene::demo());
    assert!(first.instances().eq(second.instances()) && first.lights().eq(second.lights()));
    assert!(primitives(&first).map(|p| &**p.positions()).eq(primitives(&second).map(|p| &**p.positions())));
    assert!(first.images().iter().map(|image| image.decode()).eq(second.images().iter().map(|image| image.decode())));
}

#[test]
fn the_demo_shows_each_kind_of_material_and_light() {
    let scene = Scene::demo();
    let shows =
        |wanted: fn(&Material) -> bool| primitives(&scene).any(|primitive| wanted(&scene[primitive.material()]));
    assert!(shows(|m| m.alpha_mode == AlphaMode::Blend) && shows(|m| matches!(m.alpha_mode, AlphaMode::Mask { .. })));
    assert!(shows(|m| m.metallic == 1.0) && shows(|m| m.emissive != Vec3::ZERO) && shows(|m| m.unlit));
    assert!(shows(|m| m.textures().count() >= 4));

    let count = |wanted: fn(LightKind) -> bool| scene.lights().filter(|light| wanted(light.kind)).count();
    assert_eq!(count(|kind| kind == LightKind::Directional), 1);
    assert!(count(|kind| kind == LightKind::Point) >= 48 && count(|kind| matches!(kind, LightKind::Spot { .. })) >= 3);
    assert!(scene.instance_count() > 1000 && scene.cameras().len() > 0);
}

#[test]
fn one_sided_triangles_wind_the_way_their_normals_point() {
    let scene = Scene::demo();
    assert!(scene.instances().all(|instance| !instance.is_mirrored()));
    for primitive in primitives(&scene).filter(|primitive| !scene[primitive.material()].double_sided) {
        for triangle in primitive.triangles() {
            let [a, b, c] = triangle.map(|index| Vec3::from(primitive.positions()[index as usize]));
            let normal: Vec3 = triangle.iter().map(|&index| Vec3::from(primitive.normals()[index as usize])).sum();
            // Triangles at a pole have no area, and rounding gives them either sign.
            assert!((b - a).cross(c - a).dot(normal) > -1e-6, "{:?} at {a}", scene[primitive.material()].name);
        }
    }
}
