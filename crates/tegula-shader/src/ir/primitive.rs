//! The pure operations. Each is a function of the same name in the runtime, for vectors and for scalars.

use super::Type;

macro_rules! primitives {
    ($($result:expr => { $($variant:ident $name:literal),* $(,)? })*) => {
        /// `U` and `S` mark unsigned and signed integer operations; `I` marks those that serve both.
        /// `Copy` and `Shared` only pass their operand on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Primitive { $($($variant),*),* }

        impl Primitive {
            pub(crate) fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name),*),* }
            }

            /// The result's type, unless it is that of the last operand.
            pub(super) fn result(self) -> Option<Type> {
                match self { $($(Self::$variant)|* => $result),* }
            }
        }
    };
}

primitives! {
    Some(Type::Float) => {
        Add "add", Sub "sub", Mul "mul", Div "div", Neg "neg", MulAdd "mul_add", Min "min", Max "max", Abs "abs",
        Floor "floor", Ceil "ceil", Round "round", Trunc "trunc", Sqrt "sqrt", InverseSqrt "inverse_sqrt",
        Exp2 "exp2", Log2 "log2", Sin "sin", Cos "cos", Atan2 "atan2",
        FromU "from_u", FromS "from_s", FromBits "from_bits", FromHalf "from_half",
    }
    Some(Type::Word) => {
        IAdd "i_add", ISub "i_sub", IMul "i_mul", UDiv "u_div", SDiv "s_div",
        UMin "u_min", UMax "u_max", SMin "s_min", SMax "s_max",
        IAnd "i_and", IOr "i_or", IXor "i_xor", Shl "shl", UShr "u_shr", SShr "s_shr",
        CountOnes "count_ones", LeadingZeros "leading_zeros", TrailingZeros "trailing_zeros", ReverseBits "reverse_bits",
        ToU "to_u", ToS "to_s", ToBits "to_bits", ToHalf "to_half",
    }
    Some(Type::Bool) => {
        Eq "eq", Lt "lt", Le "le", IEq "i_eq", ULt "u_lt", SLt "s_lt", And "and", Or "or", Xor "xor", Not "not",
    }
    None => { Select "select", Copy "copy", Shared "shared" }
}
