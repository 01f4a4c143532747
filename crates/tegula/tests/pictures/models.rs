//! Scenes of many models, and their annotations.

use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{Image, Light, Material, Normalize, Placement, Texture};
use tegula::{Aov, Scene, Sun, ToneMap, View};

use crate::animation::rigged;
use crate::support::{add, at, difference, head_on, levels, on_each_device, plain, scaled, sphere, square, unlit};

fn striped_ball() -> Scene {
    let (mut model, mut material) = (Scene::new(), Material::dielectric(Vec3::ONE, 0.5));
    let image = Image::from_rgba8(2, 1, [255, 0, 0, 255, 0, 0, 255, 255]).unwrap();
    material.base_color_map = Some(Texture::new(model.add_image(image)));
    add(&mut model, sphere(40), material, scaled(0.5));
    model
}

fn card() -> Scene {
    let mut model = Scene::new();
    add(&mut model, square(), unlit(Vec4::new(0.9, 0.9, 0.2, 1.0)), DAffine3::IDENTITY);
    model
}

#[test]
fn a_renderer_that_follows_added_and_removed_models_shows_what_a_new_one_would() {
    let (ball, card, skinned) = (striped_ball(), card(), rigged(true));
    let view = View::look_at([0.0, 0.0, 6.0], [0.0; 3]);
    on_each_device(|renderer| {
        (renderer.settings.sun, renderer.settings.tone_map) = (Sun::KEY_LIGHT, ToneMap::Aces);
        renderer.settings.aovs = vec![Aov::Primitive, Aov::Object];
        let (mut scene, mut last) = (Scene::new(), None);
        let mut check = |scene: &Scene, step: &str| {
            let (found, mut new) = (renderer.render(scene, &view).unwrap(), plain(renderer.device().clone()));
            new.settings = renderer.settings.clone();
            assert!(found == new.render(scene, &view).unwrap(), "{step}");
            assert!(last.replace(found.clone()) != Some(found), "{step} does not show");
        };
        let put = |scene: &mut Scene, model: &Scene, x, y| {
            scene.add_model(model, Placement::new().with_transform(at(x, y, 0.0))).unwrap()
        };
        put(&mut scene, &card, -1.2, 0.6);
        check(&scene, "the first model");
        let balls = [0.0, 1.2].map(|x| put(&mut scene, &ball, x, 0.6));
        check(&scene, "two copies");
        let skins = [-1.2, 0.2].map(|x| put(&mut scene, &skinned, x, -0.6));
        check(&scene, "two skins");
        let animation = scene.animations_of(skins[1]).next().unwrap();
        scene.pose(animation, 0.02).unwrap();
        check(&scene, "a pose of one");
        scene.set_visible(balls[0], false).unwrap();
        check(&scene, "hiding");
        for node in [balls[1], skins[0]] {
            scene.remove_node(node).unwrap();
            check(&scene, "removing");
        }
        [balls[0], skins[1]].into_iter().for_each(|node| scene.remove_node(node).unwrap());
        check(&scene, "removing all that is lit");
        put(&mut scene, &ball, 0.5, 0.0);
        check(&scene, "a model that was released");
        for step in 0..16 {
            let place = at(-1.5 + 0.2 * f64::from(step), -1.2, 0.0) * scaled(0.15);
            scene.add_model(&self::card(), Placement::new().with_transform(place)).unwrap();
            check(&scene, "one of so many that their pages are merged");
        }
    });
}

#[test]
fn a_normalized_model_looks_the_same_under_its_own_lights() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(20), Material::dielectric(Vec3::ONE, 0.5), at(50.0, 0.0, 0.0) * scaled(20.0));
    scene.add_light(Light::point(DVec3::new(70.0, 30.0, 40.0)).with_intensity(3000.0).with_range(70.0), None).unwrap();
    let mut normalized = scene.clone();
    assert!((normalized.normalize(Normalize::Box).unwrap().scale - 1.0 / 40.0).abs() < 1e-9);
    on_each_device(|renderer| {
        let [own, small] = [&scene, &normalized].map(|scene| levels(renderer, scene, &View::auto()));
        assert!(difference(&own, &small) <= 1 && own.iter().any(|pixel| (100..250).contains(&pixel[0])));
    });
}

#[test]
fn annotations_count_the_pixels_of_cards_that_overlap_and_leave_the_picture() {
    let (card, mut scene) = (card(), Scene::new());
    // A unit is 48 pixels. The first is half behind the second, the third half outside, and the fourth hidden.
    let places = [(0.0, 0.0), (0.125, 1.0), (-2.0 / 3.0, 0.0), (0.5, 0.0)];
    let nodes = places.map(|(x, z)| {
        let placement = Placement::new().with_label(7).with_transform(at(x, 0.0, z) * scaled(0.25));
        scene.add_model(&card, placement).unwrap()
    });
    scene.set_visible(nodes[3], false).unwrap();
    on_each_device(|renderer| {
        (renderer.settings.annotations, renderer.settings.aovs) = (true, vec![Aov::Object]);
        let picture = renderer.render(&scene, &head_on()).unwrap();
        let [behind, front, cropped] = picture.annotations().unwrap() else { panic!("{:?}", picture.annotations()) };
        assert_eq!((behind.visible.bounding_box(), behind.full.bounding_box()), ([26, 18, 6, 12], [26, 18, 12, 12]));
        assert_eq!(
            (behind.visible.count(), behind.full.count(), behind.label, behind.node),
            (72, 144, 7, Some(nodes[0]))
        );
        assert_eq!(front.visible, front.full);
        assert_eq!(
            (cropped.full.count(), cropped.uncropped_pixels, cropped.uncropped_box),
            (72, 144, [-6, 18, 12, 12])
        );
        assert_eq!(
            front.visible.to_pixels(),
            Vec::from_iter(picture.object().unwrap().iter().map(|&number| number == 2))
        );
        let corner = front.model_to_camera.transform_point3(DVec3::new(0.5, 0.5, 0.0));
        assert!(corner.abs_diff_eq(DVec3::new(0.25, -0.125, 4.0), 1e-12));

        let lone = renderer.render(&card, &head_on()).unwrap();
        let [whole] = lone.annotations().unwrap() else { panic!() };
        assert_eq!((whole.object, whole.node, whole.visible.count()), (1, None, 48 * 48));
    });
}
