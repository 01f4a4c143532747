//! WGSL's built-in functions on bits, and those that pack vectors into words.

use naga::{MathFunction as Function, ScalarKind};

use super::math::clamp;
use crate::ir::Primitive::*;
use crate::ir::{Program, Value};

pub(super) fn counting(p: &mut Program, function: Function, kind: ScalarKind, operands: &[Value]) -> Option<Value> {
    let signed = kind == ScalarKind::Sint;
    Some(match (function, operands) {
        (Function::CountOneBits, &[x]) => p.apply(CountOnes, [x]),
        (Function::CountLeadingZeros, &[x]) => p.apply(LeadingZeros, [x]),
        (Function::CountTrailingZeros, &[x]) => p.apply(TrailingZeros, [x]),
        (Function::ReverseBits, &[x]) => p.apply(ReverseBits, [x]),
        (Function::FirstTrailingBit, &[x]) => {
            let operands = [p.with_word(IEq, x, 0), p.word(u32::MAX), p.apply(TrailingZeros, [x])];
            p.apply(Select, operands)
        }
        (Function::FirstLeadingBit, &[x]) => {
            let sign = if signed { p.with_word(SShr, x, 31) } else { p.word(0) };
            let magnitude = p.apply(IXor, [x, sign]);
            let operands = [p.word(31), p.apply(LeadingZeros, [magnitude])];
            p.apply(ISub, operands)
        }
        (Function::ExtractBits, &[x, offset, count]) => {
            let (offset, unused, empty) = field(p, offset, count);
            let above = p.apply(ISub, [unused, offset]);
            let raised = p.apply(Shl, [x, above]);
            let operands = [empty, p.word(0), p.apply(if signed { SShr } else { UShr }, [raised, unused])];
            p.apply(Select, operands)
        }
        (Function::InsertBits, &[x, bits, offset, count]) => {
            let (offset, unused, empty) = field(p, offset, count);
            let ones = p.word(u32::MAX);
            let ones = p.apply(UShr, [ones, unused]);
            let (mask, bits) = (p.apply(Shl, [ones, offset]), p.apply(Shl, [bits, offset]));
            let differing = p.apply(IXor, [x, bits]);
            let flipped = p.apply(IAnd, [differing, mask]);
            let inserted = p.apply(IXor, [x, flipped]);
            p.apply(Select, [empty, x, inserted])
        }
        _ => return None,
    })
}

/// Clamps a bit field to the word. Returns its offset, 32 minus its width, and whether it is empty.
fn field(p: &mut Program, offset: Value, count: Value) -> (Value, Value, Value) {
    let (width, offset) = (p.word(32), p.with_word(UMin, offset, 32));
    let room = p.apply(ISub, [width, offset]);
    let count = p.apply(UMin, [count, room]);
    (offset, p.apply(ISub, [width, count]), p.with_word(IEq, count, 0))
}

/// `frexp` of a normal number or zero.
pub(super) fn split_exponent(p: &mut Program, x: Value) -> (Value, Value) {
    let (bits, is_zero, zero) = (p.apply(ToBits, [x]), p.with_float(Eq, x, 0.0), p.word(0));
    let rest = p.with_word(IAnd, bits, 0x807f_ffff);
    let fraction = p.with_word(IOr, rest, 0.5_f32.to_bits());
    let fraction = p.apply(FromBits, [fraction]);
    let biased = extract(p, bits, 23, 8, false);
    let exponent = p.with_word(ISub, biased, 126);
    (p.apply(Select, [is_zero, x, fraction]), p.apply(Select, [is_zero, zero, exponent]))
}

/// What the fields of a packed word hold.
#[derive(Clone, Copy, PartialEq)]
enum Field {
    Normalized,
    Integer,
    ClampedInteger,
    Half,
}

pub(super) fn packing(p: &mut Program, function: Function, operand: &[Value]) -> Option<Vec<Value>> {
    let (packs, width, signed, field) = match function {
        Function::Pack4x8snorm => (true, 8, true, Field::Normalized),
        Function::Pack4x8unorm => (true, 8, false, Field::Normalized),
        Function::Pack2x16snorm => (true, 16, true, Field::Normalized),
        Function::Pack2x16unorm => (true, 16, false, Field::Normalized),
        Function::Pack2x16float => (true, 16, false, Field::Half),
        Function::Pack4xI8 | Function::Pack4xU8 => (true, 8, false, Field::Integer),
        Function::Pack4xI8Clamp => (true, 8, true, Field::ClampedInteger),
        Function::Pack4xU8Clamp => (true, 8, false, Field::ClampedInteger),
        Function::Unpack4x8snorm => (false, 8, true, Field::Normalized),
        Function::Unpack4x8unorm => (false, 8, false, Field::Normalized),
        Function::Unpack2x16snorm => (false, 16, true, Field::Normalized),
        Function::Unpack2x16unorm => (false, 16, false, Field::Normalized),
        Function::Unpack2x16float => (false, 16, false, Field::Half),
        Function::Unpack4xI8 => (false, 8, true, Field::Integer),
        Function::Unpack4xU8 => (false, 8, false, Field::Integer),
        _ => return None,
    };
    let format = Format { width, signed, field };
    let offsets = (0..32).step_by(width as usize);
    if !packs {
        return Some(offsets.map(|offset| format.unpack(p, operand[0], offset)).collect());
    }
    let fields: Vec<_> = offsets.zip(operand).map(|(offset, &value)| format.pack(p, value, offset)).collect();
    Some(vec![fields.into_iter().reduce(|word, field| p.apply(IOr, [word, field]))?])
}

#[derive(Clone, Copy)]
struct Format {
    width: u32,
    signed: bool,
    field: Field,
}

impl Format {
    fn largest(self) -> u32 {
        (1 << (self.width - u32::from(self.signed))) - 1
    }

    fn pack(self, p: &mut Program, value: Value, offset: u32) -> Value {
        let bits = match self.field {
            Field::Half => p.apply(ToHalf, [value]),
            Field::Integer => value,
            Field::ClampedInteger if self.signed => {
                let lowered = p.with_word(SMin, value, self.largest());
                p.with_word(SMax, lowered, !self.largest())
            }
            Field::ClampedInteger => p.with_word(UMin, value, self.largest()),
            Field::Normalized => {
                let operands = [
                    clamp(p, value, if self.signed { -1.0 } else { 0.0 }, 1.0),
                    p.float(self.largest() as f32),
                    p.float(0.5),
                ];
                let scaled = p.apply(MulAdd, operands);
                let rounded = p.apply(Floor, [scaled]);
                p.apply(ToS, [rounded])
            }
        };
        let bits = p.with_word(IAnd, bits, (1 << self.width) - 1);
        p.with_word(Shl, bits, offset)
    }

    fn unpack(self, p: &mut Program, word: Value, offset: u32) -> Value {
        let bits = extract(p, word, offset, self.width, self.signed);
        match self.field {
            Field::Half => p.apply(FromHalf, [bits]),
            Field::Integer | Field::ClampedInteger => bits,
            Field::Normalized => {
                let whole = p.apply(FromS, [bits]);
                let scaled = p.with_float(Mul, whole, 1.0 / self.largest() as f32);
                if self.signed { p.with_float(Max, scaled, -1.0) } else { scaled }
            }
        }
    }
}

fn extract(p: &mut Program, word: Value, offset: u32, width: u32, signed: bool) -> Value {
    let raised = p.with_word(Shl, word, 32 - offset - width);
    p.with_word(if signed { SShr } else { UShr }, raised, 32 - width)
}
