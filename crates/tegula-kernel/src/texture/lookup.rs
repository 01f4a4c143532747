//! A filtered read in the middle of a shader. Its code is compiled once, here, and not into each shader.

use std::borrow::Borrow;

use tegula_device::Sampler;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

use super::anisotropy::Taps;
use super::bytes::{self, ByteSum};
use super::filter::{Sum, share};
use super::footprint::{Footprint, Read, level_of_detail};
use super::stored::Stored;
use super::{Layout, Texture};

/// How a read chooses its level.
pub enum Detail<T> {
    /// It is given.
    Level(T),
    /// From the derivatives of u and v along x, then along y.
    Gradients([T; 4]),
}

/// What one vector asks of a texture.
pub struct Lookup {
    uv: [Stored; 2],
    detail: Detail<Stored>,
    layer: Option<Stored>,
    reference: Option<Stored>,
    channels: u8,
}

impl Lookup {
    /// A read of the channels whose bits are set.
    #[inline(always)]
    pub fn new<S: Lanes>([u, v]: [Floats<S>; 2], detail: Detail<Floats<S>>, channels: u8) -> Self {
        let detail = match detail {
            Detail::Level(level) => Detail::Level(Stored::new::<S>(level)),
            Detail::Gradients([a, b, c, d]) => {
                Detail::Gradients([Stored::new::<S>(a), Stored::new::<S>(b), Stored::new::<S>(c), Stored::new::<S>(d)])
            }
        };
        Self { uv: [Stored::new::<S>(u), Stored::new::<S>(v)], detail, layer: None, reference: None, channels }
    }

    /// Reads these layers.
    #[inline(always)]
    pub fn layer<S: Lanes>(&mut self, layer: Words<S>) -> &mut Self {
        self.layer = Some(Stored::new::<S>(layer.bitcast()));
        self
    }

    /// Compares each texel with `reference`.
    #[inline(always)]
    pub fn compare<S: Lanes>(&mut self, reference: Floats<S>) -> &mut Self {
        self.reference = Some(Stored::new::<S>(reference));
        self
    }
}

impl Texture<'_> {
    /// Filters the texture for one vector.
    #[inline(always)]
    pub fn sample<S: Lanes>(&self, s: S, sampler: Sampler, lookup: impl Borrow<Lookup>) -> [Floats<S>; 4] {
        let [red, green, blue, alpha] = &sample(s.to_level(), self, sampler, lookup.borrow());
        [red.get(s), green.get(s), blue.get(s), alpha.get(s)]
    }
}

fn sample(level: Level, texture: &Texture<'_>, sampler: Sampler, lookup: &Lookup) -> [Stored; 4] {
    texture.with_swizzle(|| match &lookup.detail {
        Detail::Gradients(gradients) if sampler.most_taps() > 1 => {
            dispatch!(level, s => sample_taps(s, texture, sampler, lookup, gradients))
        }
        _ => dispatch!(level, s => sample_once(s, texture, sampler, lookup)),
    })
}

#[inline(always)]
fn sample_once<S: Lanes>(s: S, texture: &Texture<'_>, sampler: Sampler, lookup: &Lookup) -> [Stored; 4] {
    let layout = &texture.layout;
    let detail = match &lookup.detail {
        Detail::Level(level) => level.get(s),
        Detail::Gradients([a, b, c, d]) => level_of_detail(s, layout, [a.get(s), b.get(s), c.get(s), d.get(s)]),
    };
    let read = Read::new(s, layout, sampler, [lookup.uv[0].get(s), lookup.uv[1].get(s)], detail);
    let mut sum = Sum::new(s);
    lookup.add_to(s, &mut sum, (texture, sampler), (read, s.floats(1.0)));
    stored(&sum)
}

#[inline(always)]
fn sample_taps<S: Lanes>(
    s: S,
    texture: &Texture<'_>,
    sampler: Sampler,
    lookup: &Lookup,
    [a, b, c, d]: &[Stored; 4],
) -> [Stored; 4] {
    let uv = [lookup.uv[0].get(s), lookup.uv[1].get(s)];
    let taps = Taps::new(s, &texture.layout, sampler, uv, [a.get(s), b.get(s), c.get(s), d.get(s)]);
    let (mut sum, mut tap) = (Sum::new(s), 0);
    while taps.reach(tap) {
        lookup.add_to(s, &mut sum, (texture, sampler), taps.get(s, &texture.layout, sampler, tap));
        tap += 1;
    }
    stored(&sum)
}

impl Lookup {
    /// Adds a read with its weight.
    #[inline(always)]
    fn add_to<S: Lanes>(
        &self,
        s: S,
        sum: &mut Sum<S>,
        (texture, sampler): (&Texture<'_>, Sampler),
        (read, weight): (Read<S>, Floats<S>),
    ) {
        let layout = &texture.layout;
        // As between the stages of a shader, so that it makes no difference whether a read could be staged.
        if texture.has_bytes() && matches!(self.detail, Detail::Gradients(_)) {
            let [red, green, blue, alpha] = if texture.decodes(self.channels) {
                self.filter_bytes::<S, true>(s, texture, &read)
            } else {
                self.filter_bytes::<S, false>(s, texture, &read)
            };
            return sum.add_texel([red.to_bits(), green.to_bits(), blue.to_bits(), alpha.to_bits()], weight);
        }
        for coarser in 0..read.level_count() {
            let footprint = self.footprint(s, layout, &read, coarser);
            let share = share(s, read.blend, coarser) * weight;
            match (sampler.compare, &self.reference) {
                (Some(compare), Some(reference)) => {
                    sum.add_comparison(s, texture, footprint, share, (compare, reference.get(s)))
                }
                _ => sum.add(s, texture, footprint, share),
            }
        }
    }

    #[inline(always)]
    fn filter_bytes<S: Lanes, const IS_SRGB: bool>(
        &self,
        s: S,
        texture: &Texture<'_>,
        read: &Read<S>,
    ) -> [Floats<S>; 4] {
        let mut sum = ByteSum::<S, IS_SRGB>::new(s, self.channels);
        for coarser in 0..read.level_count() {
            let Footprint { first, fractions } = self.footprint(s, &texture.layout, read, coarser);
            let texels = s.gather_pairs_from(texture.rows(), first);
            sum.add(s, texels, bytes::weights(s, fractions, read.blend, coarser));
        }
        sum.channels()
    }

    /// The footprint in each lane's own layer.
    #[inline(always)]
    fn footprint<S: Lanes>(&self, s: S, layout: &Layout, read: &Read<S>, coarser: usize) -> Footprint<S> {
        let mut footprint = read.footprint(s, layout, coarser);
        if let (Some(layer), 2..) = (&self.layer, layout.layers) {
            let layer = layer.get(s).bitcast::<Ints<S>>().max(0).bitcast::<Words<S>>().min(layout.layers - 1);
            footprint.first += layer * layout.layer_stride;
        }
        footprint
    }
}

#[inline(always)]
pub(super) fn stored<S: Lanes>(sum: &Sum<S>) -> [Stored; 4] {
    let [red, green, blue, alpha] = sum.channels;
    [Stored::new::<S>(red), Stored::new::<S>(green), Stored::new::<S>(blue), Stored::new::<S>(alpha)]
}
