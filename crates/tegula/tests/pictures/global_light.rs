//! Global light where its answer is known.

use std::f64::consts::{FRAC_PI_2, PI};

use tegula::device::Device;
use tegula::glam::{DAffine3, DQuat, DVec3, Vec3};
use tegula::scene::{AlphaMode, Light, Material, Specular};
use tegula::{
    DeviceChoice, DeviceOptions, EnvironmentLight, GlobalLight, Ground, Lens, Picture, Renderer, Scene, Sun, View,
};

use crate::ibl::{TO_SUN, panorama};
use crate::support::{
    TECHNIQUES, add, assert_near, at, difference, levels, measured, on_each_device, plain, radiance, scaled, sphere,
    square,
};

/// It scatters `color` and mirrors nothing.
fn chalk(color: Vec3) -> Material {
    let mut material = Material::dielectric(color, 1.0);
    (material.double_sided, material.specular) = (true, crate::extensions::part(|own: &mut Specular| own.factor = 0.0));
    material
}

fn matte(color: Vec3) -> Material {
    let mut material = Material::dielectric(color, 1.0);
    material.double_sided = true;
    material
}

/// The walls of a cube of side 2 around the origin that `wall` gives a material, without any thickness.
fn room(place: DAffine3, wall: impl Fn(DVec3) -> Option<Material>) -> Scene {
    let mut scene = Scene::new();
    for side in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let turn = DAffine3::from_rotation_translation(DQuat::from_rotation_arc(DVec3::Z, -side), side);
        wall(side).map(|material| add(&mut scene, square(), material, place * turn * scaled(2.0)));
    }
    scene
}

/// Looks from within that cube at its far wall, and sees four others.
fn from_inside(place: DAffine3) -> View {
    let [eye, target] = [DVec3::Z * 0.9, DVec3::ZERO].map(|point| place.transform_point3(point));
    View::look_at(eye, target).with_lens(Lens::Perspective { fov: 90.0 })
}

fn in_even_light(renderer: &mut Renderer, kind: GlobalLight) {
    renderer.settings.environment = EnvironmentLight::Panorama(panorama([64, 32], |_| DVec3::ONE));
    (renderer.settings.global_light, renderer.settings.size) = (kind, [48, 48]);
}

fn mean(pixels: &[DVec3]) -> DVec3 {
    pixels.iter().sum::<DVec3>() / pixels.len() as f64
}

fn cpu(threads: usize) -> Device {
    DeviceOptions::new(DeviceChoice::Cpu).with_threads(threads).open().unwrap()
}

#[test]
fn a_white_box_with_one_open_side_vanishes_in_even_light() {
    let scene = room(DAffine3::IDENTITY, |side| (side != DVec3::Z).then(|| matte(Vec3::ONE)));
    on_each_device(|renderer| {
        in_even_light(renderer, GlobalLight::Bounced);
        let pixels = radiance(renderer, &scene, &from_inside(DAffine3::IDENTITY));
        assert_near(mean(&pixels), DVec3::ONE, 0.02, "the mean");
        pixels.iter().for_each(|&pixel| assert_near(pixel, DVec3::ONE, 0.05, "a pixel"));
    });
}

#[test]
fn a_ball_hides_its_share_of_the_sky_from_a_floor_and_a_cut_out_hides_none() {
    let mut scene = Scene::new();
    add(&mut scene, square(), chalk(Vec3::ONE), DAffine3::from_rotation_x(-FRAC_PI_2) * scaled(8.0));
    add(&mut scene, sphere(24), matte(Vec3::ZERO), at(0.0, 2.0, 0.0));
    let mut hole = matte(Vec3::ONE);
    (hole.base_color.w, hole.alpha_mode) = (0.0, AlphaMode::Mask { cutoff: 0.5 });
    add(&mut scene, square(), hole, at(0.0, 0.7, 0.0) * DAffine3::from_rotation_x(FRAC_PI_2) * scaled(6.0));
    let view = View::look_at([0.0, 0.5, 0.0], [0.0; 3]).with_up(DVec3::Z).with_lens(Lens::Orthographic { height: 6.0 });
    on_each_device(|renderer| {
        in_even_light(renderer, GlobalLight::Occluded);
        let error = |(index, pixel): (usize, DVec3)| {
            let [x, z] = [index % 48, index / 48].map(|place| (place as f64 + 0.5) / 8.0 - 3.0);
            // The form factor of a ball of radius 1.
            (pixel.x - (1.0 - 2.0 / DVec3::new(x, 2.0, z).length().powi(3))).abs()
        };
        let errors = Vec::from_iter(radiance(renderer, &scene, &view).into_iter().enumerate().map(error));
        let (mean, worst) = (errors.iter().sum::<f64>() / errors.len() as f64, errors.into_iter().fold(0.0, f64::max));
        assert!(mean < 0.015 && worst < 0.07, "{mean} {worst}");
    });
}

