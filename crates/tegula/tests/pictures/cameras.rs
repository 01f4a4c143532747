//! Many cameras in one call.

use tegula::device::Family;
use tegula::glam::{Affine3, DAffine3, DMat4, DQuat, DVec2, DVec3, Vec3, Vec4};
use tegula::scene::{ListedCamera, Material, Mesh, Node};
use tegula::{Background, Culling, EnvironmentLight, Error, Lens, Picture, Renderer, Scene, Statistics, Sun, View};

use crate::support::{
    STILL_OUTPUTS, add, covered, is_cpu, levels, measured, on_each_device, plain, scaled, sphere, unlit,
    with_each_technique,
};
use crate::techniques::tangle;

fn all(renderer: &mut Renderer, scene: &Scene, views: &[View]) -> (Vec<Picture>, Statistics) {
    let mut pictures = Vec::new();
    let keep = |index, picture: &mut Picture| {
        assert_eq!(index, pictures.len());
        pictures.push(std::mem::take(picture));
        Ok::<(), Error>(())
    };
    let statistics = renderer.render_views(scene, views, keep).unwrap();
    (pictures, statistics)
}

#[test]
fn views_drawn_together_equal_views_drawn_one_by_one() {
    let scene = tangle();
    let size = [90, 70];
    let mut views = View::auto().orbit(&scene, size, 9).unwrap();
    views[2] = views[2].with_lens(Lens::Orthographic { height: 5.0 });
    views[3] = views[3].with_lens(Lens::Pinhole { fx: 200.0, fy: 150.0, cx: 30.0, cy: 50.0, skew: 3.0 });
    let inside = View::look_at([0.2, 0.1, 0.5], [0.0; 3]).with_lens(Lens::Perspective { fov: 70.0 });
    views.extend(inside.stereo(&scene, size, 0.1).unwrap());
    let mut cases = [(1, Culling::Auto), (4, Culling::Occlusion)].into_iter().cycle();
    with_each_technique(|renderer| {
        let settings = &mut renderer.settings;
        (settings.size, settings.sun, settings.shadows, settings.aovs) =
            (size, Sun::KEY_LIGHT, true, STILL_OUTPUTS.to_vec());
        (settings.environment, settings.background) = (EnvironmentLight::Studio, Background::Environment);
        for case in cases.by_ref().take(if is_cpu(renderer) { 2 } else { 1 }) {
            (renderer.settings.msaa, renderer.settings.culling) = case;
            // A software GPU takes long over shadow maps, so it gets a few of the views.
            let views = if is_cpu(renderer) { &views[..] } else { &views[8..] };
            for (index, (view, found)) in views.iter().zip(all(renderer, &scene, views).0).enumerate() {
                assert!(found == renderer.render(&scene, view).unwrap(), "view {index} with {case:?}");
            }
        }
    });
}

#[test]
fn eight_views_fetch_each_vertex_once_and_more_views_take_no_more_memory() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(30), Material::dielectric(Vec3::ONE, 0.5), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        (renderer.settings.culling, renderer.settings.sun) = (Culling::None, Sun::KEY_LIGHT);
        let [eight, many] = [8, 24].map(|count| View::auto().orbit(&scene, renderer.settings.size, count).unwrap());
        let (expected, together) = all(renderer, &scene, &eight);
        assert_eq!(all(renderer, &scene, &many).1.attachment_bytes_allocated, together.attachment_bytes_allocated);
        for (family, amplify, batches) in
            [(Family::Apple7, false, 8), (Family::Apple6, true, 4), (Family::Common1, true, 8)]
        {
            let renderer = &mut plain(renderer.device().restricted_to(family));
            (renderer.settings.culling, renderer.settings.sun, renderer.settings.amplify) =
                (Culling::None, Sun::KEY_LIGHT, amplify);
            let (found, apart) = all(renderer, &scene, &eight);
            let [apart, together] = [apart.device.counters, together.device.counters];
            assert!(found == expected);
            if is_cpu(renderer) {
                // The border of a run of triangles is fetched again, and each batch has a triangle that covers it.
                let ratio = |apart: Option<u64>, together: Option<u64>| {
                    (apart.unwrap() as f64 / together.unwrap() as f64 * 10.0).round()
                };
                assert_eq!(
                    ratio(apart.vertices_fetched, together.vertices_fetched.map(|fetched| fetched * batches)),
                    10.0
                );
                assert_eq!(ratio(apart.vertex_view_runs, together.vertex_view_runs), 10.0);
            }
        }
        // All the views share one map of the sun's, which the next call keeps.
        (renderer.settings.shadows, renderer.settings.amplify) = (true, false);
        for copies in [9, 8] {
            assert_eq!(all(renderer, &scene, &eight).1.device.counters.triangles_drawn, Some(copies * 3600 + 8));
        }
    });
}

