//! Depth per sample, shading per pixel, and resolves. `coverage` has the positions of the samples.

use tegula_conformance::mesh::Vertex;
use tegula_device::{Blend, Format, Load, Rect, RenderPassDescriptor, Store, Usage, Viewport};

use crate::support::*;

/// How far right in its pixel each sample lies.
const SAMPLE_X: [f32; 4] = [0.375, 0.875, 0.125, 0.625];

/// Rows in which 0, 1, 2, 3 and 4 samples of the first pixel are covered.
fn staircase(canvas: Canvas<'_>, color: Color) -> Vec<Vertex> {
    (1..5_u8).map(f32::from).flat_map(|row| canvas.rectangle([0.0, row, row / 4.0, row + 1.0], 0.5, color)).collect()
}

#[test]
fn a_resolve_is_the_mean_of_the_samples_in_linear_light() {
    each_device(|device| {
        for (format, tolerance) in
            [(Format::Rgba16Float, 0.0), (Format::Bgra8Unorm, STEP), (Format::Rgba8UnormSrgb, STEP)]
        {
            for usage in [Usage::Target, Usage::Memoryless] {
                let canvas = Canvas { format, samples: 4, ..Canvas::new(device, [2, 5]) };
                let samples =
                    device.create_texture(target_descriptor(format, canvas.size).samples(4).usage(usage)).unwrap();
                let resolved = target(device, format, canvas.size);
                let pass =
                    RenderPassDescriptor::new("resolve").attach(&samples, clear(BLUE), Store::Resolve(resolved.view()));
                run(device, pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &staircase(canvas, RED)));
                Picture::read(device, &resolved).assert_is(&format!("{format:?}, {usage:?}"), tolerance, |x, y| {
                    let covered = if x == 0 { y as f32 / 4.0 } else { 0.0 };
                    let mean = [covered, 0.0, 1.0 - covered, 1.0];
                    if format.is_srgb() { srgb_from_linear(mean) } else { mean }
                });
            }
        }
    });
}

#[test]
fn stored_samples_are_loaded_blended_one_by_one_and_resolved_later() {
    each_device(|device| {
        let canvas = Canvas::new(device, [1, 5]).half_float(4);
        let samples = device.create_texture(target_descriptor(canvas.format, canvas.size).samples(4)).unwrap();
        let resolved = target(device, canvas.format, canvas.size);
        let pass = |load, store| RenderPassDescriptor::new("samples").attach(&samples, load, store);
        run(device, pass(clear(NOTHING), Store::Store), |pass| {
            canvas.draw(pass, &canvas.pipeline("solid"), &staircase(canvas, [2.0; 4]));
        });
        // Squaring tells a blend of each sample from a blend of their mean.
        let mut square = canvas.pipeline("solid");
        square.colors[0].blend =
            Some(Blend::sum(tegula_device::BlendFactor::Zero, tegula_device::BlendFactor::Destination));
        run(device, pass(Load::Load, Store::Store), |pass| canvas.draw(pass, &square, &canvas.everywhere(0.5, WHITE)));
        run(device, pass(Load::Load, Store::Resolve(resolved.view())), |_| {});
        Picture::read(device, &resolved).assert_is("mean of squares", 0.0, |_, y| [y as f32; 4]);
    });
}

#[test]
fn depth_is_interpolated_and_tested_at_each_sample() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 4]).half_float(4).with_depth(Format::Depth32Float);
        // The ramp crosses the flat surface in the middle of column 3.
        let ramp = canvas
            .everywhere(0.0, [2.0; 4])
            .map(|Vertex { position: [x, y, _, w], value }| Vertex { position: [x, y, 0.5 + 0.5 * x, w], value });
        let layers = [canvas.everywhere(3.5 / 8.0, [1.0; 4]), ramp].concat();
        let frame = canvas.render(|pass| canvas.draw(pass, &canvas.pipeline("solid"), &layers));
        // SwiftShader takes each sample's depth on the opposite side of the pixel's centre.
        let sample_x =
            if device.backend().mirrors_sample_depths() { SAMPLE_X.map(|right| 1.0 - right) } else { SAMPLE_X };
        frame
            .color
            .assert_is("winners", 0.0, |x, _| sample_x.map(|right| if x as f32 + right < 3.5 { 2.0 } else { 1.0 }));
        frame.depth.unwrap().assert_is("depths", 1e-5, |x, _| sample_x.map(|right| (x as f32 + right).min(3.5) / 8.0));
    });
}

#[test]
fn a_pixel_is_shaded_once_at_its_centre_even_if_that_is_not_covered() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 2]).half_float(4);
        let with_x_as_red = |corner: Vertex| Vertex { value: [2.0 * corner.position[0] + 2.0; 4], ..corner };
        let vertices = canvas.rectangle([0.0, 0.0, 2.25, 2.0], 0.5, WHITE).map(with_x_as_red);
        canvas.paint(&canvas.pipeline("perspective"), &vertices).assert_is("x", 2e-3, |x, _| {
            SAMPLE_X.map(|right| if x as f32 + right < 2.25 { x as f32 + 0.5 } else { 0.0 })
        });
    });
}

#[test]
fn a_resolve_goes_to_the_level_and_layer_of_its_view() {
    each_device(|device| {
        let described = |size| target_descriptor(Format::Rgba8Unorm, size);
        let samples = device.create_texture(described([2, 2]).samples(4)).unwrap();
        let resolved = device.create_texture(described([4, 4]).levels(2).layers(2)).unwrap();
        let store = Store::Resolve(resolved.view().level(1).layer(1));
        run(device, RenderPassDescriptor::new("resolve").attach(&samples, clear(RED), store), |_| {});
        for (level, layer) in pixels([2, 2]) {
            Picture::read(device, resolved.view().level(level).layer(layer)).assert_is(
                &format!("level {level} of layer {layer}"),
                0.0,
                |_, _| only_if((level, layer) == (1, 1), RED),
            );
        }
    });
}

#[test]
fn a_fragments_own_depth_is_that_at_its_pixels_centre() {
    each_device(|device| {
        let canvas = Canvas { format: Format::R32Float, samples: 4, ..Canvas::new(device, [4, 4]) };
        let depth_at = |x: f32, y: f32| 0.125 + x / 16.0 + y / 32.0;
        let corners = [([0.0, 0.0], 1.0), ([0.0, 8.0], 3.0), ([8.0, 0.0], 0.5)];
        let slope = corners.map(|([x, y], w)| with_w(canvas.vertex([x, y], depth_at(x, y), RED), w));
        let frame = canvas.render(|pass| {
            let whole = Rect { origin: [0; 2], size: canvas.size };
            pass.set_viewports(&[(Viewport { depth: [0.25, 0.75], ..whole.into() }, whole)]);
            canvas.draw(pass, &canvas.pipeline("own_depth"), &slope);
        });
        frame.color.assert_is("depths", 1e-5, |x, y| [0.25 + 0.5 * depth_at(x as f32 + 0.5, y as f32 + 0.5); 4]);
    });
}
