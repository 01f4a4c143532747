//! Tessellation: round outlines, heights and no cracks.

use std::f64::consts::PI;

use tegula::device::{Family, Feature, Support};
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{Material, Mesh, Node, Primitive, UvSet};
use tegula::{Aov, CommandEncoding, Culling, Lens, Scene, Sun, View};

use crate::support::{
    add, at, covered, head_on, levels, measured, on_each_device, plain, scaled, sphere, square, stripes,
    triangles_of_scene, unlit, with_each_technique,
};

#[test]
fn a_coarse_sphere_gains_a_round_outline_and_shows_no_hole() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(4), Material::dielectric(Vec3::ONE, 0.5), DAffine3::IDENTITY);
    let view = View::look_at([1.0, 2.0, 5.0], [0.0; 3]).with_lens(Lens::Orthographic { height: 2.56 });
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.msaa, renderer.settings.sun) = ([128, 128], 4, Sun::KEY_LIGHT);
        assert!(covered(&levels(renderer, &scene, &view)) < 0.9 * PI * 50.0 * 50.0);
        renderer.settings.tessellation = Some(4.0);
        let pixels = levels(renderer, &scene, &view);
        for (index, pixel) in pixels.iter().enumerate() {
            let radius = ((index % 128) as f64 - 63.5).hypot((index / 128) as f64 - 63.5);
            assert!((radius > 48.5 || pixel[3] == 255) && (radius < 51.0 || pixel[3] == 0), "{pixel:?} at {radius}");
        }
        renderer.settings.command_encoding = CommandEncoding::Sparse;
        assert!(levels(renderer, &scene, &view) == pixels);
    });
}

#[test]
fn factors_follow_the_length_of_edges_on_the_screen() {
    let mut scene = Scene::new();
    add(&mut scene, square(), unlit(Vec4::ONE), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        for (side, pixels, factor) in [(64, 100.0, 1), (64, 10.0, 10), (32, 10.0, 5), (64, 0.5, 64)] {
            (renderer.settings.size, renderer.settings.tessellation) = ([side; 2], Some(pixels));
            let (picture, statistics) = measured(renderer, &scene, &head_on());
            assert_eq!(covered(picture.rgba8().unwrap()), f64::from(side * side));
            assert_eq!(triangles_of_scene(&statistics), 2 * factor * factor);
        }
    });
}

/// Seen from inside, any crack shows the background.
#[test]
fn creases_seams_and_materials_with_other_heights_open_no_crack() {
    let (mut scene, mut random) = (Scene::new(), fastrand::Rng::with_seed(2));
    let round = sphere(5).build().unwrap();
    let halves = round.indices().chunks(round.indices().len() / 2).zip([0.15, 0.0]).map(|(indices, height_scale)| {
        let mut material = unlit(Vec4::ONE);
        material.height_map = stripes(&mut scene, &[[0; 4], [255; 4], [90; 4], [200; 4], [10; 4]]);
        (material.height_scale, material.double_sided) = (height_scale, true);
        // Every corner has a normal and coordinates of its own.
        let positions = Vec::from_iter(indices.iter().map(|&index| round.positions()[index as usize]));
        let normals =
            Vec::from_iter(positions.iter().map(|point| point.map(|along| along + 0.4 * (random.f32() - 0.5))));
        let uvs = Vec::from_iter(positions.iter().map(|_| [random.f32(), random.f32()]));
        let material = scene.add_material(material).unwrap();
        Primitive::builder(positions).normals(normals).uvs(UvSet::First, uvs).material(material).build().unwrap()
    });
    let mesh = Mesh::new(Vec::from_iter(halves));
    let mesh = scene.add_mesh(mesh).unwrap();
    scene
        .add_node(Node::new().with_mesh(mesh).with_transform(at(3.0, 1.0, 2.0) * DAffine3::from_rotation_x(0.3)))
        .unwrap();
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa, renderer.settings.tessellation) = ([200, 200], 4, Some(7.0));
        for way in [DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z, DVec3::new(-1.0, 1.0, 1.0)] {
            let eye = DVec3::new(3.3, 1.2, 2.1);
            let view = View::look_at(eye, eye + way).with_lens(Lens::Perspective { fov: 110.0 });
            assert_eq!(covered(&levels(renderer, &scene, &view)), 200.0 * 200.0);
        }
    });
}

