//! Tile shaders that write attachments.

use tegula_conformance::{pixel, tile_writes};
use tegula_device::{
    Bindings, ClearValue, ComputePipeline, ComputePipelineDescriptor, Device, Format, Load, RenderPassDescriptor,
    Store, TILE_SIZE, Usage,
};

use crate::support::*;

/// Three tiles across and two down, of which the last are cut.
const SIZE: [u32; 2] = [150, 70];

pub(crate) fn writing_shader(device: &Device, name: &str) -> ComputePipeline {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &tile_writes::MODULE, name)).unwrap()
}

#[test]
fn a_tile_shader_reads_the_draws_before_it_and_those_after_it_read_what_it_wrote() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE).half_float(1);
        let color = device.create_texture(target_descriptor(canvas.format, SIZE).usage(Usage::Memoryless)).unwrap();
        let shown = target(device, canvas.format, SIZE);
        let pass = RenderPassDescriptor::new("mirror").attach(&color, clear(NOTHING), Store::DontCare);
        run(device, pass.attach(&shown, Load::DontCare, Store::Store), |pass| {
            pass.set_targets(&[0], None);
            let columns: Vec<_> = (0..SIZE[0]).flat_map(|x| canvas.column(x, 0.5, [x as f32; 4])).collect();
            canvas.draw(pass, &canvas.pipeline("solid"), &columns);
            let bindings = Bindings::new().bytes(tile_writes::SIZE, &SIZE).texture(tile_writes::COLOR, &color);
            pass.dispatch_tiles(&writing_shader(device, "mirror"), &bindings);
            canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(70, 0.5, RED));
            pass.set_targets(&[1], None);
            canvas.cover(
                pass,
                &pixel_pipeline("doubled", canvas.format),
                &Bindings::new().texture(pixel::COLOR, &color),
            );
        });
        Picture::read(device, &shown).assert_is("mirrored", 0.0, |x, _| {
            let first = x / TILE_SIZE * TILE_SIZE;
            let mirrored = (first + TILE_SIZE).min(SIZE[0]) - 1 - (x - first);
            if x == 70 { RED } else { [mirrored as f32; 4] }.map(|channel| 2.0 * channel)
        });
    });
}

#[test]
fn writes_go_to_the_targets_by_location_in_their_formats_and_stay_in_their_tile_and_layer() {
    each_device(|device| {
        let create = |format| device.create_texture(target_descriptor(format, SIZE).layers(2)).unwrap();
        let (ids, colors) = (create(Format::Rgba32Uint), create(Format::Bgra8UnormSrgb));
        let pass = RenderPassDescriptor::new("mark").layers(2).attach(&ids, Load::Load, Store::Store);
        run(device, pass.attach(&colors, clear(RED), Store::Store), |pass| {
            pass.set_targets(&[1, 0], None);
            pass.clear(0, ClearValue::Uint([9; 4]));
            pass.dispatch_tiles(&writing_shader(device, "mark"), &Bindings::new());
            // The targets of a later subpass are of no account.
            pass.set_targets(&[0], None);
        });
        let is_marked = |x, y| x % TILE_SIZE == y % TILE_SIZE;
        for (layer, (ids, colors)) in (0..).zip(read_layers(device, &ids).iter().zip(read_layers(device, &colors))) {
            ids.assert_is("ids", 0.0, |x, y| {
                if is_marked(x, y) { [x / TILE_SIZE, y / TILE_SIZE, layer, y % TILE_SIZE] } else { [9; 4] }
                    .map(|n| n as f32)
            });
            colors.assert_is("colours", STEP, |x, y| {
                if is_marked(x, y) { srgb_from_linear([0.5, 1.0, 0.0, 0.5]) } else { RED }
            });
        }
    });
}

#[test]
fn a_tile_shader_writes_one_sample_or_all_and_a_later_one_brings_back_nothing() {
    each_device(|device| {
        let canvas = Canvas { clear: WHITE, ..Canvas::new(device, SIZE).half_float(4) };
        let marked = |x: u32, y: u32| match x % TILE_SIZE {
            0 => [0, 1, 2, 3].map(|sample| if y % TILE_SIZE == sample { (10 + sample) as f32 } else { 1.0 }),
            1 => [5.0; 4],
            _ => WHITE,
        };
        let frame =
            canvas.render(|pass| pass.dispatch_tiles(&writing_shader(device, "mark_samples"), &Bindings::new()));
        frame.color.assert_is("samples", 0.0, marked);

        let canvas = Canvas { samples: 1, ..canvas };
        let frame = canvas.render(|pass| {
            let other = target(device, canvas.format, SIZE);
            let bindings = Bindings::new().bytes(tile_writes::SIZE, &SIZE).texture(tile_writes::COLOR, &other);
            pass.dispatch_tiles(&writing_shader(device, "mirror"), &bindings);
            pass.clear(0, ClearValue::Color(WHITE));
            pass.dispatch_tiles(&writing_shader(device, "mark_samples"), &Bindings::new());
        });
        frame.color.assert_is("one sample", 0.0, |x, y| [marked(x, y)[0]; 4]);
    });
}
