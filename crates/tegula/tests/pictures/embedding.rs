//! An application's own wgpu device, with whatever limits it was given.

use tegula::device::Device;
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::gpu::{self, wgpu};
use tegula::scene::{Clearcoat, Iridescence, Light, Material, Primitive, Sheen, Specular, Transmission};
use tegula::{Culling, DeviceChoice, DeviceOptions, EnvironmentLight, GlobalLight, Scene, Sun, View};

use crate::extensions::part;
use crate::support::{TECHNIQUES, add, at, levels, measured, plain, skip_gpu, sphere, square, stripes, unlit};
use crate::techniques::{PERSPECTIVE, assert_alike, picture, tangle};

/// The GPU device as Tegula opens it, and on a wgpu device that was asked for less.
fn roomy_and_cramped(restrict: impl FnOnce(&mut wgpu::DeviceDescriptor<'_>)) -> Option<[Device; 2]> {
    let roomy = DeviceOptions::new(DeviceChoice::Gpu).open().inspect_err(skip_gpu).ok()?;
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions::default())).unwrap();
    let mut descriptor = gpu::Options::new().device_descriptor(&adapter);
    restrict(&mut descriptor);
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Some([roomy, gpu::Options::new().embed(&device, &queue).unwrap()])
}

#[test]
fn with_no_features_and_default_limits_every_technique_draws_global_light_too() {
    let Some(devices) = roomy_and_cramped(|descriptor| *descriptor = Default::default()) else { return };
    let (scene, [mut roomy, mut cramped]) = (tangle(), devices.map(plain));
    for renderer in [&mut roomy, &mut cramped] {
        (renderer.settings.msaa, renderer.settings.global_light) = (4, GlobalLight::Bounced);
        renderer.settings.environment = EnvironmentLight::Studio;
    }
    let expected = picture(&mut roomy, &scene, PERSPECTIVE);
    for technique in TECHNIQUES {
        cramped.settings.technique = technique;
        assert_alike(&picture(&mut cramped, &scene, PERSPECTIVE), &expected, technique);
    }
}

#[test]
fn kernels_cull_and_tessellate_with_eight_storage_buffers() {
    let devices = roomy_and_cramped(|descriptor| descriptor.required_limits = wgpu::Limits::default());
    let Some(devices) = devices else { return };
    let mut scene = Scene::new();
    let mut bumpy = Material::default();
    bumpy.base_color_map = stripes(&mut scene, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    add(&mut scene, sphere(4), bumpy, DAffine3::IDENTITY);
    let [(expected, triangles), found] = devices.map(|device| {
        let mut renderer = plain(device);
        (renderer.settings.sun, renderer.settings.culling) = (Sun::KEY_LIGHT, Culling::Occlusion);
        renderer.settings.tessellation = Some(2.0);
        let (picture, statistics) = measured(&mut renderer, &scene, &View::auto());
        (picture.rgba8().unwrap().to_vec(), statistics.device.counters.triangles_drawn)
    });
    assert!(triangles > Some(1000) && found.1 == triangles);
    assert_alike(&found.0, &expected, "tessellated");
}

#[test]
fn a_mesh_larger_than_the_largest_binding_is_drawn_whole() {
    let devices = roomy_and_cramped(|descriptor| descriptor.required_limits.max_storage_buffer_binding_size = 1 << 12);
    let Some([roomy, cramped]) = devices else { return };
    assert_eq!(cramped.capabilities().limits().binding_size, 1 << 12);

    let mut random = fastrand::Rng::with_seed(7);
    let positions = Vec::from_iter((0..1500).map(|_| [random.f32(), random.f32(), random.f32()]));
    let colors = Vec::from_iter(positions.iter().map(|&[x, y, z]| [x, y, z, 1.0]));
    let mut scene = Scene::new();
    add(&mut scene, Primitive::builder(positions).colors(colors), unlit(Vec4::ONE), DAffine3::IDENTITY);
    add(&mut scene, square(), unlit(Vec4::W), at(-1.0, 0.0, 0.0));
    let [expected, found] = [roomy, cramped].map(|device| levels(&mut plain(device), &scene, &View::auto()));
    assert!(expected.contains(&[0, 0, 0, 255]) && found == expected);
}

#[test]
fn a_material_with_more_maps_than_a_draw_binds_does_without_some_and_warns() {
    let Some(devices) = roomy_and_cramped(|descriptor| *descriptor = Default::default()) else { return };
    let [mut roomy, mut cramped] = devices.map(plain);
    for (transmits, lost) in [(false, 1), (true, 6)] {
        // Each map is an image of its own, and white, so that the picture is the same without it.
        let (mut scene, mut material) = (Scene::new(), Material::dielectric(Vec3::new(0.8, 0.4, 0.2), 0.5));
        let mut map = || stripes(&mut scene, &[[255; 4]]);
        (material.base_color_map, material.metallic_roughness_map, material.occlusion_map) = (map(), map(), map());
        (material.emissive, material.emissive_map) = (Vec3::splat(0.1), map());
        material.normal_map = map();
        material.specular = part(|own: &mut Specular| (own.map, own.color_map) = (map(), map()));
        material.clearcoat = part(|own: &mut Clearcoat| (own.factor, own.map, own.roughness_map) = (0.5, map(), map()));
        material.sheen = part(|own: &mut Sheen| (own.color_map, own.roughness_map) = (map(), map()));
        material.iridescence = part(|own: &mut Iridescence| (own.map, own.thickness_map) = (map(), map()));
        material.transmission =
            part(|own: &mut Transmission| (own.factor, own.map) = (0.5, map())).filter(|_| transmits);
        add(&mut scene, square(), material, DAffine3::IDENTITY);
        add(&mut scene, square(), Material::default(), at(0.3, 0.0, -1.0));

        let [expected, found] = [&mut roomy, &mut cramped].map(|renderer| {
            let settings = &mut renderer.settings;
            (settings.environment, settings.sun, settings.shadows) = (EnvironmentLight::Studio, Sun::KEY_LIGHT, true);
            settings.lights = vec![Light::point(DVec3::new(0.0, 0.5, 3.0))];
            levels(renderer, &scene, &View::auto())
        });
        assert_alike(&found, &expected, transmits);
        let warnings = cramped.warnings();
        assert!(
            matches!(warnings, [warning] if warning.contains(&format!("without {lost} of its maps"))),
            "{warnings:?}"
        );
    }
}
