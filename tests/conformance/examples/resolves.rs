//! Multisampled colour and 16-bit depth stay in tile memory, and only what they resolve to is kept. The colour is drawn
//! through an sRGB view of a linear texture.

use tegula_conformance::mesh;
use tegula_device::{
    Bindings, ClearValue, Compare, DepthState, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result,
    Store, TextureDescriptor, Usage,
};

const COLOR: Format = Format::Rgba8UnormSrgb;
const DEPTH: Format = Format::Depth16Unorm;

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let corner = |[x, y]: [f32; 2]| mesh::Vertex { position: [x, y, 0.25, 1.0], value: [1.0; 4] };
    let wedge = device.create_buffer_with("wedge", &[[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]].map(corner))?;
    let pipeline = RenderPipelineDescriptor::new("solid", &mesh::MODULE, "vertex").fragment("solid").samples(4);
    let pipeline = device.render_pipeline(&pipeline.color(COLOR).depth(DepthState::new(DEPTH, Compare::Greater)))?;

    let row = |name, format| TextureDescriptor::new(name, format, [8, 1]);
    let samples = |format| device.create_texture(row("samples", format).samples(4).usage(Usage::Memoryless));
    let color = device.create_texture(row("colour", Format::Rgba8Unorm).usage(Usage::Target))?;
    let depth = device.create_texture(row("depth", DEPTH).usage(Usage::Target))?;
    let pass = RenderPassDescriptor::new("wedge")
        .attach(&samples(COLOR)?, Load::Clear(ClearValue::Color([0.0; 4])), Store::Resolve(color.view().format(COLOR)))
        .attach(&samples(DEPTH)?, Load::Clear(ClearValue::Depth(0.0, 0)), Store::Resolve(depth.view()));

    let mut commands = device.command_buffer();
    commands.render_pass(pass, |pass| {
        pass.set_pipeline(&pipeline);
        pass.set_bindings(&Bindings::new().buffer(mesh::VERTICES, &wedge));
        pass.draw(0..3, 0..1);
    })?;
    commands.submit()?;

    let (mut colors, mut depths) = ([[0_u8; 4]; 8], [0_u16; 8]);
    device.read_texture(&color, &mut colors)?;
    device.read_texture(&depth, &mut depths)?;
    println!("red, encoded as sRGB: {:?}", colors.map(|[red, ..]| red));
    println!("alpha, the share of covered samples: {:?}", colors.map(|[.., alpha]| alpha));
    println!("depth of each first sample: {depths:?}");
    Ok(())
}
