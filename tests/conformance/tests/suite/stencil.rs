//! The stencil test. Stencil cannot be copied out, so it is read by testing for each value.

use tegula_device::StencilOperation::{self, Keep};
use tegula_device::{
    Compare, DepthState, Device, DeviceKind, Format, RenderEncoder, RenderPipelineDescriptor, StencilFace, StencilState,
};

use crate::depth::{COMPARISONS, fading};
use crate::support::*;

const FORMAT: Format = Format::Depth32FloatStencil8;

fn canvas(device: &Device, clear_stencil: u8) -> Canvas<'_> {
    Canvas { clear_stencil, clear_depth: 0.5, ..Canvas::new(device, [4, 2]).with_depth(FORMAT) }
}

fn face(compare: Compare, pass: StencilOperation) -> StencilFace {
    StencilFace { compare, fail: Keep, depth_fail: Keep, pass }
}

fn pipeline(canvas: Canvas<'_>, fragment: &str, stencil: StencilState) -> RenderPipelineDescriptor {
    canvas.pipeline(fragment).depth(DepthState::new(canvas.depth.unwrap(), Compare::Less).read_only().stencil(stencil))
}

/// The stencil value of each column after `encode`.
fn values_after(canvas: Canvas<'_>, encode: impl FnOnce(&mut RenderEncoder<'_>)) -> [u8; 4] {
    let frame = canvas.render(|pass| {
        encode(pass);
        let each_value: Vec<_> = (0..=255_u8).flat_map(|value| canvas.everywhere(0.0, [value.into(); 4])).collect();
        let equal = pipeline(canvas, "solid", StencilState::new(face(Compare::Equal, Keep)));
        canvas.set(pass, &equal, &canvas.bindings(&each_value));
        for value in 0..=255 {
            pass.set_stencil_reference(value);
            pass.draw(6 * u32::from(value)..6 * u32::from(value) + 6, 0..1);
        }
    });
    [0, 1, 2, 3].map(|x| frame.color.at(x, 0)[0] as u8)
}

#[test]
fn every_comparison_passes_what_it_names() {
    each_device(|device| {
        let canvas = canvas(device, 100);
        for (compare, passes) in COMPARISONS {
            let frame = canvas.render(|pass| {
                for (x, reference) in (0..).zip([99, 100, 200]) {
                    pass.set_stencil_reference(reference);
                    let test = pipeline(canvas, "solid", StencilState::new(face(compare, Keep)));
                    canvas.draw(pass, &test, &canvas.column(x, 0.25, RED));
                }
            });
            frame.color.assert_is(&format!("{compare:?}"), 0.0, |x, _| only_if(x < 3 && passes[x as usize], RED));
        }
    });
}

#[test]
fn every_operation_changes_the_value_as_it_names() {
    use StencilOperation::{DecrementClamp, DecrementWrap, IncrementClamp, IncrementWrap, Invert, Replace, Zero};
    each_device(|device| {
        let canvas = canvas(device, 0);
        for (operation, expected) in [
            (Keep, [0, 1, 254, 255]),
            (Zero, [0; 4]),
            (Replace, [77; 4]),
            (Invert, [255, 254, 1, 0]),
            (IncrementClamp, [1, 2, 255, 255]),
            (DecrementClamp, [0, 0, 253, 254]),
            (IncrementWrap, [1, 2, 255, 0]),
            (DecrementWrap, [255, 0, 253, 254]),
        ] {
            let always = |operation| pipeline(canvas, "solid", StencilState::new(face(Compare::Always, operation)));
            let found = values_after(canvas, |pass| {
                for (x, value) in (0..).zip([0, 1, 254, 255]) {
                    pass.set_stencil_reference(value);
                    canvas.draw(pass, &always(Replace), &canvas.column(x, 0.25, WHITE));
                }
                pass.set_stencil_reference(77);
                canvas.draw(pass, &always(operation), &canvas.everywhere(0.25, WHITE));
            });
            assert_eq!(found, expected, "{operation:?}");
        }
    });
}

