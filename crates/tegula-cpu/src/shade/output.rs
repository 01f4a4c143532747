//! Writes a shaded batch to the tile's colour targets.

use tegula_device::{ColorTarget, Format};
use tegula_kernel::{FragmentIo, Row, texel};
use tegula_simd::mask32x16;
use tegula_simd::prelude::*;

use super::blend;
use super::pixels::Part;
use crate::prepare::State;
use crate::raster::Fragment;
use crate::tile::{Attachment, BLOCKS, Block, TileMemory};

#[inline(always)]
pub(super) fn write<S: Lanes>(
    s: S,
    state: &State<'_>,
    parts: &[Part],
    fragments: &[Fragment],
    io: &mut FragmentIo,
    memory: &mut TileMemory,
) {
    for (&(attachment, target), rows) in state.colors.iter().zip(&mut io.colors) {
        let attachment = &mut memory.attachments[attachment];
        if target.blend.is_none() && target.write == [true; 4] {
            encode(s, target.format, rows, io.count);
            overwrite(s, rows, parts, fragments, attachment);
        } else if target.write != [false; 4] {
            s.enter(
                #[inline(always)]
                || combine(s, &target, rows, (parts, fragments), attachment),
            );
        }
    }
}

/// Turns rows of channels into rows of words.
#[inline(always)]
fn encode<S: Lanes>(s: S, format: Format, rows: &mut [Row; 4], count: usize) {
    for at in (0..count).step_by(S::LANES) {
        let channels = [rows[0].load(s, at), rows[1].load(s, at), rows[2].load(s, at), rows[3].load(s, at)];
        let [first, second, ..] = texel::encode(s, format, channels);
        // Formats with more words keep their channels as they are.
        rows[0].store(s, at, first);
        rows[1].store(s, at, second);
    }
}

#[inline(always)]
fn overwrite<S: Lanes>(s: S, rows: &[Row; 4], parts: &[Part], fragments: &[Fragment], attachment: &mut Attachment) {
    let shape = (attachment.samples, attachment.words);
    let blocks = attachment.blocks_mut();
    match shape {
        (1, 1) => overwrite_words::<S, 1, 1>(s, rows, (parts, fragments), blocks),
        (1, 2) => overwrite_words::<S, 1, 2>(s, rows, (parts, fragments), blocks),
        (1, _) => overwrite_words::<S, 1, 4>(s, rows, (parts, fragments), blocks),
        (_, 1) => overwrite_words::<S, 4, 1>(s, rows, (parts, fragments), blocks),
        (_, 2) => overwrite_words::<S, 4, 2>(s, rows, (parts, fragments), blocks),
        _ => overwrite_words::<S, 4, 4>(s, rows, (parts, fragments), blocks),
    }
}

#[inline(always)]
fn overwrite_words<S: Lanes, const SAMPLES: usize, const WORDS: usize>(
    s: S,
    rows: &[Row; 4],
    (parts, fragments): (&[Part], &[Fragment]),
    blocks: &mut [Block],
) {
    let Some(blocks) = blocks.as_chunks_mut::<WORDS>().0.as_chunks_mut::<SAMPLES>().0.first_chunk_mut::<BLOCKS>()
    else {
        return;
    };
    for part in parts {
        let (samples, fragment) = (&mut blocks[usize::from(part.block)], fragments[part.fragment as usize]);
        for (word, row) in rows[..WORDS].iter().enumerate() {
            let texels = part.expand(s, row);
            for (sample, words) in samples.iter_mut().enumerate() {
                let pixels = fragment.sample(sample);
                words[word].write(s, mask32x16::from_bitmask(s, pixels.into()), texels);
            }
        }
    }
}

/// Blends and masks, one fragment after another, since they may overlap.
#[inline(always)]
fn combine<S: Lanes>(
    s: S,
    target: &ColorTarget,
    rows: &[Row; 4],
    (parts, fragments): (&[Part], &[Fragment]),
    attachment: &mut Attachment,
) {
    let (samples, words) = (attachment.samples, attachment.words);
    let blocks = attachment.blocks_mut();
    let (mut source, mut result) = ([Block::ZERO; 4], [Block::ZERO; 4]);
    for part in parts {
        for (block, row) in source.iter_mut().zip(rows) {
            part.expand(s, row).store_array(&mut block.0);
        }
        let fragment = &fragments[part.fragment as usize];
        for sample in (0..samples).filter(|&sample| fragment.sample(sample) != 0) {
            let stored = &mut blocks[(usize::from(part.block) * samples + sample) * words..][..words];
            blend::blend_block(s, target, &source, stored, &mut result);
            for (block, result) in stored.iter_mut().zip(&result) {
                block.merge(s, fragment.sample(sample), result.load(s));
            }
        }
    }
}
