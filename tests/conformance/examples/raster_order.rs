//! Each of three instances doubles what the one before left in its pixel. That needs raster order groups, which only a
//! device with tile memory has. The others refuse the pass.

use tegula_conformance::pixel;
use tegula_device::{
    Bindings, ClearValue, Device, Family, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, Store,
    TextureDescriptor, Usage,
};

const FORMAT: Format = Format::Rgba32Float;

fn main() -> Result<()> {
    let device = tegula_cpu::Options::new().open()?;
    for family in [Family::Apple4, Family::Mac2] {
        match double_thrice(&device.restricted_to(family)) {
            Ok(value) => println!("as {family}, 1 becomes {value}"),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}

fn double_thrice(device: &Device) -> Result<f32> {
    let target = device.create_texture(TextureDescriptor::new("target", FORMAT, [1, 1]).usage(Usage::Target))?;
    let pipeline = RenderPipelineDescriptor::new("double", &pixel::MODULE, "cover").fragment("doubled");
    let pipeline = device.render_pipeline(&pipeline.color(FORMAT))?;

    let mut commands = device.command_buffer();
    let ones = Load::Clear(ClearValue::Color([1.0; 4]));
    commands.render_pass(RenderPassDescriptor::new("double").attach(&target, ones, Store::Store), |pass| {
        pass.set_pipeline(&pipeline);
        pass.set_bindings(&Bindings::new().texture(pixel::COLOR, &target));
        pass.draw(0..3, 0..3);
    })?;
    commands.submit()?;

    let mut texel = [0.0_f32; 4];
    device.read_texture(&target, &mut texel)?;
    Ok(texel[0])
}
