//! Position, distance, view-space normals, texture coordinates and flow, against geometry that is worked out here.

use tegula::glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, Vec3, Vec4};
use tegula::scene::{Material, NodeId};
use tegula::{Aov, Error, Lens, Picture, Renderer, Scene, View};

use crate::animation::rigged;
use crate::support::{add, at, on_each_device, scaled, sphere, square, unlit};

const SIZE: [u32; 2] = [64, 48];

/// Each pixel that shows a surface: its place in the arrays, its coordinates and its point.
fn surface_of(picture: &Picture) -> Vec<(usize, DVec2, DVec3)> {
    let shown = picture.position().unwrap().iter().enumerate().filter(|&(at, _)| picture.instance().unwrap()[at] != 0);
    let found = Vec::from_iter(
        shown.map(|(at, &point)| (at, DVec2::new((at % 64) as f64, (at / 64) as f64), Vec3::from(point).as_dvec3())),
    );
    assert!(found.len() > 100);
    found
}

/// By OpenCV's matrices, which the scene crate works out on its own.
fn project(view: &View, point: DVec3) -> DVec2 {
    let (k, pose) = view.listed().unwrap().to_opencv(SIZE).unwrap();
    let seen = DMat3::from_cols_array_2d(&k).transpose()
        * DMat4::from_cols_array_2d(&pose).transpose().transform_point3(point);
    seen.truncate() / seen.z
}

fn before(renderer: &mut Renderer, scene: &Scene, view: &View, next: (&Scene, &View)) -> Result<Picture, Error> {
    let mut kept = Picture::default();
    renderer.render_views_with_next(scene, &[*view], Some(next), |_, picture| {
        kept = std::mem::take(picture);
        Ok::<(), Error>(())
    })?;
    Ok(kept)
}

#[test]
fn each_output_is_that_of_the_point_on_a_known_square_under_every_lens() {
    let (mut scene, place) = (Scene::new(), at(0.2, 0.1, -1.0) * DAffine3::from_rotation_y(0.5) * scaled(2.0));
    add(&mut scene, square(), unlit(Vec4::ONE), place);
    let eye = DVec3::new(1.0, 0.5, 3.0);
    let pinhole = Lens::Pinhole { fx: 70.0, fy: 60.0, cx: 25.0, cy: 28.0, skew: 4.0 };
    on_each_device(|renderer| {
        renderer.settings.aovs = vec![Aov::Position, Aov::Distance, Aov::ViewNormal, Aov::Uv, Aov::Instance];
        for lens in [Lens::Perspective { fov: 40.0 }, pinhole, Lens::Orthographic { height: 3.0 }] {
            let picture = renderer.render(&scene, &View::look_at(eye, [0.0; 3]).with_lens(lens)).unwrap();
            let forward = -eye.normalize();
            let right = forward.cross(DVec3::Y).normalize();
            let normal = place.transform_vector3(DVec3::Z).normalize();
            let normal = DVec3::new(right.dot(normal), forward.cross(right).dot(normal), forward.dot(normal));
            for (at, _, point) in surface_of(&picture) {
                let ([u, v], on_square) =
                    (picture.uv().unwrap()[at].map(f64::from), place.inverse().transform_point3(point));
                assert!(
                    on_square.abs_diff_eq(DVec3::new(u - 0.5, 0.5 - v, 0.0), 5e-4),
                    "{lens:?}: {on_square} at {u}, {v}"
                );
                let is_parallel = matches!(lens, Lens::Orthographic { .. });
                let distance = if is_parallel { forward.dot(point - eye) } else { point.distance(eye) };
                assert!((f64::from(picture.distance().unwrap()[at]) - distance).abs() < 1e-5);
                assert!(Vec3::from(picture.view_normal().unwrap()[at]).as_dvec3().abs_diff_eq(normal, 1e-3));
            }
            assert!(picture.depth().is_none() && picture.normal().is_none());
            assert_eq!((picture.position().unwrap()[0], picture.uv().unwrap()[0]), ([0.0; 3], [0.0; 2]));
        }
    });
}

