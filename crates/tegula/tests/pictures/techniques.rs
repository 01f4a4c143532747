//! The five techniques against each other, merged and not, and under every family.

use tegula::device::{DeviceKind, Family};
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{AlphaMode, Light, Material, Mesh, Node, Primitive};
use tegula::{
    Aov, Culling, DebugView, EnvironmentLight, Lens, Picture, Renderer, Scene, Sun, Technique, ToneMap, View,
};

use crate::support::{
    TECHNIQUES, add, at, difference, glowing, head_on, levels, measured, on_each_device, plain, radiance, scaled,
    square, stripes, unlit, with_each_technique,
};

/// Mapped, cut-out, unlit, mirrored and blended squares that cut through each other, on a floor.
pub(crate) fn tangle() -> Scene {
    let (mut scene, mut random) = (Scene::new(), fastrand::Rng::with_seed(9));
    let texels: Vec<[u8; 4]> =
        (0..24).map(|index| [random.u8(60..), random.u8(60..), 230, if index % 8 < 3 { 0 } else { 255 }]).collect();
    let map = stripes(&mut scene, &texels);
    for index in 0..18 {
        let color = Vec3::new(random.f32(), random.f32(), random.f32());
        let mut material = if index % 2 == 0 { Material::metal(color, 0.5) } else { Material::dielectric(color, 0.4) };
        material.double_sided = index % 5 != 0;
        match index % 6 {
            0 => (material.base_color_map, material.normal_map) = (map, map),
            1 => (material.base_color_map, material.alpha_mode) = (map, AlphaMode::Mask { cutoff: 0.5 }),
            2 => material.unlit = true,
            3 => (material.base_color.w, material.alpha_mode) = (0.5, AlphaMode::Blend),
            4 => (material.emissive, material.emissive_map) = (color * 0.5, map),
            _ => {}
        }
        let turn = DAffine3::from_rotation_y(random.f64() * 2.0 - 1.0) * DAffine3::from_rotation_z(random.f64() * 6.0);
        let scale = DAffine3::from_scale(DVec3::new(if index % 4 == 0 { -1.5 } else { 1.5 }, 1.5, 1.5));
        add(
            &mut scene,
            square(),
            material,
            at(random.f64() * 4.0 - 2.0, random.f64(), random.f64() * 3.0 - 2.0) * turn * scale,
        );
    }
    let floor = at(0.0, -0.4, 0.0)
        * DAffine3::from_rotation_x(-std::f64::consts::FRAC_PI_2)
        * DAffine3::from_scale(DVec3::splat(12.0));
    add(&mut scene, square(), Material::dielectric(Vec3::splat(0.6), 0.7), floor);
    for index in 0..70 {
        let position = DVec3::new(random.f64() * 6.0 - 3.0, random.f64() * 1.5, random.f64() * 6.0 - 3.0);
        let light = if index % 4 == 0 { Light::spot(position, Vec3::NEG_Y, 0.4, 0.9) } else { Light::point(position) };
        let color = Vec3::new(random.f32(), random.f32(), random.f32());
        scene.add_light(light.with_color(color).with_intensity(0.3).with_range(1.0 + random.f32()), None).unwrap();
    }
    scene
}

pub(crate) fn picture(renderer: &mut Renderer, scene: &Scene, lens: Lens) -> Vec<[u8; 4]> {
    let settings = &mut renderer.settings;
    (settings.size, settings.tone_map) = ([150, 100], ToneMap::Neutral);
    (settings.environment, settings.sun, settings.sun_intensity) = (EnvironmentLight::Studio, Sun::KEY_LIGHT, 0.5);
    levels(renderer, scene, &View::look_at([0.5, 1.6, 3.5], [0.0, 0.2, 0.0]).with_lens(lens))
}

pub(crate) const PERSPECTIVE: Lens = Lens::Perspective { fov: 50.0 };

/// A G-buffer rounds a surface, and a GPU takes derivatives from neighbours where the visibility buffer works them
/// out. That moves a few pixels by more than the level or two that all may differ by.
#[track_caller]
pub(crate) fn assert_alike(found: &[[u8; 4]], expected: &[[u8; 4]], case: impl std::fmt::Debug) {
    let apart = found.iter().zip(expected).filter(|&(a, b)| difference(&[*a], &[*b]) > 2).count();
    assert!(apart * 200 <= expected.len(), "{apart} of {} pixels differ for {case:?}", expected.len());
}

