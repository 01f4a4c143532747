//! Which pixels and samples a triangle covers.

use std::f32::consts::TAU;

use fastrand::Rng;
use tegula_conformance::mesh::Vertex;
use tegula_device::{Blend, Device};

use crate::support::*;

/// More than two tiles each way, and a multiple of no tile's size.
const SIZE: [u32; 2] = [203, 150];

/// Positions in sixteenths of a pixel, which every rasterizer holds exactly.
type Point = [i64; 2];

/// The standard positions of four samples within a pixel.
const SAMPLES: [Point; 4] = [[6, 2], [14, 6], [2, 10], [10, 14]];

/// The top-left rule, in exact arithmetic.
fn covers([a, b, c]: [Point; 3], point: Point) -> bool {
    let side = |from: Point, to: Point, at: Point| {
        (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
    };
    let clockwise = if side(a, b, c) > 0 { [a, b, c] } else { [a, c, b] };
    side(a, b, c) != 0
        && (0..3).all(|edge| {
            let (from, to) = (clockwise[edge], clockwise[(edge + 1) % 3]);
            let is_top_or_left = to[1] < from[1] || (to[1] == from[1] && to[0] > from[0]);
            side(from, to, point) + i64::from(is_top_or_left) > 0
        })
}

/// How often each pixel is hit; with four samples, each sample in its own channel.
fn hits(canvas: Canvas<'_>, vertices: &[Vertex]) -> Picture {
    let mut pipeline = canvas.pipeline("solid");
    pipeline.colors[0].blend = Some(Blend::ADDITIVE);
    canvas.paint(&pipeline, vertices)
}

fn assert_exact_coverage(canvas: Canvas<'_>, triangles: &[[Point; 3]]) {
    let in_pixels = |corners: &[Point; 3]| corners.map(|corner| corner.map(|sixteenths| sixteenths as f32 / 16.0));
    let vertices: Vec<_> = triangles.iter().flat_map(|corners| canvas.triangle(in_pixels(corners), WHITE)).collect();
    let offsets = if canvas.samples == 1 { [[8, 8]; 4] } else { SAMPLES };
    hits(canvas, &vertices).assert_is("hits", 0.0, |x, y| {
        offsets.map(|[right, down]| {
            let point = [16 * i64::from(x) + right, 16 * i64::from(y) + down];
            triangles.iter().filter(|&&corners| covers(corners, point)).count() as f32
        })
    });
}

/// Triangles from under a pixel to the whole target, with corners on multiples of `grid` sixteenths.
fn random_triangles(seed: u64, grid: i64) -> Vec<[Point; 3]> {
    triangles_within(&[12, 40, 200, 3000], SIZE, seed, grid).take(80).collect()
}

fn triangles_within(reaches: &[i64], size: [u32; 2], seed: u64, grid: i64) -> impl Iterator<Item = [Point; 3]> {
    let (mut random, ends) = (Rng::with_seed(seed), size.map(|side| 16 * i64::from(side)));
    reaches.iter().cycle().map(move |&reach| {
        let centre = ends.map(|end| random.i64(0..end));
        [(); 3]
            .map(|()| [0, 1].map(|axis| (centre[axis] + random.i64(-reach..=reach)).clamp(0, ends[axis]) / grid * grid))
    })
}

#[test]
fn a_pixel_centre_on_an_edge_belongs_to_the_top_and_left_ones() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]).half_float(1);
        hits(canvas, &canvas.rectangle([1.5, 2.5, 5.5, 6.5], 0.5, WHITE))
            .assert_is("hits", 0.0, |x, y| only_if((1..5).contains(&x) && (2..6).contains(&y), WHITE));
        // The diagonal is the right edge of the first triangle and the left edge of the second.
        let upper = canvas.triangle([[0.0, 0.0], [8.0, 0.0], [0.0, 8.0]], WHITE);
        let lower = canvas.triangle([[8.0, 8.0], [8.0, 0.0], [0.0, 8.0]], WHITE);
        hits(canvas, &upper).assert_is("upper", 0.0, |x, y| only_if(x + y < 7, WHITE));
        hits(canvas, &lower).assert_is("lower", 0.0, |x, y| only_if(x + y >= 7, WHITE));
    });
}

#[test]
fn random_triangles_cover_exactly_what_the_fill_rule_says() {
    each_device(|device| {
        // On the coarse grid, many edges and corners pass right through pixel centres.
        for grid in [1, 8] {
            assert_exact_coverage(Canvas::new(device, SIZE).half_float(1), &random_triangles(1, grid));
        }
    });
}

