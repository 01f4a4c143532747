//! Packs the pixels of fragments into a batch, and remembers where each fragment's went.

use std::ops::Range;

use tegula_kernel::{BATCH, FragmentIo, FragmentSlice, Row, texel};
use tegula_simd::prelude::*;
use tegula_simd::{mask32x16, u32x16};

use crate::prepare::State;
use crate::raster::Fragment;
use crate::tile::{BLOCKS, TileMemory};

/// One fragment in a batch.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    pub(super) fragment: u32,
    pub(super) pixels: u16,
    pub(super) block: u8,
    /// The invocation of its first pixel.
    first: u8,
}

impl Part {
    /// The fragment's words of a row, each in its pixel's lane.
    #[inline(always)]
    pub(super) fn expand<S: Lanes>(&self, s: S, row: &Row) -> u32x16<S> {
        s.expand16(row.sixteen(self.first.into()), self.pixels)
    }

    /// Puts the words of the fragment's pixels into a row. What follows them there is overwritten.
    #[inline(always)]
    fn compress<S: Lanes>(&self, s: S, words: u32x16<S>, row: &mut Row) {
        s.compress16(words, self.pixels).store_slice(&mut row[self.first.into()..][..16]);
    }
}

/// The batch that is being filled.
pub(super) struct Packed {
    parts: [Part; BATCH],
    part_count: usize,
    pixel_count: usize,
    /// The last triangle that was added, and its column in the table.
    triangle: u32,
    column: u32,
    /// For each block, the pixels that the batch has, where fragments must take turns.
    taken: [u16; BLOCKS],
}

impl Packed {
    pub(super) fn new() -> Self {
        Self { parts: [Part::default(); _], part_count: 0, pixel_count: 0, triangle: 0, column: 0, taken: [0; _] }
    }

    /// The next fragment's triangle has this column, and the triangles after it follow.
    pub(super) fn start_at(&mut self, column: usize, triangle: u32) {
        (self.column, self.triangle) = (column as u32, triangle);
    }

    /// Takes fragments off the front of `range`. Returns false if the batch must run before it takes more.
    #[inline(always)]
    pub(super) fn add<S: Lanes>(
        &mut self,
        s: S,
        fragments: &[Fragment],
        range: &mut Range<usize>,
        take_turns: bool,
        io: &mut FragmentIo,
    ) -> bool {
        const WITHIN_BLOCK: [u32; 16] = [0, 1, 2, 3, 64, 65, 66, 67, 128, 129, 130, 131, 192, 193, 194, 195];
        let (mut part_count, mut pixel_count, mut triangle, mut column) =
            (self.part_count, self.pixel_count, self.triangle, self.column);
        for fragment in &fragments[range.clone()] {
            let (pixels, block) = (fragment.pixels(), fragment.block);
            if pixel_count + pixels.count_ones() as usize > BATCH || (take_turns && !self.take(block, pixels)) {
                break;
            }
            column += u32::from(std::mem::replace(&mut triangle, fragment.triangle) != fragment.triangle);
            let part = Part { fragment: range.start as u32, pixels, block, first: pixel_count as u8 };
            let first_pixel = (column << 12) | (u32::from(block / 16) << 8) | (u32::from(block % 16) << 2);
            part.compress(s, u32x16::load_array(s, WITHIN_BLOCK) + first_pixel, &mut io.pixels);
            self.parts[part_count % BATCH] = part;
            (part_count, pixel_count) = (part_count + 1, pixel_count + pixels.count_ones() as usize);
            range.start += 1;
        }
        (self.part_count, self.pixel_count, self.triangle, self.column) = (part_count, pixel_count, triangle, column);
        range.start == range.end
    }

    fn take(&mut self, block: u8, pixels: u16) -> bool {
        let taken = &mut self.taken[usize::from(block)];
        let is_free = *taken & pixels == 0;
        *taken |= pixels;
        is_free
    }

    /// Fills the last vector with copies of the last pixel. Returns whether there is any.
    #[inline(always)]
    pub(super) fn finish(&self, io: &mut FragmentIo) -> bool {
        io.count = self.pixel_count;
        let Some(&last) = io.pixels[..io.count].last() else { return false };
        io.pixels[io.count..][..16].fill(last);
        true
    }

    pub(super) fn parts(&self) -> &[Part] {
        &self.parts[..self.part_count]
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.part_count, self.pixel_count, self.taken) = (0, 0, [0; _]);
    }
}

/// Gives a batch what its shader reads of its own pixels.
#[inline(always)]
pub(super) fn read_own<S: Lanes>(
    s: S,
    (state, slice): (&State<'_>, &FragmentSlice),
    parts: &[Part],
    memory: &TileMemory,
    io: &mut FragmentIo,
) {
    for (&(binding, sample), rows) in slice.own_pixels.iter().zip(&mut io.own_pixels) {
        let Some((attachment, view)) = state.own_pixels[binding] else { continue };
        let attachment = &memory.attachments[attachment];
        let (blocks, words, samples) = (attachment.blocks(), attachment.words, attachment.samples);
        for (word, row) in rows[..words].iter_mut().enumerate() {
            match attachment.solid {
                Some(texel) => row.fill(texel[word]),
                None => {
                    for part in parts {
                        part.compress(
                            s,
                            blocks[(usize::from(part.block) * samples + sample as usize) * words + word].load(s),
                            row,
                        );
                    }
                }
            }
        }
        for at in (0..io.count).step_by(S::LANES) {
            let texels = [rows[0].load(s, at), rows[1].load(s, at), rows[2].load(s, at), rows[3].load(s, at)];
            for (row, channel) in rows.iter_mut().zip(texel::decode(s, view.format, texels)) {
                row.store(s, at, channel);
            }
        }
    }
}

/// Tells each pixel of a batch which of its samples the fragment has.
#[inline(always)]
pub(super) fn write_sample_masks<S: Lanes>(s: S, parts: &[Part], fragments: &[Fragment], io: &mut FragmentIo) {
    for part in parts {
        let mut masks = u32x16::splat(s, 0);
        for sample in 0..4 {
            let covered = mask32x16::from_bitmask(s, fragments[part.fragment as usize].sample(sample).into());
            masks = covered.select(masks | (1 << sample), masks);
        }
        part.compress(s, masks, &mut io.sample_masks);
    }
}
