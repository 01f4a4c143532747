//! Passes that choose where their samples lie. wgpu has no way to say that.

use tegula_conformance::mesh::{self, Vertex};
use tegula_device::{Compare, DepthState, Device, DeviceKind, Feature, Format, RenderPipelineDescriptor, Support};

use crate::support::*;

/// They reach both ends of a pixel along both axes. The last is rounded down to `[0.5, 0.25]`.
const POSITIONS: [[f32; 2]; 4] = [[0.0, 0.9375], [0.9375, 0.5], [0.25, 0.0], [0.55, 0.3]];
const ROUNDED: [[f32; 2]; 4] = [POSITIONS[0], POSITIONS[1], POSITIONS[2], [0.5, 0.25]];

fn each_canvas(size: [u32; 2], test: impl Fn(Canvas<'_>)) {
    each_device(|device: &Device| match device.capabilities().support(Feature::SamplePositions) {
        Support::Absent => assert_eq!(device.info().kind, DeviceKind::Gpu),
        _ => test(Canvas { sample_positions: Some(POSITIONS), ..Canvas::new(device, size).half_float(4) }),
    });
}

#[test]
fn rectangles_large_and_tiny_cover_the_samples_that_lie_in_them() {
    each_canvas([70, 67], |canvas| {
        let mut random = fastrand::Rng::with_seed(5);
        // No edge runs through a sample.
        let mut span = |most: u32, longest: u32| {
            let start = random.u32(..16 * most) as f32 / 16.0 + 1.0 / 32.0;
            [start, start + random.u32(1..longest) as f32 / 16.0]
        };
        let rectangles: Vec<_> =
            (0..2000).map(|number| [70, 67].map(|most| span(most, if number < 4 { 600 } else { 14 }))).collect();
        let vertices = (1..).zip(&rectangles).flat_map(|(number, &[[left, right], [top, bottom]])| {
            canvas.rectangle([left, top, right, bottom], 0.5, [number as f32; 4])
        });
        canvas.paint(&canvas.pipeline("solid"), &Vec::from_iter(vertices)).assert_is("winners", 0.0, |x, y| {
            ROUNDED.map(|[across, down]| {
                let holds = |[columns, rows]: &[[f32; 2]; 2]| {
                    (columns[0]..columns[1]).contains(&(x as f32 + across))
                        && (rows[0]..rows[1]).contains(&(y as f32 + down))
                };
                rectangles.iter().rposition(holds).map_or(0.0, |last| (last + 1) as f32)
            })
        });
    });
}

#[test]
fn depth_is_taken_at_the_samples_and_colour_at_the_centre() {
    each_canvas([8, 8], |canvas| {
        let canvas = canvas.with_depth(Format::Depth32Float);
        let slope = |x: f32, y: f32| (x + 2.0 * y) / 32.0;
        let ramp: [Vertex; 3] =
            [[0.0, 0.0], [0.0, 16.0], [16.0, 0.0]].map(|[x, y]| canvas.vertex([x, y], slope(x, y), [x, 0.0, 0.0, 1.0]));
        let mut depth_only = RenderPipelineDescriptor::new("depth", &mesh::MODULE, "position_only").samples(4);
        depth_only = depth_only.color(canvas.format).depth(DepthState::new(Format::Depth32Float, Compare::Less));
        depth_only.colors[0].write = [false; 4];
        for pipeline in [canvas.pipeline("perspective"), canvas.pipeline("cut_out"), depth_only] {
            let frame = canvas.render(|pass| canvas.draw(pass, &pipeline, &ramp));
            let depths = |x, y| ROUNDED.map(|[across, down]| slope(x as f32 + across, y as f32 + down));
            frame.depth.unwrap().assert_is("depths", 1e-6, depths);
        }
        canvas.paint(&canvas.pipeline("perspective"), &ramp).assert_is("colours", 1e-3, |x, _| [x as f32 + 0.5; 4]);
    });
}

#[test]
fn a_draw_with_one_sample_keeps_it_at_the_centre() {
    each_canvas([2, 1], |canvas| {
        let canvas = Canvas { samples: 1, ..canvas };
        let picture = canvas.paint(&canvas.pipeline("solid"), &canvas.rectangle([0.4, 0.4, 1.4, 0.6], 0.5, RED));
        assert_eq!(picture.texels, [RED, NOTHING]);
    });
}