#[test]
fn triangles_about_as_small_as_the_gaps_between_samples_follow_the_fill_rule() {
    each_device(|device| {
        for (samples, grid) in [(1, 1), (1, 8), (4, 1), (4, 2)] {
            let triangles = Vec::from_iter(triangles_within(&[4, 10, 20], [16, 16], 3, grid).take(2000));
            assert_exact_coverage(Canvas::new(device, [16, 16]).half_float(samples), &triangles);
        }
    });
}

#[test]
fn samples_lie_at_the_standard_positions_and_follow_the_fill_rule() {
    each_device(|device| {
        for grid in [1, 2] {
            assert_exact_coverage(Canvas::new(device, SIZE).half_float(4), &random_triangles(2, grid));
        }
    });
}

fn assert_watertight(device: &Device, what: &str, mesh: impl Fn(Canvas<'_>, &mut Rng) -> Vec<Vertex>) {
    for (seed, samples) in [(0, 1), (1, 1), (2, 1), (3, 4), (4, 4)] {
        let canvas = Canvas::new(device, SIZE).half_float(samples);
        let what = format!("{what}, seed {seed}, {samples} samples");
        hits(canvas, &mesh(canvas, &mut Rng::with_seed(seed))).assert_is(&what, 0.0, |_, _| WHITE);
    }
}

/// Thin triangles around a point of the target, out to `radius` pixels, with a different w at each corner.
fn fan(canvas: Canvas<'_>, random: &mut Rng, radius: f32) -> Vec<Vertex> {
    const SPOKES: usize = 61;
    let centre = SIZE.map(|side| random.u32(0..side) as f32 + 0.5);
    let spoke = |index: usize| {
        let (sin, cos) = ((index as f32 + 0.8 * random.f32()) * TAU / SPOKES as f32).sin_cos();
        with_w(canvas.vertex([centre[0] + radius * cos, centre[1] + radius * sin], 0.5, WHITE), 0.5 + random.f32())
    };
    let rim: Vec<_> = (0..SPOKES).map(spoke).collect();
    (0..SPOKES).flat_map(|index| [canvas.vertex(centre, 0.5, WHITE), rim[index], rim[(index + 1) % SPOKES]]).collect()
}

/// Cells of about this many pixels with shaken corners, which reach past the target on all sides.
fn grid(canvas: Canvas<'_>, random: &mut Rng, cell: f32) -> Vec<Vertex> {
    let [across, down] = SIZE.map(|side| (side as f32 / cell) as u32 + 4);
    let corner = |(x, y): (u32, u32)| {
        let place = [x, y].map(|index| (index as f32 - 1.0 + 0.4 * random.f32()) * cell);
        with_w(canvas.vertex(place, 0.5, WHITE), 0.5 + random.f32())
    };
    let corners: Vec<_> = pixels([across, down]).map(corner).collect();
    let two_triangles = |(x, y)| {
        [(0, 0), (1, 0), (0, 1), (1, 0), (0, 1), (1, 1)]
            .map(|(right, below)| corners[((y + below) * across + x + right) as usize])
    };
    pixels([across - 1, down - 1]).flat_map(two_triangles).collect()
}

#[test]
fn a_fan_hits_every_sample_once() {
    each_device(|device| assert_watertight(device, "fan", |canvas, random| fan(canvas, random, 300.0)));
}

#[test]
fn a_fan_with_huge_coordinates_hits_every_sample_once() {
    each_device(|device| {
        for radius in [1e4, 1e6] {
            assert_watertight(device, &format!("radius {radius}"), |canvas, random| fan(canvas, random, radius));
        }
    });
}

#[test]
fn a_grid_hits_every_sample_once() {
    each_device(|device| {
        for cell in [1.7, 23.0] {
            assert_watertight(device, &format!("cells of {cell}"), |canvas, random| grid(canvas, random, cell));
        }
    });
}

#[test]
fn targets_of_any_shape_are_covered_to_their_last_pixel() {
    each_device(|device| {
        for size in [[1, 1], [1, 131], [131, 1], [64, 64], [65, 63], [4099, 3]] {
            let canvas = Canvas::new(device, size).half_float(1);
            hits(canvas, &canvas.everywhere(0.5, WHITE)).assert_is(&format!("{size:?}"), 0.0, |_, _| WHITE);
        }
    });
}
