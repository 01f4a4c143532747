//! Light that passes through a surface: scattered, parted into colours, or from behind the picture.

use std::f64::consts::PI;

use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::Material;
use tegula::{Background, EnvironmentLight, GlobalLight, Scene, Sun};

use crate::extensions::glass;
use crate::ibl::panorama;
use crate::support::{
    add, assert_near, at, head_on, levels, on_each_device, radiance, scaled, square, swatches, unlit,
};

const TINT: Vec3 = Vec3::new(0.9, 0.6, 0.3);

/// A black body without a reflection, which lets three quarters of the light through.
fn leaf() -> Material {
    let mut material = Material::dielectric(Vec3::ZERO, 1.0);
    material.specular.get_or_insert_default().factor = 0.0;
    let through = material.diffuse_transmission.get_or_insert_default();
    (through.factor, through.color) = (0.75, TINT);
    material
}

#[test]
fn diffuse_transmission_scatters_a_light_behind_it_by_the_cosine() {
    let mut white = leaf();
    white.base_color = Vec4::ONE;
    on_each_device(|renderer| {
        let scene = swatches(renderer, &[(white.clone(), DVec3::Z)]);
        for (towards, color) in [(0.6, 0.75 * TINT.as_dvec3()), (-0.6, DVec3::splat(0.25))] {
            renderer.settings.sun = Sun::Travelling(Vec3::new(0.8, 0.0, towards));
            assert_near(radiance(renderer, &scene, &head_on())[0], color * (2.0 * 0.6 / PI), 0.005, towards);
        }
    });
}

#[test]
fn diffuse_transmission_takes_the_environment_from_behind_unless_the_scene_blocks_it() {
    on_each_device(|renderer| {
        let behind = panorama([256, 128], |direction| DVec3::splat(if direction.z < 0.0 { 1.0 } else { 0.0 }));
        renderer.settings.environment = EnvironmentLight::Panorama(behind);
        let mut scene = swatches(renderer, &[(leaf(), DVec3::Z)]);
        assert_near(radiance(renderer, &scene, &head_on())[0], 0.75 * TINT.as_dvec3(), 0.02, "in the open");

        add(&mut scene, square(), Material::dielectric(Vec3::ZERO, 1.0), at(0.0, 0.0, -0.2) * scaled(4.0));
        renderer.settings.global_light = GlobalLight::Occluded;
        assert!(radiance(renderer, &scene, &head_on())[0].x < 0.05);
    });
}

#[test]
fn dispersion_bends_blue_more_than_red() {
    // A prism's face, 45 degrees from the view, over a wall that is white to the right of the middle.
    let (normal, mut prism) = (Vec3::new(1.0, 0.0, 1.0).normalize(), glass(Vec3::ONE, 0.0, 1.0));
    prism.dispersion = 20.0;
    let mut scene = Scene::new();
    add(&mut scene, square().normals([normal.to_array(); 4]), prism, DAffine3::IDENTITY);
    add(&mut scene, square(), unlit(Vec4::ONE), at(0.5, 0.0, -2.0));
    on_each_device(|renderer| {
        renderer.settings.size = [200, 200];
        let pixels = radiance(renderer, &scene, &head_on());
        for (channel, ior) in [1.25, 1.5, 1.75].into_iter().enumerate() {
            let bend = PI / 4.0 - (0.5_f64.sqrt() / ior).asin();
            let edge = pixels[100 * 200..][..200].iter().position(|pixel| pixel[channel] > 0.45).unwrap();
            assert!((edge as f64 - 200.0 * (0.5 + bend.sin())).abs() < 1.5, "{edge} for {ior}");
        }
    });
}

#[test]
fn thick_glass_over_a_transparent_background_can_be_laid_on_any_colour() {
    on_each_device(|renderer| {
        renderer.settings.environment = EnvironmentLight::Studio;
        let scene = swatches(renderer, &[(glass(Vec3::ONE, 0.0, 0.5), DVec3::new(0.6, 0.0, 0.8))]);
        renderer.settings.encoding = tegula::Encoding::Linear;
        let open = Vec4::from(renderer.render(&scene, &head_on()).unwrap().to_linear().unwrap()[0]).as_dvec4();
        assert!(open.w < 0.3 && levels(renderer, &scene, &head_on())[0][3] < 77);
        for (color, linear) in [([255; 3], DVec3::ONE), ([0, 0, 255], DVec3::Z)] {
            renderer.settings.background = Background::Color(color);
            let laid = open.truncate() + linear * (1.0 - open.w);
            // No alpha lets more light through than a picture can show.
            assert_near(laid.min(DVec3::ONE), radiance(renderer, &scene, &head_on())[0].min(DVec3::ONE), 0.02, color);
        }
    });
}
