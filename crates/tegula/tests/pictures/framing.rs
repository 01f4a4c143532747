//! The automatic camera, the world's up, and the cameras of models.

use std::f64::consts::FRAC_PI_2;

use tegula::glam::{DAffine3, DVec3, Vec3};
use tegula::scene::{Camera, Material, Projection};
use tegula::{Background, EnvironmentLight, Framing, Scene, Sun, View, WorldUp};

use crate::support::{add, at, covered, difference, levels, on_each_device, scaled, sphere, square};

const SIZE: [u32; 2] = [64, 64];

fn ball() -> Scene {
    let mut scene = Scene::new();
    add(&mut scene, sphere(24), Material::dielectric(Vec3::splat(0.5), 0.4), at(0.0, 1.0, 0.0));
    scene
}

fn with_ground(mut scene: Scene) -> Scene {
    add(&mut scene, square(), Material::default(), scaled(400.0) * DAffine3::from_rotation_x(-FRAC_PI_2));
    scene
}

/// From the target to the eye.
fn offset(view: View, scene: &Scene) -> DVec3 {
    let view = view.framed(scene, SIZE).unwrap();
    view.eye.unwrap() - view.target.unwrap()
}

#[test]
fn a_model_with_z_up_is_seen_and_lit_like_the_same_with_y_up() {
    let model = |turn: DAffine3| {
        let mut scene = Scene::new();
        add(&mut scene, sphere(12), Material::metal(Vec3::ONE, 0.4), turn * at(1.0, 1.0, 0.0));
        add(&mut scene, sphere(12), Material::dielectric(Vec3::X, 0.6), turn * at(-1.0, 0.0, 1.0));
        scene
    };
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.environment, settings.background) = (EnvironmentLight::Studio, Background::Environment);
        (settings.sun, settings.environment_rotation) = (Sun::KEY_LIGHT, 40.0);
        let upright = levels(renderer, &model(DAffine3::IDENTITY), &View::auto());
        renderer.settings.world_up = WorldUp::Z;
        let lying = levels(renderer, &model(DAffine3::from_rotation_x(FRAC_PI_2)), &View::auto());
        assert!(difference(&upright, &lying) <= 1);
    });
}

#[test]
fn azimuth_and_elevation_place_the_eye_also_at_the_pole() {
    let side = |azimuth, elevation, world_up| {
        let mut view = View::auto();
        (view.azimuth, view.elevation, view.world_up) = (Some(azimuth), Some(elevation), Some(world_up));
        let first_of_orbit = view.orbit(&ball(), SIZE, 3).unwrap()[0];
        let [alone, in_orbit] = [view, first_of_orbit].map(|view| offset(view, &ball()).normalize());
        assert!(alone.abs_diff_eq(in_orbit, 1e-9));
        (alone * 1e3).round() / 1e3
    };
    assert_eq!([side(90.0, 0.0, WorldUp::Y), side(0.0, -90.0, WorldUp::Y)], [DVec3::X, DVec3::NEG_Y]);
    assert_eq!([side(0.0, 0.0, WorldUp::Z), side(10.0, 90.0, WorldUp::Z)], [DVec3::NEG_Y, DVec3::Z]);
}

#[test]
fn a_margin_is_the_share_of_the_picture_that_stays_free() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        renderer.settings.size = SIZE;
        for (margin, side) in [(0.0, 64.0), (0.5, 32.0)] {
            let mut view = View::auto();
            view.margin = Some(margin);
            assert_eq!(covered(&levels(renderer, &scene, &view)), side * side);
        }
    });
}

#[test]
fn a_thing_on_a_wide_ground_is_seen_from_the_side_and_can_be_framed_alone() {
    let (mut subject, usual) = (View::auto(), offset(View::auto(), &ball()));
    subject.framing = Framing::Subject;
    assert!(offset(subject, &with_ground(ball())).abs_diff_eq(usual, 1e-9));
    assert!(offset(View::auto(), &with_ground(ball())).normalize().abs_diff_eq(usual.normalize(), 1e-9));
    assert!(offset(View::auto(), &with_ground(Scene::new())).normalize().abs_diff_eq(DVec3::Y, 1e-9));
}

#[test]
fn a_model_s_camera_shows_its_whole_view_in_a_picture_of_any_shape() {
    // It is twice as wide as high, and fills each camera's view.
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::from_scale(DVec3::new(2.0, 1.0, 1.0)));
    let projections = [
        Projection::Perspective { fov_y: 2.0 * 0.1_f64.atan(), aspect_ratio: Some(2.0), near: 1.0, far: None },
        Projection::Orthographic { width: 2.0, height: 1.0, near: 1.0, far: 9.0 },
    ];
    on_each_device(|renderer| {
        for projection in projections {
            let view = View::through(&Camera::look_at(DVec3::Z * 5.0, DVec3::ZERO, DVec3::Y, projection));
            for size in [[32, 64], [32, 16], [64, 16]] {
                renderer.settings.size = size;
                assert_eq!(covered(&levels(renderer, &scene, &view)), 32.0 * 16.0, "{projection:?} in {size:?}");
            }
        }
    });
}
