//! Settings that change how any scene looks: the environment's turn and strength, clay, no light, and metering.

use tegula::glam::{DAffine3, DQuat, DVec3, Vec3};
use tegula::scene::{AlphaMode, Material};
use tegula::{Background, EnvironmentLight, Scene, Shading, Sun, ToneMap, View};

use crate::support::{add, assert_near, covered, difference, glowing, head_on, levels, on_each_device, radiance};
use crate::support::{sphere, square, stripes, swatches, with_each_technique};

fn ball(material: Material) -> Scene {
    let mut scene = Scene::new();
    add(&mut scene, sphere(16), material, DAffine3::IDENTITY);
    scene
}

#[test]
fn turning_the_environment_is_like_turning_all_else_back() {
    let scene = ball(Material::metal(Vec3::ONE, 0.3));
    let from = |degrees: f64| View::look_at(DQuat::from_rotation_y(degrees.to_radians()) * DVec3::Z * 6.0, [0.0; 3]);
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.environment, settings.background) = (EnvironmentLight::Studio, Background::Environment);
        let (walked, full) = (levels(renderer, &scene, &from(-90.0)), radiance(renderer, &scene, &from(-90.0)));
        renderer.settings.environment_rotation = 90.0;
        assert!(difference(&walked, &levels(renderer, &scene, &from(0.0))) <= 1);
        renderer.settings.environment_intensity = 0.25;
        let dimmed = radiance(renderer, &scene, &from(0.0));
        [0, 24 * 64 + 32].into_iter().for_each(|pixel| assert_near(dimmed[pixel], full[pixel] / 4.0, 0.01, pixel));
    });
}

#[test]
fn without_light_surfaces_show_their_stored_colours() {
    let colors = [Material::metal(Vec3::new(1.0, 0.2158605, 0.0), 0.1), glowing(Vec3::Y)];
    with_each_technique(|renderer| {
        let scene = swatches(renderer, &colors.clone().map(|material| (material, DVec3::Z)));
        let settings = &mut renderer.settings;
        (settings.sun, settings.tone_map) = (Sun::KEY_LIGHT, ToneMap::Neutral);
        let lit = levels(renderer, &scene, &head_on());
        renderer.settings.shading = Shading::Unlit;
        assert_eq!(levels(renderer, &scene, &head_on()), [[255, 128, 0, 255], [0, 255, 0, 255]]);
        renderer.settings.shading = Shading::Lit;
        assert_eq!(levels(renderer, &scene, &head_on()), lit);
    });
}

#[test]
fn clay_replaces_all_of_a_material_but_its_holes() {
    let mut leaf = Scene::new();
    let mut material = glowing(Vec3::X);
    material.base_color_map = stripes(&mut leaf, &[[0, 0, 255, 255], [0, 0, 255, 255], [0; 4], [0; 4]]);
    material.alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    add(&mut leaf, square().colors([[0.0, 1.0, 0.0, 1.0]; 4]), material, DAffine3::IDENTITY);
    let mut matte = Scene::new();
    add(&mut matte, square(), Material::dielectric(Vec3::new(1.0, 0.2158605, 0.0), 0.8), DAffine3::IDENTITY);
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([16, 16], Sun::KEY_LIGHT);
        let expected = levels(renderer, &matte, &head_on());
        renderer.settings.clay = Some([255, 128, 0]);
        let found = levels(renderer, &leaf, &head_on());
        assert_eq!((covered(&found), found[4]), (128.0, expected[4]));
    });
}

#[test]
fn metering_makes_up_for_the_light_and_not_for_the_colour() {
    on_each_device(|renderer| {
        renderer.settings.sun = Sun::KEY_LIGHT;
        let mut stops = |material: Material, lux: f32| {
            renderer.settings.sun_intensity = lux;
            renderer.meter(&ball(material), &[View::auto()]).unwrap()
        };
        let matte = |level: f32| Material::dielectric(Vec3::splat(level), 1.0);
        assert_eq!([0.02, 0.3, 1.0].map(|level| stops(matte(level), 3.0)), [0.0; 3]);
        assert_eq!([stops(matte(1.0), 0.0), stops(glowing(Vec3::ONE), 3.0)], [0.0; 2]);
        for excess in [-24.0, -6.0, 8.0, 20.0] {
            let found = stops(matte(0.8), 3.0 * f32::exp2(excess));
            assert!((found + excess).abs() <= 0.5, "{found} for {excess}");
        }
        assert_eq!((renderer.settings.size, renderer.settings.exposure), ([64, 48], 0.0));
    });
}
