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
    for (level, bits) in Level::all().into_iter().flat_map(|level| (0..=u16::MAX).map(move |bits| (level, bits))) {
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

#[test]
fn a_permutation_takes_its_indices_modulo_the_lanes() {
    let indices = [3, 0, 15, 14, 64, 67, 16, u32::MAX, 1 << 31, 7, 7, 1, 2, 9, 258, 5];
    for level in Level::all() {
        let lanes = dispatch!(level, s => s.lane_indices().as_slice().len() as u32);
        let found = map!(level, indices, |s, x| s.permute(s.lane_indices() * 0x0101_0101 + 0x4030_2010, x));
        assert_eq!(found, indices.map(|index| index % lanes * 0x0101_0101 + 0x4030_2010));
    }
}

#[test]
fn words_that_take_turns_are_loaded_and_stored_in_order() {
    #[inline(always)]
    fn check<S: Lanes>(s: S) {
        let words = Vec::from_iter(0..3 * S::LANES as u32);
        let [x, y, z] = s.load_triples(&words);
        let mut stored = vec![7; 4 * S::LANES + 1];
        s.store_interleaved(&mut stored, [x, y, z, s.words(99)]);
        let expected = words.chunks(3).flat_map(|triple| [triple[0], triple[1], triple[2], 99]).chain([7]);
        assert_eq!(stored, Vec::from_iter(expected));
    }
    for level in Level::all() {
        dispatch!(level, s => check(s));
        assert!(std::panic::catch_unwind(|| dispatch!(level, s => s.load_triples(&[0; 11])[0][0])).is_err());
        let store = || dispatch!(level, s => s.store_interleaved(&mut [0; 15], [s.words(0); 4]));
        assert!(std::panic::catch_unwind(store).is_err());
    }
}

#[test]
fn pairs_from_a_vector_of_starts_are_clamped_to_the_shorter_row() {
    #[inline(always)]
    fn check<S: Lanes>(s: S, words: &[u32]) {
        let rows = s.gather_pairs_from([words, &words[10..]], s.lane_indices() * 7);
        for (offset, [first, second]) in [0, 10].into_iter().zip(rows) {
            let starts = (0..S::LANES as u32).map(|lane| (7 * lane).min(18) + offset);
            let expected = Vec::from_iter(starts.flat_map(|start| [start, start + 1]));
            assert_eq!([first.as_slice(), second.as_slice()].concat(), expected);
        }
    }
    let words = Vec::from_iter(0..30);
    for level in Level::all() {
        dispatch!(level, s => check(s, &words));
    }
}

#[test]
fn bytes_spread_to_halves_and_halves_multiply() {
    #[inline(always)]
    fn check<S: Lanes>(s: S, words: &[u32]) {
        let vectors = [s.load(words), s.load(&words[S::LANES..])];
        for byte in 0..4 {
            let bytes = words[..2 * S::LANES].iter().map(|word| u16::from(word.to_le_bytes()[byte]));
            assert_eq!(s.bytes_of::<false>(vectors)[byte].as_slice(), Vec::from_iter(bytes.clone()));
            assert_eq!(s.bytes_of::<true>(vectors)[byte].as_slice(), Vec::from_iter(bytes.map(|byte| byte * 257)));
        }
        let (a, b) = (vectors[0].bitcast::<Shorts<S>>(), vectors[1].bitcast::<Shorts<S>>());
        let products = a.as_slice().iter().zip(b.as_slice()).map(|(&a, &b)| u32::from(a) * u32::from(b));
        assert_eq!(s.high_product(a, b).as_slice(), Vec::from_iter(products.map(|product| (product >> 16) as u16)));
    }
    let mut random = fastrand::Rng::with_seed(3);
    for level in Level::all() {
        let words = Vec::from_iter((0..32).map(|_| random.u32(..)));
        dispatch!(level, s => check(s, &words));
    }
}

#[test]
fn a_bound_takes_the_place_of_what_is_not_a_number() {
    let inputs = [f32::NAN, -f32::NAN, -3.0, 5.0].map(f32::to_bits).repeat(4);
    for level in Level::all() {
        let raised = map!(level, inputs, |s, x| s.at_least(x.bitcast(), 1.0).to_bits());
        assert_eq!(raised, [1.0, 1.0, 1.0, 5.0].map(f32::to_bits).repeat(4));
        let lowered = map!(level, inputs, |s, x| s.at_most(x.bitcast(), 1.0).to_bits());
        assert_eq!(lowered, [1.0, 1.0, -3.0, 1.0].map(f32::to_bits).repeat(4));
    }
}
