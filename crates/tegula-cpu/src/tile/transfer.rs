//! Copies between a tile's blocks and a texture's rows, and resolves samples.

use tegula_device::Format;
use tegula_kernel::texel;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch, u32x4};

use super::{Area, Attachment, TILE, load_texels};

/// Fills one sample from `rows`, which start at the tile's first row and are `stride` words apart.
pub(super) fn load(level: Level, rows: (&[u32], usize), area: Area, attachment: &mut Attachment, sample: usize) {
    dispatch!(level, _s => match attachment.words {
        1 => load_words::<1>(rows, area, attachment, sample),
        2 => load_words::<2>(rows, area, attachment, sample),
        _ => load_words::<4>(rows, area, attachment, sample),
    });
}

/// Copies the first `words` of one sample's texels to `rows`, which start at the tile's first row and are `stride` words
/// apart.
pub(super) fn store(
    level: Level,
    rows: (&mut [u32], usize),
    area: Area,
    attachment: &Attachment,
    [sample, words]: [usize; 2],
) {
    dispatch!(level, s => match words {
        1 if attachment.solid.is_none() && area.size[0] == TILE => store_whole_rows(s, rows, area, attachment, sample),
        1 => store_words::<1, 1>(rows, area, attachment, sample),
        2 => store_words::<2, 2>(rows, area, attachment, sample),
        3 => store_words::<4, 3>(rows, area, attachment, sample),
        _ => store_words::<4, 4>(rows, area, attachment, sample),
    });
}

#[inline(always)]
fn load_words<const WORDS: usize>(
    (rows, stride): (&[u32], usize),
    area: Area,
    attachment: &mut Attachment,
    sample: usize,
) {
    let samples = attachment.samples;
    let blocks = attachment.blocks_to_overwrite().as_chunks_mut::<WORDS>().0;
    let mut partial = [[0; WORDS]; TILE];
    for y in 0..area.size[1] {
        let row = &rows[y * stride..].as_chunks::<WORDS>().0[area.origin[0]..][..area.size[0]];
        let row = row.first_chunk::<TILE>().unwrap_or_else(|| {
            partial[..row.len()].copy_from_slice(row);
            &partial
        });
        let blocks = &mut blocks[y / 4 * 16 * samples..][..16 * samples];
        for (texels, blocks) in row.as_chunks::<4>().0.iter().zip(blocks.chunks_exact_mut(samples)) {
            for (word, block) in blocks[sample].iter_mut().enumerate() {
                block.0.as_chunks_mut().0[y % 4] = [texels[0][word], texels[1][word], texels[2][word], texels[3][word]];
            }
        }
    }
}

/// The usual case, four blocks at a time. Left to the compiler, it becomes gather instructions.
#[inline(always)]
fn store_whole_rows<S: Lanes>(
    s: S,
    (rows, stride): (&mut [u32], usize),
    area: Area,
    attachment: &Attachment,
    sample: usize,
) {
    let samples = attachment.samples;
    for y in 0..area.size[1] {
        let blocks = &attachment.blocks()[y / 4 * 16 * samples..][..16 * samples];
        let row = rows[y * stride + area.origin[0]..][..TILE].as_chunks_mut::<16>().0;
        for (texels, blocks) in row.iter_mut().zip(blocks.chunks_exact(4 * samples)) {
            let mut parts = [u32x4::splat(s, 0); 4];
            for (column, part) in parts.iter_mut().enumerate() {
                *part = u32x4::load_array_ref(s, &blocks[column * samples + sample].0.as_chunks().0[y % 4]);
            }
            parts[0].combine(parts[1]).combine(parts[2].combine(parts[3])).store_array(texels);
        }
    }
}

#[inline(always)]
fn store_words<const WORDS: usize, const KEPT: usize>(
    (rows, stride): (&mut [u32], usize),
    area: Area,
    attachment: &Attachment,
    sample: usize,
) {
    let (samples, blocks) = (attachment.samples, attachment.blocks().as_chunks::<WORDS>().0);
    let mut partial = [[0; KEPT]; TILE];
    for y in 0..area.size[1] {
        let row = &mut rows[y * stride..].as_chunks_mut::<KEPT>().0[area.origin[0]..][..area.size[0]];
        if let Some(texel) = attachment.solid {
            row.fill(std::array::from_fn(|word| texel[word]));
            continue;
        }
        let whole = row.first_chunk_mut::<TILE>().unwrap_or(&mut partial);
        let blocks = &blocks[y / 4 * 16 * samples..][..16 * samples];
        for (texels, blocks) in whole.as_chunks_mut::<4>().0.iter_mut().zip(blocks.chunks_exact(samples)) {
            *texels = std::array::from_fn(|x| std::array::from_fn(|word| blocks[sample][word].0[y % 4 * 4 + x]));
        }
        if row.len() < TILE {
            row.copy_from_slice(&partial[..area.size[0]]);
        }
    }
}

/// Puts the mean of each pixel's samples, in linear light, into its first sample.
pub(super) fn resolve(level: Level, format: Format, attachment: &mut Attachment) {
    if attachment.solid.is_none() {
        dispatch!(level, s => resolve_with(s, format, attachment));
    }
}

#[inline(always)]
fn resolve_with<S: Lanes>(s: S, format: Format, attachment: &mut Attachment) {
    let (samples, words) = (attachment.samples, attachment.words);
    for block in attachment.blocks_mut().chunks_exact_mut(samples * words) {
        // Only pixels on an edge have samples that differ.
        if block[words..] == block[..block.len() - words] {
            continue;
        }
        for lane in (0..16).step_by(S::LANES) {
            let mut sums = [s.words(0); 4];
            for sample in block.chunks_exact(words) {
                for (sum, channel) in sums.iter_mut().zip(texel::decode(s, format, load_texels(s, sample, lane))) {
                    *sum = channel
                        .bitcast::<Floats<S>>()
                        .mul_add(1.0 / samples as f32, sum.bitcast::<Floats<S>>())
                        .to_bits();
                }
            }
            for (first, word) in block[..words].iter_mut().zip(texel::encode(s, format, sums)) {
                s.store(&mut first.0[lane..], word);
            }
        }
    }
}
