//! Every level against plain Rust.

use tegula_simd::prelude::*;
use tegula_simd::{Level, Starts, dispatch, math, u32x16};

/// Applies a vector expression to a list, on one level.
macro_rules! map {
    ($level:expr, $inputs:expr, |$s:ident, $x:ident| $body:expr) => {{
        #[inline(always)]
        fn run<S: Lanes>($s: S, words: &mut [u32]) {
            for chunk in words.chunks_exact_mut(S::LANES) {
                let $x = $s.load(chunk);
                $s.store(chunk, $body);
            }
        }
        let mut words: Vec<u32> = $inputs.to_vec();
        dispatch!($level, s => run(s, &mut words));
        words
    }};
}

fn spread(low: f32, high: f32) -> Vec<u32> {
    (0..4096).map(|step| (low + (high - low) * step as f32 / 4095.0).to_bits()).collect()
}

fn assert_close(inputs: &[u32], outputs: &[u32], exact: fn(f64) -> f64) {
    for (&input, &output) in inputs.iter().zip(outputs) {
        let (x, y) = (f64::from(f32::from_bits(input)), f64::from(f32::from_bits(output)));
        assert!((y - exact(x)).abs() <= 5e-7 * exact(x).abs().max(1.0), "at {x}: {y} is not {}", exact(x));
    }
}

#[test]
fn elementary_functions_are_within_a_few_ulps() {
    for level in Level::all() {
        let (angles, positive) = (spread(-100.0, 100.0), spread(1e-3, 50.0));
        assert_close(&angles, &map!(level, angles, |s, x| math::sin(s, x.bitcast()).to_bits()), f64::sin);
        assert_close(&angles, &map!(level, angles, |s, x| math::cos(s, x.bitcast()).to_bits()), f64::cos);
        assert_close(&angles, &map!(level, angles, |s, x| math::exp2(s, x.bitcast()).to_bits()), f64::exp2);
        assert_close(&positive, &map!(level, positive, |s, x| math::log2(s, x.bitcast()).to_bits()), f64::log2);
        let bearings = map!(level, angles, |s, y| math::atan2(s, y.bitcast(), s.floats(-7.0)).to_bits());
        assert_close(&angles, &bearings, |y| y.atan2(-7.0));
    }
}

#[test]
fn half_floats_convert_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    let halves: Vec<u32> =
        (0..1 << 16).filter(|&bits| !half::f16::from_bits(bits as u16).is_nan()).take(63_488).collect();
    let floats: Vec<u32> = (0..1 << 16)
        .map(|_| random.u32(0x3200_0000..0x4880_0000) & !(u32::from(random.bool()) * 0xfff) | random.u32(0..2) << 31)
        .collect();
    for level in Level::all() {
        let widened = map!(level, halves, |s, x| s.widen_half(x | 0xabcd_0000).to_bits());
        assert!(
            halves
                .iter()
                .zip(widened)
                .all(|(&bits, wide)| half::f16::from_bits(bits as u16).to_f32().to_bits() == wide)
        );
        let narrowed = map!(level, floats, |s, x| s.narrow_half(x.bitcast()));
        assert!(
            floats
                .iter()
                .zip(narrowed)
                .all(|(&bits, narrow)| u32::from(half::f16::from_f32(f32::from_bits(bits)).to_bits()) == narrow)
        );
    }
}

