//! Builds pure values, folding constants and simplifying on the way.
//!
//! Like GPU compilers, this takes `0 * x` for 0 and fuses every multiply into an add that uses it.
//! Fusing does not look at other uses, so each slice of a shader rounds a value in the same way.

use super::Primitive::{self, *};
use super::{Op, Program, Type, Value};

impl Program {
    pub(crate) fn constant(&mut self, bits: u32, ty: Type) -> Value {
        self.float_node(Op::Constant(bits), ty)
    }

    pub(crate) fn float(&mut self, value: f32) -> Value {
        self.constant(value.to_bits(), Type::Float)
    }

    pub(crate) fn word(&mut self, value: u32) -> Value {
        self.constant(value, Type::Word)
    }

    pub(crate) fn boolean(&mut self, value: bool) -> Value {
        self.constant(value.into(), Type::Bool)
    }

    /// The bits of a constant.
    pub(crate) fn known(&self, value: Value) -> Option<u32> {
        if let Op::Constant(bits) = self[value].op { Some(bits) } else { None }
    }

    /// The operands of `value` if it is a `primitive`.
    pub(crate) fn operands_of<const N: usize>(&self, primitive: Primitive, value: Value) -> Option<[Value; N]> {
        match &self[value].op {
            Op::Primitive(found, operands) if *found == primitive => operands.as_slice().try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn apply<const N: usize>(&mut self, primitive: Primitive, operands: [Value; N]) -> Value {
        let ty = primitive.result().unwrap_or(self[operands[N - 1]].ty);
        let known: Option<Vec<u32>> = operands.iter().map(|&operand| self.known(operand)).collect();
        if let Some(bits) = known.and_then(|bits| evaluate(primitive, &bits)) {
            return self.constant(bits, ty);
        }
        let simpler = match *operands.as_slice() {
            [a] => self.simplify_unary(primitive, a),
            [a, b] if self[a].ty == Type::Float => self.simplify_float(primitive, a, b),
            [a, b] => self.simplify_integer(primitive, a, b),
            [a, b, c] => self.simplify_ternary(primitive, [a, b, c]),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.float_node(Op::Primitive(primitive, operands.to_vec()), ty))
    }

    /// Applies a primitive whose second operand is a float literal.
    pub(crate) fn with_float(&mut self, primitive: Primitive, a: Value, b: f32) -> Value {
        let b = self.float(b);
        self.apply(primitive, [a, b])
    }

    /// Applies a primitive whose second operand is an integer literal.
    pub(crate) fn with_word(&mut self, primitive: Primitive, a: Value, b: u32) -> Value {
        let b = self.word(b);
        self.apply(primitive, [a, b])
    }

    pub(crate) fn reciprocal(&mut self, value: Value) -> Value {
        let one = self.float(1.0);
        self.apply(Div, [one, value])
    }

    pub(crate) fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let first = self.apply(Mul, [a[0], b[0]]);
        a.iter().zip(b).skip(1).fold(first, |sum, (&a, &b)| self.apply(MulAdd, [a, b, sum]))
    }

    /// The word that stands for `value` in memory.
    pub(crate) fn encode(&mut self, value: Value) -> Value {
        match self[value].ty {
            Type::Float => self.apply(ToBits, [value]),
            Type::Word => value,
            Type::Bool => {
                let (one, zero) = (self.word(1), self.word(0));
                self.apply(Select, [value, one, zero])
            }
        }
    }

    /// The value of type `ty` that `word` stands for in memory.
    pub(crate) fn decode(&mut self, word: Value, ty: Type) -> Value {
        match ty {
            Type::Float => self.apply(FromBits, [word]),
            Type::Word => word,
            Type::Bool => {
                let is_zero = self.with_word(IEq, word, 0);
                self.apply(Not, [is_zero])
            }
        }
    }

    /// Splits an integer into a part that is not known and a constant that is added to it.
    pub(crate) fn split_offset(&mut self, value: Value) -> (Value, u32) {
        if let Some(offset) = self.known(value) {
            return (self.word(0), offset);
        }
        self.operands_of(IAdd, value).and_then(|[base, offset]| Some((base, self.known(offset)?))).unwrap_or((value, 0))
    }

    fn is(&self, value: Value, literal: f32) -> bool {
        self.known(value).map(f32::from_bits) == Some(literal)
    }

    fn simplify_unary(&mut self, primitive: Primitive, a: Value) -> Option<Value> {
        let inverse = match primitive {
            Neg | Not => primitive,
            ToBits => FromBits,
            FromBits => ToBits,
            _ => return None,
        };
        self.operands_of(inverse, a).map(|[inner]| inner)
    }

    fn simplify_float(&mut self, primitive: Primitive, a: Value, b: Value) -> Option<Value> {
        Some(match (primitive, self.operands_of(Mul, a), self.operands_of(Mul, b)) {
            (Add | Sub, ..) if self.is(b, 0.0) => a,
            (Add, ..) if self.is(a, 0.0) => b,
            (Sub, ..) if self.is(a, 0.0) => self.apply(Neg, [b]),
            (Sub, ..) if a == b => self.float(0.0),
            (Add, _, Some([x, y])) => self.apply(MulAdd, [x, y, a]),
            (Add, Some([x, y]), _) => self.apply(MulAdd, [x, y, b]),
            (Sub, _, Some([x, y])) => {
                let negated = self.apply(Neg, [x]);
                self.apply(MulAdd, [negated, y, a])
            }
            (Sub, Some([x, y]), _) => {
                let negated = self.apply(Neg, [b]);
                self.apply(MulAdd, [x, y, negated])
            }
            (Mul | Div, ..) if self.is(a, 0.0) || self.is(b, 1.0) => a,
            (Mul, ..) if self.is(b, 0.0) || self.is(a, 1.0) => b,
            // The reciprocal of a power of two is exact.
            (Div, ..)
                if self.known(b).is_some_and(|bits| bits << 9 == 0 && f32::from_bits(bits).recip().is_normal()) =>
            {
                let reciprocal = self.reciprocal(b);
                self.apply(Mul, [a, reciprocal])
            }
            _ => return None,
        })
    }

    /// Constants move outwards and to the right, so that neighbouring addresses share their base.
    fn simplify_integer(&mut self, primitive: Primitive, a: Value, b: Value) -> Option<Value> {
        if matches!(primitive, IAdd | IMul | IAnd | IOr | IXor | And | Or | Xor) && self.known(a).is_some() {
            return Some(self.apply(primitive, [b, a]));
        }
        let ((a_base, a_offset), (b_base, b_offset)) = match primitive {
            IAdd | IMul => (self.split_offset(a), self.split_offset(b)),
            _ => ((a, 0), (b, 0)),
        };
        Some(match (primitive, self.known(b)) {
            (IAdd | ISub | IOr | IXor | Shl | UShr | SShr | Or | Xor, Some(0))
            | (IMul | UDiv | SDiv | And, Some(1)) => a,
            (IMul | IAnd | And, Some(0)) | (Or, Some(1)) => b,
            (IAnd, Some(u32::MAX)) => a,
            (And | Or, _) if a == b => a,
            (Xor, Some(1)) => self.apply(Not, [a]),
            (UDiv, Some(divisor)) if divisor.is_power_of_two() => self.with_word(UShr, a, divisor.ilog2()),
            (IAdd, Some(offset)) if a_offset != 0 => self.with_word(IAdd, a_base, offset.wrapping_add(a_offset)),
            (IAdd, None) if a_offset != 0 || b_offset != 0 => {
                let sum = self.apply(IAdd, [a_base, b_base]);
                self.with_word(IAdd, sum, a_offset.wrapping_add(b_offset))
            }
            (IMul, Some(factor)) if a_offset != 0 => {
                let product = self.apply(IMul, [a_base, b]);
                self.with_word(IAdd, product, a_offset.wrapping_mul(factor))
            }
            _ => return None,
        })
    }

    fn simplify_ternary(&mut self, primitive: Primitive, [a, b, c]: [Value; 3]) -> Option<Value> {
        let of_bools = self[c].ty == Type::Bool;
        Some(match primitive {
            MulAdd if self.is(a, 0.0) || self.is(b, 0.0) => c,
            MulAdd if self.is(c, 0.0) => self.apply(Mul, [a, b]),
            MulAdd if self.is(a, 1.0) => self.apply(Add, [b, c]),
            MulAdd if self.is(b, 1.0) => self.apply(Add, [a, c]),
            Select if b == c || self.known(a) == Some(1) => b,
            Select if self.known(a) == Some(0) => c,
            Select if let Some([inverse]) = self.operands_of(Not, a) => self.apply(Select, [inverse, c, b]),
            Select if of_bools && (self.known(c) == Some(0) || a == c) => self.apply(And, [a, b]),
            Select if of_bools && (self.known(b) == Some(1) || a == b) => self.apply(Or, [a, c]),
            Select if of_bools && (self.known(b) == Some(0) || self.known(c) == Some(1)) => {
                let inverse = self.apply(Not, [a]);
                if self.known(b) == Some(0) { self.apply(And, [inverse, c]) } else { self.apply(Or, [inverse, b]) }
            }
            _ => return None,
        })
    }
}

/// The result for constant operands. What is rare in conditions and addresses is left to the Rust compiler.
fn evaluate(primitive: Primitive, operands: &[u32]) -> Option<u32> {
    let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).copied().unwrap_or(0));
    let [x, y, z] = [a, b, c].map(f32::from_bits);
    let [i, j] = [a, b].map(u32::cast_signed);
    Some(match primitive {
        Add => (x + y).to_bits(),
        Sub => (x - y).to_bits(),
        Mul => (x * y).to_bits(),
        Div => (x / y).to_bits(),
        MulAdd => x.mul_add(y, z).to_bits(),
        Neg => (-x).to_bits(),
        Abs => x.abs().to_bits(),
        Min => x.min(y).to_bits(),
        Max => x.max(y).to_bits(),
        Floor => x.floor().to_bits(),
        Sqrt => x.sqrt().to_bits(),
        FromU => (a as f32).to_bits(),
        FromS => (i as f32).to_bits(),
        FromBits | ToBits | Copy | Shared => a,
        IAdd => a.wrapping_add(b),
        ISub => a.wrapping_sub(b),
        IMul => a.wrapping_mul(b),
        UDiv => a.checked_div(b).unwrap_or(a),
        SDiv => i.checked_div(j).unwrap_or(i).cast_unsigned(),
        UMin => a.min(b),
        UMax => a.max(b),
        SMin => i.min(j).cast_unsigned(),
        SMax => i.max(j).cast_unsigned(),
        IAnd | And => a & b,
        IOr | Or => a | b,
        IXor | Xor => a ^ b,
        Shl => a.wrapping_shl(b),
        UShr => a.wrapping_shr(b),
        SShr => i.wrapping_shr(b).cast_unsigned(),
        Eq => (x == y).into(),
        Lt => (x < y).into(),
        Le => (x <= y).into(),
        IEq => (a == b).into(),
        ULt => (a < b).into(),
        SLt => (i < j).into(),
        Not => a ^ 1,
        _ => return None,
    })
}
