//! Instruction sets, and running generic code with one.

use std::fmt;

#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, Avx512, Sse2};

/// An instruction set that the CPU device can run with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Simd {
    /// 16 lanes: AVX-512 as in Ice Lake, Zen 4 and later.
    Avx512,
    /// 8 lanes: AVX2 with FMA.
    Avx2,
    /// 4 lanes on 64-bit Arm.
    Neon,
    /// 4 lanes with what every processor of the architecture has. On 64-bit Arm that is NEON.
    Baseline,
}

impl Simd {
    /// Those that this processor has, fastest first.
    pub fn available() -> Vec<Self> {
        [Self::Avx512, Self::Avx2, Self::Neon, Self::Baseline]
            .into_iter()
            .filter(|&simd| Level::new(simd).is_some())
            .collect()
    }

    /// Whether code is compiled for it. That is so for all, unless `TEGULA_ONLY_SIMD` named one at build time,
    /// which makes building three times as fast.
    #[doc(hidden)]
    pub const fn is_built(self) -> bool {
        match option_env!("TEGULA_ONLY_SIMD") {
            Some(only) => only.eq_ignore_ascii_case(self.name()),
            None => true,
        }
    }

    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Baseline => "baseline",
        }
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(target_arch = "x86_64")]
pub(crate) type Baseline = Sse2;
#[cfg(target_arch = "aarch64")]
pub(crate) type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) type Baseline = fearless_simd::Fallback;

/// Proof that this processor has an instruction set.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the variants are those of `Simd`; on Arm the baseline is NEON")]
pub enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    Baseline(Baseline),
}

impl Level {
    /// The proof for `simd`, if this processor has it.
    pub fn new(simd: Simd) -> Option<Self> {
        match simd {
            _ if !simd.is_built() => None,
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => fearless_simd::Level::new().as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => fearless_simd::Level::new().as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Simd::Baseline => fearless_simd::Level::new().as_sse2().map(Self::Baseline),
            #[cfg(target_arch = "aarch64")]
            Simd::Neon | Simd::Baseline => fearless_simd::Level::new().as_neon().map(Self::Baseline),
            #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
            Simd::Baseline => Some(Self::Baseline(Baseline::new())),
            _ => None,
        }
    }

    /// Every level that this processor has.
    pub fn all() -> Vec<Self> {
        Simd::available().into_iter().filter_map(Self::new).collect()
    }
}

/// Evaluates an expression with `s` bound to a [`Level`]'s own type, compiled for that instruction set.
#[macro_export]
macro_rules! dispatch {
    (@if $is_built:expr, $s:ident => $body:expr) => {
        if const { $is_built } {
            $crate::Lanes::enter($s, #[inline(always)] || $body)
        } else {
            unreachable!("a level that is not built cannot be had")
        }
    };
    ($level:expr, $s:ident => $body:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            $crate::Level::Avx512($s) => $crate::dispatch!(@if $crate::Simd::Avx512.is_built(), $s => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::Level::Avx2($s) => $crate::dispatch!(@if $crate::Simd::Avx2.is_built(), $s => $body),
            $crate::Level::Baseline($s) => {
                $crate::dispatch!(@if $crate::Simd::Baseline.is_built() || $crate::Simd::Neon.is_built(), $s => $body)
            }
        }
    };
}
