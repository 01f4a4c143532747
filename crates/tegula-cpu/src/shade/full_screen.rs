//! Shorter ways for a full-screen pass whose shader is given nothing but its own pixel.

use tegula_kernel::{BATCH, FragmentSlice, texel};
use tegula_simd::prelude::*;
use tegula_simd::{dispatch, mask32x16};

use super::Shader;
use crate::geometry::Tile;
use crate::pipeline::Shading;
use crate::prepare::State;
use crate::raster::Fragment;
use crate::tile::{Block, TileMemory, load_texels};

/// The state and shader of a deferred run that is one triangle, if the shader reads nothing of that triangle.
pub(super) fn code_of<'a>(tile: &Tile<'a>, fragments: &[Fragment]) -> Option<(&'a State<'a>, &'a FragmentSlice)> {
    let (first, last) = (fragments.first()?, fragments.last()?);
    let state = tile.state(tile.locate(first.triangle).0);
    let slice = &state.code.fragment?.color;
    let is_alike = first.triangle == last.triangle
        && state.shading == Shading::Deferred
        && !slice.reads_triangle
        && !slice.reads_sample_mask;
    is_alike.then_some((state, slice))
}

/// Whether all pixels of the tile will come out the same, as where the pass meets only background.
pub(super) fn is_solid(tile: &Tile<'_>, state: &State<'_>, fragments: &[Fragment], memory: &TileMemory) -> bool {
    let covered = || fragments.iter().map(|fragment| fragment.samples.count_ones() as usize).sum::<usize>();
    state.own_pixels.iter().flatten().all(|&(attachment, _)| memory.attachments[attachment].solid.is_some())
        && covered() == tile.area.size[0] * tile.area.size[1] * state.samples
}

impl Shader {
    /// Shades whole blocks, so that no pixel is packed or unpacked. The targets have one sample.
    pub(super) fn shade_blocks(
        &mut self,
        tile: &Tile<'_>,
        code: (&State<'_>, &FragmentSlice),
        fragments: &[Fragment],
        memory: &mut TileMemory,
    ) {
        let io = &mut *self.io;
        (io.view, io.targets) = (tile.view(tile.locate(fragments[0].triangle).0), code.0.colors.len());
        io.origin = tile.area.origin.map(|pixel| pixel as f32);
        io.pixels.fill(0);
        dispatch!(tile.prepared.level, s => for batch in fragments.chunks(BATCH / 16) {
            self.shade_batch_of_blocks(s, code, batch, memory);
        });
    }

    #[inline(always)]
    fn shade_batch_of_blocks<S: Lanes>(
        &mut self,
        s: S,
        (state, slice): (&State<'_>, &FragmentSlice),
        batch: &[Fragment],
        memory: &mut TileMemory,
    ) {
        let io = &mut *self.io;
        io.count = 16 * batch.len();
        for (&(binding, sample), rows) in slice.own_pixels.iter().zip(&mut io.own_pixels) {
            let Some((attachment, view)) = state.own_pixels[binding] else { continue };
            let attachment = &mut memory.attachments[attachment];
            let (words, samples) = (attachment.words, attachment.samples);
            let blocks = attachment.blocks_mut();
            for (place, fragment) in batch.iter().enumerate() {
                let own = &blocks[(usize::from(fragment.block) * samples + sample as usize) * words..][..words];
                for lane in (0..16).step_by(S::LANES) {
                    for (row, channel) in rows.iter_mut().zip(texel::decode(s, view.format, load_texels(s, own, lane)))
                    {
                        row.store(s, 16 * place + lane, channel);
                    }
                }
            }
        }
        memory.bind(&state.bound, |resources| slice.run(s.to_level(), resources, io));
        for (&(attachment, target), [r, g, b, a]) in state.colors.iter().zip(&io.colors) {
            let attachment = &mut memory.attachments[attachment];
            let (words, mut texels) = (attachment.words, [Block::ZERO; 4]);
            let blocks = attachment.blocks_mut();
            for (place, fragment) in batch.iter().enumerate() {
                for lane in (0..16).step_by(S::LANES) {
                    let at = 16 * place + lane;
                    let channels = [r.load(s, at), g.load(s, at), b.load(s, at), a.load(s, at)];
                    for (block, word) in texels.iter_mut().zip(texel::encode(s, target.format, channels)) {
                        s.store(&mut block.0[lane..], word);
                    }
                }
                let pixels = mask32x16::from_bitmask(s, fragment.sample(0).into());
                for (block, new) in blocks[usize::from(fragment.block) * words..][..words].iter_mut().zip(&texels) {
                    block.write(s, pixels, new.load(s));
                }
            }
        }
    }
}
