//! Framing, projections, and models of any size in any place.

use tegula::glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};
use tegula::scene::{Light, Material, Primitive};
use tegula::{Lens, Picture, Scene, Sun, View};

use crate::support::{add, at, difference, head_on, levels, on_each_device, square, unlit};

/// A cube of side `scale` around `center`, with a light beside it.
fn cube(scale: f64, center: DVec3) -> Scene {
    let mut scene = Scene::new();
    for side in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let turn = DQuat::from_rotation_arc(DVec3::Z, side);
        let place = DAffine3::from_scale_rotation_translation(DVec3::splat(scale), turn, center + side * scale / 2.0);
        add(&mut scene, square(), Material::dielectric(Vec3::new(0.7, 0.4, 0.2), 0.4), place);
    }
    let light = Light::point(center + DVec3::new(0.8, 0.3, 0.9) * scale).with_intensity((scale * scale) as f32);
    scene.add_light(light.with_range(scale as f32), None).unwrap();
    scene
}

/// The first and the last column, and the first and the last row, that are not empty.
fn covered(pixels: &[[u8; 4]], width: u32) -> [u32; 4] {
    let places = (0..).zip(pixels).filter(|(_, pixel)| pixel[3] > 0).map(|(index, _)| (index % width, index / width));
    places.fold([u32::MAX, 0, u32::MAX, 0], |[l, r, t, b], (x, y)| [l.min(x), r.max(x), t.min(y), b.max(y)])
}

#[test]
fn scale_and_distance_from_the_origin_do_not_show() {
    on_each_device(|renderer| {
        renderer.settings.sun = Sun::KEY_LIGHT;
        let expected = levels(renderer, &cube(1.0, DVec3::ZERO), &View::auto());
        for (scale, center) in [(1e-18, DVec3::ZERO), (1e18, DVec3::ZERO), (1.0, DVec3::new(6.4e6, -3e7, 1e8) + 0.123)]
        {
            let found = levels(renderer, &cube(scale, center), &View::auto());
            assert!(difference(&found, &expected) <= 1, "{scale} {center}");
        }
    });
}

#[test]
fn vertices_far_from_the_origin_are_not_rounded_again() {
    on_each_device(|renderer| {
        let [near, far] = [0.0, 4e6].map(|x: f32| {
            let triangle = Primitive::builder([[x, x, 0.0], [x + 2.0, x, 0.0], [x, x + 1.0, 0.0]]);
            let mut scene = Scene::new();
            add(&mut scene, triangle, unlit(Vec4::ONE), DAffine3::from_rotation_z(0.4));
            levels(renderer, &scene, &View::auto())
        });
        assert!(near.contains(&[255; 4]) && near == far);
    });
}

#[test]
fn framing_fills_the_picture_at_any_aspect_and_cuts_nothing_off() {
    on_each_device(|renderer| {
        for size @ [width, height] in [[200, 100], [100, 100], [100, 400]] {
            renderer.settings.size = size;
            let [left, right, top, bottom] = covered(&levels(renderer, &cube(3.0, DVec3::ONE), &View::auto()), width);
            assert!(left > 0 && top > 0 && right < width - 1 && bottom < height - 1, "{size:?}");
            assert!((right - left) * 100 > width * 86 || (bottom - top) * 100 > height * 86, "{size:?}");
        }
    });
}

#[test]
fn a_flat_model_is_seen_from_the_side_that_it_faces() {
    on_each_device(|renderer| {
        renderer.settings.size = [50, 50];
        for side in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let mut scene = Scene::new();
            add(&mut scene, square(), unlit(Vec4::ONE), DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, side)));
            let shown = levels(renderer, &scene, &View::auto()).into_iter().filter(|pixel| pixel[3] > 0).count();
            assert_eq!(shown, 46 * 46, "{side}");
        }
    });
}

#[test]
fn a_square_lands_where_each_lens_puts_it_and_only_between_near_and_far() {
    let mut scene = Scene::new();
    add(&mut scene, square(), unlit(Vec4::ONE), at(1.5, 0.5, 0.0));
    on_each_device(|renderer| {
        renderer.settings.size = [120, 100];
        for lens in [Lens::Perspective { fov: 90.0 }, Lens::Orthographic { height: 10.0 }] {
            let view = head_on().with_lens(lens);
            for view in [view, view.with_depth_range(4.99, 5.01), view.with_depth_range(1e-30, 1e30)] {
                assert_eq!(covered(&levels(renderer, &scene, &view), 120), [70, 79, 40, 49], "{view:?}");
            }
            for view in [view.with_depth_range(5.01, 9.0), view.with_depth_range(1.0, 4.99)] {
                assert!(levels(renderer, &scene, &view).iter().all(|pixel| pixel[3] == 0), "{view:?}");
            }
        }
    });
}

#[test]
fn instances_outside_the_view_are_not_drawn() {
    let mut scene = Scene::new();
    for x in [-9.0, 0.0, 9.0] {
        add(&mut scene, square(), unlit(Vec4::ONE), at(x, 0.0, 0.0));
    }
    on_each_device(|renderer| {
        let statistics = renderer.render_into(&scene, &head_on(), &mut Picture::default()).unwrap();
        assert_eq!((statistics.instances_total, statistics.instances_drawn), (3, 1));
    });
}

#[test]
fn a_view_that_makes_no_sense_is_refused() {
    let nowhere = View::look_at([1.0; 3], [1.0; 3]);
    let flat = View::auto().with_lens(Lens::Perspective { fov: 180.0 });
    for view in [nowhere, flat, head_on().with_up(DVec3::Z), head_on().with_depth_range(2.0, 1.0)] {
        assert!(matches!(view.framed(&Scene::new(), [1, 1]), Err(tegula::Error::Invalid { .. })), "{view:?}");
    }
}

#[test]
fn an_orthographic_view_that_starts_at_the_eye_can_take_a_perspective_lens() {
    let flat = View::auto().with_lens(Lens::Orthographic { height: 1.0 }).with_depth_range(0.0, 9.0);
    let deep = flat.with_lens(Lens::Perspective { fov: 20.0 });
    assert_eq!((deep.near, deep.far, deep.validate().is_ok()), (None, Some(9.0), true));
}

#[test]
fn a_deep_scene_is_in_the_middle_of_the_side_that_it_does_not_fill() {
    let mut scene = Scene::new();
    for z in [-1.5, 1.5] {
        add(&mut scene, square(), unlit(Vec4::ONE), at(0.0, 0.0, z));
    }
    on_each_device(|renderer| {
        renderer.settings.size = [400, 100];
        let pixels = levels(renderer, &scene, &View::auto());
        let columns = || pixels.iter().enumerate().filter(|(_, pixel)| pixel[3] > 0).map(|(index, _)| index % 400);
        let [left, right] = [columns().min().unwrap(), 399 - columns().max().unwrap()];
        assert!(left.abs_diff(right) <= 4, "margins of {left} and {right}");
    });
}
