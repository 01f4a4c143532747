//! The default tolerance of picture tests.

use tegula::glam::{DAffine3, Vec3};
use tegula::scene::{Material, MaterialId, NodeId};
use tegula::{Diff, Picture, Scene, Settings, View};

use crate::support::{add, at, on_each_device, scaled, sphere, stripes};

fn two_balls() -> (Scene, NodeId, MaterialId) {
    let (mut scene, mut material) = (Scene::new(), Material::dielectric(Vec3::new(0.8, 0.5, 0.3), 0.4));
    material.base_color_map = stripes(&mut scene, &[[255; 4], [190, 190, 190, 255]].repeat(6));
    material.normal_map = stripes(&mut scene, &[[80, 128, 246, 255], [176, 128, 246, 255]].repeat(8));
    let (_, mapped) = add(&mut scene, sphere(24), material, DAffine3::IDENTITY);
    let (small, _) = add(&mut scene, sphere(8), Material::metal(Vec3::ONE, 0.3), at(1.3, 0.0, 0.0) * scaled(0.15));
    (scene, small, mapped)
}

#[test]
fn all_devices_are_alike_but_a_missing_map_or_a_moved_part_is_not() {
    let ((scene, small, mapped), view) = (two_balls(), View::look_at([0.3, 1.0, 6.0], [0.3, 0.0, 0.0]));
    let mut first: Option<Picture> = None;
    on_each_device(|renderer| {
        renderer.settings = Settings::default();
        renderer.settings.size = [160, 120];
        let picture = renderer.render(&scene, &view).unwrap();
        let first = first.get_or_insert_with(|| picture.clone());
        assert_eq!(Diff::new().pictures(first, &picture).unwrap().findings, [""; 0]);
        assert_eq!(Diff::new().with_tolerance(0.0).pictures(&picture, &picture).unwrap().score, 0.0);

        let without = |drop: fn(&mut Material)| {
            let (mut scene, mut material) = (scene.clone(), scene[mapped].clone());
            drop(&mut material);
            scene.set_material(mapped, material).map(|()| scene).unwrap()
        };
        let mut moved = scene.clone();
        moved.set_transform(small, at(1.33, 0.0, 0.0) * scaled(0.15)).unwrap();
        for (number, changed) in
            [without(|it| it.base_color_map = None), without(|it| it.normal_map = None), moved].iter().enumerate()
        {
            let difference = Diff::new().pictures(first, &renderer.render(changed, &view).unwrap()).unwrap();
            assert!(!difference.is_alike(), "change {number} scores {}", difference.score);
        }
    });
}
