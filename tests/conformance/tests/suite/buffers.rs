//! A stage with more storage buffers than some adapters bind.

use tegula_conformance::buffers::{self, Mixed};
use tegula_device::{Bindings, Buffer, ComputePipelineDescriptor, Device, Format, RenderPipelineDescriptor};

use crate::support::*;

/// The bindings, and the buffer that is `tailed`. Plain buffer `i` holds `1 << i` and twice that.
fn bindings(device: &Device) -> (Bindings, Buffer) {
    let mixed = [1_u8, 2].map(|n| {
        let (float, whole) = (f32::from(n), u32::from(n));
        let padded = [1.0, 2.0, 3.0].map(|column| [1.0, 2.0, 3.0, 0.0].map(|row| float * (10.0 * column + row)));
        let (small, direction) = ([[0.0, 0.0], [0.0, 0.5 * float]], [0, -i32::from(n), 0]);
        Mixed { small, padded, direction, pairs: [1, 2, 3].map(|pair| [100 * pair, whole]), ..Default::default() }
    });
    let tailed = [[0.0, 0.0, 0.0, 0.25_f32], [0.0, 10.0, 0.0, 0.0], [0.0, 20.0, 0.0, 0.0], [0.0; 4]];
    let tailed = device.create_buffer_with("tailed", &tailed).unwrap();
    let bindings = Bindings::new()
        .buffer(buffers::MIXED, &device.create_buffer_with("mixed", &mixed).unwrap())
        .buffer(buffers::TAILED, &tailed)
        .bytes(buffers::LONE, &[4.0_f32, 8.0]);
    // Each is a range that starts within its buffer.
    let start = device.capabilities().limits().binding_alignment;
    let bindings = (0..9).fold(bindings, |bindings, index| {
        let buffer = device.create_buffer("plain", start + 12).unwrap();
        device.write_buffer(&buffer, start, &[1_u32 << index, 2 << index, 9999]).unwrap();
        bindings.buffer(buffers::A + index, buffer.range(start..start + 8))
    });
    (bindings, tailed)
}

const EXPECTED: [Color; 2] = [[33.5, 115.0, 13.25, 513.0], [67.0, 252.0, 23.25, 1023.0]];

#[test]
fn a_draw_reads_twelve_storage_buffers() {
    each_device(|device| {
        let canvas = Canvas::new(device, [2, 1]);
        let pipeline = RenderPipelineDescriptor::new("buffers", &buffers::MODULE, "cover").fragment("in_a_draw");
        let frame = canvas.render(|pass| canvas.cover(pass, &pipeline.color(Format::Rgba32Float), &bindings(device).0));
        frame.color.assert_is("what was read", 0.0, |x, _| EXPECTED[x as usize]);
    });
}

#[test]
fn a_kernel_reads_them_as_the_dispatch_before_it_left_them() {
    each_device(|device| {
        let ((bindings, tailed), mut commands) = (bindings(device), device.command_buffer());
        let [before, after] = [0; 2].map(|_| device.create_buffer("results", 32).unwrap());
        let kernel =
            |name| device.compute_pipeline(&ComputePipelineDescriptor::new(name, &buffers::MODULE, name)).unwrap();
        let encoded = commands.compute_pass("buffers", |pass| {
            for (name, results) in [("in_a_kernel", &before), ("overwrite", &tailed), ("in_a_kernel", &after)] {
                pass.dispatch(&kernel(name), &bindings.clone().buffer(buffers::RESULTS, results), [1; 3]);
            }
        });
        encoded.and_then(|()| commands.submit()?.wait()).unwrap();
        for (buffer, more) in [(&before, 0.0), (&after, 999.75)] {
            let mut results = [NOTHING; 2];
            device.read_buffer(buffer, 0, &mut results).unwrap();
            assert_eq!(results, EXPECTED.map(|[x, y, z, w]| [x, y, z + more, w]));
        }
    });
}
