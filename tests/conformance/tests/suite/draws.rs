//! Indices, instances, culling, the viewport and the scissor.

use tegula_conformance::mesh;
use tegula_device::{Cull, Format, FrontFace, IndexFormat, Rect, RenderPipelineDescriptor, Viewport};

use crate::support::*;

pub(crate) fn numbered() -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("numbered", &mesh::MODULE, "numbered").fragment("solid").color(Format::Rgba32Float)
}

/// For each pixel of the top row of 8 x 8, a triangle over its centre.
pub(crate) fn row_of_triangles(canvas: Canvas<'_>) -> Vec<mesh::Vertex> {
    let triangle = |x: f32| canvas.triangle([[x + 0.25, 0.25], [x + 0.25, 1.0], [x + 1.0, 0.25]], WHITE);
    (0..8_u8).map(f32::from).flat_map(triangle).collect()
}

#[test]
fn vertex_and_instance_indices_start_where_their_ranges_do() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let frame = canvas.render(|pass| {
            canvas.set(pass, &numbered(), &canvas.bindings(&row_of_triangles(canvas)));
            // The two vertices after the third triangle make none.
            pass.draw(6..17, 3..7);
            pass.draw(0..0, 0..1);
            pass.draw(0..3, 2..2);
        });
        frame.color.assert_is("indices", 0.0, |x, y| {
            only_if((2..5).contains(&x) && (3..7).contains(&y), [3.0 * x as f32, y as f32, 0.0, 1.0])
        });
    });
}

#[test]
fn indices_of_both_sizes_are_offset_by_the_base_vertex() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        // The first triangle is skipped, and an odd count leaves half a word at the end of the short list.
        let short: [u16; 9] = [0, 1, 2, 4, 5, 3, 14, 12, 13];
        let long = short.map(|index| u32::from(index) + 70_000);
        let frame = canvas.render(|pass| {
            canvas.set(pass, &numbered(), &canvas.bindings(&row_of_triangles(canvas)));
            pass.set_index_buffer(&device.create_buffer_with("short", &short).unwrap(), IndexFormat::U16);
            pass.draw_indexed(3..9, 0, 0..1);
            pass.draw_indexed(3..9, 6, 1..3);
            pass.set_index_buffer(&device.create_buffer_with("long", &long).unwrap(), IndexFormat::U32);
            pass.draw_indexed(3..9, -70_003, 5..6);
        });
        frame.color.assert_is("first vertices", 0.0, |x, y| match (x, y) {
            (1, 0) | (3, 1 | 2) | (0, 5) => [3.0 * x as f32 + 1.0, y as f32, 0.0, 1.0],
            (4, 0) | (6, 1 | 2) | (3, 5) => [3.0 * x as f32 + 2.0, y as f32, 0.0, 1.0],
            _ => NOTHING,
        });
    });
}

#[test]
fn the_largest_short_index_is_an_ordinary_one() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let mut vertices = vec![mesh::Vertex::default(); 65_533];
        vertices.extend(canvas.triangle([[0.0, 0.0], [0.0, 16.0], [16.0, 0.0]], RED));
        let frame = canvas.render(|pass| {
            canvas.set(pass, &canvas.pipeline("solid"), &canvas.bindings(&vertices));
            let indices = device.create_buffer_with("indices", &[65_535_u16, 65_533, 65_534]).unwrap();
            pass.set_index_buffer(&indices, IndexFormat::U16);
            pass.draw_indexed(0..3, 0, 0..1);
        });
        frame.color.assert_is("triangle", 0.0, |_, _| RED);
    });
}

#[test]
fn indices_past_the_vertices_do_no_harm() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let frame = canvas.render(|pass| {
            canvas.set(pass, &canvas.pipeline("solid"), &canvas.bindings(&canvas.everywhere(0.5, GREEN)));
            let indices = [0, 1, 6, 1 << 20, 2, 1 << 31, u32::MAX - 1, 0, 5];
            pass.set_index_buffer(&device.create_buffer_with("indices", &indices).unwrap(), IndexFormat::U32);
            pass.draw_indexed(0..9, 0, 0..1);
            pass.draw(3..300, 0..1);
            pass.draw(0..6, 0..1);
        });
        frame.color.assert_is("the last draw", 0.0, |_, _| GREEN);
    });
}

