//! Writing a method of [`Lanes`](crate::Lanes) with intrinsics, in safe code.

/// A method whose body is intrinsics.
macro_rules! intrinsic {
    ($token:ident: fn $name:ident($s:ident $(, $argument:ident: $ty:ty)*) -> $result:ty $body:block) => {
        #[inline(always)]
        fn $name(self $(, $argument: $ty)*) -> $result {
            kernel!(#[inline(always)] fn inner($s: $token $(, $argument: $ty)*) -> $result { ($body).simd_into($s) });
            inner(self $(, $argument)*)
        }
    };
}
pub(crate) use intrinsic;