#[test]
fn the_shared_part_of_a_vertex_runs_once_for_each_instance_and_the_rest_once_for_each_view_of_that() {
    let scenes = [1, 10].map(|instances| {
        let mut scene = Scene::new();
        let mesh = scene.add_mesh(Mesh::new([sphere(8).build().unwrap()])).unwrap();
        scene.add_node(Node::new().with_mesh(mesh).with_instances(vec![Affine3::IDENTITY; instances])).unwrap();
        scene
    });
    on_each_device(|renderer| {
        renderer.settings.culling = Culling::None;
        let mut runs = |scene: &Scene, views: u32| {
            let views = View::auto().orbit(scene, [64, 48], views).unwrap();
            let counters = all(renderer, scene, &views).1.device.counters;
            // Without the corners of the triangle that covers the target in the last pass.
            [counters.vertices_fetched, counters.vertex_shared_runs, counters.vertex_view_runs]
                .map(|count| count.map(|count| count - 3))
        };
        let [one, ten_at_two, ten_at_eight] =
            [(0, 1), (1, 2), (1, 8)].map(|(scene, views)| runs(&scenes[scene], views));
        let times = |factors: [u64; 3]| factors.map(|factor| one[0].map(|vertices| vertices * factor));
        assert_eq!([one, ten_at_two, ten_at_eight], [[1, 1, 1], [10, 10, 20], [10, 10, 80]].map(times));
        assert_eq!(one[0].is_some_and(|vertices| vertices > 100), is_cpu(renderer));
    });
}

#[test]
fn an_orbit_keeps_its_distance_and_the_whole_scene_in_every_picture() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(8), unlit(Vec4::ONE), DAffine3::from_scale(DVec3::new(5.0, 1.0, 0.5)));
    let views = View::auto().orbit(&scene, [64, 48], 17).unwrap();
    let eyes = Vec::from_iter(views.iter().map(|view| view.eye.unwrap()));
    let step = DQuat::from_rotation_y(std::f64::consts::TAU / 17.0);
    assert!((0..17).all(|index| (step * eyes[index]).abs_diff_eq(eyes[(index + 1) % 17], 1e-5)));
    on_each_device(|renderer| {
        for picture in all(renderer, &scene, &views).0 {
            let rows = picture.rgba8().unwrap().as_chunks::<64>().0;
            assert!(covered(rows.as_flattened()) > 20.0 && covered(&rows[0]) + covered(&rows[47]) == 0.0);
            assert!(rows.iter().all(|row| row[0][3] == 0 && row[63][3] == 0));
        }
    });
}

#[test]
fn a_marker_lands_where_an_off_centre_camera_matrix_puts_it() {
    let k = [[310.0, 0.0, 37.25], [0.0, 270.0, 70.5], [0.0, 0.0, 1.0]];
    let camera_from_world = DMat4::from_rotation_translation(
        DQuat::from_scaled_axis(DVec3::new(0.4, -2.0, 0.3)),
        DVec3::new(0.3, -0.2, 9.0),
    );
    let view = View::from(ListedCamera::from_opencv(k, camera_from_world.transpose().to_cols_array_2d()).unwrap());
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa) = ([128, 96], 4);
        for marker in [DVec3::ZERO, DVec3::new(-0.9, -0.8, -0.6), DVec3::new(0.5, -0.3, -0.4)] {
            let mut scene = Scene::new();
            add(&mut scene, sphere(24), unlit(Vec4::ONE), DAffine3::from_translation(marker) * scaled(0.15));
            let pixels = levels(renderer, &scene, &view);
            let weighted = |(index, pixel): (usize, &[u8; 4])| {
                DVec2::new((index % 128) as f64, (index / 128) as f64) * f64::from(pixel[3]) / 255.0
            };
            let found = pixels.iter().enumerate().map(weighted).sum::<DVec2>() / covered(&pixels);
            let seen = camera_from_world.transform_point3(marker);
            let expected = DVec2::new(k[0][0] * seen.x / seen.z + k[0][2], k[1][1] * seen.y / seen.z + k[1][2]);
            assert!(found.distance(expected) < 0.1, "{found} for {expected}");
        }
    });
}

#[test]
fn stereo_views_differ_by_the_disparity_of_their_distance() {
    let mut scene = Scene::new();
    add(&mut scene, crate::support::square(), unlit(Vec4::ONE), DAffine3::IDENTITY);
    let lens = Lens::Pinhole { fx: 40.0, fy: 40.0, cx: 31.5, cy: 23.5, skew: 0.0 };
    let views = View::look_at([0.0, 0.0, 4.0], [0.0; 3]).with_lens(lens).stereo(&scene, [64, 48], 0.6).unwrap();
    on_each_device(|renderer| {
        let starts = views.map(|view| {
            measured(renderer, &scene, &view).0.rgba8().unwrap()[24 * 64..].iter().position(|pixel| pixel[3] > 0)
        });
        assert_eq!(starts, [Some(30), Some(24)]);
    });
}
