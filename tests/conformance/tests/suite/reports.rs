//! Occlusion queries, counters and times.

use std::time::Duration;

use tegula_conformance::{compute, mesh};
use tegula_device::{
    Bindings, Compare, ComputePipelineDescriptor, DepthState, Feature, Format, IndirectCommand, RenderPassDescriptor,
    RenderPipelineDescriptor, StencilFace, StencilOperation, StencilState, Store, Support,
};

use crate::depth::fading;
use crate::support::*;

const DEPTH: Format = Format::Depth32Float;

#[test]
fn a_query_counts_the_samples_that_pass_even_if_they_are_covered_later() {
    each_device(|device| {
        for samples in [1, 4] {
            let canvas = Canvas::new(device, [100, 70]).half_float(samples).with_depth(DEPTH);
            let frame = canvas.render(|pass| {
                let mut draw = |query, fragment, vertices: &[_]| {
                    pass.set_occlusion_query(query);
                    canvas.draw(pass, &canvas.pipeline(fragment), vertices);
                };
                draw(None, "solid", &canvas.rectangle([0.0, 0.0, 30.0, 70.0], 0.125, RED));
                draw(Some(0), "solid", &[canvas.everywhere(0.75, RED), canvas.everywhere(0.625, RED)].concat());
                draw(Some(3), "cut_out", &fading(canvas, 0.5, RED));
                draw(Some(1), "solid", &canvas.everywhere(0.875, RED));
                draw(Some(0), "solid", &canvas.rectangle([0.0, 0.0, 0.75, 2.0], 0.0625, RED));
                draw(None, "solid", &canvas.everywhere(0.0, [2.0; 4]));
            });
            let samples = u64::from(samples);
            let sliver = if samples == 1 { 2 } else { 6 };
            assert_eq!(frame.report.visible_samples, [2 * 70 * 70 * samples + sliver, 0, 0, 20 * 70 * samples]);
            frame.color.assert_is("picture", 0.0, |_, _| [2.0; 4]);
        }
    });
}

#[test]
fn a_query_adds_up_over_passes_and_starts_from_zero_in_each_command_buffer() {
    each_device(|device| {
        let plain = RenderPipelineDescriptor::new("plain", &mesh::MODULE, "position_only")
            .depth(DepthState::new(DEPTH, Compare::Less));
        for _ in 0..2 {
            let mut commands = device.command_buffer();
            for size in [[10, 10], [70, 3]] {
                let canvas = Canvas::new(device, size);
                let pass = RenderPassDescriptor::new("depth").attach(
                    &target(device, DEPTH, size),
                    clear_depth(1.0),
                    Store::DontCare,
                );
                let encode = |pass: &mut tegula_device::RenderEncoder<'_>| {
                    pass.set_occlusion_query(Some(1));
                    canvas.draw(pass, &plain, &canvas.everywhere(0.5, WHITE));
                };
                commands.render_pass(pass, encode).unwrap();
            }
            assert_eq!(commands.submit().unwrap().wait().unwrap().visible_samples, [0, 310]);
        }
    });
}

#[test]
fn a_query_leaves_out_what_fails_the_stencil_test() {
    each_device(|device| {
        let format = Format::Depth32FloatStencil8;
        let canvas = Canvas::new(device, [10, 10]).with_depth(format);
        let keep = StencilOperation::Keep;
        let once =
            StencilFace { compare: Compare::Equal, fail: keep, depth_fail: keep, pass: StencilOperation::Invert };
        let pipeline =
            canvas.pipeline("solid").depth(DepthState::new(format, Compare::Always).stencil(StencilState::new(once)));
        let frame = canvas.render(|pass| {
            canvas.draw(pass, &pipeline, &canvas.column(4, 0.5, RED));
            pass.set_occlusion_query(Some(0));
            canvas.draw(pass, &pipeline, &[canvas.everywhere(0.5, GREEN); 2].concat());
        });
        assert_eq!(frame.report.visible_samples, [90]);
        frame.color.assert_is("picture", 0.0, |x, _| if x == 4 { RED } else { GREEN });
    });
}

#[test]
fn counters_count_the_work_of_one_command_buffer() {
    each_device(|device| {
        let canvas = Canvas::new(device, [10, 10]).with_depth(DEPTH);
        let frame = canvas.render(|pass| {
            canvas.set(pass, &canvas.pipeline("solid"), &canvas.bindings(&canvas.everywhere(0.5, RED)));
            pass.draw(0..6, 0..5);
            pass.draw(0..3, 7..9);
        });
        let counters = frame.report.counters;
        assert_eq!(
            (counters.passes_executed, counters.instances_drawn, counters.triangles_drawn),
            (1, Some(7), Some(12))
        );
        // Only the first instance is visible, and both attachments are cleared and stored.
        assert!(counters.fragments_shaded.is_none_or(|count| count == 100), "{counters:?}");
        assert!(counters.vertices_fetched.is_none_or(|count| count == 36), "{counters:?}");
        assert!(counters.attachment_bytes_moved.is_none_or(|bytes| bytes == 100 * (16 + 4)), "{counters:?}");
        assert!(frame.report.visible_samples.is_empty());
    });
}

#[test]
fn every_pass_is_reported_in_order_with_a_time_inside_the_whole() {
    each_device(|device| {
        let canvas = Canvas::new(device, [64, 64]);
        let texture = target(device, canvas.format, canvas.size);
        let ids = device.compute_pipeline(&ComputePipelineDescriptor::new("ids", &compute::MODULE, "ids")).unwrap();
        let bindings = Bindings::new().buffer(compute::OUTPUT, &device.create_buffer("ids", 240).unwrap());
        let mut commands = device.command_buffer();
        let draws = device.create_buffer("draws", IndirectCommand::buffer_size(4)).unwrap();
        commands.clear_buffer(&draws).unwrap();
        commands.compute_pass("first", |pass| pass.dispatch(&ids, &bindings, [1; 3])).unwrap();
        let optimizes = commands.optimize_commands(&draws).is_ok();
        let pass = RenderPassDescriptor::new("second").attach(&texture, clear(NOTHING), Store::Store);
        commands
            .render_pass(pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, RED)))
            .unwrap();
        let report = commands.submit().unwrap().wait().unwrap();

        let labels: Vec<_> = report.passes.iter().map(|pass| &*pass.label).collect();
        assert_eq!(optimizes, device.capabilities().support(Feature::IndirectCommands) != Support::Absent);
        assert_eq!(
            labels,
            if optimizes { &["first", "optimize commands", "second"][..] } else { &["first", "second"] }
        );
        assert!(report.time > Duration::ZERO);
        let is_timed = device.capabilities().support(Feature::PassTimes) != Support::Absent;
        for pass in &report.passes {
            assert_eq!(pass.time.is_some(), is_timed, "{report:?}");
            assert!(pass.time.is_none_or(|time| time <= report.time), "{report:?}");
        }
    });
}

#[test]
fn an_empty_command_buffer_and_empty_passes_run() {
    each_device(|device| {
        assert!(device.command_buffer().submit().unwrap().wait().unwrap().passes.is_empty());
        let mut commands = device.command_buffer();
        commands.compute_pass("no dispatch", |_| {}).unwrap();
        let unused = target(device, DEPTH, [4, 4]);
        commands
            .render_pass(
                RenderPassDescriptor::new("no effect").attach(&unused, clear_depth(0.0), Store::DontCare),
                |_| {},
            )
            .unwrap();
        assert_eq!(commands.submit().unwrap().wait().unwrap().passes.len(), 2);
    });
}
