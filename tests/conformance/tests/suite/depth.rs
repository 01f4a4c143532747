//! The depth test, and what shaders can do to it.

use tegula_conformance::mesh::{self, Vertex};
use tegula_device::{Compare, DepthState, Format, RenderPassDescriptor, RenderPipelineDescriptor, Store};

use crate::support::*;

const FORMATS: [Format; 4] =
    [Format::Depth16Unorm, Format::Depth24PlusStencil8, Format::Depth32Float, Format::Depth32FloatStencil8];

/// Each comparison, and whether a new value passes that is less than, equal to and greater than the stored one.
pub(crate) const COMPARISONS: [(Compare, [bool; 3]); 8] = [
    (Compare::Never, [false, false, false]),
    (Compare::Less, [true, false, false]),
    (Compare::Equal, [false, true, false]),
    (Compare::LessEqual, [true, true, false]),
    (Compare::Greater, [false, false, true]),
    (Compare::NotEqual, [true, false, true]),
    (Compare::GreaterEqual, [false, true, true]),
    (Compare::Always, [true, true, true]),
];

/// One step of the coarsest format.
const DEPTH_STEP: f32 = 1.0 / 65535.0;

fn red(value: f32) -> Color {
    [value, 0.0, 0.0, 0.0]
}

/// Covers the canvas with alpha that falls from 1 on the left to 0 on the right.
pub(crate) fn fading(canvas: Canvas<'_>, depth: f32, [r, g, b, _]: Color) -> [Vertex; 6] {
    canvas.everywhere(depth, WHITE).map(|corner| Vertex { value: [r, g, b, 0.5 - 0.5 * corner.position[0]], ..corner })
}

#[test]
fn every_comparison_passes_what_it_names_in_every_format() {
    const DEPTHS: [f32; 3] = [0.25, 0.375, 0.75];
    each_device(|device| {
        for format in FORMATS {
            let canvas = Canvas::new(device, [3, 2]).with_depth(format);
            let columns: Vec<_> = (0..).zip(DEPTHS).flat_map(|(x, depth)| canvas.column(x, depth, RED)).collect();
            for (compare, passes) in COMPARISONS {
                let frame = canvas.render(|pass| {
                    canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(DEPTHS[1], NOTHING));
                    canvas.draw(pass, &canvas.pipeline("solid").depth(DepthState::new(format, compare)), &columns);
                });
                let what = format!("{format:?}, {compare:?}");
                frame.color.assert_is(&what, 0.0, |x, _| only_if(passes[x as usize], RED));
                let stored = |x: u32, _| red(DEPTHS[if passes[x as usize] { x as usize } else { 1 }]);
                frame.depth.unwrap().assert_is(&what, DEPTH_STEP, stored);
            }
        }
    });
}

#[test]
fn sixteen_bit_depth_is_rounded_before_it_is_compared() {
    each_device(|device| {
        for (format, winner) in [(Format::Depth16Unorm, RED), (Format::Depth32Float, GREEN)] {
            let canvas = Canvas::new(device, [4, 4]).with_depth(format);
            let layers = [canvas.everywhere(1000.2 * DEPTH_STEP, RED), canvas.everywhere(1000.1 * DEPTH_STEP, GREEN)];
            canvas
                .paint(&canvas.pipeline("solid"), &layers.concat())
                .assert_is(&format!("{format:?}"), 0.0, |_, _| winner);
        }
    });
}

#[test]
fn crossing_surfaces_each_win_on_their_side_in_either_order() {
    each_device(|device| {
        let canvas = Canvas::new(device, [140, 9]).with_depth(Format::Depth32Float);
        let tilted = |slope: f32, color| {
            canvas
                .everywhere(0.0, color)
                .map(|Vertex { position: [x, y, _, w], value }| Vertex { position: [x, y, 0.5 + slope * x, w], value })
        };
        for layers in [[tilted(0.25, RED), tilted(-0.25, GREEN)], [tilted(-0.25, GREEN), tilted(0.25, RED)]] {
            let picture = canvas.paint(&canvas.pipeline("solid"), &layers.concat());
            picture.assert_is("winner", 0.0, |x, _| if x < 70 { RED } else { GREEN });
        }
    });
}

#[test]
fn a_read_only_test_leaves_depth_as_it_is() {
    each_device(|device| {
        let canvas = Canvas { clear_depth: 0.5, ..Canvas::new(device, [4, 4]).with_depth(Format::Depth32Float) };
        let pipeline = canvas.pipeline("solid").depth(DepthState::new(Format::Depth32Float, Compare::Less).read_only());
        let layers = [canvas.everywhere(0.125, RED), canvas.everywhere(0.25, GREEN), canvas.everywhere(0.75, BLUE)];
        let frame = canvas.render(|pass| canvas.draw(pass, &pipeline, &layers.concat()));
        frame.color.assert_is("colour", 0.0, |_, _| GREEN);
        frame.depth.unwrap().assert_is("depth", 0.0, |_, _| red(0.5));
    });
}

