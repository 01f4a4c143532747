//! The depth and stencil tests.

use tegula_device::{Compare, DepthState, Format, StencilFace, StencilOperation, StencilState};
use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16, set_bits, u32x16};

use super::Fragment;
use super::edges::{DepthPlane, depth_at_corner};
use crate::geometry::Batch;
use crate::pipeline::Shading;
use crate::tile::{Attachment, BLOCKS, Block, Tile, TileMemory};

/// A draw's depth and stencil state.
#[derive(Clone, Copy)]
pub(crate) struct Tests {
    compare: Compare,
    writes: bool,
    has_16_bits: bool,
    /// With the reference.
    stencil: Option<(StencilState, u8)>,
}

impl Tests {
    pub(super) const NONE: Self = Self { compare: Compare::Always, writes: false, has_16_bits: false, stencil: None };

    pub(crate) fn new(state: Option<DepthState>, reference: u8) -> Self {
        state.map_or(Self::NONE, |state| Self {
            compare: state.compare,
            writes: state.write,
            has_16_bits: state.format == Format::Depth16Unorm,
            stencil: state.stencil.map(|stencil| (stencil, reference)),
        })
    }

    /// Tests that change nothing, and fail only what would fail these later, whatever is drawn meanwhile.
    pub(super) fn foreseen(self) -> Self {
        if self.stencil.is_some() || self.compare == Compare::NotEqual {
            Self::NONE
        } else {
            Self { writes: false, ..self }
        }
    }
}

/// Numbers that are not negative compare as their bits do. So `new` compares with `stored` as asked
/// exactly where `new - stored - lowest <= span`, in wrapping arithmetic. Returns `lowest` and `span`.
fn difference_range(compare: Compare) -> [u32; 2] {
    const HALF: u32 = 1 << 31;
    match compare {
        Compare::Never => [HALF, 0],
        Compare::Less => [HALF, HALF - 1],
        Compare::Equal => [0, 0],
        Compare::LessEqual => [HALF, HALF],
        Compare::Greater => [1, HALF - 2],
        Compare::NotEqual => [1, u32::MAX - 1],
        Compare::GreaterEqual => [0, HALF - 1],
        Compare::Always => [0, u32::MAX],
    }
}

/// For each sample of a tile, the last opaque triangle that won it.
pub(crate) struct Visibility {
    /// By block, then by sample. It needs no clearing: a fragment looks only where it once wrote.
    owners: Box<[Block; 4 * BLOCKS]>,
}

impl Visibility {
    pub(super) fn new() -> Self {
        Self { owners: Box::new([Block::ZERO; _]) }
    }

    pub(super) fn owners(&self) -> &[Block; 4 * BLOCKS] {
        &self.owners
    }

    /// Applies `tests` to `depth`. If it `marks`, those that pass become their samples' owners.
    #[inline(always)]
    pub(super) fn target<'a>(&'a mut self, tests: Tests, marks: bool, depth: Option<&'a mut Attachment>) -> Target<'a> {
        let has_effect = tests.compare != Compare::Always || tests.writes || tests.stencil.is_some();
        let (words, blocks) = match depth.filter(|_| has_effect) {
            Some(attachment) => (attachment.words, attachment.blocks_mut()),
            None => (0, Default::default()),
        };
        Target {
            tests,
            range: difference_range(tests.compare),
            blocks,
            words,
            owners: marks.then_some(&mut self.owners),
        }
    }

