//! Reads at a given level, as an environment's maps are read: several for each pixel.
//!
//! The usual case is short enough to be compiled into the shader. Any other goes the general way.

use tegula_device::{Filter, Format, Sampler, Wrap};
use tegula_simd::prelude::*;

use super::filter::{Sum, share};
use super::footprint::Read;
use super::{Detail, Lookup, Texture};

/// A texture and a sampler, with all that is the same for a batch worked out.
pub struct Levels<'a> {
    texture: &'a Texture<'a>,
    sampler: Sampler,
    /// The [rows](Texture::rows) of one layer of half floats, if they are filtered linearly and do not mirror.
    usual: Option<[&'a [u32]; 2]>,
}

impl<'a> Levels<'a> {
    #[inline]
    pub(crate) fn new(texture: &'a Texture<'a>, sampler: Sampler) -> Self {
        let is_usual = (texture.format, texture.layers(), texture.swizzle) == (Format::Rgba16Float, 1, None)
            && [sampler.magnify, sampler.minify] == [Filter::Linear; 2]
            && (sampler.mip == Some(Filter::Linear) || texture.levels() == 1)
            && !sampler.wrap.contains(&Wrap::Mirror);
        Self { texture, sampler, usual: is_usual.then(|| texture.rows()) }
    }

    /// Filters the channels whose bits are set.
    #[inline(always)]
    pub fn sample<S: Lanes>(
        &self,
        s: S,
        uv: [Floats<S>; 2],
        (layer, level): (Words<S>, Floats<S>),
        channels: u8,
    ) -> [Floats<S>; 4] {
        let Some(rows) = self.usual else {
            std::hint::cold_path();
            return self.texture.sample(
                s,
                self.sampler,
                Lookup::new::<S>(uv, Detail::Level(level), channels).layer::<S>(layer),
            );
        };
        // What is known of the sampler leaves little of the general code.
        let [across, down] = self.sampler.wrap.map(|wrap| if wrap == Wrap::Repeat { wrap } else { Wrap::Clamp });
        let (layout, sampler) =
            (&self.texture.layout, Sampler::new(Filter::Linear, Filter::Linear, Some(Filter::Linear)));
        let (read, mut sum) = (Read::new(s, layout, sampler.wrap(across, down), uv, level), Sum::new(s));
        // Unrolled, it would double the code of every site.
        for coarser in 0..std::hint::black_box(read.level_count()) {
            sum.add_halves(s, rows, read.footprint(s, layout, coarser), share(s, read.blend, coarser));
        }
        sum.channels
    }
}