#[test]
fn frag_depth_is_tested_and_written_in_place_of_the_triangles() {
    each_device(|device| {
        let canvas = Canvas { clear_depth: 0.5, ..Canvas::new(device, [8, 2]).with_depth(Format::Depth32Float) };
        // The triangles themselves would fail everywhere; the shader's depth runs from 0 to 1.
        let ramp = canvas
            .everywhere(0.9, WHITE)
            .map(|corner| Vertex { value: [0.5 + 0.5 * corner.position[0], 1.0, 0.0, 0.0], ..corner });
        let frame = canvas.render(|pass| canvas.draw(pass, &canvas.pipeline("red_as_depth"), &ramp));
        assert!(pixels(canvas.size).all(|(x, y)| (frame.color.at(x, y)[1] == 1.0) == (x < 4)), "{:?}", frame.color);
        frame.depth.unwrap().assert_is("depth", 1e-6, |x, _| red(((x as f32 + 0.5) / 8.0).min(0.5)));
    });
}

#[test]
fn frag_depth_without_a_depth_target_is_ignored() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 2]);
        canvas.paint(&canvas.pipeline("red_as_depth"), &canvas.everywhere(0.5, RED)).assert_is(
            "colour",
            0.0,
            |_, _| RED,
        );
    });
}

#[test]
fn a_discarded_fragment_leaves_neither_colour_nor_depth() {
    each_device(|device| {
        for samples in [1, 4] {
            let canvas = Canvas::new(device, [140, 5]).half_float(samples).with_depth(Format::Depth32Float);
            let frame = canvas.render(|pass| {
                canvas.draw(pass, &canvas.pipeline("cut_out"), &fading(canvas, 0.25, [2.0; 4]));
                canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, [3.0; 4]));
            });
            let depth = frame.depth.unwrap();
            for (x, y) in pixels(canvas.size) {
                let expected = if x < 70 { (2.0, 0.25) } else { (3.0, 0.5) };
                for sample in 0..samples as usize {
                    assert_eq!((frame.color.at(x, y)[sample], depth.at(x, y)[sample]), expected, "({x}, {y})");
                }
            }
        }
    });
}

#[test]
fn depth_alone_is_drawn_with_and_without_a_fragment_shader() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 4]);
        let depth = target(device, Format::Depth32Float, canvas.size);
        let state = DepthState::new(Format::Depth32Float, Compare::Less);
        run(device, RenderPassDescriptor::new("depth").attach(&depth, clear_depth(1.0), Store::Store), |pass| {
            let plain = RenderPipelineDescriptor::new("plain", &mesh::MODULE, "position_only").depth(state);
            canvas.draw(pass, &plain, &canvas.everywhere(0.75, WHITE));
            canvas.draw(pass, &mesh_pipeline("cut_out_depth").depth(state), &fading(canvas, 0.25, WHITE));
        });
        Picture::read(device, &depth).assert_is("depth", 0.0, |x, _| red(if x < 4 { 0.25 } else { 0.75 }));
    });
}

#[test]
fn a_second_pipeline_finds_equal_depths_after_a_prepass() {
    each_device(|device| {
        let canvas = Canvas::new(device, [90, 70]).with_depth(Format::Depth32Float);
        let mut random = fastrand::Rng::with_seed(4);
        let mut corner = |index: u32| {
            let place = [random.f32() * 150.0 - 30.0, random.f32() * 130.0 - 30.0];
            with_w(canvas.vertex(place, random.f32(), [(index / 3 + 1) as f32; 4]), 0.3 + 3.0 * random.f32())
        };
        let vertices: Vec<_> = (0..60).map(&mut corner).collect();
        let mut prepass = RenderPipelineDescriptor::new("prepass", &mesh::MODULE, "position_only")
            .color(canvas.format)
            .depth(DepthState::new(Format::Depth32Float, Compare::Less));
        prepass.colors[0].write = [false; 4];
        let equal = canvas.pipeline("solid").depth(DepthState::new(Format::Depth32Float, Compare::Equal).read_only());
        let frame = canvas.render(|pass| {
            canvas.draw(pass, &prepass, &vertices);
            canvas.draw(pass, &equal, &vertices);
        });
        let direct = canvas.paint(&canvas.pipeline("solid"), &vertices);
        assert!(direct.count(NOTHING) < direct.texels.len() / 2);
        frame.color.assert_is("after a prepass", 0.0, |x, y| direct.at(x, y));
    });
}
