//! Blending and write masks.

use tegula_device::BlendFactor::{self, *};
use tegula_device::{
    Blend, BlendEquation, BlendOperation, ColorTarget, Compare, DepthState, Device, Format, RenderPassDescriptor, Store,
};

use crate::support::*;

const SOURCE: Color = [0.75, 0.25, 0.5, 0.625];
const DESTINATION: Color = [0.125, 0.875, 0.375, 0.25];
/// Two steps of a half float between 1 and 2.
const HALF_TOLERANCE: f32 = 2e-3;

const FACTORS: [BlendFactor; 10] = [
    Zero,
    One,
    Source,
    OneMinusSource,
    SourceAlpha,
    OneMinusSourceAlpha,
    Destination,
    OneMinusDestination,
    DestinationAlpha,
    OneMinusDestinationAlpha,
];

fn weight(factor: BlendFactor, channel: usize) -> f32 {
    let plain = [0.0, SOURCE[channel], SOURCE[3], DESTINATION[channel], DESTINATION[3]];
    // The list alternates between a factor and one minus it.
    let place = FACTORS.iter().position(|&other| other == factor).unwrap();
    if place % 2 == 0 { plain[place / 2] } else { 1.0 - plain[place / 2] }
}

fn expected(blend: Blend) -> Color {
    [0, 1, 2, 3].map(|channel| {
        let equation = if channel < 3 { blend.color } else { blend.alpha };
        let source = SOURCE[channel] * weight(equation.source, channel);
        let destination = DESTINATION[channel] * weight(equation.destination, channel);
        match equation.operation {
            BlendOperation::Add => source + destination,
            BlendOperation::Subtract => source - destination,
            BlendOperation::ReverseSubtract => destination - source,
            BlendOperation::Min => SOURCE[channel].min(DESTINATION[channel]),
            BlendOperation::Max => SOURCE[channel].max(DESTINATION[channel]),
            other => panic!("{other:?} has no test"),
        }
    })
}

/// What `target` stores after `source` is drawn over [`DESTINATION`].
fn blended(device: &Device, target: ColorTarget, source: Color) -> Color {
    let canvas = Canvas { format: target.format, clear: DESTINATION, ..Canvas::new(device, [2, 2]) };
    canvas.paint(&mesh_pipeline("solid").color(target), &canvas.everywhere(0.5, source)).at(1, 1)
}

fn assert_blends(device: &Device, blend: Blend) {
    let found = blended(device, ColorTarget::new(Format::Rgba16Float).blend(blend), SOURCE);
    assert_near(&format!("{blend:?}"), found, expected(blend), HALF_TOLERANCE);
}

#[test]
fn every_factor_weighs_source_and_destination_of_colour_and_alpha() {
    each_device(|device| {
        for first in 0..FACTORS.len() {
            let factor = |ahead: usize| FACTORS[(first + ahead) % FACTORS.len()];
            let sum = |source, destination| BlendEquation { source, destination, operation: BlendOperation::Add };
            assert_blends(device, Blend { color: sum(factor(0), factor(3)), alpha: sum(factor(5), factor(1)) });
        }
    });
}

#[test]
fn every_operation_combines_colour_and_alpha() {
    use BlendOperation::{Add, Max, Min, ReverseSubtract, Subtract};
    each_device(|device| {
        for pair in [Add, Subtract, ReverseSubtract, Min, Max, Add].windows(2) {
            let equation = |operation| BlendEquation { source: SourceAlpha, destination: OneMinusSource, operation };
            assert_blends(device, Blend { color: equation(pair[0]), alpha: equation(pair[1]) });
        }
    });
}

#[test]
fn eight_bit_targets_blend_in_linear_light() {
    each_device(|device| {
        for format in [Format::Rgba8Unorm, Format::Bgra8Unorm, Format::Rgba8UnormSrgb, Format::Bgra8UnormSrgb] {
            let linear = expected(Blend::PREMULTIPLIED);
            let stored = if format.is_srgb() { srgb_from_linear(linear) } else { linear };
            let found = blended(device, ColorTarget::new(format).blend(Blend::PREMULTIPLIED), SOURCE);
            // The destination, the source and the result are each rounded by up to half a step.
            assert_near(&format!("{format:?}"), found, stored, 1.5 * STEP);
        }
    });
}

