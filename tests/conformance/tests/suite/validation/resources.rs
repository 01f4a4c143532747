//! Buffers, textures, views and tables.

use tegula_device::Violation::{self, *};
use tegula_device::{Compare, Format, Sampler, TextureDescriptor, Usage};

use crate::support::*;

fn described(size: [u32; 2]) -> TextureDescriptor {
    TextureDescriptor::new("bad", Format::Rgba8Unorm, size)
}

const TEXTURE: &str = "texture `bad`";

#[test]
fn buffers_and_their_copies_are_checked() {
    each_device(|device| {
        refused!(
            device.create_buffer("bad", device.capabilities().limits().buffer_size + 1),
            "buffer `bad`",
            Limit { .. }
        );
        refused!(device.create_buffer("bad", u64::MAX), "buffer `bad`", Limit { .. });
        let buffer = device.create_buffer("bad", 16).unwrap();
        refused!(device.write_buffer(&buffer, 2, &[0_u32]), "buffer `bad`", Misaligned { value: 2, .. });
        refused!(device.write_buffer(&buffer, 0, &[0_u8; 3]), "buffer `bad`", Misaligned { value: 3, .. });
        refused!(device.write_buffer(&buffer, 16, &[0_u32]), "buffer `bad`", OutOfRange { end: 20, available: 16, .. });
        refused!(device.read_buffer(&buffer, u64::MAX - 3, &mut [0_u32; 2]), "buffer `bad`", OutOfRange { .. });
    });
}

#[test]
fn texture_descriptors_are_checked() {
    each_device(|device| {
        let limits = device.capabilities().limits();
        let create = |descriptor| device.create_texture(descriptor);
        for zero in [described([0, 4]), described([4, 0]), described([4, 4]).levels(0), described([4, 4]).layers(0)] {
            refused!(create(zero), TEXTURE, Zero { .. });
        }
        let (side, layers) = (limits.texture_size + 1, limits.texture_layers + 1);
        for large in
            [described([side, 1]), described([1, side]), described([7, 4]).levels(4), described([1, 1]).layers(layers)]
        {
            refused!(create(large), TEXTURE, Limit { .. });
        }
        let target = || described([4, 4]).usage(Usage::Target);
        refused!(create(target().samples(2)), TEXTURE, SampleCount(2));
        refused!(create(described([4, 4]).samples(4)), TEXTURE, Texture { purpose: "multisampled", .. });
        refused!(create(target().samples(4).levels(2)), TEXTURE, Texture { kind: "multisampled", .. });
        refused!(create(target().usage(Usage::Memoryless).levels(2)), TEXTURE, Texture { kind: "memoryless", .. });
    });
}

#[test]
fn views_and_texture_copies_are_checked() {
    each_device(|device| {
        let create = |descriptor| device.create_texture(descriptor).unwrap();
        let texture = create(described([2, 2]).levels(2));
        refused!(device.write_texture(&texture, &[0_u32; 3]), TEXTURE, DataSize { given: 12, needed: 16 });
        refused!(
            device.read_texture(texture.view().level(1), &mut [0_u32; 4]),
            TEXTURE,
            DataSize { given: 16, needed: 4 }
        );
        refused!(device.write_texture(texture.view().level(2), &[0_u32]), TEXTURE, OutOfRange { end: 3, .. });
        refused!(device.write_texture(texture.view().layer(1), &[0_u32; 4]), TEXTURE, OutOfRange { end: 2, .. });
        refused!(device.write_texture(texture.view().level(u32::MAX), &[0_u32]), TEXTURE, Zero { .. });
        refused!(device.read_texture_rows(&texture, 1..3, &mut [0_u32; 4]), TEXTURE, OutOfRange { end: 3, .. });
        let other_bytes = texture.view().format(Format::Bgra8Unorm);
        refused!(
            device.write_texture(other_bytes, &[0_u32; 4]),
            TEXTURE,
            Violation::Format { format: Format::Bgra8Unorm, .. }
        );

        let memoryless = create(described([1, 1]).usage(Usage::Memoryless));
        refused!(device.read_texture(&memoryless, &mut [0_u32]), TEXTURE, Texture { kind: "memoryless", .. });
        let multisampled = create(described([1, 1]).usage(Usage::Target).samples(4));
        refused!(device.read_texture(&multisampled, &mut [0_u32]), TEXTURE, Texture { kind: "multisampled", .. });
        let depth = create(TextureDescriptor::new("bad", Format::Depth32Float, [1, 1]));
        refused!(
            device.write_texture(&depth, &[0_u32]),
            TEXTURE,
            Violation::Format { purpose: "written by the host", .. }
        );
        refused!(
            device.read_texture_rows(&depth, 0..0, &mut [0_u32; 0]),
            TEXTURE,
            Violation::Format { purpose: "copied in part", .. }
        );
        let floats = create(TextureDescriptor::new("bad", Format::R32Float, [2, 2]).mipmapped());
        refused!(device.generate_mipmaps(&floats), TEXTURE, Violation::Format { purpose: "filtered", .. });
    });
}

