//! Maps, vertex attributes, sides and the three qualities.

use tegula::glam::{Affine2, DAffine3, DVec3, Vec2, Vec3, Vec4};
use tegula::scene::{AlphaMode, Environment, Image, Material, Texture, UvSet};
use tegula::{EnvironmentLight, Quality, Scene, Sun, View};

use crate::reference::reflected;
use crate::support::{add, assert_near, difference, head_on, levels, on_each_device, radiance, square, stripes, unlit};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const TO_LIGHT: DVec3 = DVec3::new(0.48, 0.6, 0.64);

#[test]
fn a_map_reads_its_own_uv_set_through_its_transform_and_vertex_colours_multiply_it() {
    let mut scene = Scene::new();
    let mut material = unlit(Vec4::ONE);
    let shifted = Affine2::from_translation(Vec2::new(0.5, 0.0));
    let map = stripes(&mut scene, &[RED, [255, 0, 255, 255]]);
    material.base_color_map = map.map(|map| map.with_uv_set(UvSet::Second).with_transform(shifted));
    let shape = square().uvs(UvSet::Second, [[0.25, 0.5]; 4]).colors([[0.5, 1.0, 0.25, 1.0]; 4]);
    add(&mut scene, shape, material, DAffine3::IDENTITY);
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        assert_near(radiance(renderer, &scene, &head_on())[0], DVec3::new(0.5, 0.0, 0.25), 0.002, "magenta");
    });
}

#[test]
fn a_normal_map_bends_the_same_way_on_mirrored_copies_and_on_back_faces() {
    let texel = [190, 160, 230, 255];
    let bent = (DVec3::new(190.0, 160.0, 230.0) / 127.5 - 1.0).normalize();
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        (renderer.settings.sun, renderer.settings.sun_intensity) = (Sun::Travelling(-TO_LIGHT.as_vec3()), 1.0);
        // The last is turned around, so its back shows the reverse of the front's normal.
        for (scale, normal) in
            [([1.0, 1.0, 1.0], [1.0; 3]), ([-1.0, 1.0, 1.0], [-1.0, 1.0, 1.0]), ([-1.0, 1.0, -1.0], [1.0, -1.0, 1.0])]
        {
            let mut scene = Scene::new();
            let mut material = Material::dielectric(Vec3::ONE, 0.6);
            (material.normal_map, material.double_sided) = (stripes(&mut scene, &[texel]), scale[2] < 0.0);
            add(&mut scene, square(), material.clone(), DAffine3::from_scale(scale.into()));
            let expected = reflected(&material, bent * DVec3::from(normal), DVec3::Z, TO_LIGHT);
            assert_near(radiance(renderer, &scene, &head_on())[0], expected, 0.01, scale);
        }
    });
}

#[test]
fn normals_that_cancel_give_no_nan() {
    let mut scene = Scene::new();
    let shape = square().normals([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]]);
    add(&mut scene, shape, Material::default(), DAffine3::from_scale(DVec3::new(1.0, 1.0, 0.0)));
    on_each_device(|renderer| {
        renderer.settings.size = [3, 3];
        (renderer.settings.sun, renderer.settings.environment) = (Sun::Auto, EnvironmentLight::Studio);
        assert!(radiance(renderer, &scene, &head_on()).iter().all(|pixel| pixel.is_finite() && pixel.x > 0.0));
    });
}

#[test]
fn the_back_of_a_one_sided_surface_is_not_drawn() {
    let mut scene = Scene::new();
    add(&mut scene, square(), unlit(Vec4::ONE), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        assert_eq!(levels(renderer, &scene, &View::look_at(DVec3::Z, DVec3::ZERO)), [[255; 4]]);
        assert_eq!(levels(renderer, &scene, &View::look_at(DVec3::NEG_Z, DVec3::ZERO)), [[0; 4]]);
    });
}

#[test]
fn a_cut_out_keeps_its_shape_at_every_quality() {
    let mut scene = Scene::new();
    let mut material = unlit(Vec4::ONE);
    material.base_color_map = stripes(&mut scene, &[[255, 0, 0, 140], [255, 0, 0, 110]]);
    material.alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    add(&mut scene, square(), material, DAffine3::from_scale(DVec3::new(2.0, 1.0, 1.0)));
    on_each_device(|renderer| {
        renderer.settings.size = [2, 1];
        for quality in [Quality::High, Quality::Medium, Quality::Low] {
            renderer.settings.quality = Some(quality);
            assert_eq!(levels(renderer, &scene, &head_on()), [RED, [0; 4]]);
        }
    });
}

