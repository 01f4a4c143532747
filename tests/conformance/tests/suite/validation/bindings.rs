//! What is bound, and hazards between reads and writes.

use tegula_conformance::{compute, constants, pixel, sampling};
use tegula_device::Violation::*;
use tegula_device::{
    Bindings, Compare, Device, Feature, Format, Load, RenderPipelineDescriptor, Result, Sampler, Store, Support, Usage,
};

use super::{PASS, SIZE, checked, record};
use crate::support::*;

const FLOAT: Format = Format::Rgba32Float;

fn draw(device: &Device, pipeline: &RenderPipelineDescriptor, bindings: Bindings) -> Result<()> {
    record(device, |canvas, pass| canvas.cover(pass, pipeline, &bindings))
}

#[test]
fn buffers_and_inline_bytes_are_checked() {
    each_device(|device| {
        let pipeline = crate::constants::pipeline("show_base");
        let buffer = device.create_buffer("buffer", 128 << 10).unwrap();
        let extra = || Bindings::new().buffer(constants::EXTRA, &buffer);
        let with_base = |bytes| draw(device, &pipeline, extra().buffer(constants::BASE, buffer.range(bytes)));
        refused!(draw(device, &pipeline, extra()), PASS, Binding { slot: constants::BASE, name: "base", .. });
        refused!(with_base(0..12), PASS, Binding { name: "base", .. });
        refused!(with_base(2..18), PASS, Misaligned { value: 2, .. });
        refused!(with_base(0..18), PASS, Misaligned { value: 18, .. });
        refused!(with_base(0..128 << 10), PASS, Limit { limit: 65_536, .. });
        refused!(with_base(128 << 10..u64::MAX), PASS, OutOfRange { .. });
        refused!(draw(device, &pipeline, extra().bytes(constants::BASE, &0_u32)), PASS, Binding { name: "base", .. });
        refused!(
            draw(device, &pipeline, extra().bytes(constants::BASE, &[0_u32; 4097])),
            PASS,
            Limit { limit: 16384, .. }
        );
        refused!(
            draw(device, &pipeline, extra().sampler(constants::BASE, Sampler::LINEAR)),
            PASS,
            Binding { name: "base", .. }
        );
        let empty = Bindings::new().bytes(constants::BASE, &RED).buffer(constants::EXTRA, buffer.range(0..0));
        refused!(draw(device, &pipeline, empty), PASS, Binding { name: "extra", .. });

        let kernel = crate::compute::kernel(device, "ids");
        let written = Bindings::new().bytes(compute::OUTPUT, &[0_u32; 60]);
        refused!(
            device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&kernel, &written, [1; 3])),
            PASS,
            Binding { name: "output", .. }
        );
    });
}

#[test]
fn a_binding_behind_a_true_constant_must_be_bound() {
    each_device(|device| {
        let with = |name| {
            draw(
                device,
                &crate::constants::pipeline("optional").constant(name, true),
                Bindings::new().bytes(constants::BASE, &RED),
            )
        };
        refused!(with(constants::HAS_BUFFER), PASS, Binding { name: "extra", .. });
        refused!(with(constants::HAS_TEXTURE), PASS, Binding { name: "image", .. });
        refused!(with(constants::HAS_TABLE), PASS, Unset("texture table"));
    });
}

#[test]
fn textures_and_samplers_are_checked() {
    each_device(|device| {
        let read = |descriptor, sampler| {
            let bindings = image_bindings(&device.create_texture(descriptor).unwrap(), sampler);
            draw(device, &sampling_pipeline("at_level"), with_probes(device, &bindings, &[probe_at([0.0; 2])]))
        };
        let plain = |format| target_descriptor(format, SIZE);
        let color = || plain(Format::Rgba8Unorm);
        for descriptor in [plain(Format::R32Uint), plain(Format::Depth32Float), color().samples(4), color().layers(2)] {
            refused!(read(descriptor, Sampler::NEAREST), PASS, Binding { slot: sampling::IMAGE, .. });
        }
        refused!(
            read(color(), Sampler::NEAREST.compare(Compare::Less)),
            PASS,
            Binding { slot: sampling::FILTERING, .. }
        );
        refused!(read(color().usage(Usage::Memoryless), Sampler::NEAREST), PASS, Texture { purpose: "sampled", .. });
    });
}

#[test]
fn named_table_entries_are_checked_where_they_matter() {
    each_device(|device| {
        let table = device
            .create_texture_table("table", vec![(one_texel(device, [0; 4]).view(), Sampler::NEAREST); 100])
            .unwrap();
        let naming = |entries| {
            let bindings = Bindings::new().table(&table).table_entries(entries);
            draw(device, &sampling_pipeline("table_at_level"), with_probes(device, &bindings, &[probe_at([0.0; 2])]))
        };
        if device.capabilities().support(Feature::TextureTables) == Support::Native {
            naming(0..101).unwrap();
        } else {
            refused!(naming(0..device.capabilities().limits().table_entries_per_draw + 1), PASS, Limit { .. });
            refused!(naming(99..101), PASS, OutOfRange { end: 101, available: 100, .. });
        }
    });
}

#[test]
fn what_a_pass_or_dispatch_writes_is_read_in_no_other_way() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let other = device.create_texture(target_descriptor(Format::Rgba8Unorm, [8, 8]).levels(2).layers(2)).unwrap();
        let attached = other.view().level(1).layer(0);
        let beside = |pipeline, bindings| {
            let pass = checked().attach(&target(device, FLOAT, SIZE), Load::Load, Store::Store).attach(
                attached.clone(),
                Load::Load,
                Store::Store,
            );
            device.command_buffer().render_pass(pass, |pass| {
                pass.set_targets(&[0], None);
                canvas.cover(pass, &pipeline, &bindings);
            })
        };
        let color = |view| Bindings::new().texture(pixel::COLOR, view);
        beside(pixel_pipeline("doubled", FLOAT), color(attached.clone())).unwrap();
        refused!(beside(pixel_pipeline("left_neighbour", FLOAT), color(attached.clone())), PASS, Hazard(_));
        refused!(beside(pixel_pipeline("doubled", FLOAT), color(attached.clone().layer(1))), PASS, Hazard(_));
        let table = Bindings::new()
            .table(&device.create_texture_table("table", vec![(attached.clone(), Sampler::LINEAR)]).unwrap());
        refused!(
            beside(sampling_pipeline("table_at_level"), with_probes(device, &table, &[probe_at([0.0; 2])])),
            PASS,
            Hazard(_)
        );
        let smaller = color(one_texel(device, [0; 4]).view());
        refused!(
            beside(pixel_pipeline("doubled", FLOAT), smaller),
            PASS,
            Texture { kind: "of another size than the pass", .. }
        );

        let buffer = device.create_buffer("both", 400).unwrap();
        let in_place = Bindings::new().buffer(compute::INPUT, &buffer).buffer(compute::OUTPUT, &buffer);
        let kernel = crate::compute::kernel(device, "scan");
        refused!(device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&kernel, &in_place, [1; 3])), PASS, Hazard(label) if label == "both");
    });
}