#[test]
fn flow_leads_to_where_the_next_camera_sees_a_moved_node() {
    let mut scene = Scene::new();
    add(&mut scene, sphere(12), Material::default(), at(-1.0, 0.0, 0.0));
    // Scaled flat, its transform has no inverse.
    let flat = DAffine3::from_scale(DVec3::new(2.0, 2.0, 0.0));
    let (moving, _) = add(&mut scene, square(), unlit(Vec4::ONE), at(1.0, 0.0, 0.0) * flat);
    let (mut next, step) = (scene.clone(), at(0.1, 0.3, 0.2) * DAffine3::from_rotation_z(0.3));
    next.set_transform(moving, step * at(1.0, 0.0, 0.0) * flat).unwrap();
    let [view, next_view] = [[0.0, 0.0, 6.0], [1.0, 0.5, 5.5]].map(|eye| View::look_at(eye, [0.0; 3]));
    on_each_device(|renderer| {
        renderer.settings.aovs = vec![Aov::Position, Aov::Flow, Aov::Instance];
        let picture = before(renderer, &scene, &view, (&next, &next_view)).unwrap();
        for (at, pixel, point) in surface_of(&picture) {
            let moved = if picture.instance().unwrap()[at] == 2 { step.transform_point3(point) } else { point };
            let flow = DVec2::from(picture.flow().unwrap()[at].map(f64::from));
            assert!((pixel + flow).abs_diff_eq(project(&next_view, moved), 1e-3));
        }
        assert!(renderer.render(&scene, &view).unwrap().flow().unwrap().iter().all(|&flow| flow == [0.0; 2]));

        let mut hidden = scene.clone();
        hidden.set_visible(moving, false).unwrap();
        let picture = before(renderer, &scene, &view, (&hidden, &view)).unwrap();
        let mut pixels = picture.flow().unwrap().iter().zip(picture.instance().unwrap());
        assert!(pixels.all(|(flow, &instance)| flow[0].is_nan() == (instance == 2)));
        assert!(matches!(before(renderer, &scene, &view, (&Scene::new(), &view)), Err(Error::Invalid { .. })));
    });
}

#[test]
fn the_flow_of_a_skin_leads_to_the_same_place_on_its_triangle() {
    let mut scene = rigged(true);
    let animation = scene.animations_of(NodeId::from_index(0)).next().unwrap();
    let mut next = scene.clone();
    scene.pose(animation, 0.002).unwrap();
    next.pose(animation, 0.012).unwrap();
    let view = View::look_at([0.3, 0.0, 2.5], [0.3, 0.0, 0.0]);
    on_each_device(|renderer| {
        renderer.settings.aovs = vec![Aov::Position, Aov::Flow, Aov::Instance, Aov::Barycentric];
        let (picture, then) =
            (before(renderer, &scene, &view, (&next, &view)).unwrap(), renderer.render(&next, &view).unwrap());
        // Three points of the next picture tell where the device has put the triangle's corners.
        let seen = surface_of(&then);
        let known = [seen[0], seen[seen.len() - 1], seen[seen.len() - 12]];
        let weights = known.map(|(at, ..)| then.barycentric().unwrap()[at].map(f64::from));
        let corners =
            DMat3::from_cols(known[0].2, known[1].2, known[2].2) * DMat3::from_cols_array_2d(&weights).inverse();
        for (at, pixel, _) in surface_of(&picture) {
            let moved = corners * Vec3::from(picture.barycentric().unwrap()[at]).as_dvec3();
            let flow = DVec2::from(picture.flow().unwrap()[at].map(f64::from));
            assert!(flow.x > 5.0 && (pixel + flow).abs_diff_eq(project(&view, moved), 0.05), "{flow}");
        }
    });
}
