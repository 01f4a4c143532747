//! Attachments, subpasses, fixed-function state, draws and dispatches.

use tegula_conformance::compute;
use tegula_device::Violation::{self, *};
use tegula_device::{
    Bindings, ClearValue, Compare, DepthState, Format, IndexFormat, Load, Rect, RenderPassDescriptor, Store, Usage,
};

use super::{PASS, SIZE, checked, record};
use crate::support::*;

const COLOR: Format = Format::Rgba8Unorm;

#[test]
fn attachments_are_checked() {
    each_device(|device| {
        let create = |format, usage| device.create_texture(target_descriptor(format, SIZE).usage(usage)).unwrap();
        let begin = |pass: RenderPassDescriptor| device.command_buffer().render_pass(pass, |_| {});
        let one = |format, usage, load, store| begin(checked().attach(&create(format, usage), load, store));
        refused!(begin(checked()), PASS, Attachments("there are none"));
        refused!(one(COLOR, Usage::Sampled, Load::Load, Store::Store), PASS, Texture { purpose: "attached", .. });
        refused!(one(COLOR, Usage::Memoryless, Load::Load, Store::DontCare), PASS, Texture { purpose: "loaded", .. });
        refused!(one(COLOR, Usage::Memoryless, Load::DontCare, Store::Store), PASS, Texture { purpose: "stored", .. });
        for (format, load) in [
            (COLOR, clear_depth(0.0)),
            (COLOR, Load::Clear(ClearValue::Uint([0; 4]))),
            (Format::R32Uint, clear(RED)),
            (Format::Depth32Float, clear(RED)),
            (Format::Depth32Float, clear_depth(1.5)),
            (Format::Depth32Float, clear_depth(f32::NAN)),
        ] {
            refused!(
                one(format, Usage::Target, load, Store::Store),
                PASS,
                Violation::Format { purpose: "cleared to that value", .. }
            );
        }
        let color = create(COLOR, Usage::Target);
        let with =
            |second| begin(checked().attach(&color, Load::Load, Store::Store).attach(second, Load::Load, Store::Store));
        refused!(with(color.view()), PASS, Attachments("a texture is attached twice"));
        refused!(with(target(device, COLOR, [4, 5]).view()), PASS, Attachments("their sizes differ"));
    });
}

#[test]
fn resolves_are_checked() {
    each_device(|device| {
        let plain = |format| target_descriptor(format, SIZE);
        let resolve = |from, to| {
            let [from, to] = [from, to].map(|descriptor| device.create_texture(descriptor).unwrap());
            device
                .command_buffer()
                .render_pass(checked().attach(&from, Load::DontCare, Store::Resolve(to.view())), |_| {})
        };
        let samples = || plain(COLOR).samples(4);
        refused!(resolve(plain(COLOR), plain(COLOR)), PASS, Attachments("a resolve goes from several samples to one"));
        refused!(resolve(samples(), samples()), PASS, Attachments("a resolve goes from several samples to one"));
        refused!(
            resolve(samples(), plain(Format::Rgba16Float)),
            PASS,
            Attachments("a resolve keeps the format and size")
        );
        refused!(
            resolve(samples(), target_descriptor(COLOR, [2, 2])),
            PASS,
            Attachments("a resolve keeps the format and size")
        );
        refused!(
            resolve(samples(), plain(COLOR).usage(Usage::Memoryless)),
            PASS,
            Texture { purpose: "resolved to", .. }
        );
        refused!(resolve(samples(), plain(COLOR).usage(Usage::Sampled)), PASS, Texture { purpose: "attached", .. });
        let depth = plain(Format::Depth32Float);
        resolve(depth.clone().samples(4), depth).unwrap();
        refused!(
            resolve(plain(Format::R32Float).samples(4), plain(Format::R32Float)),
            PASS,
            Violation::Format { purpose: "resolved", .. }
        );
    });
}

#[test]
fn a_pipeline_must_match_the_targets_of_its_subpass() {
    each_device(|device| {
        refused!(
            record(device, |_, pass| pass.set_targets(&[1], None)),
            PASS,
            Attachments("a target is not among them")
        );
        refused!(
            record(device, |_, pass| pass.set_targets(&[0], Some(0))),
            PASS,
            Attachments("a target is named twice")
        );
        let fitting = || mesh_pipeline("solid").color(Format::Rgba32Float);
        let with_depth = fitting().depth(DepthState::new(Format::Depth32Float, Compare::Less));
        for pipeline in [mesh_pipeline("solid").color(COLOR), with_depth, fitting().samples(4)] {
            let recorded = record(device, |canvas, pass| canvas.draw(pass, &pipeline, &canvas.everywhere(0.5, RED)));
            refused!(recorded, PASS, Targets { pipeline, .. } if pipeline == "mesh");
        }
    });
}

#[test]
fn viewports_scissors_and_queries_are_checked() {
    each_device(|device| {
        for (origin, size, depth) in [
            ([-1.0, 0.0], [2.0, 2.0], [0.0, 1.0]),
            ([0.0, 3.0], [2.0, 2.0], [0.0, 1.0]),
            ([0.0, 0.0], [0.0, 2.0], [0.0, 1.0]),
            ([f32::NAN, 0.0], [2.0, 2.0], [0.0, 1.0]),
            ([0.0, 0.0], [2.0, 2.0], [1.0, 0.0]),
            ([0.0, 0.0], [2.0, 2.0], [0.0, 2.0]),
        ] {
            refused!(
                record(device, |_, pass| pass.set_viewport(tegula_device::Viewport { origin, size, depth })),
                PASS,
                Viewport
            );
        }
        for origin in [[3, 0], [0, u32::MAX]] {
            refused!(
                record(device, |_, pass| pass.set_scissor(Rect { origin, size: [2, 2] })),
                PASS,
                OutOfRange { .. }
            );
        }
        refused!(record(device, |_, pass| pass.set_occlusion_query(Some(4096))), PASS, Limit { .. });
    });
}

#[test]
fn draws_and_dispatches_are_checked() {
    each_device(|device| {
        refused!(record(device, |_, pass| pass.draw(0..3, 0..1)), PASS, Unset("pipeline"));
        refused!(record(device, |_, pass| pass.draw_indexed(0..3, 0, 0..1)), PASS, Unset("index buffer"));
        let past_the_indices = record(device, |_, pass| {
            pass.set_index_buffer(&device.create_buffer("indices", 12).unwrap(), IndexFormat::U32);
            pass.draw_indexed(3..6, 0, 0..1);
        });
        refused!(past_the_indices, PASS, OutOfRange { end: 6, available: 3, .. });

        let kernel = crate::compute::kernel(device, "ids");
        let bindings = Bindings::new().buffer(compute::OUTPUT, &device.create_buffer("output", 4).unwrap());
        let too_many = [1, device.capabilities().limits().workgroups.saturating_add(1), 1];
        refused!(
            device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&kernel, &bindings, too_many)),
            PASS,
            Limit { .. }
        );
    });
}

#[test]
fn a_refused_pass_is_dropped_whole_and_the_others_run() {
    each_device(|device| {
        let texture = target(device, COLOR, SIZE);
        let pass = |color| checked().attach(&texture, clear(color), Store::Store);
        let mut commands = device.command_buffer();
        commands.render_pass(pass(GREEN), |_| {}).unwrap();
        refused!(commands.render_pass(pass(RED), |pass| pass.draw(0..3, 0..1)), PASS, Unset(_));
        assert_eq!(commands.submit().unwrap().wait().unwrap().passes.len(), 1);
        Picture::read(device, &texture).assert_is("the first pass", 0.0, |_, _| GREEN);
    });
}
