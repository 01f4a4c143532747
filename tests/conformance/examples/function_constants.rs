//! Specializes one shader in two ways, and prints what each pipeline computes and what it needs bound.

use tegula_conformance::constants;
use tegula_device::{Bindings, ComputePipelineDescriptor, Format, RenderPipelineDescriptor, Result};

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    let results = device.create_buffer("results", 16)?;
    for (has_texture, count) in [(false, 2_u32), (true, 5)] {
        // The shader derives `TWICE_COUNT` and `HAS_ANY` from these.
        let kernel = ComputePipelineDescriptor::new("values", &constants::MODULE, "store_values")
            .constant("SCALE", 1.0_f32)
            .constant("COUNT", count)
            .constant("HAS_TEXTURE", has_texture);
        let kernel = device.compute_pipeline(&kernel)?;
        let mut commands = device.command_buffer();
        let bindings = Bindings::new().buffer(constants::RESULTS, &results);
        commands.compute_pass("values", |pass| pass.dispatch(&kernel, &bindings, [1; 3]))?;
        commands.submit()?;
        let mut values = [0.0_f32; 4];
        device.read_buffer(&results, 0, &mut values)?;
        println!("HAS_TEXTURE {has_texture}, COUNT {count}: TWICE_COUNT {}, HAS_ANY {}", values[2], values[3] == 1.0);

        // Bindings behind a false constant are gone.
        let pipeline = RenderPipelineDescriptor::new("optional", &constants::MODULE, "cover")
            .fragment("optional")
            .constant("SCALE", 1.0_f32)
            .constant("HAS_TEXTURE", has_texture)
            .color(Format::Rgba8Unorm);
        let needed = device.render_pipeline(&pipeline)?.bindings().map(|(_, name)| name);
        println!("  a draw must bind {:?}", needed.collect::<Vec<_>>());
    }
    Ok(())
}
