//! Image-based light against integrals over every pixel of the environment.

use std::f64::consts::{PI, TAU};

use tegula::glam::{DAffine3, DQuat, DVec3, Vec3};
use tegula::scene::{Environment, Material};
use tegula::{Background, EnvironmentLight, Lens, Renderer, Scene, View};

use crate::reference::reflected;
use crate::support::{add, assert_near, direction, head_on, on_each_device, radiance, square, swatches};

pub(crate) const TO_SUN: DVec3 = DVec3::new(0.48, 0.6, 0.64);

/// The direction and the solid angle of each pixel of a panorama.
fn sphere([width, height]: [u32; 2]) -> impl Iterator<Item = (DVec3, f64)> {
    let (across, down) = (TAU / f64::from(width), PI / f64::from(height));
    (0..width * height).map(move |index| {
        let azimuth = (f64::from(index % width) + 0.5) * across - PI;
        let polar = (f64::from(index / width) + 0.5) * down;
        (DVec3::new(azimuth.cos() * polar.sin(), polar.cos(), azimuth.sin() * polar.sin()), across * down * polar.sin())
    })
}

pub(crate) fn panorama(size: [u32; 2], radiance: impl Fn(DVec3) -> DVec3) -> Environment {
    let pixels = sphere(size).map(|(direction, _)| radiance(direction).as_vec3().into());
    Environment::from_rgb(size[0], size[1], pixels.collect()).unwrap()
}

/// A blue sky over brown ground, and a sun of a few pixels that overflows half floats and gives most of the light.
///
/// `TEGULA_TEST_PANORAMA` names a photographed one to take its place.
fn outdoors() -> Environment {
    if let Some(path) = std::env::var_os("TEGULA_TEST_PANORAMA") {
        return Environment::load(path).unwrap();
    }
    panorama([700, 350], |direction| match direction {
        _ if direction.angle_between(TO_SUN) < 0.007 => DVec3::new(9e4, 8e4, 6e4),
        DVec3 { y: 0.0.., .. } => DVec3::new(0.4, 0.6, 1.0) * (1.2 - direction.y + 0.2 * direction.x),
        _ => DVec3::new(0.3, 0.2, 0.1),
    })
}

/// The light from one pixel of a panorama.
struct Ray {
    to_light: DVec3,
    solid_angle: f64,
    radiance: DVec3,
}

fn rays_of(environment: &Environment) -> Vec<Ray> {
    let pixels = sphere([environment.width(), environment.height()]).zip(environment.pixels().iter());
    let ray = |((to_light, solid_angle), &color)| Ray { to_light, solid_angle, radiance: Vec3::from(color).as_dvec3() };
    pixels.map(ray).collect()
}

/// What a white material reflects along its normal. glTF's BRDF loses some light, which must leave diffusely for the
/// material to be white.
fn integral(rays: &[Ray], material: &Material, normal: DVec3) -> DVec3 {
    let (mut once, mut albedo, mut irradiance) = (DVec3::ZERO, 0.0, DVec3::ZERO);
    for ray in rays.iter().filter(|ray| ray.to_light.dot(normal) > 0.0) {
        let share = reflected(material, normal, normal, ray.to_light).x * ray.solid_angle;
        once += ray.radiance * share;
        albedo += share;
        irradiance += ray.radiance * (normal.dot(ray.to_light) * ray.solid_angle);
    }
    once + irradiance / PI * (1.0 - albedo)
}

/// Calls `check` with each device's errors for this material under the sunny sky, as shares of the right answers.
fn compare_with_integral(material: &Material, check: impl Fn(&[f64])) {
    let environment = outdoors();
    let rays = rays_of(&environment);
    let mut random = fastrand::Rng::with_seed(4);
    let normals = (0..20).map(|_| direction(&mut random, -1.0)).chain([DVec3::Y, DVec3::NEG_Y, DVec3::NEG_X, TO_SUN]);
    let cases = Vec::from_iter(normals.map(|normal| (normal, integral(&rays, material, normal))));
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Panorama(environment.clone());
        let error = |&(normal, expected): &(DVec3, DVec3)| {
            (seen_head_on(renderer, material.clone(), normal) - expected).abs().max_element() / expected.max_element()
        };
        check(&Vec::from_iter(cases.iter().map(error)));
    });
}

