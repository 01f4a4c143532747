//! Point and spot lights, through the clustered lists, against the sum over all lights.

use tegula::device::Family;
use tegula::glam::{DAffine3, DQuat, DVec3, Vec3};
use tegula::scene::{Light, Material};
use tegula::{Lens, Renderer, Scene, Sun, Technique, View};

use crate::reference::{arriving, reflected};
use crate::support::{
    add, assert_near, direction, levels, on_each_device, plain, radiance, square, with_each_technique,
};

/// Not a whole number of tiles.
const SIZE: [u32; 2] = [150, 100];
const EYE: DVec3 = DVec3::new(0.0, 3.0, 9.0);

fn paint() -> Material {
    Material::dielectric(Vec3::new(0.8, 0.6, 0.4), 0.5)
}

/// The plane y = 0, wider than any view of it.
fn floor() -> Scene {
    let mut scene = Scene::new();
    let turn = DQuat::from_rotation_arc(DVec3::Z, DVec3::Y);
    add(
        &mut scene,
        square(),
        paint(),
        DAffine3::from_scale_rotation_translation(DVec3::splat(200.0), turn, DVec3::ZERO),
    );
    scene
}

/// Compares every `step`th pixel of the floor with the sum over the renderer's lights.
fn check_floor(renderer: &mut Renderer, lens: Lens, step: usize) {
    renderer.settings.size = SIZE;
    let pixels = radiance(renderer, &floor(), &View::look_at(EYE, DVec3::ZERO).with_lens(lens));
    let forward = -EYE.normalize();
    let mut lit = 0;
    for (index, &found) in pixels.iter().enumerate().step_by(step) {
        let [x, y] = [index as u32 % SIZE[0], index as u32 / SIZE[0]].map(|at| f64::from(at) + 0.5);
        let [width, height] = SIZE.map(f64::from);
        let across = (DVec3::X * (x - width / 2.0) + DVec3::X.cross(forward) * (height / 2.0 - y)) / height;
        let (origin, ray) = match lens {
            Lens::Perspective { fov } => (EYE, (forward + across * 2.0 * (fov.to_radians() / 2.0).tan()).normalize()),
            Lens::Orthographic { height } => (EYE + across * height, forward),
            _ => unreachable!(),
        };
        let point = origin - ray * (origin.y / ray.y);
        let light = |light| {
            let (to_light, illuminance) = arriving(light, point);
            if illuminance == DVec3::ZERO {
                illuminance
            } else {
                illuminance * reflected(&paint(), DVec3::Y, -ray, to_light)
            }
        };
        let expected: DVec3 = renderer.settings.lights.iter().map(light).sum();
        // Rasterizers snap corners to 1/256 of a pixel, which moves the floor by a little.
        assert!(
            found.abs_diff_eq(expected, 0.02 * expected.max_element() + 0.003),
            "{found} is not {expected} at {x}, {y}"
        );
        lit += usize::from(expected.max_element() > 0.01);
    }
    assert!(lit * step > pixels.len() / 5, "{lit}");
}

fn scattered(count: usize, range: f32) -> Vec<Light> {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let light = |index| {
        let position = DVec3::new(random.f64() * 14.0 - 7.0, 0.3 + random.f64() * 0.5, random.f64() * 24.0 - 16.0);
        let light = match index % 3 {
            0 => Light::spot(position, direction(&mut random, -1.0).as_vec3(), 0.2, 0.5 + random.f32()),
            _ => Light::point(position),
        };
        light.with_color(Vec3::new(random.f32(), random.f32(), random.f32())).with_range(range * (0.7 + random.f32()))
    };
    (0..count).map(light).collect()
}

const PERSPECTIVE: Lens = Lens::Perspective { fov: 30.0 };

#[test]
fn every_pixel_gets_every_light_that_reaches_it() {
    on_each_device(|renderer| {
        for (count, range, step) in [(70, 2.0, 3), (16_500, 0.4, 53)] {
            renderer.settings.lights = scattered(count, range);
            check_floor(renderer, PERSPECTIVE, step);
            check_floor(renderer, Lens::Orthographic { height: 5.0 }, step);
        }
    });
}

#[test]
fn every_technique_finds_the_lights_that_reach_a_pixel() {
    with_each_technique(|renderer| {
        renderer.settings.lights = scattered(40, 2.5);
        check_floor(renderer, PERSPECTIVE, 5);
        check_floor(renderer, Lens::Orthographic { height: 5.0 }, 5);
    });
}

#[test]
fn lights_without_a_range_reach_everywhere() {
    let spot = Light::spot(DVec3::new(0.0, 4.0, 30.0), Vec3::new(0.0, -0.15, -1.0), 0.02, 0.06).with_intensity(5e3);
    with_each_technique(|renderer| {
        renderer.settings.lights = vec![Light::point(DVec3::new(-300.0, 400.0, 0.0)).with_intensity(1e5), spot];
        check_floor(renderer, PERSPECTIVE, 3);
    });
}

#[test]
fn thousands_of_lights_on_one_spot_all_count() {
    let light = Light::point(DVec3::Y).with_range(4.0);
    with_each_technique(|renderer| {
        // Light volumes are summed by blending, in half floats; lists are summed in the shader.
        let share = if renderer.settings.technique == Technique::Deferred { 0.03 } else { 0.002 };
        renderer.settings.size = [8, 8];
        let view = View::look_at(EYE, DVec3::ZERO);
        renderer.settings.lights = vec![light.with_intensity(3.0)];
        let one = radiance(renderer, &floor(), &view);
        renderer.settings.lights = vec![light.with_intensity(0.001); 3000];
        assert!(one.iter().any(|pixel| pixel.x > 0.1));
        for (found, expected) in radiance(renderer, &floor(), &view).into_iter().zip(one) {
            assert_near(found, expected, share, "piled");
        }
    });
}

#[test]
fn a_family_without_light_lists_tries_every_light_but_refuses_the_technique_by_name() {
    on_each_device(|renderer| {
        let renderer = &mut plain(renderer.device().restricted_to(Family::Common1));
        renderer.settings.lights = scattered(70, 2.0);
        check_floor(renderer, PERSPECTIVE, 7);
        renderer.settings.technique = Technique::ClusteredForward;
        let refusal = renderer.render(&floor(), &View::auto()).unwrap_err().to_string();
        assert!(refusal.contains("clustered-forward") && refusal.contains("common2"), "{refusal}");
    });
}

#[test]
fn the_key_light_gives_way_to_a_models_own() {
    let mut scene = floor();
    scene.add_light(Light::directional(Vec3::NEG_Y).with_color(Vec3::X), None).unwrap();
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([1, 1], Sun::Auto);
        let view = View::look_at(EYE, DVec3::ZERO);
        assert!(matches!(levels(renderer, &scene, &view)[0], [100..=255, 0, 0, 255]));
        renderer.settings.model_lights = false;
        assert!(matches!(levels(renderer, &scene, &view)[0], [100..=255, 80..=255, 60..=255, 255]));
    });
}