#[test]
fn all_techniques_give_the_same_picture() {
    let scene = tangle();
    on_each_device(|renderer| {
        for (msaa, lens) in [(1, PERSPECTIVE), (4, PERSPECTIVE), (1, Lens::Orthographic { height: 3.0 })] {
            (renderer.settings.msaa, renderer.settings.technique) = (msaa, Technique::Auto);
            let expected = picture(renderer, &scene, lens);
            assert!(expected.iter().filter(|pixel| pixel[3] == 255).count() > expected.len() / 2);
            for technique in TECHNIQUES {
                renderer.settings.technique = technique;
                assert_alike(&picture(renderer, &scene, lens), &expected, (technique, msaa, lens));
            }
        }
    });
}

#[test]
fn a_frame_tells_the_technique_that_auto_came_to_and_that_one_can_be_asked_for() {
    let scene = tangle();
    on_each_device(|renderer| {
        let without_lists = &mut plain(renderer.device().restricted_to(Family::Common1));
        let (expected, statistics) = measured(without_lists, &scene, &View::auto());
        assert_eq!(statistics.technique, Technique::Forward);
        assert_eq!(renderer.explain(&scene, &[View::auto()]).unwrap().technique, Technique::ClusteredForward);

        renderer.settings.technique = statistics.technique;
        let (found, statistics) = measured(renderer, &scene, &View::auto());
        assert_eq!(statistics.technique, Technique::Forward);
        assert_alike(found.rgba8().unwrap(), expected.rgba8().unwrap(), statistics.technique);
    });
}

#[test]
fn merging_changes_no_pixel() {
    let scene = tangle();
    with_each_technique(|renderer| {
        renderer.settings.msaa = 4;
        let [merged, separate] = [true, false].map(|merges| {
            renderer.settings.merge_passes = merges;
            picture(renderer, &scene, PERSPECTIVE)
        });
        assert_eq!(difference(&merged, &separate), 0);
    });
}

#[test]
fn every_family_gives_the_same_picture() {
    let scene = tangle();
    on_each_device(|renderer| {
        renderer.settings.msaa = 4;
        let expected = picture(renderer, &scene, PERSPECTIVE);
        for family in Family::all() {
            let restricted = &mut plain(renderer.device().restricted_to(family));
            restricted.settings.msaa = 4;
            let found = picture(restricted, &scene, PERSPECTIVE);
            if family.includes(Family::Common2) {
                assert_eq!(difference(&found, &expected), 0, "{family}");
            } else {
                assert_alike(&found, &expected, family);
            }
        }
    });
}

#[test]
fn a_technique_that_its_family_cannot_run_names_one_that_can() {
    on_each_device(|renderer| {
        let renderer = &mut plain(renderer.device().restricted_to(Family::Common1));
        for (technique, family) in [
            (Technique::TiledDeferred, "common2"),
            (Technique::TiledForward, "common2"),
            (Technique::Visibility, "apple7"),
        ] {
            renderer.settings.technique = technique;
            let refusal = renderer.render(&Scene::new(), &View::auto()).unwrap_err().to_string();
            assert!(refusal.contains(family), "{refusal}");
        }
    });
}

#[test]
fn with_tile_memory_a_frame_is_one_render_pass_and_only_the_picture_moves() {
    let scene = tangle();
    with_each_technique(|renderer| {
        if renderer.device().info().kind == DeviceKind::Cpu {
            (renderer.settings.size, renderer.settings.msaa) = ([150, 100], 4);
            let statistics = renderer.render_into(&scene, &View::auto(), &mut Picture::default()).unwrap();
            // The others are the kernels that cull the scene and place the lights.
            assert_eq!(statistics.device.counters.passes_executed, 3);
            assert_eq!(statistics.attachment_bytes_allocated, 150 * 100 * 4);
            assert_eq!(statistics.device.counters.attachment_bytes_moved, Some(150 * 100 * 4));
            assert_eq!(renderer.explain(&scene, &[View::auto()]).unwrap().plan.steps.len(), 3);
        }
    });
}

#[test]
fn the_overdraw_view_counts_hidden_surfaces() {
    let mut scene = Scene::new();
    for (x, z) in [(0.0, 0.0), (0.0, -1.0), (0.0, 1.0), (1.0, 0.0)] {
        add(&mut scene, square(), unlit(Vec4::ONE), at(x, 0.0, z));
    }
    add(&mut scene, square(), unlit(Vec4::ONE), at(0.0, 0.0, 2.0) * DAffine3::from_scale(DVec3::splat(9.0)));
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.debug_view) = ([30, 10], Some(DebugView::Overdraw));
        renderer.settings.culling = Culling::Occlusion;
        let counts = radiance(renderer, &scene, &head_on());
        assert_eq!([155, 165, 175].map(|pixel| counts[pixel].x), [1.0, 4.0, 2.0]);
        assert_eq!(levels(renderer, &scene, &head_on())[155], [0, 0, 255, 255]);
    });
}

