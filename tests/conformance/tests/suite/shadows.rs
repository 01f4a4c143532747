//! Shadow maps: depth alone, drawn to some layers of a texture by amplification, and compared with.

use tegula_conformance::sampling::{self, Probe};
use tegula_conformance::views;
use tegula_device::{
    Bindings, CommandState, Compare, DepthState, Device, DeviceKind, Format, IndexFormat, IndirectCommand,
    RenderPassDescriptor, RenderPipelineDescriptor, Report, Sampler, Store, Texture, Wrap,
};

use crate::depth::{COMPARISONS, fading};
use crate::indirect::{buffer_of, draw_of, each_capable_device};
use crate::support::*;

const SIZE: [u32; 2] = [8, 8];

/// Draws `count` views to the layers from 1 on. The left half of view `i` gets the depth `(i + 1) / 16`.
fn shadow_maps(device: &Device, count: u32, is_indirect: bool) -> (Texture, Report) {
    let canvas = Canvas::new(device, SIZE);
    let maps = device.create_texture(target_descriptor(Format::Depth32Float, SIZE).layers(count + 2)).unwrap();
    let scaled = |view: u32| [IDENTITY[0], IDENTITY[1], [0.0, 0.0, (view + 1) as f32 / 8.0, 0.0], IDENTITY[3]];
    let bindings = canvas.views_bindings(&fading(canvas, 0.5, WHITE), &Vec::from_iter((0..count).map(scaled)));
    let pipeline = RenderPipelineDescriptor::new("shadow", &views::MODULE, "vertex")
        .fragment("cut_out")
        .depth(DepthState::new(Format::Depth32Float, Compare::Greater))
        .amplification(8);
    let indices = device.create_buffer_with("indices", &[0_u32, 1, 2, 3, 4, 5]).unwrap();
    let pass = RenderPassDescriptor::new("shadows").layers(count);
    let report = run(device, pass.attach(maps.view().layers(1..count + 1), clear_depth(0.0), Store::Store), |pass| {
        pass.set_amplification(&to_layers(0..count));
        if is_indirect {
            let state = CommandState::new(1, &device.render_pipeline(&pipeline).unwrap(), &bindings);
            let commands = buffer_of(device, (0, 1), &[IndirectCommand { count: 6, ..draw_of(1, 0, 0) }]);
            pass.execute_commands(&commands, &[state.indices(&indices, IndexFormat::U32)]);
        } else {
            canvas.set(pass, &pipeline, &bindings);
            pass.set_index_buffer(&indices, IndexFormat::U32);
            pass.draw_indexed(0..6, 0, 0..1);
        }
    });
    (maps, report)
}

#[test]
fn amplified_cut_outs_reach_a_range_of_layers_directly_and_by_indirect_commands() {
    each_capable_device(|device| {
        for (count, is_indirect) in [(1, true), (4, false), (4, true), (6, false), (6, true), (8, true)] {
            let (maps, report) = shadow_maps(device, count, is_indirect);
            for (layer, picture) in (0..).zip(read_layers(device, &maps)) {
                picture.assert_is(&format!("layer {layer} of {count}"), 1e-6, |x, _| {
                    only_if(x < 4 && layer <= count, [layer as f32 / 16.0, 0.0, 0.0, 0.0])
                });
            }
            // One on the CPU device and with multiview, else one for each view. The GPU device first picks commands.
            let passes =
                report.counters.passes_executed - u64::from(is_indirect && device.info().kind == DeviceKind::Gpu);
            assert!([1, count.into()].contains(&passes), "{report:?}");
            eprintln!("{count} shadow maps took {passes} passes");
            assert_eq!(report.counters.triangles_drawn, Some(2));
        }
    });
}

#[test]
fn a_linear_comparison_reads_the_layer_that_each_pixel_names() {
    each_device(|device| {
        let (maps, _) = shadow_maps(device, 4, false);
        // Layer `i` of the view has the depth `(i + 1) / 16` on the left, and the reference equals that of layer 1.
        let places = [(-3.0, 1.0), (0.2, 1.0), (3.75 / 8.0, 0.75), (4.25 / 8.0, 0.25), (1.0, 0.0)];
        let cases = Vec::from_iter(places.into_iter().flat_map(|place| [0, 1, 2, 3].map(|layer| (place, layer))));
        let probe = |&((u, _), index)| Probe { index, reference: 0.125, ..probe_at([u, 0.99]) };
        for (compare, [less, equal, greater]) in COMPARISONS {
            for wrap in [Wrap::Clamp, Wrap::Repeat] {
                let bindings = Bindings::new()
                    .texture(sampling::DEPTH_LAYERS, maps.view().layers(1..5))
                    .sampler(sampling::COMPARING, Sampler::LINEAR.wrap(Wrap::Clamp, wrap).compare(compare));
                let found = sample(device, "compared_in_layer", &bindings, &Vec::from_iter(cases.iter().map(probe)));
                for (&((u, left), layer), found) in cases.iter().zip(found) {
                    let on_the_left = [greater, equal, less, less][layer as usize];
                    let expected = left * f32::from(on_the_left) + (1.0 - left) * f32::from(greater);
                    assert_near(&format!("{compare:?} at {u} in layer {layer}"), found, [expected; 4], STEP);
                }
            }
        }
    });
}

#[test]
fn a_tent_is_the_mean_of_four_comparisons_up_to_the_borders_and_beyond() {
    each_device(|device| {
        let mut random = fastrand::Rng::with_seed(3);
        for (size, wrap) in
            [([7, 5], Wrap::Clamp), ([3, 3], Wrap::Clamp), ([2, 9], Wrap::Clamp), ([7, 5], Wrap::Repeat)]
        {
            let canvas = Canvas::new(device, size);
            let maps = device.create_texture(target_descriptor(Format::Depth32Float, size).layers(2)).unwrap();
            let pipeline = RenderPipelineDescriptor::new("shadow", &views::MODULE, "vertex")
                .depth(DepthState::new(Format::Depth32Float, Compare::Always));
            for layer in 0..2 {
                let mut vertices = Vec::new();
                for [x, y] in (0..size[0] * size[1]).map(|at| [at % size[0], at / size[0]].map(|at| at as f32)) {
                    vertices.extend(canvas.rectangle([x, y, x + 1.0, y + 1.0], random.f32(), WHITE));
                }
                let pass = RenderPassDescriptor::new("shadows").attach(
                    maps.view().layer(layer),
                    clear_depth(0.0),
                    Store::Store,
                );
                run(device, pass, |pass| {
                    canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, &[IDENTITY]));
                    pass.draw(0..vertices.len() as u32, 0..1);
                });
            }
            let probe = |index: u32| Probe {
                index: index % 2,
                reference: 0.5,
                ..probe_at([0; 2].map(|_| random.f32() * 1.6 - 0.3))
            };
            let bindings = Bindings::new()
                .texture(sampling::DEPTH_LAYERS, &maps)
                .sampler(sampling::COMPARING, Sampler::LINEAR.wrap(wrap, wrap).compare(Compare::GreaterEqual));
            let found = sample(device, "compared_around", &bindings, &Vec::from_iter((0..200).map(probe)));
            assert!(found.iter().filter(|[tent, ..]| (0.1..0.9).contains(tent)).count() > 50);
            for [tent, mean, ..] in found {
                assert!((tent - mean).abs() < STEP, "{tent} for {mean} in {size:?} with {wrap:?}");
            }
        }
    });
}
