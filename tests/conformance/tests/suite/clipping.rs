//! Triangles that leave the view, pass behind the eye, or are no triangles at all.

use tegula_conformance::mesh::Vertex;
use tegula_device::Format;

use crate::support::*;

const SIZE: [u32; 2] = [32, 32];

/// The centre of a pixel in normalized device coordinates.
fn device_from_pixel(x: u32, y: u32) -> [f32; 2] {
    [(x as f32 + 0.5) / 16.0 - 1.0, 1.0 - (y as f32 + 0.5) / 16.0]
}

#[test]
fn the_near_and_far_planes_cut_and_values_go_on_as_before() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        // Depth runs from -0.5 on the left to 1.5 on the right.
        let slope = canvas.everywhere(0.0, WHITE).map(|Vertex { position: [x, y, _, w], .. }| Vertex {
            position: [x, y, x + 0.5, w],
            value: [x, y, 0.0, 1.0],
        });
        canvas.paint(&canvas.pipeline("perspective"), &slope).assert_is("slope", 1e-4, |x, y| {
            let [right, up] = device_from_pixel(x, y);
            only_if((8..24).contains(&x), [right, up, 0.0, 1.0])
        });
    });
}

#[test]
fn depths_of_exactly_zero_and_one_are_inside() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 4]);
        let columns: Vec<_> =
            (0..).zip([-0.001, 0.0, 1.0, 1.001]).flat_map(|(x, z)| canvas.column(x, z, RED)).collect();
        canvas
            .paint(&canvas.pipeline("solid"), &columns)
            .assert_is("columns", 0.0, |x, _| only_if(x == 1 || x == 2, RED));
    });
}

#[test]
fn a_triangle_far_larger_than_the_view_keeps_its_values() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        for reach in [5.0, 900.0] {
            let corners = [[-reach, -reach], [reach, -reach], [0.0, reach]]
                .map(|[x, y]| Vertex { position: [x, y, 0.5, 1.0], value: [x, y, 0.0, 1.0] });
            canvas.paint(&canvas.pipeline("perspective"), &corners).assert_is("values", 1e-3, |x, y| {
                let [right, up] = device_from_pixel(x, y);
                [right, up, 0.0, 1.0]
            });
        }
    });
}

#[test]
fn a_floor_that_passes_behind_the_eye_ends_at_its_far_edge() {
    each_device(|device| {
        let canvas = Canvas { clear_depth: 0.0, ..Canvas::new(device, SIZE).with_depth(Format::Depth32Float) };
        let mut pipeline = canvas.pipeline("perspective");
        pipeline.depth.as_mut().unwrap().compare = tegula_device::Compare::Greater;
        // The floor is one unit below the eye and reaches 8 ahead. Depth is reversed, with the near plane at 0.1.
        // SwiftShader snaps the corners that clipping makes to sixteenths of a pixel, which tilts so long a floor.
        for behind in [-50.0, 0.0].into_iter().filter(|_| !is_swiftshader(device)) {
            let floor = [[-20.0, behind], [20.0, behind], [-20.0, 8.0], [-20.0, 8.0], [20.0, behind], [20.0, 8.0]]
                .map(|[x, ahead]| Vertex { position: [x, -1.0, 0.1, ahead], value: [x, ahead, 0.0, 1.0] });
            let frame = canvas.render(|pass| canvas.draw(pass, &pipeline, &floor));
            let ahead = |x, y| -1.0 / device_from_pixel(x, y)[1];
            frame.color.assert_is("floor", 0.01, |x, y| {
                only_if(y >= 18, [device_from_pixel(x, y)[0] * ahead(x, y), ahead(x, y), 0.0, 1.0])
            });
            frame.depth.unwrap().assert_is("depth", 1e-4, |x, y| only_if(y >= 18, [0.1 / ahead(x, y), 0.0, 0.0, 0.0]));
        }
    });
}

#[test]
fn what_is_outside_behind_or_degenerate_draws_nothing_and_spares_its_neighbours() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let sound = canvas.triangle([[2.0, 2.0], [30.0, 4.0], [9.0, 30.0]], RED);
        let with_corner = |position| [sound[0], sound[1], Vertex { position, value: RED }];
        let cases = [
            ("left of the view", canvas.triangle([[-9.0, 2.0], [0.0, 4.0], [-3.0, 30.0]], RED)),
            ("past a corner of the view", canvas.triangle([[-9.0, 4.0], [4.0, -9.0], [-9.0, -9.0]], RED)),
            ("behind the eye", sound.map(|corner| with_w(corner, -1.0))),
            (
                "in the plane of the eye",
                sound.map(|Vertex { position: [x, y, z, _], value }| Vertex { position: [x, y, z, 0.0], value }),
            ),
            ("at the eye", sound.map(|corner| with_w(corner, 0.0))),
            ("a point", [sound[0]; 3]),
            ("two equal corners", [sound[0], sound[1], sound[1]]),
            ("a line through pixel centres", canvas.triangle([[0.5, 0.5], [8.5, 8.5], [20.5, 20.5]], RED)),
            ("NaN in x", with_corner([f32::NAN, 0.0, 0.5, 1.0])),
            ("NaN in w", with_corner([0.0, 0.0, 0.5, f32::NAN])),
            ("NaN everywhere", with_corner([f32::NAN; 4])),
        ];
        // No API says what a corner that is not a number draws, and SwiftShader draws something for one in w.
        for (what, triangle) in
            cases.into_iter().filter(|(what, _)| !(what.starts_with("NaN") && is_swiftshader(device)))
        {
            let vertices = [&canvas.column(0, 0.5, GREEN)[..], &triangle, &canvas.column(31, 0.5, GREEN)].concat();
            let picture = canvas.paint(&canvas.pipeline("solid"), &vertices);
            picture.assert_is(what, 0.0, |x, _| only_if(x == 0 || x == 31, GREEN));
        }
    });
}

#[test]
fn triangles_with_any_bits_as_corners_do_no_harm() {
    each_device(|device| {
        let canvas = Canvas::new(device, [70, 70]);
        let mut random = fastrand::Rng::with_seed(3);
        let odd = [
            0.0,
            -0.0,
            1.0,
            -1.0,
            0.3,
            1e-40,
            1e-20,
            1e20,
            f32::MAX,
            f32::MIN,
            f32::INFINITY,
            f32::NEG_INFINITY,
            f32::NAN,
        ];
        let mut corner = |_| Vertex { position: [(); 4].map(|()| odd[random.usize(..odd.len())]), value: RED };
        let mut vertices: Vec<_> = (0..900).map(&mut corner).collect();
        vertices.extend(canvas.everywhere(0.5, GREEN));
        canvas.paint(&canvas.pipeline("solid"), &vertices).assert_is("the last draw", 0.0, |_, _| GREEN);
    });
}
