//! Fixed-function blending, in linear light.

use tegula_device::{BlendEquation, BlendFactor, BlendOperation, ColorTarget, Format};
use tegula_kernel::texel;
use tegula_simd::prelude::*;

use crate::tile::{Block, load_texels};

/// Combines the channels of `source` with the words of `stored`, into the words of `result`.
#[inline(always)]
pub(super) fn blend_block<S: Lanes>(
    s: S,
    target: &ColorTarget,
    source: &[Block; 4],
    stored: &[Block],
    result: &mut [Block; 4],
) {
    let is_normalized =
        target.format.is_filterable() && !matches!(target.format, Format::Rg16Float | Format::Rgba16Float);
    for lane in (0..16).step_by(S::LANES) {
        let (mut new, old) =
            (load_texels(s, source, lane), texel::decode(s, target.format, load_texels(s, stored, lane)));
        if is_normalized {
            for channel in &mut new {
                *channel = texel::saturate(s, channel.bitcast()).to_bits();
            }
        }
        let mut channels = old;
        for channel in 0..4 {
            channels[channel] = match target.blend {
                _ if !target.write[channel] => old[channel],
                Some(blend) => {
                    let inputs = [new[channel].bitcast(), new[3].bitcast(), old[channel].bitcast(), old[3].bitcast()];
                    evaluate(s, if channel < 3 { blend.color } else { blend.alpha }, inputs).to_bits()
                }
                None => new[channel],
            };
        }
        for (block, word) in result.iter_mut().zip(texel::encode(s, target.format, channels)) {
            s.store(&mut block.0[lane..], word);
        }
    }
}

/// Takes the source's channel and alpha, then the destination's.
#[inline(always)]
fn evaluate<S: Lanes>(s: S, equation: BlendEquation, inputs: [Floats<S>; 4]) -> Floats<S> {
    let [source, _, destination, _] = inputs;
    let terms = [weighted(s, source, equation.source, inputs), weighted(s, destination, equation.destination, inputs)];
    match equation.operation {
        BlendOperation::Subtract => terms[0] - terms[1],
        BlendOperation::ReverseSubtract => terms[1] - terms[0],
        BlendOperation::Min => source.min(destination),
        BlendOperation::Max => source.max(destination),
        _ => terms[0] + terms[1],
    }
}

#[inline(always)]
fn weighted<S: Lanes>(s: S, value: Floats<S>, factor: BlendFactor, inputs: [Floats<S>; 4]) -> Floats<S> {
    let ([source, source_alpha, destination, destination_alpha], one) = (inputs, s.floats(1.0));
    match factor {
        BlendFactor::Zero => s.floats(0.0),
        BlendFactor::Source => value * source,
        BlendFactor::OneMinusSource => value * (one - source),
        BlendFactor::SourceAlpha => value * source_alpha,
        BlendFactor::OneMinusSourceAlpha => value * (one - source_alpha),
        BlendFactor::Destination => value * destination,
        BlendFactor::OneMinusDestination => value * (one - destination),
        BlendFactor::DestinationAlpha => value * destination_alpha,
        BlendFactor::OneMinusDestinationAlpha => value * (one - destination_alpha),
        _ => value,
    }
}
