//! Depth bias, by the formula of WebGPU's "Rasterization" section.

use tegula_device::DepthState;
use tegula_simd::prelude::*;

/// What a draw adds to the depth of its triangles.
pub(crate) struct Bias {
    constant: f32,
    slope_scale: f32,
    /// The least and the most that is added.
    bounds: [f32; 2],
    /// The steps of the format, unless it is floating-point.
    steps: Option<f32>,
}

impl Bias {
    /// `None` if nothing is added.
    pub(crate) fn new(DepthState { format, bias, .. }: DepthState) -> Option<Self> {
        let clamp = bias.clamp();
        (bias.constant() != 0 || bias.slope_scale() != 0.0).then(|| Self {
            constant: bias.constant() as f32,
            slope_scale: bias.slope_scale(),
            bounds: [if clamp < 0.0 { clamp } else { f32::MIN }, if clamp > 0.0 { clamp } else { f32::MAX }],
            steps: format.depth_steps(),
        })
    }

    /// For triangles with these slopes per pixel and these depths at their corners.
    #[inline(always)]
    pub(crate) fn of<S: Lanes>(&self, s: S, [across, down]: [Floats<S>; 2], [a, b, c]: [Floats<S>; 3]) -> Floats<S> {
        const EXPONENT: u32 = 0x7f80_0000;
        let step = if let Some(steps) = self.steps {
            s.floats(1.0 / steps)
        } else {
            Floats::<S>::from_bits(a.max(b).max(c).to_bits() & EXPONENT) * f32::EPSILON
        };
        let sum = across.abs().max(down.abs()).mul_add(self.slope_scale, step * self.constant);
        sum.max(self.bounds[0]).min(self.bounds[1])
    }
}
