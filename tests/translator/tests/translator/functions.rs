use glam::{Mat3, Vec3, Vec4, Vec4Swizzles};
use tegula_device::{Bindings, ComputePipelineDescriptor};
use tegula_shader_tests::functions::{INPUTS, MODULE, OUTPUTS, ROW};

use crate::{compute, devices};

const COUNT: usize = 400;

/// Calls `check` with each input and its row of results, for vector and scalar code on every level.
fn for_each_row(kind: &str, inputs: &[[u32; 4]], check: impl Fn([u32; 4], &[u32], &str)) {
    for device in devices() {
        for (form, workgroups) in [("varying", COUNT / 20), ("common", COUNT)] {
            let pipeline = ComputePipelineDescriptor::new(kind, &MODULE, format!("{form}_{kind}"));
            let rows: Vec<[u32; ROW as usize]> =
                compute(&device, (&pipeline, Bindings::new()), (INPUTS, inputs), (OUTPUTS, COUNT), workgroups);
            for (input, row) in inputs.iter().zip(rows) {
                check(*input, &row, &format!("{form} on {:?}", device.info().simd));
            }
        }
    }
}

fn reals(v: Vec4) -> Vec<f32> {
    let (x, y, unit) = (v.x, v.y, v.x / (v.x.abs() + 1.0));
    let t = ((x + 1.0) / 3.0).clamp(0.0, 1.0);
    let exponent = x.abs().log2().floor() + 1.0;
    let half = |value: f32| half::f16::from_f32(value).to_f32();
    let stepped = |value: f32, low: f32, steps: f32| (value.clamp(low, 1.0) * steps + 0.5).floor() / steps;
    let (a, b) = (v.xyz(), v.wzx());
    let matrix = Mat3::from_cols(a, b, v.ywy());
    let scalars = [
        [x.floor(), x.ceil(), x.round_ties_even(), x.trunc()],
        [x - x.floor(), x.signum(), x % y, f32::from(x <= y)],
        [x.abs().sqrt(), x.abs().sqrt().recip(), x.exp(), x.abs().ln()],
        [x.abs().powf(y), x.powi(6), x + (y - x) * v.z, t * t * (3.0 - 2.0 * t)],
        [x.sin(), x.cos(), unit.tan(), y.atan2(x)],
        [unit.asin(), unit.acos(), x.atan(), x.tanh()],
        [x.sinh(), x.cosh(), x.asinh(), (x.abs() + 1.5).acosh()],
        [unit.atanh(), x.to_radians(), x.to_degrees(), x.clamp(-1.0, 0.5)],
        [x.fract(), x / exponent.exp2(), exponent, x * y.trunc().exp2()],
        [half(x), x.max(0.0).trunc(), f32::from(x < y), x.clamp(0.0, 1.0)],
        v.to_array().map(|value| stepped(value, 0.0, 255.0)),
        v.to_array().map(|value| stepped(value, -1.0, 127.0)),
        [stepped(x, -1.0, 32767.0), stepped(y, -1.0, 32767.0), half(v.z), half(v.w)],
        [a.dot(b), a.length(), a.distance(b), matrix.determinant()],
    ];
    let vectors = [
        a.cross(b),
        a.reflect(b.normalize()),
        a.normalize().refract(b.normalize(), 1.2),
        if b.dot(v.yzw()) < 0.0 { a } else { -a },
        matrix * b,
        matrix.transpose() * b,
        (matrix * matrix.transpose()).col(v.w.abs() as usize % 3) / y,
        a * v.y + b * v.w,
    ];
    scalars.into_iter().flatten().chain(vectors.iter().flat_map(Vec3::to_array)).collect()
}

#[test]
fn functions_of_floats_equal_rusts() {
    let mut random = fastrand::Rng::with_seed(2);
    let inputs: Vec<[u32; 4]> = (0..COUNT).map(|_| [0; 4].map(|_| (random.f32() * 6.0 - 3.0).to_bits())).collect();
    for_each_row("reals", &inputs, |input, row, context| {
        let v = Vec4::from_array(input.map(f32::from_bits));
        for (place, (expected, found)) in reals(v).into_iter().zip(row.iter().copied().map(f32::from_bits)).enumerate()
        {
            assert!(
                (found - expected).abs() <= 2e-5 * expected.abs().max(1.0),
                "result {place} of {v} is {found}, not {expected} ({context})"
            );
        }
    });
}

fn integers([x, y, z, w]: [u32; 4]) -> Vec<u32> {
    let (i, j) = (x as i32, y as i32);
    let offset = (z % 40).min(32);
    let width = (w % 40).min(32 - offset);
    let field = (((1_u64 << width) - 1) << offset) as u32;
    let extracted = (x & field).unbounded_shr(offset);
    let negative = width > 0 && extracted >> (width - 1) == 1;
    vec![
        x.checked_div(y).unwrap_or(x),
        x.checked_rem(y).unwrap_or(0),
        i.checked_div(j).unwrap_or(i) as u32,
        i.checked_rem(j).unwrap_or(0) as u32,
        x.wrapping_shl(y),
        x.wrapping_shr(y),
        i.wrapping_shr(y) as u32,
        i.wrapping_abs().wrapping_add(j.signum().wrapping_mul(i)) as u32,
        i.min(j) as u32 ^ !x.max(y),
        u32::from(i <= j) + 2 * u32::from(x >= y) + 4 * u32::from(i != j),
        x.count_ones(),
        x.leading_zeros(),
        x.trailing_zeros(),
        x.reverse_bits(),
        if x == 0 { u32::MAX } else { x.trailing_zeros() },
        x.checked_ilog2().unwrap_or(u32::MAX),
        if i < 0 { !x } else { x }.checked_ilog2().unwrap_or(u32::MAX),
        extracted,
        if negative { extracted | u32::MAX.unbounded_shl(width) } else { extracted },
        (x & !field) | (y.unbounded_shl(offset) & field),
        u32::from_le_bytes([x, y, z, w].map(|value| value.min(255) as u8)),
        x.to_le_bytes().into_iter().zip(1..).map(|(byte, weight)| i32::from(byte as i8) * weight).sum::<i32>() as u32,
        (x as f32).to_bits(),
        (i as f32).to_bits(),
    ]
}

#[test]
fn functions_of_integers_equal_rusts_at_the_extremes_too() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut word =
        || if random.bool() { [0, 1, 2, 31, 32, 200, 1 << 31, u32::MAX][random.usize(..8)] } else { random.u32(..) };
    let inputs: Vec<[u32; 4]> = (0..COUNT).map(|_| [0; 4].map(|_| word())).collect();
    for_each_row("integers", &inputs, |input, row, context| {
        let expected = integers(input);
        assert_eq!(row[..expected.len()], expected, "of {input:?} ({context})");
    });
}
