//! The depth and stencil tests.

use tegula_device::{Compare, StencilFace, StencilOperation, StencilState};
use tegula_simd::prelude::*;
use tegula_simd::{f32x16, i32x16, mask32x16, set_bits, u32x16};

use super::Fragment;
use super::blocks::depth_at;
use super::edges::{depth_at_corner, depth_plane};
use crate::geometry::{Packet, Tile};
use crate::pipeline::Shading;
use crate::prepare::{Nearer, Tests};
use crate::tile::{Attachment, BLOCKS, Block, TileMemory};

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
        let (range, steps) = (difference_range(tests.compare), tests.format.depth_steps());
        General { tests, range, steps, blocks, words, owners: &mut self.owners, marks }
    }

    /// Tests a fragment after its shader ran. `depth` is what that gave its pixels, if it gives any.
    #[inline(always)]
    pub(crate) fn test_late<S: Lanes>(
        &mut self,
        s: S,
        tile: &Tile<'_>,
        fragment: &mut Fragment,
        depth: Option<i32x16<S>>,
        memory: &mut TileMemory,
    ) {
        let (entry, lane) = tile.locate(fragment.triangle);
        let (state, packet, samples) = (tile.state(entry), tile.packet(entry), tile.state(entry).samples);
        let at_corner = depth_at_corner(s, packet, lane - lane % S::LANES, tile.area)[lane % S::LANES];
        let plane = depth_plane(packet, lane, at_corner);
        let triangle = (fragment.triangle, packet.primitive[lane] & Packet::FRONT != 0);
        let mut target = self.target(
            state.tests,
            state.shading == Shading::Deferred,
            state.depth.map(|depth| &mut memory.attachments[depth]),
        );
        let mut won = 0;
        for sample in 0..samples {
            let places = tile.prepared.pattern.in_block(s, [sample, samples]);
            let depth = depth.unwrap_or(depth_at(s, fragment.block, places, plane));
            let place = usize::from(fragment.block) * samples + sample;
            won |= u64::from(target.test_covered(s, place, fragment.sample(sample), depth, triangle)) << (16 * sample);
        }
        fragment.samples = won;
    }
}

/// The tile's depth attachment, under one draw's tests.
pub(super) trait Target {
    /// Tests the sample at `place`, which counts by block and then by sample, in the pixels whose `signs` are not
    /// negative. Takes the bits of their depth, the triangle's number and whether it faces the viewer. Returns the
    /// pixels that pass.
    fn test<S: Lanes>(&mut self, s: S, place: usize, signs: i32x16<S>, depth: i32x16<S>, triangle: (u32, bool)) -> u16;

    /// The owners, if every sample passes and they are all that there is to write.
    fn untested(&mut self) -> Option<&mut [Block; 4 * BLOCKS]> {
        None
    }
}

/// Any tests.
pub(super) struct General<'a> {
    tests: Tests,
    range: [u32; 2],
    /// The steps that depth is rounded to.
    steps: Option<f32>,
    /// Empty if the tests do nothing.
    blocks: &'a mut [Block],
    words: usize,
    owners: &'a mut [Block; 4 * BLOCKS],
    marks: bool,
}

/// What nearly all triangles meet: 32-bit depth of which the nearest is kept, and no stencil.
pub(super) struct Usual<'a, const GREATER: bool> {
    /// 1 if an equal depth fails, else 0.
    strictness: i32,
    depths: &'a mut [Block],
    /// Written whether or not anyone looks, which is cheaper than asking.
    owners: &'a mut [Block; 4 * BLOCKS],
}

/// Leaves the nearer of `depth` and what is `stored`, where `signs` are not negative. Returns where `depth` won.
/// With a `strictness` of 1 it loses a tie, and with 0 it wins it.
///
/// The next triangle in the block waits for one operation only, and not for a comparison's mask.
#[inline(always)]
pub(super) fn keep_nearest<S: Lanes, const GREATER: bool>(
    s: S,
    stored: &mut Block,
    depth: i32x16<S>,
    signs: i32x16<S>,
    strictness: i32,
) -> mask32x16<S> {
    // With the sign bit, a sample loses either way.
    let (new, old) = (clamp(s, depth) | (signs & i32::MIN), stored.load(s));
    let nearest =
        if GREATER { new.max(old.bitcast::<i32x16<S>>()).bitcast() } else { old.min(new.bitcast::<u32x16<S>>()) };
    nearest.store_array(&mut stored.0);
    if GREATER {
        new.simd_ge(old.bitcast::<i32x16<S>>() + strictness)
    } else {
        (new + strictness).bitcast::<u32x16<S>>().simd_le(old)
    }
}

impl<const GREATER: bool> Target for Usual<'_, GREATER> {
    #[inline(always)]
    fn test<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        signs: i32x16<S>,
        depth: i32x16<S>,
        (triangle, _): (u32, bool),
    ) -> u16 {
        let passed = keep_nearest::<S, GREATER>(s, &mut self.depths[place], depth, signs, self.strictness);
        self.owners[place % (4 * BLOCKS)].write(s, passed, u32x16::splat(s, triangle));
        passed.to_bitmask() as u16
    }
}

impl Target for General<'_> {
    #[inline(always)]
    fn test<S: Lanes>(&mut self, s: S, place: usize, signs: i32x16<S>, depth: i32x16<S>, triangle: (u32, bool)) -> u16 {
        self.test_covered(s, place, signs.simd_ge(0).to_bitmask() as u16, depth, triangle)
    }

    #[inline(always)]
    fn untested(&mut self) -> Option<&mut [Block; 4 * BLOCKS]> {
        (self.blocks.is_empty() && self.marks).then_some(self.owners)
    }
}

impl<'a> General<'a> {
    /// Set if [`Self::usual`] can stand in.
    pub(super) fn nearer(&self) -> Option<Nearer> {
        self.tests.nearer().filter(|_| self.words == 1)
    }

    pub(super) fn usual<const GREATER: bool>(self) -> Usual<'a, GREATER> {
        Usual { strictness: self.tests.is_strict().into(), depths: self.blocks, owners: self.owners }
    }

    #[inline(always)]
    fn test_covered<S: Lanes>(
        &mut self,
        s: S,
        place: usize,
        covered: u16,
        depth: i32x16<S>,
        (triangle, front): (u32, bool),
    ) -> u16 {
        let mut passed = covered;
        if let Some([stored, stencil @ ..]) = self.blocks.get_mut(place * self.words..) {
            let mut depth: f32x16<S> = clamp(s, depth).bitcast();
            if let Some(steps) = self.steps {
                depth = (depth * steps).round_ties_even() / steps;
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
            self.owners[place % (4 * BLOCKS)].write(
                s,
                mask32x16::from_bitmask(s, passed.into()),
                u32x16::splat(s, triangle),
            );
        }
        passed
    }
}

/// Clamps to 0..1. Doing so with the bits as integers also deals with negative zero and NaN.
#[inline(always)]
pub(super) fn clamp<S: Lanes>(_: S, depth: i32x16<S>) -> i32x16<S> {
    depth.max(0).min(1_f32.to_bits().cast_signed())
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
