//! Large uniform records in private variables, and texture tables in kernels.

use tegula_conformance::records::{self, Record};
use tegula_device::{Bindings, ComputePipelineDescriptor, Device, Format, RenderPipelineDescriptor, Sampler};

use crate::support::*;

/// Row `j` of record `i` holds `i` and `j`.
fn bindings() -> Bindings {
    let record = |i| Record { matrix: IDENTITY, rows: std::array::from_fn(|j| [i as f32, j as f32, 0.0, 1.0]) };
    let all: [Record; 8] = std::array::from_fn(record);
    assert_eq!(size_of_val(&all), 16 << 10);
    Bindings::new().bytes(records::RECORDS, &all)
}

fn results<const COUNT: usize>(device: &Device, kernel: &str, bindings: Bindings) -> [Color; COUNT] {
    let (mut results, mut commands) = ([NOTHING; COUNT], device.command_buffer());
    let buffer = device.create_buffer_with("results", &results).unwrap();
    let pipeline = device.compute_pipeline(&ComputePipelineDescriptor::new(kernel, &records::MODULE, kernel)).unwrap();
    let bindings = bindings.buffer(records::RESULTS, &buffer);
    commands.compute_pass(kernel, |pass| pass.dispatch(&pipeline, &bindings, [1; 3])).unwrap();
    commands.submit().unwrap();
    device.read_buffer(&buffer, 0, &mut results).unwrap();
    results
}

#[test]
fn both_stages_copy_a_record_out_of_sixteen_kibibytes_of_inline_data() {
    each_device(|device| {
        let canvas = Canvas::new(device, [20, 260]);
        let pipeline = RenderPipelineDescriptor::new("records", &records::MODULE, "vertex").fragment("by_tile");
        let frame = canvas.render(|pass| canvas.cover(pass, &pipeline.color(Format::Rgba32Float), &bindings()));
        frame.color.assert_is("rows", 0.0, |x, y| [(7 - y / 128) as f32, (123 - x) as f32, 0.0, 1.0]);
    });
}

#[test]
fn a_record_that_a_loop_assigns_again_and_again_stays_uniform() {
    each_device(|device| assert_eq!(results(device, "in_a_loop", bindings()), [[25.0, 5.0 * 123.0, 0.0, 5.0]; 32]));
}

#[test]
fn a_kernel_reads_the_table_at_a_level() {
    each_device(|device| {
        let entries = [0, 255].map(|green| (ladder(device, green).view(), Sampler::LINEAR));
        let table = device.create_texture_table("ladders", entries.into()).unwrap();
        let colors: [_; 4] = results(device, "read_table", Bindings::new().table(&table).table_entries(0..2));
        for (index, color) in colors.into_iter().enumerate() {
            assert_level("a kernel's read", color, index as f32);
            assert_eq!(color[1], (index % 2) as f32);
        }
    });
}