    /// Tests a fragment after its shader ran. `depth` is what that gave its pixels, if it gives any.
    #[inline(always)]
    pub(crate) fn test_late<S: Lanes>(
        &mut self,
        s: S,
        tile: &Tile<'_>,
        fragment: &mut Fragment,
        depth: Option<f32x16<S>>,
        memory: &mut TileMemory,
    ) {
        let (entry, lane) = tile.locate(fragment.triangle);
        let (state, batch, samples) = (tile.state(entry), tile.batch(entry), tile.state(entry).samples);
        let at_corner = depth_at_corner(s, batch, lane - lane % S::LANES, tile.area)[lane % S::LANES];
        let (plane, front) = (DepthPlane::new(s, batch, lane, at_corner), batch.primitive[lane] & Batch::FRONT != 0);
        let mut target = self.target(
            state.tests,
            state.shading == Shading::Deferred,
            state.depth.map(|depth| &mut memory.attachments[depth]),
        );
        let mut won = 0;
        for sample in 0..samples {
            let depth = depth.unwrap_or(plane.at(fragment.block, samples, sample));
            let place = usize::from(fragment.block) * samples + sample;
            won |= u64::from(target.test(s, place, fragment.sample(sample), depth, (fragment.triangle, front)))
                << (16 * sample);
        }
        fragment.samples = won;
    }
}

/// The tile's depth attachment, under one draw's tests.
pub(super) struct Target<'a> {
    tests: Tests,
    range: [u32; 2],
    /// Empty if the tests do nothing.
    blocks: &'a mut [Block],
    words: usize,
    owners: Option<&'a mut Box<[Block; 4 * BLOCKS]>>,
}

impl Target<'_> {
    /// Tests the `covered` pixels of the sample at `place`, which counts by block and then by sample.
    /// Takes the triangle's number and whether it faces the viewer. Returns the pixels that pass.
    #[inline(always)]
    pub(super) fn test<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        covered: u16,
        depth: f32x16<S>,
        (triangle, front): (u32, bool),
    ) -> u16 {
        let mut passed = covered;
        if let Some([stored, stencil @ ..]) = self.blocks.get_mut(place * self.words..) {
            // Clamping the bits as integers also deals with negative zero and NaN.
            let mut depth =
                depth.bitcast::<i32x16<S>>().max(0).min(1_f32.to_bits().cast_signed()).bitcast::<f32x16<S>>();
            if self.tests.has_16_bits {
                depth = (depth * 65535.0).round_ties_even() / 65535.0;
            }
            passed &= (depth.to_bits() - stored.load(s) - self.range[0]).simd_le(self.range[1]).to_bitmask() as u16;
            if let Some((state, reference)) = &self.tests.stencil {
                passed = test_stencil(
                    state,
                    if front { &state.front } else { &state.back },
                    *reference,
                    &mut stencil[0],
                    [covered, passed],
                );
            }
            if self.tests.writes {
                stored.merge(s, passed, depth.to_bits());
            }
        }
        if let Some(owners) = &mut self.owners {
            owners[place % (4 * BLOCKS)].merge(s, passed, u32x16::splat(s, triangle));
        }
        passed
    }
}

/// Takes the covered pixels and those of them that pass the depth test. Returns those that pass both.
#[inline(never)]
fn test_stencil(
    state: &StencilState,
    face: &StencilFace,
    reference: u8,
    stored: &mut Block,
    [covered, mut passed]: [u16; 2],
) -> u16 {
    let [lowest, span] = difference_range(face.compare);
    for lane in set_bits(covered.into()) {
        let old = stored.0[lane] as u8;
        let difference = u32::from(reference & state.read_mask).wrapping_sub(u32::from(old & state.read_mask));
        let operation = match (difference.wrapping_sub(lowest) <= span, passed >> lane & 1 == 1) {
            (true, true) => face.pass,
            (true, false) => face.depth_fail,
            (false, _) => {
                passed &= !(1 << lane);
                face.fail
            }
        };
        let new = match operation {
            StencilOperation::Keep => old,
            StencilOperation::Zero => 0,
            StencilOperation::Replace => reference,
            StencilOperation::Invert => !old,
            StencilOperation::IncrementClamp => old.saturating_add(1),
            StencilOperation::DecrementClamp => old.saturating_sub(1),
            StencilOperation::IncrementWrap => old.wrapping_add(1),
            StencilOperation::DecrementWrap => old.wrapping_sub(1),
        };
        stored.0[lane] = u32::from((new & state.write_mask) | (old & !state.write_mask));
    }
    passed
}
