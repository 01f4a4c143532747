//! Resolving multisampled depth.

use tegula_device::{Compare, DepthState, Format, RenderPassDescriptor, Store, Usage};

use crate::support::*;

#[test]
fn each_layer_gets_the_first_sample_whether_or_not_anything_is_drawn() {
    each_device(|device| {
        let canvas = Canvas::new(device, [70, 2]);
        for format in
            [Format::Depth16Unorm, Format::Depth24PlusStencil8, Format::Depth32Float, Format::Depth32FloatStencil8]
        {
            for (layers, is_drawn) in [(1, true), (2, true), (1, false)] {
                let descriptor = target_descriptor(format, canvas.size).layers(layers);
                let samples = device.create_texture(descriptor.clone().samples(4).usage(Usage::Memoryless)).unwrap();
                let resolved = device.create_texture(descriptor).unwrap();
                let pass = RenderPassDescriptor::new("depth").layers(layers);
                run(device, pass.attach(&samples, clear_depth(0.75), Store::Resolve(resolved.view())), |pass| {
                    // The first sample lies 0.375 into its pixel, so it is just inside at both ends.
                    let vertices = canvas.rectangle([3.25, 0.0, 66.5, 2.0], 0.25, WHITE);
                    let pipeline = mesh_pipeline("cut_out_depth").depth(DepthState::new(format, Compare::Less));
                    pass.set_amplification(&to_layers([layers - 1]));
                    canvas.set(pass, &pipeline.samples(4), &canvas.bindings(&vertices));
                    pass.draw(0..6, 0..is_drawn.into());
                });
                for (layer, picture) in (1..).zip(read_layers(device, &resolved)) {
                    picture.assert_is(&format!("{format:?}"), 1.0 / 65535.0, |x, _| {
                        [if is_drawn && layer == layers && (3..=66).contains(&x) { 0.25 } else { 0.75 }, 0.0, 0.0, 0.0]
                    });
                }
            }
        }
    });
}
