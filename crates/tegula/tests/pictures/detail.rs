//! Levels of detail: simplified and authored meshes, and the three qualities.

use tegula::device::Family;
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{Environment, Level, Material, Mesh, Node};
use tegula::{DebugView, EnvironmentLight, Lens, LodDistances, Quality, Renderer, Scene, Sun, View};

use crate::support::{
    add, covered, difference, is_cpu, levels, measured, on_each_device, plain, sphere, square, stripes, unlit,
    with_each_technique,
};
use crate::techniques::assert_alike;

/// A material of which every quality shows something else.
fn patterned(scene: &mut Scene) -> Material {
    let mut material = Material::default();
    material.base_color_map = stripes(scene, &[[255, 0, 0, 255], [0, 0, 255, 255]]);
    material.metallic_roughness_map = stripes(scene, &[[254, 80, 0, 255], [100, 240, 200, 255]]);
    material.occlusion_map = material.metallic_roughness_map;
    material.normal_map = stripes(scene, &[[190, 128, 230, 255], [66, 128, 230, 255]]);
    material
}

fn light(renderer: &mut Renderer) {
    renderer.settings.sun = Sun::KEY_LIGHT;
    renderer.settings.environment =
        EnvironmentLight::Panorama(Environment::from_rgb(2, 1, vec![[0.1; 3], [0.9; 3]]).unwrap());
}

/// Distance does not change what this view shows.
fn parallel_from(distance: f64) -> View {
    View::look_at([0.0, 0.0, distance], [0.0; 3]).with_lens(Lens::Orthographic { height: 1.0 })
}

#[test]
fn qualities_change_at_their_distances_and_fade_evenly_before_them() {
    let mut scene = Scene::new();
    let material = patterned(&mut scene);
    add(&mut scene, square(), material, DAffine3::IDENTITY);
    with_each_technique(|renderer| {
        light(renderer);
        renderer.settings.size = [8, 8];
        let [high, medium, low] = [Quality::High, Quality::Medium, Quality::Low].map(|quality| {
            renderer.settings.quality = Some(quality);
            levels(renderer, &scene, &parallel_from(5.0))
        });
        renderer.settings.quality = None;
        renderer.settings.lod_distances = Some(LodDistances::new(150.0, 650.0, 50.0));
        let mut at = |distance: f64| levels(renderer, &scene, &parallel_from(distance));
        for (finer, coarser, boundary) in [(&high, &medium, 150.0), (&medium, &low, 650.0)] {
            let step = difference(finer, coarser);
            let off = [(-50.1, finer), (-49.99, finer), (-0.01, coarser), (0.1, coarser)]
                .map(|(by, like)| difference(&at(boundary + by), like));
            assert!(step > 20 && off.iter().all(|&off| off <= 1), "{step} {off:?}");
            let halfway = at(boundary - 25.0);
            assert!([finer, coarser].iter().all(|end| (step / 5..step).contains(&difference(&halfway, end))));
        }
    });
}

#[test]
fn a_camera_that_recedes_across_every_boundary_sees_no_jump_in_colour() {
    let mut scene = Scene::new();
    let material = patterned(&mut scene);
    add(&mut scene, sphere(40), material, DAffine3::IDENTITY);
    on_each_device(|renderer| {
        light(renderer);
        (renderer.settings.size, renderer.settings.msaa, renderer.settings.lod) = ([96, 96], 4, true);
        let (mut means, mut tints) = (Vec::new(), Vec::new());
        for step in 0..100 {
            let view = View::look_at([0.0, 0.0, 4.5 * 1.03_f64.powi(step)], [0.0; 3]);
            let [picture, tinted] = [None, Some(DebugView::Lod)].map(|debug_view| {
                renderer.settings.debug_view = debug_view;
                levels(renderer, &scene, &view)
            });
            let weighted = |pixel: &[u8; 4]| Vec4::from(pixel.map(f32::from)).truncate() * f32::from(pixel[3]) / 255.0;
            means.push(picture.iter().map(weighted).sum::<Vec3>() / covered(&picture) as f32);
            let middle = Vec4::from(tinted[48 * 96 + 48].map(f32::from)).truncate();
            tints.push(((middle / middle.max_element() * 4.0).round(), middle.max_element()));
        }
        let jump = means.windows(2).map(|pair| (pair[0] - pair[1]).abs().max_element()).fold(0.0, f32::max);
        assert!(jump < 5.0, "{jump}");
        // The mesh changed several times, and quality fell from high to low.
        assert!(
            tints.chunk_by(|a, b| a.0 == b.0).count() >= 3 && tints[0].1 > 240.0 && tints[99].1 < 75.0,
            "{tints:?}"
        );
    });
}

