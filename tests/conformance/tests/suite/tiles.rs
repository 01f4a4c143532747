//! Tile shaders, tile buffers and clears inside a pass.

use tegula_conformance::{pixel, tiles};
use tegula_cpu::Simd;
use tegula_device::{
    Bindings, Buffer, ClearValue, ComputePipeline, ComputePipelineDescriptor, Device, Format, Load,
    RenderPassDescriptor, RenderPipelineDescriptor, Store, TILE_SIZE, Texture, Usage,
};

use crate::support::*;

/// Three tiles across and two down, of which the last are cut.
const SIZE: [u32; 2] = [150, 70];
const HALF: Format = Format::Rgba16Float;
const FLOAT: Format = Format::Rgba32Float;
const DEPTH: Format = Format::Depth32Float;

pub(crate) fn tile_shader(device: &Device, name: &str) -> ComputePipeline {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &tiles::MODULE, name)).unwrap()
}

pub(crate) fn tiles_pipeline(fragment: &str, format: Format) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new(fragment, &tiles::MODULE, "vertex").fragment(fragment).color(format)
}

/// Covers the canvas, with `sums` to write and to read.
pub(crate) fn sums_bindings(canvas: Canvas<'_>, sums: &Buffer) -> Bindings {
    let bindings = canvas.bindings(&canvas.everywhere(0.5, NOTHING)).bytes(tiles::SIZE, &canvas.size);
    bindings.buffer(tiles::SUMS, sums).buffer(tiles::TOTALS, sums)
}

fn memoryless(device: &Device, format: Format, layers: u32, samples: u32) -> Texture {
    let descriptor = target_descriptor(format, SIZE).layers(layers).samples(samples);
    device.create_texture(descriptor.usage(Usage::Memoryless)).unwrap()
}

/// The pixels of the tile around a pixel that lie left of `end`.
fn pixels_in_tile(x: u32, y: u32, end: u32) -> f32 {
    let side = |at: u32, end: u32| end.saturating_sub(at / TILE_SIZE * TILE_SIZE).min(TILE_SIZE);
    (side(x, end) * side(y, SIZE[1])) as f32
}

/// Draws, adds up, clears, draws and adds up again, and shows the sums.
fn add_up_twice(device: &Device, sums: &Buffer) -> Picture {
    let canvas = Canvas::new(device, SIZE).half_float(1).with_depth(DEPTH);
    let (color, depth) = (memoryless(device, HALF, 1, 1), memoryless(device, DEPTH, 1, 1));
    let shown = target(device, FLOAT, SIZE);
    let bindings = sums_bindings(canvas, sums).texture(tiles::COLOR, &color).texture(tiles::DEPTH, &depth);
    let pass = RenderPassDescriptor::new("sums")
        .attach(&color, clear(NOTHING), Store::DontCare)
        .attach(&depth, clear_depth(1.0), Store::DontCare)
        .attach(&shown, Load::DontCare, Store::Store);
    run(device, pass, |pass| {
        pass.set_targets(&[0], Some(1));
        // Enough triangles for a device with little memory to take them in several rounds.
        let hidden = canvas.rectangle([0.0, 0.0, 2.0, 2.0], 0.75, WHITE).repeat(3000);
        canvas.draw(pass, &canvas.pipeline("solid"), &hidden);
        canvas.draw(pass, &canvas.pipeline("solid"), &canvas.rectangle([0.0, 0.0, 100.0, 70.0], 0.25, [3.0; 4]));
        pass.dispatch_tiles(&tile_shader(device, "add_pixels"), &bindings);
        pass.clear(1, ClearValue::Depth(0.5, 0));
        canvas.draw(pass, &canvas.pipeline("solid"), &hidden);
        pass.set_targets(&[0], None);
        canvas.set(pass, &tiles_pipeline("count", HALF), &bindings);
        pass.draw(0..6, 0..2);
        pass.dispatch_tiles(&tile_shader(device, "add_pixels"), &bindings);
        pass.set_targets(&[2], None);
        canvas.set(pass, &tiles_pipeline("show_totals", FLOAT), &bindings);
        pass.draw(0..6, 0..1);
    });
    Picture::read(device, &shown)
}

fn added_up_twice(x: u32, y: u32) -> Color {
    let (all, drawn) = (pixels_in_tile(x, y, SIZE[0]), pixels_in_tile(x, y, 100));
    [3.0 * drawn + all, 2.0 * drawn + 8.0 * (all - drawn) + 4.0 * all, 0.0, 2.0 * all]
}

#[test]
fn tile_shaders_run_between_draws_and_tile_buffers_start_each_pass_as_zeros() {
    each_device(|device| {
        let sums = device.create_tile_buffer("sums", SIZE, 1, 16).unwrap();
        for _ in 0..2 {
            add_up_twice(device, &sums).assert_is("sums", 0.0, added_up_twice);
        }
    });
}

#[test]
fn the_cpu_device_gives_the_same_bytes_when_it_spills() {
    for simd in Simd::available() {
        let device = &cpu(simd).threads(2).bin_memory(1).open().unwrap();
        let sums = device.create_tile_buffer("sums", SIZE, 1, 16).unwrap();
        for _ in 0..2 {
            add_up_twice(device, &sums).assert_is("sums", 0.0, added_up_twice);
        }
    }
}

