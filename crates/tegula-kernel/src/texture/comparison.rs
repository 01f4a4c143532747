//! Depth comparisons in the first level, as shadow maps are read: several for each pixel.
//!
//! The usual case is short enough to be compiled into the shader. Any other goes the general way.

use tegula_device::{Compare, Filter, Sampler, Wrap};
use tegula_simd::math::to_words;
use tegula_simd::prelude::*;

use super::{Detail, Lookup, Texture};

/// A depth texture and a comparison sampler, with all that is the same for a batch worked out.
pub struct Comparison<'a> {
    texture: &'a Texture<'a>,
    sampler: Sampler,
    usual: Option<Usual<'a>>,
}

/// A linear filter that clamps, a test of order, and texels of one word in whole rows.
struct Usual<'a> {
    /// From the first texel on, and from the one below it on.
    rows: [&'a [u32]; 2],
    size: [f32; 2],
    row_stride: u32,
    layer_stride: u32,
    last_layer: i32,
    /// Each order is `reference < depth`, perhaps with both signs flipped by this bit.
    sign: u32,
    /// What a texel counts where that holds, and where it does not.
    counts: [f32; 2],
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(texture: &'a Texture<'a>, sampler: Sampler) -> Self {
        Self { texture, sampler, usual: Usual::new(texture, sampler) }
    }

    /// The filtered share of texels with which `reference` compares as asked, in the first channel.
    #[inline(always)]
    pub fn sample<S: Lanes>(&self, s: S, uv: [Floats<S>; 2], layer: Words<S>, reference: Floats<S>) -> [Floats<S>; 4] {
        if let Some(usual) = &self.usual {
            return [usual.sample(s, uv, layer, reference); 4];
        }
        std::hint::cold_path();
        let mut lookup = Lookup::new::<S>(uv, Detail::Level(s.floats(0.0)), 1);
        self.texture.sample(s, self.sampler, lookup.compare::<S>(reference).layer::<S>(layer))
    }
}

impl<'a> Usual<'a> {
    fn new(texture: &'a Texture<'a>, sampler: Sampler) -> Option<Self> {
        let (sign, counts) = match sampler.compare? {
            Compare::Less => (0, [1.0, 0.0]),
            Compare::GreaterEqual => (0, [0.0, 1.0]),
            Compare::Greater => (1 << 31, [1.0, 0.0]),
            Compare::LessEqual => (1 << 31, [0.0, 1.0]),
            _ => return None,
        };
        let (layout, size) = (&texture.layout, texture.size());
        let is_usual = sampler.magnify == Filter::Linear
            && sampler.wrap == [Wrap::Clamp; 2]
            && !texture.format.has_stencil()
            && layout.strip_width() >= size[0];
        let ([upper, lower], start) = (texture.rows(), layout.image(0, 0).start);
        Some(Self {
            rows: [upper.get(start..)?, lower.get(start..).filter(|words| is_usual && words.len() >= 2)?],
            size: size.map(|side| side as f32),
            row_stride: layout.stride,
            layer_stride: layout.layer_stride,
            last_layer: layout.layers.cast_signed() - 1,
            sign,
            counts,
        })
    }

    #[inline(always)]
    fn sample<S: Lanes>(&self, s: S, [u, v]: [Floats<S>; 2], layer: Words<S>, reference: Floats<S>) -> Floats<S> {
        let x = u.mul_add(self.size[0], -0.5).max(0.0).min(self.size[0] - 1.0);
        let y = v.mul_add(self.size[1], -0.5).max(0.0).min(self.size[1] - 1.0);
        let (left, top) = (x.floor(), y.floor());
        let layer: Words<S> = layer.bitcast::<Ints<S>>().max(0).min(self.last_layer).bitcast();
        let first = layer * self.layer_stride + to_words(s, top) * self.row_stride + to_words(s, left);
        let reference = Floats::<S>::from_bits(reference.to_bits() ^ self.sign);
        let [upper, lower] = s.gather2_from(self.rows, first);
        let (upper, lower) = (self.row(s, upper, reference, x - left), self.row(s, lower, reference, x - left));
        (lower - upper).mul_add(y - top, upper)
    }

    /// Two neighbouring texels, of which the second has the weight `right`.
    #[inline(always)]
    fn row<S: Lanes>(&self, s: S, [a, b]: [Words<S>; 2], reference: Floats<S>, right: Floats<S>) -> Floats<S> {
        let (yes, no) = (s.floats(self.counts[0]), s.floats(self.counts[1]));
        let a = reference.simd_lt(Floats::<S>::from_bits(a ^ self.sign)).select(yes, no);
        let b = reference.simd_lt(Floats::<S>::from_bits(b ^ self.sign)).select(yes, no);
        (b - a).mul_add(right, a)
    }
}
