//! What fragment shaders receive.

use tegula_conformance::mesh::Vertex;
use tegula_device::Device;

use crate::support::*;

const W: [f32; 3] = [1.0, 4.0, 2.0];
const DEPTHS: [f32; 3] = [0.25, 0.5, 0.875];
const SIDE: u32 = 96;

/// Draws the top left half of the target, with red, green and blue corners at different distances.
fn slanted(device: &Device, fragment: &str) -> Picture {
    let canvas = Canvas::new(device, [SIDE; 2]);
    let corners = [([0.0, 0.0], RED), ([SIDE as f32, 0.0], GREEN), ([0.0, SIDE as f32], BLUE)];
    let vertices = [0, 1, 2].map(|at| with_w(canvas.vertex(corners[at].0, DEPTHS[at], corners[at].1), W[at]));
    canvas.paint(&canvas.pipeline(fragment), &vertices)
}

fn is_inside(x: u32, y: u32) -> bool {
    x + y < SIDE - 1
}

/// The weights of the corners on screen.
fn weights(x: u32, y: u32) -> [f32; 3] {
    let [right, down] = [x, y].map(|pixel| (pixel as f32 + 0.5) / SIDE as f32);
    [1.0 - right - down, right, down]
}

fn mix(x: u32, y: u32, values: [f32; 3]) -> f32 {
    weights(x, y).iter().zip(values).map(|(weight, value)| weight * value).sum()
}

fn perspective_weights(x: u32, y: u32) -> [f32; 3] {
    [0, 1, 2].map(|at| weights(x, y)[at] / W[at] / mix(x, y, W.map(f32::recip)))
}

#[test]
fn values_are_perspective_correct() {
    each_device(|device| {
        slanted(device, "perspective").assert_is("weights", 1e-4, |x, y| {
            let [r, g, b] = perspective_weights(x, y);
            only_if(is_inside(x, y), [r, g, b, 1.0])
        });
    });
}

#[test]
fn linear_values_follow_the_screen() {
    each_device(|device| {
        slanted(device, "screen_linear").assert_is("weights", 1e-4, |x, y| {
            let [r, g, b] = weights(x, y);
            only_if(is_inside(x, y), [r, g, b, 1.0])
        });
    });
}

#[test]
fn flat_values_are_the_first_corners_in_either_winding_and_after_clipping() {
    each_device(|device| {
        slanted(device, "solid").assert_is("clockwise", 0.0, |x, y| only_if(is_inside(x, y), RED));
        let canvas = Canvas::new(device, [16, 16]);
        let corners = [([-90.0, -90.0], -0.1, BLUE), ([-90.0, 200.0], 1.0, RED), ([200.0, -90.0], 1.0, GREEN)];
        let clipped = corners.map(|(place, depth, color)| canvas.vertex(place, depth, color));
        canvas.paint(&canvas.pipeline("solid"), &clipped).assert_is("clipped", 0.0, |_, _| BLUE);
    });
}

#[test]
fn position_is_the_pixel_centre_the_depth_and_one_over_w() {
    each_device(|device| {
        slanted(device, "window_position").assert_is("position", 1e-4, |x, y| {
            only_if(is_inside(x, y), [x as f32 + 0.5, y as f32 + 0.5, mix(x, y, DEPTHS), mix(x, y, W.map(f32::recip))])
        });
    });
}

#[test]
fn derivatives_are_changes_per_pixel_also_on_triangles_of_one_pixel() {
    each_device(|device| {
        let canvas = Canvas::new(device, [16, 16]);
        let vertex = |[x, y]: [f32; 2]| canvas.vertex([x, y], 0.5, [2.0 * x - 5.0 * y, 0.5 * x, 0.0, 0.0]);
        let tiny = |(x, y): (u32, u32)| {
            [[0.25, 0.25], [1.0, 0.25], [0.25, 1.0]].map(|[right, down]| vertex([x as f32 + right, y as f32 + down]))
        };
        let large: Vec<Vertex> = [[0.0, 0.0], [32.0, 0.0], [0.0, 32.0]].map(vertex).into();
        for vertices in [large, pixels(canvas.size).flat_map(tiny).collect()] {
            let picture = canvas.paint(&canvas.pipeline("derivatives"), &vertices);
            picture.assert_is("derivatives", 1e-3, |_, _| [2.0, -5.0, 7.0, 2.5]);
        }
    });
}

#[test]
fn derivatives_follow_perspective() {
    each_device(|device| {
        let picture = slanted(device, "derivatives");
        for (x, y) in [(5, 5), (40, 21), (10, 70)] {
            let red = |x, y| perspective_weights(x, y)[0];
            let expected = [red(x + 1, y) - red(x - 1, y), red(x, y + 1) - red(x, y - 1)].map(|change| change / 2.0);
            // A GPU takes differences within 2 x 2 pixels, over which the slope changes by a few percent.
            for (found, expected) in picture.at(x, y).into_iter().zip(expected) {
                assert!((found / expected - 1.0).abs() < 0.05, "({x}, {y}): {found} is not {expected}");
            }
        }
    });
}
