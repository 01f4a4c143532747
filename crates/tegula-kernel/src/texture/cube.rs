//! Reads of cubes, filtered across their edges, by the Vulkan specification's "Cube Map Face Selection" and "Cube Map
//! Edge Handling". A cube is six layers: +X, -X, +Y, -Y, +Z and -Z.

use tegula_device::Sampler;
use tegula_simd::math::{to_floats, to_words};
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

use super::Texture;
use super::filter::{Sum, share, weights};
use super::footprint::{Read, level_of_detail};
use super::lookup::stored;
use super::stored::Stored;
use crate::texel;

/// What one vector asks of an array of cubes.
struct Lookup<'a> {
    cube: Stored,
    /// The direction, and the depth to compare with.
    point: [Stored; 4],
    /// A level, or the derivatives of the direction along x and then along y.
    detail: &'a [Stored],
}

impl Texture<'_> {
    /// Filters a cube. Takes its number, the direction, the depth that a comparison sampler compares with, and a level or
    /// the six derivatives of the direction.
    #[inline(always)]
    pub fn sample_cube<S: Lanes, const N: usize>(
        &self,
        s: S,
        (sampler, cube): (Sampler, Words<S>),
        [x, y, z, depth]: [Floats<S>; 4],
        detail: [Floats<S>; N],
    ) -> [Floats<S>; 4] {
        let (cube, mut given) = (Stored::new::<S>(cube.bitcast()), [Stored([0; _]); N]);
        for (stored, vector) in given.iter_mut().zip(detail) {
            *stored = Stored::new::<S>(vector);
        }
        let point = Stored::from_words::<S>([x.to_bits(), y.to_bits(), z.to_bits(), depth.to_bits()]);
        let [red, green, blue, alpha] = &sample(s.to_level(), self, sampler, &Lookup { cube, point, detail: &given });
        [red.get(s), green.get(s), blue.get(s), alpha.get(s)]
    }
}

fn sample(level: Level, texture: &Texture<'_>, sampler: Sampler, lookup: &Lookup<'_>) -> [Stored; 4] {
    texture.with_swizzle(|| dispatch!(level, s => sample_with(s, texture, sampler, lookup)))
}

#[inline(always)]
fn sample_with<S: Lanes>(s: S, texture: &Texture<'_>, sampler: Sampler, lookup: &Lookup<'_>) -> [Stored; 4] {
    let (layout, [x, y, z, depth]) = (&texture.layout, &lookup.point);
    let direction = [x.get(s), y.get(s), z.get(s)];
    let face = Face::toward(s, direction);
    let [across, down, out] = face.face_from_cube(direction);
    // The face reaches from -1 to 1.
    let (across, down, half_scale) = (across / out, down / out, s.floats(0.5) / out);
    let detail = match lookup.detail {
        [a, b, c, d, e, f] => {
            let [ux, vx, out_x] = face.face_from_cube([a.get(s), b.get(s), c.get(s)]);
            let [uy, vy, out_y] = face.face_from_cube([d.get(s), e.get(s), f.get(s)]);
            let [ux, vx, uy, vy] = [ux - across * out_x, vx - down * out_x, uy - across * out_y, vy - down * out_y];
            level_of_detail(s, layout, [ux * half_scale, vx * half_scale, uy * half_scale, vy * half_scale])
        }
        level => level[0].get(s),
    };
    let (read, mut sum) = (Read::new(s, layout, sampler, [across, down], detail), Sum::new(s));
    let last_cube = (layout.layers / 6).saturating_sub(1).cast_signed();
    let first_layer = lookup.cube.get(s).bitcast::<Ints<S>>().max(0).min(last_cube).bitcast::<Words<S>>() * 6;
    for coarser in 0..read.level_count() {
        let images = layout.images(s, read.level + coarser as u32);
        let side = to_floats(s, images.size[0]);
        let ((left, right), (top, lower)) = (along(s, across, side, read.nearest), along(s, down, side, read.nearest));
        let weights = weights(s, [right, lower], share(s, read.blend, coarser));
        let taps = [[left, top], [left + 2.0, top], [left, top + 2.0], [left + 2.0, top + 2.0]];
        for (tap, weight) in taps.into_iter().zip(without_corner(s, taps, side, weights)) {
            let (layer, [x, y]) = face.texel(s, tap, side);
            let channels = texture.texels(s, images.place(x, y) + (first_layer + layer) * layout.layer_stride);
            if let Some(compare) = sampler.compare {
                let passes = texel::passes(s, compare, depth.get(s), channels[0].bitcast());
                sum.channels[0] = passes.select(sum.channels[0] + weight, sum.channels[0]);
            } else {
                sum.add_texel(channels, weight);
            }
        }
    }
    stored(&sum)
}

