//! Translated shaders against plain Rust, on every SIMD level that the machine has.

mod control_flow;
mod derivatives;
mod functions;
mod memory;

use bytemuck::Pod;
use tegula_cpu::{Options, Simd};
use tegula_device::{Bindings, ComputePipelineDescriptor, Device};

fn devices() -> Vec<Device> {
    Simd::available().into_iter().map(|simd| Options::new().simd(simd).threads(2).open().unwrap()).collect()
}

/// Dispatches `workgroups` with `inputs` in one slot, and returns `count` items from another.
fn compute<I: Pod, O: Pod>(
    device: &Device,
    (pipeline, bindings): (&ComputePipelineDescriptor, Bindings),
    (input_slot, inputs): (u32, &[I]),
    (output_slot, count): (u32, usize),
    workgroups: usize,
) -> Vec<O> {
    let mut results = vec![O::zeroed(); count];
    let outputs = device.create_buffer_with("outputs", &results).unwrap();
    let bindings = bindings
        .buffer(input_slot, &device.create_buffer_with("inputs", inputs).unwrap())
        .buffer(output_slot, &outputs);
    let (pipeline, mut commands) = (device.compute_pipeline(pipeline).unwrap(), device.command_buffer());
    commands.compute_pass("test", |pass| pass.dispatch(&pipeline, &bindings, [workgroups as u32, 1, 1])).unwrap();
    commands.submit().unwrap().wait().unwrap();
    device.read_buffer(&outputs, 0, &mut results).unwrap();
    results
}
