//! A kernel reads and writes one texture, and each dispatch goes on from the one before.

use tegula_conformance::storage;
use tegula_device::{Bindings, ComputePipelineDescriptor, Format, Result, TextureDescriptor, Usage};

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let counts = TextureDescriptor::new("counts", Format::R32Uint, [8, 1]).usage(Usage::Storage);
    let counts = device.create_texture(counts)?;
    // It doubles each texel and adds its column.
    let count = device.compute_pipeline(&ComputePipelineDescriptor::new("count", &storage::MODULE, "count"))?;
    let bindings = Bindings::new().texture(storage::COUNTS, &counts);

    for round in 1..=3 {
        let mut commands = device.command_buffer();
        commands.compute_pass("count", |pass| pass.dispatch(&count, &bindings, [1; 3]))?;
        commands.submit()?;
        let mut texels = [0_u32; 8];
        device.read_texture(&counts, &mut texels)?;
        println!("after dispatch {round}: {texels:?}");
    }
    Ok(())
}