#[test]
fn a_normalized_target_clamps_the_source_before_blending() {
    each_device(|device| {
        let target = ColorTarget::new(Format::Rgba8Unorm).blend(Blend::sum(DestinationAlpha, One));
        assert_near("sum", blended(device, target, [3.0, -2.0, 0.0, 9.0]), [0.375, 0.875, 0.375, 0.5], 1.5 * STEP);
    });
}

#[test]
fn only_the_channels_of_the_write_mask_change() {
    each_device(|device| {
        for (format, tolerance) in [(Format::Rgba32Float, 0.0), (Format::Bgra8Unorm, STEP)] {
            for mask in [0b0000, 0b0001, 0b0110, 0b1000, 0b1011] {
                let write = [0, 1, 2, 3].map(|channel| mask >> channel & 1 == 1);
                let expected = [0, 1, 2, 3].map(|channel| if write[channel] { SOURCE } else { DESTINATION }[channel]);
                let found = blended(device, ColorTarget::new(format).write(write), SOURCE);
                assert_near(&format!("{format:?}, {write:?}"), found, expected, tolerance);
            }
        }
    });
}

#[test]
fn blended_and_opaque_draws_take_effect_in_their_order() {
    each_device(|device| {
        let canvas = Canvas::new(device, [3, 2]).half_float(1).with_depth(Format::Depth32Float);
        let opaque = canvas.pipeline("solid");
        let mut pane = opaque.clone().depth(DepthState::new(Format::Depth32Float, Compare::Less).read_only());
        pane.colors[0].blend = Some(Blend::PREMULTIPLIED);
        let frame = canvas.render(|pass| {
            canvas.draw(pass, &opaque, &[canvas.everywhere(0.75, RED), canvas.column(0, 0.25, RED)].concat());
            let panes = [canvas.everywhere(0.5, [0.0, 0.5, 0.0, 0.5]), canvas.everywhere(0.6, [0.0, 0.0, 0.5, 0.5])];
            canvas.draw(pass, &pane, &panes.concat());
            canvas.draw(pass, &opaque, &canvas.column(2, 0.7, WHITE));
        });
        frame.color.assert_is("layers", 0.0, |x, _| [RED, [0.25, 0.25, 0.5, 1.0], WHITE][x as usize]);
    });
}

#[test]
fn each_target_has_its_own_output_blend_and_mask() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 2]);
        let formats = [Format::Rgba16Float, Format::Rgba32Float, Format::Rg16Float];
        let targets = formats.map(|format| target(device, format, canvas.size));
        let pass = targets
            .iter()
            .fold(RenderPassDescriptor::new("three"), |pass, target| pass.attach(target, clear(WHITE), Store::Store));
        let pipeline = mesh_pipeline("two_colors")
            .color(ColorTarget::new(formats[0]).blend(Blend::ADDITIVE))
            .color(ColorTarget::new(formats[1]).write([true, true, false, true]))
            .color(ColorTarget::new(formats[2]).write([false; 4]));
        run(device, pass, |pass| canvas.draw(pass, &pipeline, &canvas.everywhere(0.5, [2.0, 3.0, 4.0, 5.0])));
        let found = targets.map(|target| Picture::read(device, &target).at(0, 1));
        assert_eq!(found, [[3.0, 4.0, 5.0, 6.0], [5.0, 4.0, 1.0, 2.0], [1.0, 1.0, 0.0, 0.0]]);
    });
}

#[test]
fn an_output_without_a_target_is_dropped() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 2]);
        canvas.paint(&canvas.pipeline("two_colors"), &canvas.everywhere(0.5, RED)).assert_is("first", 0.0, |_, _| RED);
    });
}