#[test]
fn table_entries_are_checked() {
    each_device(|device| {
        let table = |descriptor, sampler| {
            device.create_texture_table("bad", vec![(device.create_texture(descriptor).unwrap().view(), sampler)])
        };
        let plain = || described([1, 1]);
        refused!(
            table(plain(), Sampler::LINEAR.compare(Compare::Less)),
            "texture table `bad`",
            Violation::Format { .. }
        );
        refused!(
            table(TextureDescriptor::new("ids", Format::R32Uint, [1, 1]), Sampler::NEAREST),
            "texture table `bad`",
            Violation::Format { .. }
        );
        for descriptor in [plain().layers(2), plain().usage(Usage::Memoryless), plain().usage(Usage::Target).samples(4)]
        {
            refused!(table(descriptor, Sampler::LINEAR), "texture table `bad`", Texture { purpose: "in a table", .. });
        }
        let too_many = device.capabilities().limits().table_entries as usize + 1;
        let entries = vec![(one_texel(device, [0; 4]).view(), Sampler::LINEAR); too_many];
        refused!(device.create_texture_table("bad", entries), "texture table `bad`", Limit { .. });
    });
}

#[test]
fn objects_of_another_device_are_refused() {
    use super::{PASS, checked, record};
    use tegula_device::{Bindings, IndexFormat, Load, Store};
    each_device(|device| {
        let other = &another_device(device);
        let (buffer, texture) = (
            other.create_buffer("bad", 64).unwrap(),
            other.create_texture(described([1, 1]).usage(Usage::Target)).unwrap(),
        );
        refused!(device.write_buffer(&buffer, 0, &[0_u32]), "buffer `bad`", Foreign(_));
        refused!(device.read_texture(&texture, &mut [0_u32]), TEXTURE, Foreign(_));
        refused!(device.generate_mipmaps(&texture), TEXTURE, Foreign(_));
        refused!(
            device.create_texture_table("t", vec![(texture.view(), Sampler::LINEAR)]),
            "texture table `t`",
            Foreign(_)
        );
        refused!(
            device.command_buffer().render_pass(checked().attach(&texture, Load::Load, Store::Store), |_| {}),
            PASS,
            Foreign(_)
        );

        let foreign_pipeline = record(device, |canvas, pass| {
            Canvas { device: other, ..canvas }.cover(pass, &canvas.pipeline("solid"), &Bindings::new())
        });
        refused!(foreign_pipeline, PASS, Foreign(label) if label == "mesh");
        let foreign_binding = record(device, |canvas, pass| {
            canvas.cover(pass, &canvas.pipeline("solid"), &Bindings::new().buffer(0, &buffer))
        });
        refused!(foreign_binding, PASS, Foreign(label) if label == "bad");
        let foreign_indices = record(device, |canvas, pass| {
            pass.set_index_buffer(&buffer, IndexFormat::U16);
            canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, RED));
        });
        refused!(foreign_indices, PASS, Foreign(label) if label == "bad");
        let table = Bindings::new().table(&other.create_texture_table("bad", Vec::new()).unwrap());
        let foreign_table = record(device, |canvas, pass| {
            canvas.cover(
                pass,
                &sampling_pipeline("table_at_level"),
                &with_probes(device, &table, &[probe_at([0.0; 2])]),
            );
        });
        refused!(foreign_table, PASS, Foreign(label) if label == "bad");
        let kernel = crate::compute::kernel(other, "ids");
        refused!(
            device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&kernel, &Bindings::new(), [1; 3])),
            PASS,
            Foreign(_)
        );
    });
}
