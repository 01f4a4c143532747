//! A fragment shader asks which mip level it would read, under three samplers.

use tegula_conformance::sampling::{self, Probe};
use tegula_device::{
    Bindings, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, Sampler, Store, TextureDescriptor,
    Usage,
};

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let image = device.create_texture(TextureDescriptor::new("image", Format::Rgba8Unorm, [256, 256]).mipmapped())?;
    let levels = TextureDescriptor::new("levels", Format::Rg32Float, [16, 16]).usage(Usage::Target);
    let levels = device.create_texture(levels)?;
    let pipeline = RenderPipelineDescriptor::new("query", &sampling::MODULE, "cover").fragment("queried");
    let pipeline = device.render_pipeline(&pipeline.color(Format::Rg32Float))?;
    // A pixel spans 12 by 2 texels.
    let plane = Probe { ddx: [12.0 / 256.0, 0.0], ddy: [0.0, 2.0 / 256.0], ..Default::default() };
    let bindings = Bindings::new().bytes(sampling::PROBES, &plane).texture(sampling::IMAGE, &image);

    let anisotropic = Sampler::LINEAR.anisotropy(16);
    for (name, sampler) in [("trilinear", Sampler::LINEAR), ("nearest", Sampler::NEAREST), ("anisotropic", anisotropic)]
    {
        let (mut commands, mut texels) = (device.command_buffer(), [[0_f32; 2]; 256]);
        commands.render_pass(
            RenderPassDescriptor::new(name).attach(&levels, Load::DontCare, Store::Store),
            |pass| {
                pass.set_pipeline(&pipeline);
                pass.set_bindings(&bindings.clone().sampler(sampling::FILTERING, sampler));
                pass.draw(0..3, 0..1);
            },
        )?;
        commands.submit()?;
        device.read_texture(&levels, &mut texels)?;
        println!("{name}: level {:.2}", texels[0][1]);
    }
    Ok(())
}
