//! Depth bias.

use tegula_device::{Compare, DepthState, Format, Violation};

use crate::support::*;

/// What `bias` adds to the depth of a plane that rises from 0.25 by this much for each pixel along x and y.
fn added(canvas: Canvas<'_>, [across, down]: [f32; 2], (constant, slope_scale, clamp): (i32, f32, f32)) -> f32 {
    let corners = [[0.0, 0.0], [0.0, 8.0], [8.0, 0.0]];
    let vertices = corners.map(|[x, y]| canvas.vertex([x, y], 0.25 + across * x + down * y, WHITE));
    let plain = DepthState::new(canvas.depth.unwrap(), Compare::Always);
    let [without, with] = [plain, plain.bias(constant, slope_scale, clamp)].map(|state| {
        let frame = canvas.render(|pass| canvas.draw(pass, &canvas.pipeline("solid").depth(state), &vertices));
        frame.depth.unwrap().at(2, 2)[0]
    });
    with - without
}

#[test]
fn the_constant_counts_steps_of_the_format_at_the_largest_depth() {
    each_device(|device| {
        let [floats, short] =
            [Format::Depth32Float, Format::Depth16Unorm].map(|format| Canvas::new(device, [8, 8]).with_depth(format));
        let step = 0.25 * f32::EPSILON;
        assert_eq!(added(floats, [0.0; 2], (-1000, 5.0, 0.0)), -1000.0 * step);
        assert_eq!(added(floats, [1.0 / 16.0, 0.0], (1000, 0.0, 0.0)), 2000.0 * step);
        // WebGPU lets the step of a normalized format be up to twice its spacing.
        let steps = added(short, [0.0; 2], (100, 0.0, 0.0)) * 65535.0;
        assert!((99.0..=201.0).contains(&steps), "{steps}");
    });
}

#[test]
fn the_slope_is_the_steeper_one_and_the_clamp_bounds_the_sum_on_its_own_side() {
    each_device(|device| {
        let (canvas, slopes) =
            (Canvas::new(device, [8, 8]).with_depth(Format::Depth32Float), [1.0 / 128.0, -1.0 / 64.0]);
        for (scale, clamp, expected) in [
            (2.0, 0.0, 0.031_25),
            (-2.0, 0.0, -0.031_25),
            (2.0, 0.01, 0.01),
            (-2.0, -0.01, -0.01),
            (-2.0, 0.01, -0.031_25),
        ] {
            let found = added(canvas, slopes, (0, scale, clamp));
            assert!((found - expected).abs() < 1e-6, "{scale} and {clamp} add {found}");
        }
    });
}

#[test]
fn a_bias_that_is_not_finite_is_refused() {
    each_device(|device| {
        let state = DepthState::new(Format::Depth32Float, Compare::Less).bias(0, f32::NAN, 0.0);
        let refusal = device.render_pipeline(&mesh_pipeline("cut_out_depth").depth(state)).unwrap_err();
        assert!(matches!(refusal, tegula_device::Error::Invalid { violation: Violation::NotFinite(_), .. }));
    });
}
