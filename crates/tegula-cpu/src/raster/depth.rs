//! The depth and stencil tests.

use tegula_device::{Compare, DepthState, Format, StencilFace, StencilOperation, StencilState};
use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16, mask32x16, set_bits, u32x16};

use super::Fragment;
use super::edges::{depth_at, depth_at_corner, pixels_of};
use crate::geometry::{Batch, sample_position};
use crate::pipeline::Shading;
use crate::tile::{Attachment, BLOCKS, Block, Tile, TileMemory};

/// Which of two depths is the nearer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nearer {
    Less,
    Greater,
}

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

    /// Which depth stays, if the tests only keep the nearest 32-bit depth, so that the order of triangles is of no account.
    pub(crate) fn nearer(self, format: Format) -> Option<Nearer> {
        match self.compare {
            _ if !self.writes || format != Format::Depth32Float => None,
            Compare::Less | Compare::LessEqual => Some(Nearer::Less),
            Compare::Greater | Compare::GreaterEqual => Some(Nearer::Greater),
            _ => None,
        }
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
    pub(super) fn target<'a>(
        &'a mut self,
        tests: Tests,
        marks: bool,
        depth: Option<&'a mut Attachment>,
    ) -> General<'a> {
        let has_effect = tests.compare != Compare::Always || tests.writes || tests.stencil.is_some();
        let (words, blocks) = match depth.filter(|_| has_effect) {
            Some(attachment) => (attachment.words, attachment.blocks_mut()),
            None => (0, Default::default()),
        };
        General { tests, range: difference_range(tests.compare), blocks, words, owners: &mut self.owners, marks }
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
        let (pixels, front) = (pixels_of(s, fragment.block), batch.primitive[lane] & Batch::FRONT != 0);
        let mut target = self.target(
            state.tests,
            state.shading == Shading::Deferred,
            state.depth.map(|depth| &mut memory.attachments[depth]),
        );
        let mut won = 0;
        for sample in 0..samples {
            let depth =
                depth.unwrap_or(depth_at(s, pixels, sample_position(samples, sample), (batch, lane), at_corner));
            let place = usize::from(fragment.block) * samples + sample;
            won |= u64::from(target.test(
                s,
                place,
                mask32x16::from_bitmask(s, fragment.sample(sample).into()),
                depth,
                (fragment.triangle, front),
            )) << (16 * sample);
        }
        fragment.samples = won;
    }
}

/// The tile's depth attachment, under one draw's tests.
pub(super) trait Target {
    /// Tests the `covered` pixels of the sample at `place`, which counts by block and then by sample.
    /// Takes the triangle's number and whether it faces the viewer. Returns the pixels that pass.
    fn test<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        covered: mask32x16<S>,
        depth: f32x16<S>,
        triangle: (u32, bool),
    ) -> u16;
}

/// Any tests.
pub(super) struct General<'a> {
    tests: Tests,
    range: [u32; 2],
    /// Empty if the tests do nothing.
    blocks: &'a mut [Block],
    words: usize,
    owners: &'a mut [Block; 4 * BLOCKS],
    marks: bool,
}

/// What nearly all triangles meet: 32-bit depth that is written, and no stencil.
pub(super) struct Usual<'a> {
    range: [u32; 2],
    depths: &'a mut [Block],
    /// Written whether or not anyone looks, which is cheaper than asking.
    owners: &'a mut [Block; 4 * BLOCKS],
}

impl<'a> General<'a> {
    pub(super) fn into_usual(self) -> Result<Usual<'a>, Self> {
        if self.words == 1 && self.tests.writes && !self.tests.has_16_bits {
            Ok(Usual { range: self.range, depths: self.blocks, owners: self.owners })
        } else {
            Err(self)
        }
    }
}

impl Target for Usual<'_> {
    #[inline(always)]
    fn test<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        covered: mask32x16<S>,
        depth: f32x16<S>,
        (triangle, _): (u32, bool),
    ) -> u16 {
        let (stored, depth) = (&mut self.depths[place], clamp(s, depth).to_bits());
        let passed = covered & compare(s, self.range, depth, stored);
        stored.merge_where(s, passed, depth);
        self.owners[place % (4 * BLOCKS)].merge_where(s, passed, u32x16::splat(s, triangle));
        passed.to_bitmask() as u16
    }
}

impl Target for General<'_> {
    #[inline(always)]
    fn test<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        covered: mask32x16<S>,
        depth: f32x16<S>,
        (triangle, front): (u32, bool),
    ) -> u16 {
        let covered = covered.to_bitmask() as u16;
        let mut passed = covered;
        if let Some([stored, stencil @ ..]) = self.blocks.get_mut(place * self.words..) {
            let mut depth = clamp(s, depth);
            if self.tests.has_16_bits {
                depth = (depth * 65535.0).round_ties_even() / 65535.0;
            }
            passed &= compare(s, self.range, depth.to_bits(), stored).to_bitmask() as u16;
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
        if self.marks {
            self.owners[place % (4 * BLOCKS)].merge(s, passed, u32x16::splat(s, triangle));
        }
        passed
    }
}

/// Clamps to 0..1. Doing so with the bits as integers also deals with negative zero and NaN.
#[inline(always)]
fn clamp<S: Lanes>(_: S, depth: f32x16<S>) -> f32x16<S> {
    depth.bitcast::<i32x16<S>>().max(0).min(1_f32.to_bits().cast_signed()).bitcast()
}

#[inline(always)]
fn compare<S: Lanes>(s: S, [lowest, span]: [u32; 2], depth: u32x16<S>, stored: &Block) -> mask32x16<S> {
    (depth - lowest - stored.load(s)).simd_le(span)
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
