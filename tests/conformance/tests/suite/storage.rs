//! Textures that shaders read and write.

use half::f16;
use tegula_conformance::storage;
use tegula_device::{
    Bindings, ComputePipeline, ComputePipelineDescriptor, Device, DeviceKind, Error, Format, RenderPipelineDescriptor,
    Result, Sampler, Texture, TextureDescriptor, Usage, Violation, Wrap,
};

use crate::support::*;

const SIZE: [u32; 2] = [37, 10];

pub(crate) fn storage_descriptor(format: Format, size: [u32; 2]) -> TextureDescriptor {
    TextureDescriptor::new("storage", format, size).usage(Usage::Storage)
}

pub(crate) fn storage_kernel(device: &Device, name: &str) -> Result<ComputePipeline> {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &storage::MODULE, name))
}

pub(crate) fn visit_pipeline(format: Format) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("visit", &storage::MODULE, "cover").fragment("visit").color(format)
}

fn dispatch(device: &Device, name: &str, bindings: &Bindings, grids: &[[u32; 3]]) {
    let (pipeline, mut commands) = (storage_kernel(device, name).unwrap(), device.command_buffer());
    commands
        .compute_pass(name, |pass| grids.iter().for_each(|&grid| pass.dispatch(&pipeline, bindings, grid)))
        .unwrap();
    commands.submit().unwrap().wait().unwrap();
}

fn sevens(device: &Device) -> Texture {
    let texture = device.create_texture(storage_descriptor(Format::R32Uint, SIZE)).unwrap();
    device.write_texture(&texture, &[7_u32; 370]).unwrap();
    texture
}

#[test]
fn an_invocation_sees_its_own_writes_and_a_dispatch_those_of_the_one_before() {
    each_device(|device| {
        let counts = sevens(device);
        dispatch(device, "count", &Bindings::new().texture(storage::COUNTS, &counts), &[[5, 2, 1]; 2]);
        Picture::read(device, &counts)
            .assert_is("counts", 0.0, |x, y| [(28 + 3 * (100 * y + x)) as f32, 0.0, 0.0, 0.0]);
    });
}

#[test]
fn writes_reach_only_the_level_and_the_layers_of_their_view() {
    each_device(|device| {
        let texture = device.create_texture(storage_descriptor(Format::Rgba8Unorm, SIZE).levels(2).layers(4)).unwrap();
        let bindings = Bindings::new().texture(storage::COLORS, texture.view().level(1).layers(1..3));
        dispatch(device, "paint", &bindings, &[[3, 1, 2]]);
        // On a GPU such a write may land anywhere in the view.
        if device.info().kind == DeviceKind::Cpu {
            dispatch(device, "stray", &bindings, &[[1; 3]]);
        }
        for (level, layer) in pixels([2, 4]) {
            Picture::read(device, texture.view().level(level).layer(layer)).assert_is("texels", 0.0, |x, y| {
                only_if(level == 1 && matches!(layer, 1 | 2), unorm([x, y, layer.max(1) - 1, 2].map(|n| n as u8)))
            });
        }
    });
}

#[test]
fn what_a_kernel_wrote_is_filtered_also_around_the_edges_and_through_an_srgb_view() {
    each_device(|device| {
        let texture = device.create_texture(storage_descriptor(Format::Rgba8Unorm, SIZE)).unwrap();
        dispatch(device, "paint", &Bindings::new().texture(storage::COLORS, &texture), &[[5, 2, 1]]);
        let read = |format, sampler, uv| {
            sample(device, "at_level", &image_bindings(texture.view().format(format), sampler), &[probe_at(uv)])[0]
        };
        let around = read(Format::Rgba8Unorm, Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Repeat), [0.0; 2]);
        assert_near("the four corners", around, [18.0, 4.5, 0.0, 1.0].map(|n| n / 255.0), STEP);
        let last = read(Format::Rgba8UnormSrgb, Sampler::NEAREST, [0.99; 2]);
        assert_near("the last texel", last, linear_from_srgb(unorm([36, 9, 0, 1])), STEP);
    });
}

#[test]
fn half_floats_are_read_and_written_unless_the_adapter_cannot() {
    each_device(|device| {
        if let Err(Error::Invalid { violation, .. }) = storage_kernel(device, "accumulate") {
            assert!(matches!(violation, Violation::Format { format: Format::Rgba16Float, .. }), "{violation}");
            return assert_eq!(device.info().kind, DeviceKind::Gpu);
        }
        let create = |format| device.create_texture(storage_descriptor(format, [2, 1])).unwrap();
        let (light, given) = (create(Format::Rgba16Float), create(Format::Rgba32Float));
        device.write_texture(&light, &[f16::ONE; 8]).unwrap();
        device.write_texture(&given, &[[0.5_f32, -3.0, 100.0, 0.0], RED]).unwrap();
        let bindings = Bindings::new().texture(storage::LIGHT, &light).texture(storage::GIVEN, &given);
        dispatch(device, "accumulate", &bindings, &[[2, 1, 1]; 2]);
        assert_eq!(Picture::read(device, &light).texels, [[2.0, -5.0, 201.0, 1.0], [3.0, 1.0, 1.0, 3.0]]);
    });
}

#[test]
fn fragments_write_until_they_are_discarded() {
    each_device(|device| {
        let (canvas, counts) = (Canvas::new(device, SIZE), sevens(device));
        let bindings = Bindings::new().texture(storage::COUNTS, &counts);
        for found in [7.0, 8.0] {
            let frame = canvas.render(|pass| canvas.cover(pass, &visit_pipeline(canvas.format), &bindings));
            frame.color.assert_is("picture", 0.0, |x, _| only_if(x % 2 == 0, [found; 4]));
        }
        Picture::read(device, &counts)
            .assert_is("counts", 0.0, |x, _| [if x % 2 == 0 { 9.0 } else { 7.0 }, 0.0, 0.0, 0.0]);
    });
}