#[test]
fn gathers_read_neighbouring_words_and_stay_inside_their_slice() {
    const TABLE: [u32; 16] = [50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64, 65];
    let indices = [3, 0, 15, 14, 13, 12, 16, u32::MAX, 1 << 31, 7, 7, 1, 2, 9, 100, 5];
    let expected = |count: u32, word: u32| indices.map(|index| 50 + index.min(16 - count) + word);
    for level in Level::all() {
        assert_eq!(map!(level, indices, |s, x| s.gather(&TABLE, x)), expected(1, 0));
        assert_eq!(map!(level, indices, |s, x| s.gather2(&TABLE, x)[0]), expected(2, 0));
        assert_eq!(map!(level, indices, |s, x| s.gather2(&TABLE, x)[1]), expected(2, 1));
        assert_eq!(map!(level, indices, |s, x| s.gather4(&TABLE, x)[0]), expected(4, 0));
        assert_eq!(map!(level, indices, |s, x| s.gather4(&TABLE, x)[1]), expected(4, 1));
        assert_eq!(map!(level, indices, |s, x| s.gather4(&TABLE, x)[2]), expected(4, 2));
        assert_eq!(map!(level, indices, |s, x| s.gather4(&TABLE, x)[3]), expected(4, 3));
        assert_eq!(map!(level, indices, |s, x| s.look_up(&TABLE, x)), indices.map(|index| 50 + index % 16));
    }
}

#[test]
fn both_halves_of_a_lane_convert_as_each_does_alone() {
    let mut random = fastrand::Rng::with_seed(2);
    let words = Vec::from_iter((0..256).map(|_| random.u32(..) & 0xbfff_bfff));
    for level in Level::all() {
        let high = map!(level, words, |s, x| s.widen_half(x >> 16).to_bits());
        assert_eq!(map!(level, words, |s, x| s.widen_halves(x)[1].to_bits()), high);
        assert_eq!(map!(level, words, |s, x| s.narrow_halves(s.widen_halves(x)[0], s.widen_halves(x)[1])), words);
    }
}

#[test]
fn the_inverse_square_root_is_within_an_ulp_and_exact_at_its_ends() {
    for level in Level::all() {
        let inputs = spread(1e-3, 50.0);
        for (&x, y) in inputs.iter().zip(map!(level, inputs, |s, x| s.inverse_sqrt(x.bitcast()).to_bits())) {
            assert!((f64::from(f32::from_bits(x)).powf(-0.5) as f32).to_bits().abs_diff(y) <= 1);
        }
        let ends = [0.0, 1.0, 4.0, f32::INFINITY].map(f32::to_bits).repeat(4);
        let found = map!(level, ends, |s, x| s.inverse_sqrt(x.bitcast()).to_bits());
        assert_eq!(found, [f32::INFINITY, 1.0, 0.5, 0.0].map(f32::to_bits).repeat(4));
    }
}

#[test]
fn pairs_come_one_lane_after_another_and_no_start_leaves_its_rows() {
    #[inline(always)]
    fn lower_row<S: Lanes>(s: S, words: &[u32], last: u32) -> (Vec<u32>, Vec<u32>) {
        let starts = Starts::new(s, s.lane_indices() * 7, last);
        let [_, [first, second]] = s.gather_pairs([words, &words[10..]], &starts);
        let expected = starts.lanes()[..S::LANES].iter().flat_map(|start| [start + 10, start + 11]);
        ([first.as_slice(), second.as_slice()].concat(), expected.collect())
    }
    let words = Vec::from_iter(0..30);
    for level in Level::all() {
        let (found, expected) = dispatch!(level, s => lower_row(s, &words, 18));
        assert!(found == expected && found.contains(&29), "{found:?}");
        assert!(std::panic::catch_unwind(|| dispatch!(level, s => lower_row(s, &words, 19))).is_err());
    }
}

#[test]
fn expanding_undoes_compressing() {
    let values: [u32; 16] = std::array::from_fn(|lane| 100 + lane as u32);
    for (level, bits) in
        Level::all().into_iter().flat_map(|level| (0..=u16::MAX).step_by(85).map(move |bits| (level, bits)))
    {
        let chosen: Vec<usize> = (0..16).filter(|lane| bits >> lane & 1 == 1).collect();
        let packed = dispatch!(level, s => s.compress16(u32x16::load_array(s, values), bits).to_array());
        let expanded = dispatch!(level, s => s.expand16(&packed, bits).to_array());
        assert!(
            chosen
                .iter()
                .enumerate()
                .all(|(rank, &lane)| packed[rank] == values[lane] && expanded[lane] == values[lane])
        );
    }
}