#[test]
fn a_tile_shader_also_runs_in_a_compute_pass_over_ordinary_memory() {
    each_device(|device| {
        let (color, depth) = (target(device, HALF, SIZE), target(device, DEPTH, SIZE));
        let sums = device.create_buffer_with("sums", &[7_u32; 24]).unwrap();
        let bindings =
            sums_bindings(Canvas::new(device, SIZE), &sums).texture(tiles::COLOR, &color).texture(tiles::DEPTH, &depth);
        let pass = RenderPassDescriptor::new("fill").attach(&color, clear(RED), Store::Store).attach(
            &depth,
            clear_depth(0.25),
            Store::Store,
        );
        let mut commands = device.command_buffer();
        commands.render_pass(pass, |_| {}).unwrap();
        commands.clear_buffer(&sums).unwrap();
        commands
            .compute_pass("sums", |pass| pass.dispatch(&tile_shader(device, "add_pixels"), &bindings, [3, 2, 1]))
            .unwrap();
        commands.submit().unwrap();
        let mut found = [[0_u32; 4]; 6];
        device.read_buffer(&sums, 0, &mut found).unwrap();
        assert_eq!(found, [4096, 4096, 1408, 384, 384, 132].map(|pixels| [pixels, 2 * pixels, 0, 0]));
    });
}

#[test]
fn each_layer_has_its_own_tiles_and_samples() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let samples = memoryless(device, HALF, 3, 4);
        let shown = device.create_texture(target_descriptor(FLOAT, SIZE).layers(3)).unwrap();
        let sums = device.create_tile_buffer("sums", SIZE, 3, 16).unwrap();
        let bindings = sums_bindings(canvas, &sums).texture(tiles::COLOR_SAMPLES, &samples);
        let pass = RenderPassDescriptor::new("layers")
            .layers(3)
            .attach(&samples, clear([5.0; 4]), Store::DontCare)
            .attach(&shown, Load::DontCare, Store::Store);
        run(device, pass, |pass| {
            pass.set_targets(&[0], None);
            pass.set_amplification(&to_layers([0, 2]));
            canvas.set(pass, &tiles_pipeline("count", HALF).samples(4).amplification(2), &bindings);
            pass.draw(0..6, 0..1);
            pass.dispatch_tiles(&tile_shader(device, "add_samples"), &bindings);
            pass.set_targets(&[1], None);
            pass.set_amplification(&to_layers(0..3));
            canvas.set(pass, &tiles_pipeline("show_totals", FLOAT).amplification(3), &bindings);
            pass.draw(0..6, 0..1);
        });
        for (picture, [red, ids, samples]) in
            read_layers(device, &shown).iter().zip([[4.0, 303.0, 4.0], [20.0, 307.0, 0.0], [12.0, 311.0, 4.0]])
        {
            picture.assert_is("sums", 0.0, |x, y| [red, 0.0, ids, samples * pixels_in_tile(x, y, SIZE[0])]);
        }
    });
}

#[test]
fn own_pixels_are_those_of_the_fragments_layer_counted_from_the_views_first() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 2]);
        let create = |layers| device.create_texture(target_descriptor(FLOAT, canvas.size).layers(layers)).unwrap();
        let (first, second) = (create(3), create(2));
        for (layer, color) in (0..).zip([RED, GREEN, BLUE]) {
            device.write_texture(first.view().layer(layer), &[color; 4]).unwrap();
        }
        let mut later = first.view();
        later.layers = 1..3;
        let pass = RenderPassDescriptor::new("own").layers(2).attach(later.clone(), Load::Load, Store::Store);
        run(device, pass.attach(&second, Load::DontCare, Store::Store), |pass| {
            pass.set_targets(&[1], None);
            pass.set_amplification(&to_layers(0..2));
            let bindings = Bindings::new().texture(pixel::COLOR, later);
            canvas.cover(pass, &pixel_pipeline("doubled", FLOAT).amplification(2), &bindings);
            pass.clear(0, ClearValue::Color(WHITE));
        });
        let colors = |texture| read_layers(device, texture).iter().map(|layer| layer.at(1, 1)).collect::<Vec<_>>();
        assert_eq!(colors(&second), [GREEN, BLUE].map(|color| color.map(|channel| 2.0 * channel)));
        assert_eq!(colors(&first), [RED, WHITE, WHITE]);
    });
}

#[test]
fn a_clear_takes_effect_in_its_place_whatever_the_scissor() {
    each_device(|device| {
        for samples in [1, 4] {
            let canvas =
                Canvas { clear: [7.0; 4], ..Canvas::new(device, [70, 3]).half_float(samples).with_depth(DEPTH) };
            let solid = canvas.pipeline("solid");
            let frame = canvas.render(|pass| {
                pass.clear(0, ClearValue::Color([6.0; 4]));
                canvas.draw(pass, &solid, &canvas.everywhere(0.25, WHITE));
                pass.set_scissor(area([0, 0], [1, 1]).1);
                pass.clear(0, ClearValue::Color([5.0; 4]));
                pass.clear(0, ClearValue::Color([2.0; 4]));
                pass.clear(1, ClearValue::Depth(0.75, 0));
                pass.set_scissor(area([0, 0], canvas.size).1);
                canvas.draw(pass, &solid, &[canvas.column(66, 0.5, [3.0; 4]), canvas.column(5, 0.875, WHITE)].concat());
                pass.clear(1, ClearValue::Depth(0.125, 0));
            });
            frame.color.assert_is("colour", 0.0, |x, _| [if x == 66 { 3.0 } else { 2.0 }; 4]);
            assert!(frame.depth.unwrap().texels.iter().all(|depth| depth[0] == 0.125));
        }
    });
}