#[test]
fn the_lowest_quality_shows_the_means() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    material.base_color_map = stripes(&mut scene, &[RED, BLUE]);
    material.metallic_roughness_map = stripes(&mut scene, &[[254, 80, 0, 255], [100, 240, 200, 255]]);
    material.occlusion_map = material.metallic_roughness_map;
    material.normal_map = stripes(&mut scene, &[[190, 128, 230, 255], [66, 128, 230, 255]]);
    add(&mut scene, square(), material, DAffine3::IDENTITY);

    let mut means = Scene::new();
    let mut material = Material::metal(Vec3::new(0.5, 0.0, 0.5), 160.0 / 255.0);
    (material.metallic, material.occlusion_map) = (100.0 / 255.0, stripes(&mut means, &[[177; 4]]));
    add(&mut means, square(), material, DAffine3::IDENTITY);
    let sky = |pixels: Vec<_>| EnvironmentLight::Panorama(Environment::from_rgb(2, 1, pixels).unwrap());

    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([8, 8], Sun::Auto);
        renderer.settings.environment = sky(vec![[0.1; 3], [0.9; 3]]);
        renderer.settings.quality = Some(Quality::Low);
        let low = levels(renderer, &scene, &head_on());
        renderer.settings.quality = None;
        assert!(difference(&levels(renderer, &scene, &head_on()), &low) > 20);
        renderer.settings.environment = sky(vec![[0.5; 3]; 2]);
        assert!(difference(&levels(renderer, &means, &head_on()), &low) <= 1);
    });
}

#[test]
fn a_damaged_image_is_a_warning_and_its_material_does_without() {
    let mut file = Vec::new();
    png::Encoder::new(&mut file, 64, 64).write_header().unwrap().write_image_data(&[7; 64 * 64]).unwrap();
    file.truncate(file.len() - 30);
    let mut scene = Scene::new();
    let mut material = unlit(Vec4::new(1.0, 0.0, 0.0, 1.0));
    material.base_color_map = Some(Texture::new(scene.add_image(Image::from_encoded(file).unwrap().with_name("torn"))));
    add(&mut scene, square(), material, DAffine3::IDENTITY);
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        assert_eq!(levels(renderer, &scene, &head_on()), [RED]);
        assert!(matches!(renderer.warnings(), [warning] if warning.contains("torn")));
    });
}

#[test]
fn an_image_wider_than_the_device_takes_is_scaled_down_with_a_warning() {
    on_each_device(|renderer| {
        let half = renderer.device().capabilities().limits().texture_size as usize;
        let mut scene = Scene::new();
        let mut material = unlit(Vec4::ONE);
        material.base_color_map = stripes(&mut scene, &[vec![RED; half], vec![BLUE; half]].concat());
        add(&mut scene, square(), material, DAffine3::from_scale(DVec3::new(8.0, 1.0, 1.0)));
        renderer.settings.size = [8, 1];
        let pixels = levels(renderer, &scene, &head_on());
        assert_eq!([pixels[1], pixels[6]], [RED, BLUE]);
        assert!(matches!(renderer.warnings(), [warning] if warning.contains("scaled down")));
    });
}

#[test]
fn anisotropic_filtering_keeps_stripes_that_run_into_the_distance() {
    let mut scene = Scene::new();
    let (mut material, row) = (unlit(Vec4::ONE), [[0, 0, 0, 255], [0, 0, 0, 255], [255; 4], [255; 4]].repeat(8));
    material.base_color_map =
        Some(Texture::new(scene.add_image(Image::from_rgba8(32, 32, row.repeat(32).as_flattened()).unwrap())));
    // A pixel covers one texel across, and eight along.
    add(&mut scene, square(), material, DAffine3::from_rotation_x(0.125_f64.acos()));
    on_each_device(|renderer| {
        // Lavapipe ignores it where a shader gives gradients.
        if crate::support::is_cpu(renderer) {
            let [blurred, sharp] = [1, 8].map(|anisotropy| {
                (renderer.settings.size, renderer.settings.anisotropy) = ([32, 32], anisotropy);
                let pixels = levels(renderer, &scene, &head_on());
                pixels[16 * 32 + 10][0] - pixels[16 * 32 + 8][0]
            });
            assert!(blurred < 3 && sharp > 230, "{blurred} {sharp}");
        }
    });
}