#[test]
fn a_ball_shades_the_unseen_ground_by_its_share_of_the_sky_and_only_from_above_and_outside() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(24), matte(Vec3::ONE), at(0.0, 1.0, 0.0));
    let from = |height: f64| {
        View::look_at([0.0, height, 0.0], [0.0; 3]).with_up(DVec3::Z).with_lens(Lens::Orthographic { height: 4.8 })
    };
    on_each_device(|renderer| {
        in_even_light(renderer, GlobalLight::Off);
        (renderer.settings.ground, renderer.settings.aovs) = (Ground::Shadow, vec![tegula::Aov::Instance]);
        let (picture, _) = measured(renderer, &scene, &from(5.0));
        for (index, (pixel, &instance)) in picture.rgba8().unwrap().iter().zip(picture.instance().unwrap()).enumerate()
        {
            let [x, z] = [index % 48, index / 48].map(|place| (place as f64 + 0.5) / 10.0 - 2.4);
            if (1.05..1.7).contains(&x.hypot(z)) {
                let expected = DVec3::new(x, 1.0, z).length().powi(-3);
                assert!((f64::from(pixel[3]) / 255.0 - expected).abs() < 0.03, "{pixel:?} for {expected}");
                assert!(pixel[..3] == [0; 3] && instance == 0);
            }
            assert!(x.abs().max(z.abs()) < 2.3 || pixel[3] <= 2);
        }
        let within = View::look_at([0.95, 0.5, 0.95], [0.9, 0.0, 0.9]);
        assert!(levels(renderer, &scene, &within).iter().all(|pixel| matches!(pixel[3], 0 | 255)));
        assert!(levels(renderer, &scene, &from(-5.0)).iter().all(|pixel| matches!(pixel[3], 0 | 255)));
    });
}

#[test]
fn a_closed_box_stays_black_under_a_sky_with_a_sun() {
    let sky = panorama([512, 256], |direction| DVec3::splat(if direction.dot(TO_SUN) > 0.9998 { 5e3 } else { 1.0 }));
    let place = DAffine3::from_rotation_y(0.4) * DAffine3::from_rotation_x(0.2);
    let scene = room(place, |_| Some(matte(Vec3::splat(0.8))));
    on_each_device(|renderer| {
        in_even_light(renderer, GlobalLight::Bounced);
        renderer.settings.environment = EnvironmentLight::Panorama(sky.clone());
        let pixels = radiance(renderer, &scene, &from_inside(place));
        // A pixel right on an edge can be served by a probe outside.
        let lit = Vec::from_iter(pixels.iter().map(|pixel| pixel.max_element()).filter(|&level| level > 1e-4));
        assert!(lit.len() <= 2 && lit.iter().all(|&level| level < 0.05), "{lit:?}");
    });
}

#[test]
fn a_panoramas_sun_casts_a_sharp_shadow_and_keeps_its_power() {
    let sky = panorama([512, 256], |direction| DVec3::splat(if direction.dot(TO_SUN) > 0.9998 { 2e3 } else { 0.01 }));
    let mut scene = Scene::new();
    add(&mut scene, square(), chalk(Vec3::ONE), scaled(4.0));
    add(&mut scene, square(), chalk(Vec3::ZERO), DAffine3::from_translation(TO_SUN / TO_SUN.z));
    let view = View::look_at([0.0, 0.0, 0.5], [0.0; 3]).with_lens(Lens::Orthographic { height: 3.0 });
    on_each_device(|renderer| {
        in_even_light(renderer, GlobalLight::Off);
        renderer.settings.environment = EnvironmentLight::Panorama(sky.clone());
        let open = radiance(renderer, &scene, &view)[0];
        renderer.settings.global_light = GlobalLight::Occluded;
        for (index, pixel) in radiance(renderer, &scene, &view).into_iter().enumerate() {
            if [index % 48, index / 48].iter().all(|place| (16..32).contains(place)) {
                assert!(pixel.x < 0.03 * open.x, "{pixel} at {index}");
            } else {
                assert_near(pixel, open, 0.03, index);
            }
        }
    });
}