#[test]
fn a_small_object_is_drawn_from_a_fraction_of_its_triangles_and_looks_the_same() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(100), Material::dielectric(Vec3::new(0.8, 0.5, 0.2), 0.6), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa) = ([64, 64], 4);
        (renderer.settings.sun, renderer.settings.shadows) = (Sun::KEY_LIGHT, true);
        let [(full, all), (simple, some)] = [false, true].map(|lod| {
            renderer.settings.lod = lod;
            let (picture, statistics) = measured(renderer, &scene, &View::auto());
            (picture.rgba8().unwrap().to_vec(), statistics.device.counters.triangles_drawn)
        });
        let lit = |pixel: &[u8; 4]| f64::from(pixel[0]) * f64::from(pixel[3]) / 255.0;
        let error: f64 = full.iter().zip(&simple).map(|(a, b)| (lit(a) - lit(b)).abs()).sum();
        assert!(error / covered(&full) < 2.0, "{error}");
        assert!(some.unwrap() * 5 < all.unwrap(), "{some:?} of {all:?}");

        let on_host = &mut plain(renderer.device().restricted_to(Family::Common1));
        on_host.settings = renderer.settings.clone();
        assert_alike(&levels(on_host, &scene, &View::auto()), &simple, "the host chooses as the kernel does");
    });
}

#[test]
fn authored_levels_show_by_their_share_of_the_picture_and_only_when_asked_for() {
    let mut scene = Scene::new();
    let [red, green] = [Vec4::X, Vec4::Y].map(|color| {
        let material = scene.add_material(unlit(color + Vec4::W)).unwrap();
        scene.add_mesh(Mesh::new([square().material(material).build().unwrap()])).unwrap()
    });
    scene
        .add_node(Node::new().with_mesh(red).with_lower_levels([Level::new(Some(green), 0.25), Level::new(None, 0.05)]))
        .unwrap();
    on_each_device(|renderer| {
        for mut renderer in [plain(renderer.device().clone()), plain(renderer.device().restricted_to(Family::Common1))]
        {
            let mut color = |lod: bool, share: f64| {
                (renderer.settings.size, renderer.settings.lod) = ([32, 32], lod);
                // The sphere around the square has a cross-section of pi / 2.
                let lens = Lens::Orthographic { height: (std::f64::consts::FRAC_PI_2 / share).sqrt() };
                levels(&mut renderer, &scene, &View::look_at(DVec3::Z, DVec3::ZERO).with_lens(lens))[16 * 32 + 16]
            };
            let (red, green) = ([255, 0, 0, 255], [0, 255, 0, 255]);
            assert_eq!(
                [3.0, 0.26, 0.24, 0.051, 0.049].map(|share| color(true, share)),
                [red, red, green, green, [0; 4]]
            );
            assert_eq!(color(false, 0.049), red);
        }
    });
}

#[test]
fn clusters_that_face_away_or_lie_outside_are_left_out_and_no_pixel_changes() {
    use tegula::{CommandEncoding, Culling};
    let mut scene = Scene::new();
    let skewed = DAffine3::from_scale(DVec3::new(-1.0, 0.6, 1.5)) * DAffine3::from_rotation_z(0.7);
    for place in [DAffine3::IDENTITY, DAffine3::from_translation(DVec3::X * 2.5) * skewed] {
        add(&mut scene, sphere(160), Material::dielectric(Vec3::ONE, 0.5), place);
    }
    let outside = View::look_at([1.0, 6.0, 4.0], [1.0, 0.0, 0.0]);
    let views = [
        outside,
        outside.with_lens(Lens::Orthographic { height: 4.0 }),
        View::look_at([2.5, 0.2, 1.8], [2.5, 0.0, 0.0]),
    ];
    on_each_device(|renderer| {
        (renderer.settings.sun, renderer.settings.msaa) = (Sun::KEY_LIGHT, 4);
        for view in &views {
            let mut culled = |how| {
                (renderer.settings.culling, renderer.settings.command_encoding) = how;
                let (picture, statistics) = measured(renderer, &scene, view);
                (picture, statistics.device.counters.triangles_drawn.unwrap())
            };
            let (expected, all) = culled((Culling::None, CommandEncoding::Packed));
            let [sparse, occluded] =
                [(Culling::Frustum, CommandEncoding::Sparse), (Culling::Occlusion, CommandEncoding::Packed)]
                    .map(culled);
            assert!(sparse.0 == expected && occluded.0 == expected);
            assert!(sparse.1 * 10 < all * 8 || !is_cpu(renderer), "{} of {all}", sparse.1);
        }
    });
}
