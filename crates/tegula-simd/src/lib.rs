//! The vector operations of the CPU device.
//!
//! Arithmetic comes from `fearless_simd`. This crate **decides which instruction set runs** ([`Simd`],
//! [`dispatch!`]) and adds what a rasterizer needs beyond it: loads at per-lane addresses, half floats,
//! prefetching ([`Lanes`]) and elementary functions ([`math`]). It knows nothing of shaders or pixels.
//!
//! Code is generic over `S: Lanes` and uses the machine's own width, 16, 8 or 4 lanes. A wider vector
//! that is split over registers compiles fifty times slower, which generated shaders cannot afford.
//! Every generic function must be `#[inline(always)]`: only then does it get the instruction set of the
//! [`dispatch!`] that it runs in. For the same reason closures in such code must not hold vector operations.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod gather;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod intrinsic;
mod lanes;
mod level;
pub mod math;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use fearless_simd::{f32x16, i32x16, mask32x16, u32x4, u32x16};
pub use lanes::{Floats, Ints, Lanes, MOST_LANES, Mask, Shorts, Starts, Words, prefetch, set_bits};
pub use level::{Level, Simd};

/// The traits that give vectors their methods.
pub mod prelude {
    pub use fearless_simd::{
        Bytes as _, Select as _, Simd as _, SimdBase as _, SimdCombine as _, SimdFloat as _, SimdInt as _,
        SimdMask as _,
    };

    pub use crate::{Floats, Ints, Lanes, Mask, Shorts, Words};
}
