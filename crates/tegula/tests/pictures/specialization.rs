//! Which pipelines have code of their own on the CPU device.

use tegula::device::Family;
use tegula::glam::{Affine2, DVec3, Vec2, Vec3, Vec4};
use tegula::scene::{AlphaMode, Light, Material};
use tegula::{DebugView, DeviceChoice, DeviceOptions, Renderer, Scene, View};

use crate::support::{TECHNIQUES, add, at, measured, sphere, square, stripes, unlit};

fn ordinary_scene() -> Scene {
    let mut scene = Scene::new();
    let map = stripes(&mut scene, &[[255; 4], [0; 4]]);
    let mut materials = [(); 4].map(|()| Material::dielectric(Vec3::ONE, 0.5));
    (materials[0].base_color_map, materials[0].alpha_mode) = (map, AlphaMode::Mask { cutoff: 0.5 });
    materials[1].base_color_map = map.map(|map| map.with_transform(Affine2::from_scale(Vec2::splat(2.0))));
    materials[2].alpha_mode = AlphaMode::Blend;
    materials[3] = unlit(Vec4::ONE);
    for (material, x) in materials.into_iter().zip([0.0, 1.0, 2.0, 3.0]) {
        add(&mut scene, square(), material, at(x, 0.0, 0.0));
    }
    add(&mut scene, square().colors([[1.0, 0.0, 0.0, 1.0]; 4]), Material::default(), at(0.0, 1.0, 0.0));
    add(&mut scene, sphere(32), Material::default(), at(2.0, 2.0, 0.0));
    scene
}

#[test]
fn ordinary_models_run_no_general_code_under_any_technique_or_culling() {
    let scene = ordinary_scene();
    let unspecialized = |renderer: &mut Renderer| {
        measured(renderer, &scene, &View::auto()).1.device.counters.unspecialized_pipelines.unwrap()
    };
    let cpu = DeviceOptions::new(DeviceChoice::Cpu).open().unwrap();
    let mut on_host = Renderer::with_device(cpu.restricted_to(Family::Apple1));
    on_host.settings.size = [64, 48];
    assert_eq!(unspecialized(&mut on_host), 0);

    let mut renderer = Renderer::with_device(cpu);
    renderer.settings.size = [64, 48];
    for (technique, msaa) in TECHNIQUES.into_iter().flat_map(|technique| [(technique, 1), (technique, 4)]) {
        (renderer.settings.technique, renderer.settings.msaa) = (technique, msaa);
        assert_eq!(unspecialized(&mut renderer), 0, "{technique:?} with {msaa} samples");
    }
    renderer.settings.lights.push(Light::point(DVec3::Z));
    renderer.settings.debug_view = Some(DebugView::Lights);
    assert!(unspecialized(&mut renderer) > 0);
}
