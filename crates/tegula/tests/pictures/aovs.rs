//! The extra outputs.

use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{AlphaMode, Material, Primitive};
use tegula::{Aov, Culling, Lens, Scene, View};

use crate::support::{
    STILL_OUTPUTS, add, at, head_on, measured, on_each_device, scaled, sphere, square, stripes, unlit,
};

#[test]
fn depth_is_the_distance_along_the_axis_under_both_projections_and_at_any_scale() {
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.aovs) = ([32, 32], vec![Aov::Depth]);
        for unit in [1.0, 1e-5, 1e8] {
            // The plane z = -x / 2.
            let mut scene = Scene::new();
            add(&mut scene, square(), unlit(Vec4::ONE), DAffine3::from_rotation_y(0.5_f64.atan()) * scaled(4.0 * unit));
            let view = View::look_at(DVec3::Z * 5.0 * unit, DVec3::ZERO);
            for is_parallel in [false, true] {
                let lens = if is_parallel {
                    Lens::Orthographic { height: 8.0 * unit }
                } else {
                    Lens::Perspective { fov: 90.0 }
                };
                let (picture, _) = measured(renderer, &scene, &view.with_lens(lens));
                let depth = picture.depth().unwrap();
                for x in 12..20 {
                    let across = (x as f64 + 0.5) / 16.0 - 1.0;
                    let expected = if is_parallel { 5.0 + 2.0 * across } else { 5.0 / (1.0 - across / 2.0) };
                    assert!((f64::from(depth[14 * 32 + x]) / (expected * unit) - 1.0).abs() < 1e-4);
                }
                assert!(depth[0] == 0.0 && picture.normal().is_none() && picture.instance().is_none());
            }
        }
    });
}

#[test]
fn primitive_and_barycentrics_rebuild_the_point_that_depth_gives() {
    // Large and shuffled, so that it is stored in another order and drawn by meshlets.
    let round = sphere(100).build().unwrap();
    let mut triangles = round.triangles().to_vec();
    fastrand::Rng::with_seed(1).shuffle(&mut triangles);
    let (mut scene, place) = (Scene::new(), at(0.3, 0.0, -1.0) * DAffine3::from_scale(DVec3::new(-1.5, 1.0, 1.0)));
    add(&mut scene, square(), unlit(Vec4::ONE), at(40.0, 0.0, 0.0));
    let shape = Primitive::builder(round.positions().clone())
        .normals(round.normals().clone())
        .indices(triangles.as_flattened());
    add(&mut scene, shape, Material::default(), place);
    let view = View::look_at([0.0, 0.0, 2.0], [0.0; 3]).with_lens(Lens::Perspective { fov: 90.0 });
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.aovs) = ([64, 64], STILL_OUTPUTS.to_vec());
        for culling in [Culling::None, Culling::Occlusion] {
            renderer.settings.culling = culling;
            let (picture, _) = measured(renderer, &scene, &view);
            let mut hits = 0;
            for (index, (&triangle, &weights)) in
                picture.primitive().unwrap().iter().zip(picture.barycentric().unwrap()).enumerate()
            {
                let (depth, instance) =
                    (f64::from(picture.depth().unwrap()[index]), picture.instance().unwrap()[index]);
                let Some(corners) = triangles.get(triangle as usize) else {
                    assert_eq!((triangle, weights, depth, instance), (u32::MAX, [0.0; 3], 0.0, 0));
                    continue;
                };
                let on_mesh: Vec3 = (0..3)
                    .map(|corner| Vec3::from(round.positions()[corners[corner] as usize]) * weights[corner])
                    .sum();
                let ray = DVec3::new(
                    ((index % 64) as f64 + 0.5) / 32.0 - 1.0,
                    1.0 - ((index / 64) as f64 + 0.5) / 32.0,
                    -1.0,
                );
                assert!(
                    place.transform_point3(on_mesh.as_dvec3()).distance(DVec3::Z * 2.0 + ray * depth) < 5e-4
                        && instance == 2
                );
                let normal = (on_mesh / Vec3::new(-1.5, 1.0, 1.0)).normalize();
                assert!(Vec3::from(picture.normal().unwrap()[index]).abs_diff_eq(normal, 0.005));
                hits += 1;
            }
            assert!(hits > 500);
        }
    });
}

#[test]
fn outputs_hold_the_surface_at_each_centre_whatever_the_samples_are() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::dielectric(Vec3::new(0.1, 0.2, 0.3), 0.5), at(0.0, 0.0, -1.0) * scaled(0.9));
    for (y, alpha_mode) in [(0.25, AlphaMode::Mask { cutoff: 0.5 }), (-0.25, AlphaMode::Blend)] {
        let mut material = Material::default();
        (material.base_color_map, material.alpha_mode) =
            (stripes(&mut scene, &[[255, 0, 0, 140], [255, 0, 0, 115]]), alpha_mode);
        add(&mut scene, square(), material, at(0.0, y, 0.0) * DAffine3::from_rotation_z(0.1) * scaled(0.4));
    }
    // Two walls leave a gap at the centres of column 9, and at none of their samples.
    for x in [-2.0 + 9.45 / 64.0, 0.03 + 9.55 / 64.0] {
        let width = if x < 0.0 { 4.0 } else { 0.06 };
        add(
            &mut scene,
            square(),
            unlit(Vec4::W),
            at(x - 0.5, 0.0, 1.0) * DAffine3::from_scale(DVec3::new(width, 4.0, 1.0)),
        );
    }
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.aovs, renderer.settings.culling) =
            ([64, 64], STILL_OUTPUTS.to_vec(), Culling::Occlusion);
        let [single, multiple] = [1, 4].map(|msaa| {
            renderer.settings.msaa = msaa;
            measured(renderer, &scene, &head_on()).0
        });
        let instances = single.instance().unwrap();
        assert_eq!(
            [(26, 16), (38, 16), (26, 48), (38, 48), (9, 32), (63, 0)].map(|(x, y)| instances[y * 64 + x]),
            [2, 1, 3, 1, 1, 0]
        );
        let [mapped, plain] = [26, 38].map(|x| Vec3::from(single.albedo().unwrap()[16 * 64 + x]));
        assert!(mapped.abs_diff_eq(Vec3::X, 1e-3) && plain == Vec3::new(0.1, 0.2, 0.3));
        assert!(
            single.rgba8() != multiple.rgba8()
                && single.instance() == multiple.instance()
                && single.depth() == multiple.depth()
        );
        assert!(single.normal() == multiple.normal() && single.barycentric() == multiple.barycentric());
    });
}

#[test]
fn triangles_that_are_not_the_files_are_not_numbered() {
    on_each_device(|renderer| {
        (renderer.settings.aovs, renderer.settings.lod) = (vec![Aov::Primitive], true);
        assert!(renderer.render(&Scene::new(), &head_on()).unwrap_err().to_string().contains("primitive"));
    });
}
