//! Culling in kernels against drawing everything.

use tegula::device::{DeviceKind, Family};
use tegula::glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};
use tegula::scene::{AlphaMode, Material, Mesh, Node};
use tegula::{CommandEncoding, Culling, Lens, Picture, Renderer, Scene, Sun, View};

use crate::support::{
    add, at, difference, direction, head_on, levels, measured, on_each_device, plain, square, stripes,
    triangles_of_scene, unlit, with_each_technique,
};

/// Many small squares of each kind among a few large ones, some of them mirrored.
fn thicket(seed: u64, count: usize, center: DVec3) -> Scene {
    let (mut scene, mut random) = (Scene::new(), fastrand::Rng::with_seed(seed));
    let map = stripes(&mut scene, &[[255; 4], [0; 4], [200, 90, 20, 255], [0; 4]]);
    let meshes = Vec::from_iter((0..7).map(|kind| {
        let mut material = Material::dielectric(Vec3::new(random.f32(), random.f32(), random.f32()), 0.6);
        material.double_sided = kind != 2;
        match kind {
            0 => (material.base_color_map, material.alpha_mode) = (map, AlphaMode::Mask { cutoff: 0.5 }),
            1 => (material.base_color.w, material.alpha_mode) = (0.5, AlphaMode::Blend),
            _ => material.unlit = kind == 3,
        }
        let material = scene.add_material(material).unwrap();
        scene.add_mesh(Mesh::new([square().material(material).build().unwrap()])).unwrap()
    }));
    for index in 0..count {
        let size = if index < 21 { 9.0 } else { 0.4 } * if random.u32(0..4) == 0 { -1.0 } else { 1.0 };
        let turn = DQuat::from_axis_angle(direction(&mut random, -1.0), random.f64() * 6.0);
        let position = center + direction(&mut random, -1.0) * 10.0 * random.f64().sqrt();
        let place = DAffine3::from_scale_rotation_translation(DVec3::splat(size), turn, position);
        scene.add_node(Node::new().with_mesh(meshes[index % 7]).with_transform(place)).unwrap();
    }
    scene
}

/// The picture, and the instances that were drawn for it.
fn culled(renderer: &mut Renderer, scene: &Scene, view: &View, how: (Culling, CommandEncoding)) -> (Vec<[u8; 4]>, u64) {
    (renderer.settings.culling, renderer.settings.command_encoding) = how;
    let mut picture = Picture::default();
    let statistics = renderer.render_into(scene, view, &mut picture).unwrap();
    assert_eq!(statistics.device.commands_dropped, 0);
    (picture.rgba8().unwrap().to_vec(), statistics.instances_drawn)
}

const EVERYTHING: (Culling, CommandEncoding) = (Culling::None, CommandEncoding::Packed);
const FRUSTUM: (Culling, CommandEncoding) = (Culling::Frustum, CommandEncoding::Packed);
const PACKED: (Culling, CommandEncoding) = (Culling::Occlusion, CommandEncoding::Packed);
const SPARSE: (Culling, CommandEncoding) = (Culling::Occlusion, CommandEncoding::Sparse);

#[test]
fn culling_changes_no_pixel_over_random_scenes_and_camera_cuts() {
    for (seed, count, center) in [(1, 700, DVec3::ZERO), (2, 4500, DVec3::splat(1e7))] {
        let scene = thicket(seed, count, center);
        on_each_device(|renderer| {
            // This one culls on the host.
            let reference = &mut plain(renderer.device().restricted_to(Family::Common1));
            let (mut random, mut in_frustum, mut unhidden) = (fastrand::Rng::with_seed(seed), 0, 0);
            for cut in 0..6 {
                let eye = center + direction(&mut random, -1.0) * 14.0 * random.f64();
                let lens = if cut == 3 { Lens::Orthographic { height: 9.0 } } else { Lens::Perspective { fov: 50.0 } };
                let view = View::look_at(eye, center).with_lens(lens);
                let settings = &mut renderer.settings;
                (settings.size, settings.msaa, settings.sun) = ([150, 100], 1 + cut % 2 * 3, Sun::KEY_LIGHT);
                reference.settings = settings.clone();
                let (expected, _) = culled(reference, &scene, &view, EVERYTHING);
                let [frustum, packed, sparse] = [FRUSTUM, PACKED, SPARSE].map(|how| {
                    let (found, drawn) = culled(renderer, &scene, &view, how);
                    assert_eq!(difference(&found, &expected), 0, "{how:?} in cut {cut} of scene {seed}");
                    drawn
                });
                assert_eq!(packed, sparse);
                (in_frustum, unhidden) = (in_frustum + frustum, unhidden + packed);
            }
            assert!(unhidden * 5 < in_frustum * 4 && in_frustum < 6 * count as u64, "{unhidden} of {in_frustum}");
        });
    }
}

#[test]
fn every_technique_draws_from_the_kernels_commands() {
    let (scene, view) = (thicket(3, 300, DVec3::ZERO), View::look_at([3.0, 4.0, 12.0], [0.0; 3]));
    with_each_technique(|renderer| {
        renderer.settings.sun = Sun::KEY_LIGHT;
        let [(expected, all), (found, drawn)] = [EVERYTHING, PACKED].map(|how| culled(renderer, &scene, &view, how));
        assert_eq!((difference(&found, &expected), drawn < all), (0, true));
    });
}

