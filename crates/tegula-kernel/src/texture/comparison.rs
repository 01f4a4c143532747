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
    /// From the first texel on, and from the two below it on, as far as there are any.
    rows: [&'a [u32]; 3],
    /// Whether it has three by three texels.
    has_tent: bool,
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
        self.sample_any(s, uv, layer, reference)
    }

    /// The same for any sampler and layout.
    #[inline(always)]
    fn sample_any<S: Lanes>(&self, s: S, uv: [Floats<S>; 2], layer: Words<S>, reference: Floats<S>) -> [Floats<S>; 4] {
        let mut lookup = Lookup::new::<S>(uv, Detail::Level(s.floats(0.0)), 1);
        self.texture.sample(s, self.sampler, lookup.compare::<S>(reference).layer::<S>(layer))
    }

    /// The mean of four of those, half a texel to each side along both axes.
    #[inline(always)]
    pub fn sample_tent<S: Lanes>(
        &self,
        s: S,
        [u, v]: [Floats<S>; 2],
        layer: Words<S>,
        reference: Floats<S>,
    ) -> [Floats<S>; 4] {
        if let Some(usual) = &self.usual
            && usual.has_tent
        {
            return [usual.sample_tent(s, [u, v], layer, reference); 4];
        }
        std::hint::cold_path();
        let ([width, height], mut sum) = (self.texture.size(), s.floats(0.0));
        for corner in 0..std::hint::black_box(4) {
            let uv = [u + ((corner % 2) as f32 - 0.5) / width as f32, v + ((corner / 2) as f32 - 0.5) / height as f32];
            sum += self.sample_any(s, uv, layer, reference)[0];
        }
        [sum * 0.25; 4]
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
        let (words, stride) = (texture.words.get(layout.image(0, 0).start..)?, layout.stride as usize);
        let below = words.get(stride..).filter(|words| is_usual && words.len() >= 2)?;
        Some(Self {
            rows: [words, below, below.get(stride..).unwrap_or_default()],
            has_tent: size[0].min(size[1]) >= 3 && below.len() >= stride + 4,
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
        let x = s.at_least(u.mul_add(self.size[0], -0.5), 0.0).min(self.size[0] - 1.0);
        let y = s.at_least(v.mul_add(self.size[1], -0.5), 0.0).min(self.size[1] - 1.0);
        let (left, top) = (x.floor(), y.floor());
        let [upper, lower] = s.gather2_from([self.rows[0], self.rows[1]], self.place(s, [left, top], layer));
        let (upper, lower) = (self.row(s, upper, reference, x - left), self.row(s, lower, reference, x - left));
        (lower - upper).mul_add(y - top, upper)
    }

    /// The four reads cover three by three texels.
    #[inline(always)]
    fn sample_tent<S: Lanes>(&self, s: S, [u, v]: [Floats<S>; 2], layer: Words<S>, reference: Floats<S>) -> Floats<S> {
        let ((left, across), (top, down)) = (tent(s, u, self.size[0]), tent(s, v, self.size[1]));
        let mut sum = s.floats(0.0);
        for ([a, b, c, _], weight) in s.gather4_from(self.rows, self.place(s, [left, top], layer)).into_iter().zip(down)
        {
            let [a, b, c] = [self.count(s, a, reference), self.count(s, b, reference), self.count(s, c, reference)];
            sum = a.mul_add(across[0], b.mul_add(across[1], c * across[2])).mul_add(weight, sum);
        }
        sum * 0.25
    }

    #[inline(always)]
    fn place<S: Lanes>(&self, s: S, [x, y]: [Floats<S>; 2], layer: Words<S>) -> Words<S> {
        let layer: Words<S> = layer.bitcast::<Ints<S>>().max(0).min(self.last_layer).bitcast();
        layer * self.layer_stride + to_words(s, y) * self.row_stride + to_words(s, x)
    }

    /// Two neighbouring texels, of which the second has the weight `right`.
    #[inline(always)]
    fn row<S: Lanes>(&self, s: S, [a, b]: [Words<S>; 2], reference: Floats<S>, right: Floats<S>) -> Floats<S> {
        let (a, b) = (self.count(s, a, reference), self.count(s, b, reference));
        (b - a).mul_add(right, a)
    }

    #[inline(always)]
    fn count<S: Lanes>(&self, s: S, depth: Words<S>, reference: Floats<S>) -> Floats<S> {
        let reference = Floats::<S>::from_bits(reference.to_bits() ^ self.sign);
        reference
            .simd_lt(Floats::<S>::from_bits(depth ^ self.sign))
            .select(s.floats(self.counts[0]), s.floats(self.counts[1]))
    }
}

/// Along one axis, the first of three texels and their weights, which add up to 2. Each of the two reads is clamped.
#[inline(always)]
fn tent<S: Lanes>(s: S, coordinate: Floats<S>, size: f32) -> (Floats<S>, [Floats<S>; 3]) {
    let (low, one) = (coordinate.mul_add(size, -1.0), s.floats(1.0));
    let first = s.at_least(low.floor(), 0.0).min(size - 3.0);
    let (a, b) = (s.at_least(low - first, 0.0).min(2.0), s.at_least(low - first + 1.0, 0.0).min(2.0));
    let (before, after) = ((one - a).max(0.0) + (one - b).max(0.0), (a - 1.0).max(0.0) + (b - 1.0).max(0.0));
    (first, [before, s.floats(2.0) - before - after, after])
}
