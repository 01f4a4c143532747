//! A tile shader finds each tile's brightest pixel and leaves it in persistent tile memory, where a later draw
//! reads it. All three passes are one device pass, and only the finished picture reaches main memory.
//!
//! `cargo run --example tile_shader`

use tegula_device::{
    Bindings, ComputePipelineDescriptor, Format, Load, RenderPipelineDescriptor, TextureDescriptor, Usage,
};
use tegula_graph::{Graph, Pool, RenderPass, Result, TilePass};
use tegula_graph_shaders::tile_contrast as shader;

const SIZE: [u32; 2] = [256, 128];

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    let picture = TextureDescriptor::new("picture", Format::Rgba8Unorm, SIZE).usage(Usage::Target);
    let picture = device.create_texture(picture)?;
    let covering =
        |name, format| RenderPipelineDescriptor::new(name, &shader::MODULE, "cover").fragment(name).color(format);
    let ramp = device.render_pipeline(&covering("ramp", Format::Rgba16Float))?;
    let scale = device.render_pipeline(&covering("scale", Format::Rgba8Unorm))?;
    let find_peak = device.compute_pipeline(&ComputePipelineDescriptor::new("peak", &shader::MODULE, "find_peak"))?;

    let mut graph: Graph = Graph::new(&device);
    let target = graph.import_texture(&picture);
    let light = graph.texture(TextureDescriptor::new("light", Format::Rgba16Float, SIZE));
    let peaks = graph.tile_buffer("peaks", light, 4);
    let sized = || Bindings::new().bytes(shader::SIZE, &SIZE);

    graph.render(RenderPass::new("ramp").color(light, Load::DontCare), move |encoder, _| {
        encoder.set_pipeline(&ramp);
        encoder.draw(0..3, 0..1);
        Ok(())
    });
    graph.per_tile(TilePass::new("find peaks").reads_tile(light).writes(peaks), move |tiles, resources| {
        let bindings = sized().texture(shader::LIGHT, resources.texture(light)?);
        tiles.dispatch(&find_peak, &bindings.buffer(shader::PEAKS_SO_FAR, resources.buffer(peaks)?));
        Ok(())
    });
    let scaling = RenderPass::new("scale").reads_pixel(light).reads(peaks).color(target, Load::DontCare);
    graph.render(scaling, move |encoder, resources| {
        let bindings = sized().texture(shader::LIGHT, resources.texture(light)?);
        encoder.set_pipeline(&scale);
        encoder.set_bindings(&bindings.buffer(shader::PEAKS, resources.buffer(peaks)?));
        encoder.draw(0..3, 0..1);
        Ok(())
    });

    let mut commands = device.command_buffer();
    let plan = graph.record(&mut Pool::new(), &mut commands)?;
    commands.submit()?;
    let mut pixels = vec![[0u8; 4]; (SIZE[0] * SIZE[1]) as usize];
    device.read_texture(&picture, &mut pixels)?;
    println!("{plan}\nThe tiles of the first row begin and end with:");
    pixels[..SIZE[0] as usize].chunks(64).for_each(|tile| println!("  {:3} {}", tile[0][0], tile[63][0]));
    Ok(())
}