#[test]
fn the_host_records_as_many_commands_for_many_objects_as_for_few() {
    let scenes = [100, 100_000].map(|count| thicket(5, count, DVec3::ZERO));
    let view = View::look_at([0.0, 0.0, 9.0], [0.0, 0.0, 20.0]);
    on_each_device(|renderer| {
        for how in [PACKED, SPARSE] {
            (renderer.settings.culling, renderer.settings.command_encoding) = how;
            let [few, many] =
                scenes.each_ref().map(|scene| renderer.render_into(scene, &view, &mut Picture::default()).unwrap());
            assert!(few.commands_recorded == many.commands_recorded && few.instances_drawn < many.instances_drawn);
        }
    });
}

#[test]
fn a_gap_of_one_sample_hides_nothing() {
    let mut scene = Scene::new();
    // The gap holds the leftmost sample of a pixel, and not its centre.
    for x in [-2.0 + 0.1 / 64.0, 2.0 + 0.15 / 64.0] {
        add(&mut scene, square(), unlit(Vec4::W), at(x, 0.0, 1.0) * DAffine3::from_scale(DVec3::splat(4.0)));
    }
    for x in [0.0, 0.3] {
        add(&mut scene, square(), unlit(Vec4::ONE), at(x, 0.0, 0.0) * DAffine3::from_scale(DVec3::splat(0.1)));
    }
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa) = ([64, 64], 4);
        let (found, drawn) = culled(renderer, &scene, &head_on(), PACKED);
        assert_eq!((found[32 * 64 + 32][0] > 100, drawn), (true, 3));
    });
}

#[test]
fn objects_that_move_mirror_vanish_or_turn_to_glass_are_culled_as_they_now_are() {
    on_each_device(|renderer| {
        let mut scene = Scene::new();
        let large = DAffine3::from_scale(DVec3::splat(4.0));
        let (wall, material) = add(&mut scene, square(), unlit(Vec4::W), at(0.0, 0.0, 1.0) * large);
        let (mover, _) = add(&mut scene, square(), unlit(Vec4::ONE), at(50.0, 0.0, 2.0));
        let mut expect = |scene: &Scene, red: u8, instances: u64| {
            let (found, drawn) = culled(renderer, scene, &head_on(), PACKED);
            assert_eq!((found[24 * 64 + 32][0], drawn), (red, instances));
        };
        expect(&scene, 0, 1);
        scene.set_transform(mover, at(0.0, 0.0, 2.0)).unwrap();
        expect(&scene, 255, 2);
        scene.set_transform(mover, DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))).unwrap();
        expect(&scene, 0, 1);
        let mut glass = unlit(Vec4::ZERO);
        glass.alpha_mode = AlphaMode::Blend;
        scene.set_material(material, glass).unwrap();
        expect(&scene, 255, 2);
        scene.set_transform(wall, DAffine3::from_scale(DVec3::ZERO)).unwrap();
        expect(&scene, 255, 1);
        assert_eq!(culled(renderer, &Scene::new(), &head_on(), SPARSE).1, 0);
    });
}

#[test]
fn on_the_cpu_the_kernel_settles_equal_depths_as_the_host_does() {
    let (mut scene, mut random) = (Scene::new(), fastrand::Rng::with_seed(4));
    for _ in 0..200 {
        let color = Vec4::new(random.f32(), random.f32(), random.f32(), 1.0);
        add(&mut scene, square(), unlit(color), at(random.f64() * 2.0 - 1.0, random.f64() * 2.0 - 1.0, 0.0));
    }
    on_each_device(|renderer| {
        if renderer.device().info().kind == DeviceKind::Cpu {
            let expected = levels(&mut plain(renderer.device().restricted_to(Family::Common1)), &scene, &head_on());
            assert_eq!(difference(&culled(renderer, &scene, &head_on(), PACKED).0, &expected), 0);
        }
    });
}

#[test]
fn a_caster_is_left_out_only_if_its_shadow_cannot_be_seen() {
    let scene = thicket(7, 900, DVec3::ZERO);
    on_each_device(|renderer| {
        let (mut random, mut triangles) = (fastrand::Rng::with_seed(3), [0; 2]);
        for _ in 0..4 {
            let settings = &mut renderer.settings;
            (settings.shadows, settings.cascades) = (true, Some(3));
            settings.sun = Sun::Travelling(direction(&mut random, -1.0).as_vec3());
            let view = View::look_at(direction(&mut random, -1.0) * 7.0, direction(&mut random, -1.0) * 7.0);
            let [expected, found] = [(Culling::None, 0), (Culling::Occlusion, 1)].map(|(culling, column)| {
                renderer.settings.culling = culling;
                let (picture, statistics) = measured(renderer, &scene, &view);
                triangles[column] += triangles_of_scene(&statistics);
                picture
            });
            assert!(found == expected);
        }
        assert!(triangles[1] * 4 < triangles[0], "{triangles:?}");
    });
}