#[test]
fn a_glowing_room_is_as_bright_as_all_its_bounces_add_up_to() {
    let mut wall = matte(Vec3::new(0.7, 0.5, 0.2));
    wall.emissive = Vec3::splat(0.25);
    let scene = room(DAffine3::IDENTITY, |_| Some(wall.clone()));
    on_each_device(|renderer| {
        renderer.settings.global_light = GlobalLight::Bounced;
        let found = mean(&radiance(renderer, &scene, &from_inside(DAffine3::IDENTITY)));
        // The surface mirrors about 4%.
        let albedo = wall.base_color.truncate().as_dvec3() * 0.96 + 0.04;
        assert_near(found, 0.25 / (1.0 - albedo), 0.05, "the mean");
    });
}

/// A white floor at y = -1 beside a red wall at x = -1.
fn corner(place: DAffine3) -> Scene {
    room(place, |side| {
        [(DVec3::NEG_Y, Vec3::ONE), (DVec3::NEG_X, Vec3::X)]
            .into_iter()
            .find(|wall| wall.0 == side)
            .map(|wall| matte(wall.1))
    })
}

/// Looks down at that floor.
fn from_above(place: DAffine3) -> View {
    let [eye, target] = [DVec3::ZERO, DVec3::NEG_Y].map(|point| place.transform_point3(point));
    View::look_at(eye, target).with_up(DVec3::NEG_Z).with_lens(Lens::Perspective { fov: 89.0 })
}

#[test]
fn a_sunlit_wall_bleeds_its_colour_onto_a_floor_that_the_sun_misses() {
    let scene = corner(DAffine3::IDENTITY);
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.global_light, settings.sun, settings.sun_intensity) =
            (GlobalLight::Bounced, Sun::Travelling(Vec3::NEG_X), PI as f32);
        settings.size = [48, 48];
        let floor = mean(&radiance(renderer, &scene, &from_above(DAffine3::IDENTITY)));
        // Two squares at a right angle have a form factor of 0.2, and what goes back and forth adds a twentieth.
        assert!((floor.x / 0.21 - 1.0).abs() < 0.1 && floor.y < 0.06 * floor.x, "{floor}");
    });
}

#[test]
fn it_is_the_same_with_any_technique_thread_count_and_scale() {
    let picture = |device: Device, place: DAffine3, techniques: &[tegula::Technique]| {
        let (mut renderer, mut scene) = (plain(device), corner(place));
        let unit = place.matrix3.x_axis.length() as f32;
        scene
            .add_light(
                Light::point(place.transform_point3(DVec3::new(-0.5, 0.5, 0.0))).with_intensity(unit * unit),
                None,
            )
            .unwrap();
        (renderer.settings.environment, renderer.settings.global_light) =
            (EnvironmentLight::Studio, GlobalLight::Bounced);
        Vec::from_iter(techniques.iter().map(|&technique| {
            renderer.settings.technique = technique;
            levels(&mut renderer, &scene, &from_above(place))
        }))
    };
    let all = picture(cpu(2), DAffine3::IDENTITY, &TECHNIQUES);
    assert!(all.iter().all(|own| difference(own, &all[0]) <= 2));
    assert!(picture(cpu(5), DAffine3::IDENTITY, &TECHNIQUES[..1])[0] == all[0]);
    for place in [scaled(1e-6), at(3e9, 0.0, -1e9) * scaled(1e5)] {
        assert!(difference(&picture(cpu(2), place, &TECHNIQUES[..1])[0], &all[0]) <= 2, "{place}");
    }
}

#[test]
fn it_is_computed_once_for_all_views_until_the_scene_or_the_light_changes() {
    let renderer = &mut plain(cpu(2));
    let (mut scene, view) = (corner(DAffine3::IDENTITY), from_above(DAffine3::IDENTITY));
    in_even_light(renderer, GlobalLight::Occluded);
    let computations = |statistics: tegula::Statistics| {
        statistics.device.passes.iter().filter(|pass| pass.label == "carry light").count()
    };
    renderer.explain(&scene, &[view]).unwrap();
    assert_eq!(computations(measured(renderer, &scene, &view).1), 1);
    let orbit = View::auto().orbit(&scene, [48, 48], 3).unwrap();
    let ignore = |_, _: &mut Picture| Ok::<(), tegula::Error>(());
    assert_eq!(computations(renderer.render_views(&scene, &orbit, ignore).unwrap()), 0);
    add(&mut scene, square(), matte(Vec3::ONE), DAffine3::IDENTITY);
    assert_eq!(computations(measured(renderer, &scene, &view).1), 1);
    renderer.settings.environment = EnvironmentLight::Studio;
    assert_eq!(computations(measured(renderer, &scene, &view).1), 1);
}