#[test]
fn each_outcome_and_each_face_has_its_own_operation() {
    use StencilOperation::{DecrementWrap, IncrementWrap, Invert, Zero};
    each_device(|device| {
        let canvas = canvas(device, 10);
        let front = StencilFace { compare: Compare::Equal, fail: Zero, depth_fail: DecrementWrap, pass: IncrementWrap };
        let state = StencilState { back: face(Compare::Always, Invert), ..StencilState::new(front) };
        let mut back_facing = canvas.column(3, 0.25, WHITE);
        back_facing.reverse();
        let found = values_after(canvas, |pass| {
            let columns = [canvas.column(0, 0.25, WHITE), canvas.column(1, 0.75, WHITE), canvas.column(2, 0.75, WHITE)];
            for (vertices, reference) in columns.iter().chain([&back_facing]).zip([10, 10, 11, 11]) {
                pass.set_stencil_reference(reference);
                canvas.draw(pass, &pipeline(canvas, "solid", state), vertices);
            }
        });
        assert_eq!(found, [11, 9, 0, 245]);
    });
}

#[test]
fn masks_pick_the_bits_that_are_compared_and_written() {
    each_device(|device| {
        let canvas = canvas(device, 0x35);
        let replace = StencilState::new(face(Compare::Equal, StencilOperation::Replace));
        let masked = pipeline(canvas, "solid", StencilState { read_mask: 0x0f, write_mask: 0xc0, ..replace });
        let found = values_after(canvas, |pass| {
            for (x, reference) in (0..).zip([0xa5, 0xa6, 0x45]) {
                pass.set_stencil_reference(reference);
                canvas.draw(pass, &masked, &canvas.column(x, 0.25, WHITE));
            }
        });
        assert_eq!(found, [0xb5, 0x35, 0x75, 0x35]);
    });
}

#[test]
fn every_triangle_counts_and_discarded_fragments_do_not() {
    each_device(|device| {
        let canvas = canvas(device, 0);
        let count =
            pipeline(canvas, "cut_out", StencilState::new(face(Compare::Always, StencilOperation::IncrementWrap)));
        let found = values_after(canvas, |pass| canvas.draw(pass, &count, &[fading(canvas, 0.25, WHITE); 3].concat()));
        assert_eq!(found, [3, 3, 0, 0]);
    });
}

#[test]
fn twenty_four_bits_of_depth_tell_neighbouring_steps_apart_and_keep_their_stencil() {
    const STEPS: f32 = 16_777_215.0;
    each_device(|device| {
        let format = Format::Depth24PlusStencil8;
        let canvas = canvas(device, 7).with_depth(format);
        let count = StencilState::new(face(Compare::Always, StencilOperation::IncrementWrap));
        let counting = canvas.pipeline("solid").depth(DepthState::new(format, Compare::Less).stencil(count));
        // Column `x` comes one step nearer `x` times, and then stays where it is.
        let nearing =
            |x: u32| (0..=x).chain([x]).flat_map(move |step| canvas.column(x, (5000 - step) as f32 / STEPS, RED));
        let vertices: Vec<_> = (0..4).flat_map(nearing).collect();
        assert_eq!(values_after(canvas, |pass| canvas.draw(pass, &counting, &vertices)), [8, 9, 10, 11]);

        let frame = canvas.render(|pass| canvas.draw(pass, &counting, &canvas.everywhere(5000.25 / STEPS, RED)));
        let steps = frame.depth.unwrap().at(0, 0)[0] * STEPS;
        // A GPU may have more bits.
        let expected: &[f32] = if device.info().kind == DeviceKind::Cpu { &[5000.0] } else { &[5000.0, 5000.25] };
        assert!(expected.iter().any(|expected| (steps - expected).abs() < 0.01), "{steps}");
    });
}
