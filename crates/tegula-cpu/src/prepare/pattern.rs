//! Where the samples of a pass lie in their pixels.

use tegula_simd::f32x16;
use tegula_simd::prelude::*;

use crate::tile::Block;

/// The pattern of four that all GPUs share, in sixteenths of a pixel.
const STANDARD: [[u8; 2]; 4] = [[6, 2], [14, 6], [2, 10], [10, 14]];
/// Where a pixel's only sample lies, in subpixels.
const CENTRE: [i32; 2] = [128, 128];
static CENTRES: [Block; 2] = in_block(CENTRE);

/// Four samples. Draws with one have it at the centre.
pub(crate) struct Pattern {
    /// In subpixels.
    positions: [[i32; 2]; 4],
    in_block: [[Block; 2]; 4],
}

impl Pattern {
    pub(super) fn new(sixteenths: Option<[[u8; 2]; 4]>) -> Self {
        let positions = sixteenths.unwrap_or(STANDARD).map(|position| position.map(|along| 16 * i32::from(along)));
        Self { positions, in_block: positions.map(in_block) }
    }

    /// Where one of `samples` lies in its pixel, in subpixels.
    #[inline(always)]
    pub(crate) fn position(&self, [sample, samples]: [usize; 2]) -> [i32; 2] {
        if samples == 1 { CENTRE } else { self.positions[sample] }
    }

    /// The x and y of one of `samples` in each pixel of a block, in pixels from the block's corner.
    #[inline(always)]
    pub(crate) fn in_block<S: Lanes>(&self, s: S, [sample, samples]: [usize; 2]) -> [f32x16<S>; 2] {
        let [x, y] = if samples == 1 { &CENTRES } else { &self.in_block[sample] };
        [x.load(s).bitcast(), y.load(s).bitcast()]
    }

    /// Along x and y, the first and the last of `samples` in a pixel, in subpixels.
    pub(super) fn spans(&self, samples: usize) -> [[i32; 2]; 2] {
        [0, 1].map(|axis| {
            let along = (0..samples).map(|sample| self.position([sample, samples])[axis]);
            along.fold([i32::MAX, 0], |[first, last], at| [first.min(at), last.max(at)])
        })
    }

    /// Four samples that lie together, in subpixels from a pixel's corner: its own, or those of two by two pixels.
    pub(super) fn nearest_four(&self, samples: usize) -> [[f32; 2]; 4] {
        let of_four_pixels = [[0, 0], [256, 0], [0, 256], [256, 256]].map(|[x, y]| [x + CENTRE[0], y + CENTRE[1]]);
        if samples == 1 { of_four_pixels } else { self.positions }.map(|position| position.map(|along| along as f32))
    }
}

const fn in_block([across, down]: [i32; 2]) -> [Block; 2] {
    let ([mut x, mut y], mut lane) = ([Block::ZERO; 2], 0);
    while lane < 16 {
        x.0[lane] = ((lane % 4) as f32 + across as f32 / 256.0).to_bits();
        y.0[lane] = ((lane / 4) as f32 + down as f32 / 256.0).to_bits();
        lane += 1;
    }
    [x, y]
}