#[test]
fn the_lights_view_counts_the_lights_that_culling_leaves() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::IDENTITY);
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.debug_view) = ([1, 1], Some(DebugView::Lights));
        let places = [[0.0, 0.0, 0.2], [0.1, 0.0, 0.2], [0.0, 0.1, 0.1], [2.0, 0.0, 0.2], [0.0, -3.0, 0.2]];
        renderer.settings.lights = places.map(|place| Light::point(place.into()).with_range(0.5)).into();
        assert_eq!(radiance(renderer, &scene, &head_on())[0].x, 3.0);
    });
}

#[test]
fn the_tiles_view_outlines_the_tiles() {
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.debug_view) = ([70, 2], Some(DebugView::Tiles));
        let row = &levels(renderer, &Scene::new(), &View::auto())[70..];
        assert_eq!([row[0][3], row[1][3], row[63][3], row[64][3], row[65][3]], [204, 0, 0, 204, 31]);
    });
}

#[test]
fn more_than_65536_instances_and_triangles_keep_their_own_ids() {
    const SIDE: u32 = 260;
    // One pixel for each instance of a square, above one for each square of a single mesh.
    let (mut scene, places) = (Scene::new(), || (0..SIDE * SIDE).map(|place| [place % SIDE, place / SIDE]));
    let mut painted = |color| scene.add_material(glowing(color)).unwrap();
    let (red, white) = (painted(Vec3::X), painted(Vec3::ONE));
    let tiles =
        [white, red].map(|paint| scene.add_mesh(Mesh::new([square().material(paint).build().unwrap()])).unwrap());
    for [x, y] in places() {
        let node = Node::new().with_mesh(tiles[usize::from(y >= 256)]);
        scene.add_node(node.with_transform(at(f64::from(x) + 0.5, f64::from(y) + 0.5, 0.0))).unwrap();
    }
    let corners = |[x, y]: [u32; 2]| {
        [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]
            .map(|[u, v]| [(x + u) as f32, (y + v) as f32 - SIDE as f32, 0.0])
    };
    let sheet = Primitive::builder(Vec::from_iter(places().flat_map(corners)));
    let colors = places().flat_map(|[_, y]| [[f32::from(y < 256), 0.0, 0.0, 1.0]; 6]);
    let matte = Material::dielectric(Vec3::ONE, 1.0);
    add(&mut scene, sheet.colors(Vec::from_iter(colors)), matte, DAffine3::IDENTITY);

    let middle = DVec3::X * f64::from(SIDE) / 2.0;
    let view = View::look_at(middle + DVec3::Z * 50.0, middle).with_lens(Lens::Orthographic { height: 520.0 });
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([SIDE, 2 * SIDE], Sun::Travelling(Vec3::NEG_Z));
        (renderer.settings.technique, renderer.settings.aovs) = (Technique::Visibility, vec![Aov::Instance]);
        let (picture, _) = measured(renderer, &scene, &view);
        for (index, [x, y]) in places().enumerate() {
            let [above, below] = [SIDE - 1 - y, 2 * SIDE - 1 - y].map(|row| (row * SIDE + x) as usize);
            assert_eq!(picture.instance().unwrap()[above], index as u32 + 1);
            assert_eq!(picture.rgba8().unwrap()[above][1] > 200, y < 256, "instance {index}");
            assert_eq!(picture.rgba8().unwrap()[below][0] > 150, y < 256, "square {index}");
        }
    });
}

#[test]
fn multisampling_shades_again_only_where_samples_differ() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::from_rotation_z(0.3) * scaled(2.0));
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([256, 256], Sun::KEY_LIGHT);
        let [single, multi] = [1, 4].map(|samples| {
            renderer.settings.msaa = samples;
            measured(renderer, &scene, &head_on()).1.device.counters.fragments_shaded
        });
        if let Some((single, multi)) = single.zip(multi) {
            // Finding the samples that differ is a pass over the picture. Shading every sample would be three more.
            assert!(multi > single && multi < single + 256 * 256 * 11 / 10, "{single} fragments became {multi}");
        }
    });
}
