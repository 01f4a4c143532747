//! A renderer that follows a changing scene shows what a new one would.

use tegula::glam::{DAffine3, DVec3, Vec3};
use tegula::scene::{AlphaMode, Light, Material};
use tegula::{Scene, View};

use crate::support::{add, at, difference, levels, on_each_device, plain, square, stripes};

#[test]
fn every_kind_of_edit_reaches_the_next_frame() {
    on_each_device(|renderer| {
        let mut scene = Scene::new();
        add(&mut scene, square(), Material::dielectric(Vec3::Y, 0.5), at(-0.6, 0.0, 0.0));
        let (node, material) = add(&mut scene, square(), Material::dielectric(Vec3::X, 0.5), at(0.6, 0.0, 0.0));
        let light = scene.add_light(Light::point(DVec3::Z), None).unwrap();
        let mut striped = Material::dielectric(Vec3::ONE, 0.5);
        striped.base_color_map = stripes(&mut scene, &[[255, 0, 0, 255], [0, 0, 255, 80]]);
        striped.alpha_mode = AlphaMode::Blend;
        let mirrored = at(0.5, 0.3, 0.0) * DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
        let edits: [&dyn Fn(&mut Scene); 7] = [
            &|scene| scene.set_transform(node, mirrored).unwrap(),
            &|scene| scene.set_material(material, Material::dielectric(Vec3::Z, 0.5)).unwrap(),
            &|scene| scene.set_material(material, striped.clone()).unwrap(),
            &|scene| scene.set_light(light, Light::point(DVec3::ONE), None).unwrap(),
            &|scene| _ = scene.add_light(Light::point(DVec3::Z).with_range(3.0), None).unwrap(),
            &|scene| _ = add(scene, square(), striped.clone(), at(0.0, -0.5, 0.2)),
            &Scene::clear_lights,
        ];
        let view = View::look_at([0.0, 0.0, 4.0], [0.0; 3]);
        let mut before = levels(renderer, &scene, &view);
        for (number, edit) in edits.into_iter().enumerate() {
            edit(&mut scene);
            let after = levels(renderer, &scene, &view);
            assert!(difference(&before, &after) > 10, "edit {number} does not show");
            assert_eq!(
                difference(&after, &levels(&mut plain(renderer.device().clone()), &scene, &view)),
                0,
                "{number}"
            );
            before = after;
        }
    });
}

#[test]
fn the_first_frame_equals_a_later_one_and_a_refused_frame_leaves_no_trace() {
    let scene = Scene::demo();
    on_each_device(|renderer| {
        let first = levels(renderer, &scene, &View::auto());
        renderer.settings.lights = vec![Light::point(DVec3::NAN)];
        assert!(renderer.render(&scene, &View::auto()).is_err());
        renderer.settings.lights.clear();
        assert_eq!(difference(&levels(renderer, &scene, &View::auto()), &first), 0);
    });
}
