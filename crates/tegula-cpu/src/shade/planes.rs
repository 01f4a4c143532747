//! Fills the triangle table from shaded corners.
//!
//! The weights come from the corners in homogeneous screen coordinates (Olano and Greer, "Triangle Scan
//! Conversion using 2D Homogeneous Coordinates", 1997), so a triangle that was clipped, or that reaches
//! behind the eye, needs nothing special.

use tegula_kernel::{BATCH, FragmentIo, FragmentSlice, Row, VertexIo, triangle};
use tegula_simd::prelude::*;

use crate::geometry::Packet;
use crate::prepare::Screen;

/// Whole vectors of triangles whose corners fit one batch of vertices.
pub(super) const MOST_TRIANGLES: usize = BATCH / 3 / 16 * 16;

/// The part of the table that starts at `column`.
pub(super) struct Target<'a> {
    pub(super) io: &'a mut FragmentIo,
    pub(super) column: usize,
    pub(super) screen: &'a Screen,
    pub(super) slice: &'a FragmentSlice,
}

/// Slopes along x and y, and the value at a reference point.
type Plane<S> = [Floats<S>; 3];

impl Target<'_> {
    /// `vertices` holds the first corners of `count` triangles, then their second and their third.
    #[inline(always)]
    pub(super) fn fill<S: Lanes>(mut self, s: S, vertices: &VertexIo, primitives: &[u32], count: usize) {
        for first in (0..count).step_by(S::LANES) {
            let (column, places) = (self.column + first, [first, count + first, 2 * count + first]);
            let mut corners = [[s.floats(0.0); 4]; 3];
            for (axis, row) in vertices.position.iter().enumerate() {
                [corners[0][axis], corners[1][axis], corners[2][axis]] = at_corners(s, row, places);
            }
            self.write_planes(s, column, corners);

            let (table, primitive) = (&mut self.io.triangles, s.load(&primitives[first..]));
            table[triangle::FRONT_FACING].store(s, column, primitive & Packet::FRONT);
            table[triangle::PRIMITIVE].store(s, column, primitive & !Packet::FRONT);
            for &(slot, flat) in self.slice.varyings {
                let [a, b, c] = at_corners(s, &vertices.varyings[slot as usize], places);
                let rows = &mut table[triangle::varying(slot as usize)..][..3];
                rows[0].store_floats(s, column, a);
                if !flat {
                    rows[1].store_floats(s, column, b - a);
                    rows[2].store_floats(s, column, c - a);
                }
            }
        }
    }

    #[inline(always)]
    fn write_planes<S: Lanes>(&mut self, s: S, column: usize, corners: [[Floats<S>; 4]; 3]) {
        let (screen, origin) = (self.screen, self.io.origin);
        let snapped = [screen.project(s, corners[0]), screen.project(s, corners[1]), screen.project(s, corners[2])];
        let on_screen =
            screen.can_project(s, corners[0]) & screen.can_project(s, corners[1]) & screen.can_project(s, corners[2]);

        // Scaled so that products of three coordinates stay in range at any size of scene. On screen, the
        // corners are the rasterizer's and count from the first, which keeps the tiniest triangle precise.
        let scale = s.floats(1.0) / corners[0][3].abs().max(corners[1][3].abs()).max(corners[2][3].abs());
        let mut points = [[scale; 3]; 3];
        let mut to_corner = [scale; 2];
        for axis in 0..2 {
            to_corner[axis] = on_screen.select(snapped[0][axis].mul_add(-1.0 / 256.0, origin[axis]), s.floats(0.0));
            for corner in 0..3 {
                let w = corners[corner][3] * scale;
                let exact = (corners[corner][axis] * scale)
                    .mul_add(screen.scale[axis], w * (screen.offset[axis] + (screen.origin[axis] - origin[axis])));
                points[corner][axis] =
                    on_screen.select((snapped[corner][axis] - snapped[0][axis]) * (w * (1.0 / 256.0)), exact);
                points[corner][2] = w;
            }
        }
        let mut weights =
            [cross(s, points[1], points[2]), cross(s, points[2], points[0]), cross(s, points[0], points[1])];
        let determinant =
            weights[0][2].mul_add(points[0][2], weights[1][2].mul_add(points[1][2], weights[2][2] * points[2][2]));
        let is_flat = determinant.simd_eq(0.0);
        let factor = is_flat.select(s.floats(0.0), scale / determinant);
        for coefficient in weights.as_flattened_mut() {
            *coefficient *= factor;
        }

        // On screen, differences from the first corner lose less than a sum over all three would.
        let [w0, w1, w2] = [corners[0][3], corners[1][3], corners[2][3]];
        let (inverse_w0, zero) = (s.floats(1.0) / w0, s.floats(0.0));
        let inverse_w_steps = [(w0 - w1) * inverse_w0, (w0 - w2) * inverse_w0];
        let depth_steps = [(snapped[1][2] - snapped[0][2]) * w1, (snapped[2][2] - snapped[0][2]) * w2];
        let (mut inverse_w, mut depth) = ([zero, zero, inverse_w0], [zero, zero, snapped[0][2]]);
        for term in 0..3 {
            let [a, b, c] = [weights[0][term], weights[1][term], weights[2][term]];
            let summed_z = a.mul_add(corners[0][2], b.mul_add(corners[1][2], c * corners[2][2]));
            let summed_depth = summed_z.mul_add(screen.scale[2], if term == 2 { screen.offset[2] } else { 0.0 });
            inverse_w[term] = (on_screen | is_flat)
                .select(b.mul_add(inverse_w_steps[0], c.mul_add(inverse_w_steps[1], inverse_w[term])), a + b + c);
            depth[term] =
                on_screen.select(b.mul_add(depth_steps[0], c.mul_add(depth_steps[1], depth[term])), summed_depth);
        }

        if let Some(bias) = &screen.bias {
            let depths = [snapped[0][2].min(1.0), snapped[1][2].min(1.0), snapped[2][2].min(1.0)];
            depth[2] += bias.of(s, [depth[0], depth[1]], depths);
        }

        let table = &mut self.io.triangles;
        let planes = [
            (triangle::WEIGHTS, weights[1]),
            (triangle::WEIGHTS + 3, weights[2]),
            (triangle::INVERSE_W, inverse_w),
            (triangle::DEPTH, depth),
        ];
        for (row, [across, down, value]) in planes {
            table[row].store_floats(s, column, across);
            table[row + 1].store_floats(s, column, down);
            table[row + 2].store_floats(s, column, across.mul_add(to_corner[0], down.mul_add(to_corner[1], value)));
        }
        table[triangle::CORNER_W].store_floats(s, column, w1);
        table[triangle::CORNER_W + 1].store_floats(s, column, w2);
    }
}

#[inline(always)]
fn at_corners<S: Lanes>(s: S, row: &Row, [a, b, c]: [usize; 3]) -> [Floats<S>; 3] {
    [row.load_floats(s, a), row.load_floats(s, b), row.load_floats(s, c)]
}

#[inline(always)]
fn cross<S: Lanes>(_: S, a: [Floats<S>; 3], b: [Floats<S>; 3]) -> Plane<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