#[test]
fn later_triangles_and_draws_cover_earlier_ones() {
    each_device(|device| {
        let canvas = Canvas::new(device, [150, 70]);
        // Each rectangle starts one pixel further right, so the last to cover column `x` is number `x`.
        let layers: Vec<_> =
            (0..150_u8).map(f32::from).flat_map(|x| canvas.rectangle([x, 0.0, 150.0, 70.0], 0.5, [x; 4])).collect();
        let frame = canvas.render(|pass| {
            for (draw, vertices) in layers.chunks(6 * 7).enumerate() {
                canvas.draw(pass, &canvas.pipeline(["solid", "screen_linear"][draw % 2]), vertices);
            }
        });
        frame.color.assert_is("order", 1e-3, |x, _| [x as f32; 4]);
    });
}

#[test]
fn culling_and_facing_follow_the_winding_on_screen() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 2]);
        let mut clockwise = canvas.column(1, 0.5, WHITE);
        clockwise.reverse();
        let vertices = [canvas.column(0, 0.5, WHITE), clockwise].concat();
        for (front_face, front_column) in [(FrontFace::CounterClockwise, 0), (FrontFace::Clockwise, 1)] {
            for (cull, front, back) in [(Cull::None, 1.0, 2.0), (Cull::Back, 1.0, 0.0), (Cull::Front, 0.0, 2.0)] {
                canvas.paint(&canvas.pipeline("facing").cull(cull).front_face(front_face), &vertices).assert_is(
                    &format!("{front_face:?}, {cull:?}"),
                    0.0,
                    |x, _| [if x == front_column { front } else { back }; 4],
                );
            }
        }
    });
}

#[test]
fn the_viewport_places_clip_space_and_nothing_is_drawn_outside_it() {
    each_device(|device| {
        let canvas = Canvas::new(device, [100, 80]).with_depth(Format::Depth32Float);
        let corners = [[-3.0, -3.0], [9.0, -3.0], [-3.0, 9.0]]
            .map(|[x, y]| mesh::Vertex { position: [x, y, 0.25, 1.0], value: [x, y, 0.0, 1.0] });
        let frame = canvas.render(|pass| {
            pass.set_viewport(Viewport { origin: [50.0, 7.0], size: [40.0, 64.0], depth: [0.5, 0.75] });
            canvas.draw(pass, &canvas.pipeline("perspective"), &corners);
        });
        let is_inside = |x, y| (50..90).contains(&x) && (7..71).contains(&y);
        frame.color.assert_is("colour", 1e-4, |x, y| {
            only_if(is_inside(x, y), [(x as f32 - 49.5) / 20.0 - 1.0, 1.0 - (y as f32 - 6.5) / 32.0, 0.0, 1.0])
        });
        frame
            .depth
            .unwrap()
            .assert_is("depth", 1e-6, |x, y| [if is_inside(x, y) { 0.5625 } else { 1.0 }, 0.0, 0.0, 0.0]);
    });
}

#[test]
fn the_scissor_limits_each_draw_and_not_the_clear() {
    each_device(|device| {
        for samples in [1, 4] {
            let canvas = Canvas { clear: [0.5; 4], ..Canvas::new(device, [100, 80]).half_float(samples) };
            let frame = canvas.render(|pass| {
                for (origin, size, value) in
                    [([3, 5], [64, 61], 1.0), ([66, 65], [34, 15], 2.0), ([9, 9], [0, 20], 3.0)]
                {
                    pass.set_scissor(Rect { origin, size });
                    canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, [value; 4]));
                }
            });
            let expected = |x: u32, y: u32| match (x, y) {
                _ if x >= 66 && y >= 65 => [2.0; 4],
                (3..67, 5..66) => [1.0; 4],
                _ => [0.5; 4],
            };
            // With several samples, lavapipe cuts half a pixel too far up and left. There, the pixels that have
            // a border of the scissor on their right or below them are left out.
            let is_shifted = samples > 1 && device.info().name.contains("llvmpipe");
            frame.color.assert_is(&format!("{samples} samples"), 0.0, |x, y| {
                let is_before_border =
                    x == 99 || y == 79 || pixels([2, 2]).any(|(u, v)| expected(x + u, y + v) != expected(x, y));
                if is_shifted && is_before_border { frame.color.at(x, y) } else { expected(x, y) }
            });
        }
    });
}
