use tegula_device::{
    Bindings, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Sampler, Store, TextureDescriptor, Usage,
};
use tegula_shader_tests::slopes::{MODULE, RAMP, RAMP_SAMPLER};

use crate::devices;

const SIDE: usize = 100;

#[test]
fn derivatives_equal_the_differences_between_neighbouring_pixels() {
    for device in devices() {
        let ramp = device.create_texture(TextureDescriptor::new("ramp", Format::Rgba8Unorm, [2, 2])).unwrap();
        device.write_texture(&ramp, &[0_u32, 100, 155, 255].map(u32::to_le)).unwrap();
        let target = TextureDescriptor::new("target", Format::Rgba32Float, [SIDE as u32; 2]).usage(Usage::Target);
        let target = device.create_texture(target).unwrap();
        let pipeline = RenderPipelineDescriptor::new("slopes", &MODULE, "corner")
            .fragment("value_and_slopes")
            .color(Format::Rgba32Float);
        let (pipeline, mut commands) = (device.render_pipeline(&pipeline).unwrap(), device.command_buffer());
        let pass = RenderPassDescriptor::new("slopes").attach(&target, Load::DontCare, Store::Store);
        let drawn = commands.render_pass(pass, |pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bindings(&Bindings::new().texture(RAMP, &ramp).sampler(RAMP_SAMPLER, Sampler::LINEAR));
            pass.draw(0..3, 0..1);
        });
        drawn.and_then(|()| commands.submit()?.wait()).unwrap();
        let mut pixels = vec![[0.0_f32; 4]; SIDE * SIDE];
        device.read_texture(&target, &mut pixels).unwrap();

        let mut steepest = 0.0_f32;
        for at in (1..SIDE - 1).flat_map(|y| (1..SIDE - 1).map(move |x| y * SIDE + x)) {
            let [_, along_x, along_y, width] = pixels[at];
            let [across, down] = [1, SIDE].map(|step| (pixels[at + step][0] - pixels[at - step][0]) / 2.0);
            assert!(
                (along_x - across).abs() < 2e-5 && (along_y - down).abs() < 2e-5,
                "{:?} at {at} against {across}, {down}",
                pixels[at]
            );
            assert!((width - along_x.abs() - along_y.abs()).abs() < 1e-7);
            steepest = steepest.max(width);
        }
        assert!(steepest > 3e-3);
    }
}
