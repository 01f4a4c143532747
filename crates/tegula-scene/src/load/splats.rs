//! Gaussian splats, which PLY and glTF both store as points with spherical harmonics and an opacity.

/// The constant spherical harmonic, `1 / (2 sqrt(pi))`. A splat's colour is a half plus its coefficient times this.
pub(super) const HARMONIC: f32 = 0.282_094_8;

/// A splat that is fainter than this is left out. Training leaves a haze of them, which solid points would make a wall.
pub(super) const LEAST_OPACITY: f32 = 0.05;