/// One pixel of a surface that is seen along its normal.
fn seen_head_on(renderer: &mut Renderer, material: Material, normal: DVec3) -> DVec3 {
    let mut scene = Scene::new();
    add(&mut scene, square(), material, DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Z, normal)));
    renderer.settings.size = [1, 1];
    radiance(renderer, &scene, &View::look_at(normal, DVec3::ZERO))[0]
}

#[test]
fn a_white_surface_vanishes_in_uniform_light() {
    let mut random = fastrand::Rng::with_seed(3);
    let samples = Vec::from_iter((0..300).map(|index| {
        let mut material = Material::metal(Vec3::ONE, (index % 11) as f32 / 10.0);
        material.metallic = (index % 3) as f32 / 2.0;
        (material, direction(&mut random, 0.0))
    }));
    let light = DVec3::new(0.5, 1.0, 2.0);
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Panorama(panorama([16, 8], |_| light));
        let scene = swatches(renderer, &samples);
        for (found, sample) in radiance(renderer, &scene, &head_on()).into_iter().zip(&samples) {
            // Rounded to half floats four times.
            assert_near(found, light, 0.004, sample);
        }
    });
}

#[test]
fn a_black_dielectric_in_uniform_light_shows_the_integral_of_its_lobe() {
    let cases = [0.3, 0.5, 0.75, 1.0].map(|roughness| {
        [0.1_f64, 0.3, 0.6, 1.0].map(|cosine| {
            (Material::dielectric(Vec3::ZERO, roughness), DVec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine))
        })
    });
    let samples = cases.as_flattened();
    let integral = |(material, normal): &(Material, DVec3)| -> f64 {
        sphere([512, 256]).map(|(to_light, size)| reflected(material, *normal, DVec3::Z, to_light).x * size).sum()
    };
    let expected = Vec::from_iter(samples.iter().map(integral));
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Panorama(panorama([2, 1], |_| DVec3::ONE));
        let scene = swatches(renderer, samples);
        for ((found, expected), sample) in radiance(renderer, &scene, &head_on()).iter().zip(&expected).zip(samples) {
            // What the shader promises of its fit.
            assert!((found.x - expected).abs() < 0.025, "{found} is not {expected} for {sample:?}");
        }
    });
}

#[test]
fn a_matte_surface_agrees_with_the_integral_over_a_sky_with_a_sun() {
    compare_with_integral(&Material::dielectric(Vec3::ONE, 1.0), |errors| {
        assert!(errors.iter().all(|&error| error < 0.03), "{errors:.3?}");
    });
}

#[test]
fn light_that_gathers_where_patches_meet_keeps_its_power() {
    let noon = panorama([512, 256], |direction| DVec3::splat(if direction.y > 0.995 { 100.0 } else { 0.01 }));
    let matte = Material::dielectric(Vec3::ONE, 1.0);
    let expected = integral(&rays_of(&noon), &matte, DVec3::Y);
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Panorama(noon.clone());
        assert_near(seen_head_on(renderer, matte.clone(), DVec3::Y), expected, 0.015, "a floor");
    });
}

#[test]
fn a_metal_agrees_with_the_integral_over_a_sky_with_a_sun() {
    // Those of the map's levels, and two between them.
    for roughness in [0.15, 0.31, 0.5, 0.72, 1.0, 0.23, 0.4] {
        compare_with_integral(&Material::metal(Vec3::ONE, roughness), |errors| {
            assert!(errors.iter().sum::<f64>() < 0.03 * errors.len() as f64, "{roughness}: {errors:.3?}");
        });
    }
}

#[test]
fn mirrors_and_the_background_show_the_panorama_the_right_way_round() {
    let color = |direction: DVec3| direction * 0.5 + 1.0;
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Panorama(panorama([256, 128], color));
        renderer.settings.background = Background::Environment;
        // -X lies on the seam.
        for way in [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y, DVec3::Z, TO_SUN] {
            assert_near(seen_head_on(renderer, Material::metal(Vec3::ONE, 0.0), way), color(way), 0.01, way);
            let view = View::look_at(DVec3::ZERO, way).with_lens(Lens::Perspective { fov: 90.0 });
            assert_near(radiance(renderer, &Scene::new(), &view)[0], color(way), 0.01, way);
        }
    });
}