/// The centre of the first of two texels, in half texels from the middle of the face, and the weight of the second.
#[inline(always)]
fn along<S: Lanes>(s: S, coordinate: Floats<S>, side: Floats<S>, nearest: Option<Mask<S>>) -> (Floats<S>, Floats<S>) {
    // A direction of zero, or one that is not finite, reads the middle.
    let coordinate = coordinate.abs().simd_le(1.0).select(coordinate, s.floats(0.0));
    let mut place = (coordinate.mul_add(side, side) - 1.0) * 0.5;
    if let Some(nearest) = nearest {
        place = nearest.select((place + 0.5).floor().min(side - 1.0), place);
    }
    (place.floor().mul_add(2.0, 1.0) - side, place - place.floor())
}

/// Only three texels meet at a corner of the cube. Their mean stands in for the fourth.
#[inline(always)]
fn without_corner<S: Lanes>(
    s: S,
    taps: [[Floats<S>; 2]; 4],
    side: Floats<S>,
    mut weights: [Floats<S>; 4],
) -> [Floats<S>; 4] {
    let mut third = s.floats(0.0);
    for ([x, y], weight) in taps.into_iter().zip(weights) {
        third = x.abs().min(y.abs()).simd_gt(side).select(weight * (1.0 / 3.0), third);
    }
    for ([x, y], weight) in taps.into_iter().zip(&mut weights) {
        *weight = x.abs().min(y.abs()).simd_gt(side).select(s.floats(0.0), *weight + third);
    }
    weights
}

/// A face of the cube, in each lane. Its coordinates go across it, down it and out of it.
#[derive(Clone, Copy)]
struct Face<S: Lanes> {
    is_x: Mask<S>,
    is_y: Mask<S>,
    /// 1 or -1.
    sign: Floats<S>,
}

impl<S: Lanes> Face<S> {
    /// On an edge, z goes before y, and y before x.
    #[inline(always)]
    fn toward(s: S, [x, y, z]: [Floats<S>; 3]) -> Self {
        let is_x = x.abs().simd_gt(y.abs().max(z.abs()));
        let is_y = !is_x & y.abs().simd_gt(z.abs());
        let is_negative = is_x.select(x, is_y.select(y, z)).simd_lt(0.0);
        Self { is_x, is_y, sign: is_negative.select(s.floats(-1.0), s.floats(1.0)) }
    }

    #[inline(always)]
    fn face_from_cube(self, [x, y, z]: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let Self { is_x, is_y, sign } = self;
        let across = is_y.select(x, is_x.select(-z, x) * sign);
        [across, is_y.select(z * sign, -y), is_x.select(x, is_y.select(y, z)) * sign]
    }

    #[inline(always)]
    fn cube_from_face(self, [across, down, out]: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let Self { is_x, is_y, sign } = self;
        let x = is_y.select(across, is_x.select(out, across) * sign);
        [x, is_y.select(out * sign, -down), is_x.select(-across, is_y.select(down, out)) * sign]
    }

    /// The layer, column and row of the texel with this centre, in half texels. One that lies just beyond an edge is
    /// folded over it. All these numbers are whole, so nothing is rounded.
    #[inline(always)]
    fn texel(self, s: S, [across, down]: [Floats<S>; 2], side: Floats<S>) -> (Words<S>, [Words<S>; 2]) {
        let out = across.abs().max(down.abs()).simd_gt(side).select(side - 1.0, side);
        let point = self.cube_from_face([across.max(-side).min(side), down.max(-side).min(side), out]);
        let (face, last) = (Self::toward(s, point), side - 1.0);
        let [across, down, _] = face.face_from_cube(point);
        let (x, y) = (s.at_least((across + last) * 0.5, 0.0).min(last), s.at_least((down + last) * 0.5, 0.0).min(last));
        let positive = face.is_x.select(s.words(0), face.is_y.select(s.words(2), s.words(4)));
        (face.sign.simd_lt(0.0).select(positive + 1, positive), [to_words(s, x), to_words(s, y)])
    }
}