#[test]
fn a_height_map_moves_the_surface_and_tilts_its_normals() {
    let mut scene = Scene::new();
    let mut material = Material::default();
    (material.height_map, material.height_scale) = (stripes(&mut scene, &[[0; 4], [255; 4]]), 0.2);
    let (_, id) = add(&mut scene, square(), material.clone(), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.tessellation) = ([64, 64], Some(2.0));
        (renderer.settings.aovs, renderer.settings.culling) = (vec![Aov::Depth, Aov::Normal], Culling::Occlusion);
        for scale in [0.2, -3.0] {
            material.height_scale = scale;
            scene.set_material(id, material.clone()).unwrap();
            let (picture, _) = measured(renderer, &scene, &head_on());
            // Between the centres of the two texels, the height rises evenly.
            for x in [22, 32, 42] {
                let height = scale * ((x as f32 + 0.5) / 32.0 - 0.5);
                assert!((picture.depth().unwrap()[20 * 64 + x] - (5.0 - height)).abs() < 0.01 * scale.abs());
                let normal = Vec3::from(picture.normal().unwrap()[20 * 64 + x]);
                assert!(normal.abs_diff_eq(Vec3::new(-2.0 * scale, 0.0, 1.0).normalize(), 0.06), "{normal}");
            }
        }
    });
}

#[test]
fn more_vertices_than_the_pool_holds_lower_all_factors_and_lose_no_patch() {
    let mut scene = Scene::new();
    let material = scene.add_material(unlit(Vec4::ONE)).unwrap();
    let mesh = scene.add_mesh(Mesh::new([square().material(material).build().unwrap()])).unwrap();
    // At a factor of 64 these would take 2.1 million vertices. All but a corner of each is out of sight.
    for layer in 0..500 {
        let place = at(50.0 - 0.002 * f64::from(layer + 1) + 0.5, 49.0, -0.001 * f64::from(layer)) * scaled(100.0);
        scene.add_node(Node::new().with_mesh(mesh).with_transform(place)).unwrap();
    }
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.tessellation) = ([8, 8], Some(1.0));
        let (picture, statistics) = measured(renderer, &scene, &head_on());
        assert_eq!((covered(picture.rgba8().unwrap()), triangles_of_scene(&statistics)), (64.0, 1000 * 32 * 32));
    });
}

#[test]
fn a_family_without_tessellation_names_one_that_has_it() {
    on_each_device(|renderer| {
        let mut renderer = plain(renderer.device().restricted_to(Family::Common1));
        renderer.settings.tessellation = Some(4.0);
        assert!(renderer.render(&Scene::new(), &head_on()).unwrap_err().to_string().contains("common2"));
    });
}

#[test]
fn height_maps_past_what_a_dispatch_binds_are_left_out_with_a_warning_each() {
    let mut scene = Scene::new();
    for column in 0..20 {
        let mut material = unlit(Vec4::ONE);
        (material.height_map, material.height_scale) = (stripes(&mut scene, &[[255; 4]]), 0.5);
        add(&mut scene, square(), material, at(f64::from(column) - 9.5, 0.0, 0.0));
    }
    on_each_device(|renderer| {
        let capabilities = renderer.device().capabilities();
        let is_native = capabilities.support(Feature::TextureTables) == Support::Native;
        let kept = if is_native { 20 } else { capabilities.limits().table_entries_per_draw as usize };
        let settings = &mut renderer.settings;
        (settings.size, settings.tessellation, settings.aovs) = ([100, 5], Some(2.0), vec![Aov::Depth]);
        let picture = renderer.render(&scene, &head_on()).unwrap();
        for (column, depths) in picture.depth().unwrap()[200..300].chunks(5).enumerate() {
            let expected = if column < kept { 4.5 } else { 5.0 };
            assert!((depths[2] - expected).abs() < 1e-3, "{depths:?} in column {column}");
        }
        assert_eq!(renderer.warnings().len(), 20 - kept);
    });
}
