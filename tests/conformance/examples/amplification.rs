//! Draws one triangle to four layers with one draw, and prints how much vertex work the views shared. With `--defer`
//! the varyings are put off until the triangle is visible.

use tegula_conformance::corner::{self, Corner};
use tegula_conformance::views;
use tegula_device::{
    Bindings, ClearValue, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, Store,
    TextureDescriptor, Usage, ViewMapping,
};

const VIEWS: u32 = 4;

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    assert!(device.capabilities().supports_amplification(VIEWS)?);

    let corners =
        [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]].map(|[x, y]| Corner { position: [x, y, 0.5, 1.0], value: [1.0; 4] });
    // The shader picks its matrix by `amplification_id()`. Each view is narrower than the one before.
    let clip_from_world: [[[f32; 4]; 4]; 8] = std::array::from_fn(|view| {
        [[1.0 / (view + 1) as f32, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]
    });
    let bindings = Bindings::new()
        .buffer(corner::CORNERS, &device.create_buffer_with("corners", &corners)?)
        .bytes(views::CLIP_FROM_WORLD, &clip_from_world);
    let defers = std::env::args().any(|argument| argument == "--defer");
    let pipeline = RenderPipelineDescriptor::new("views", &views::MODULE, "vertex").fragment("shade");
    let pipeline =
        device.render_pipeline(&pipeline.color(Format::Rgba8Unorm).amplification(VIEWS).defer_varyings(defers))?;
    let target = TextureDescriptor::new("views", Format::Rgba8Unorm, [64, 64]).layers(VIEWS).usage(Usage::Target);
    let target = device.create_texture(target)?;

    let mut commands = device.command_buffer();
    let black = Load::Clear(ClearValue::Color([0.0; 4]));
    commands.render_pass(
        RenderPassDescriptor::new("views").layers(VIEWS).attach(&target, black, Store::Store),
        |pass| {
            pass.set_amplification(&(0..VIEWS).map(|layer| ViewMapping { layer, viewport: 0 }).collect::<Vec<_>>());
            pass.set_pipeline(&pipeline);
            pass.set_bindings(&bindings);
            pass.draw(0..3, 0..1);
        },
    )?;
    let counters = commands.submit()?.wait()?.counters;

    let mut texels = vec![0_u32; 64 * 64];
    for layer in 0..VIEWS {
        device.read_texture(target.view().layer(layer), &mut texels)?;
        println!("view {layer} covers {} pixels", texels.iter().filter(|&&texel| texel != 0).count());
    }
    println!("outputs that the views share: {:?}", views::MODULE.shared_outputs("vertex"));
    println!("shared runs: {:?}, runs for one view: {:?}", counters.vertex_shared_runs, counters.vertex_view_runs);
    println!("runs that were put off: {:?}", counters.vertex_deferred_runs);
    Ok(())
}
