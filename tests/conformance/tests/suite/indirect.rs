//! Indirect command buffers.

use tegula_conformance::indirect;
use tegula_device::{
    Bindings, Buffer, CommandRange, CommandState, ComputePipelineDescriptor, Device, DeviceKind, Error, Family,
    Feature, Format, IndexFormat, IndirectCommand, Load, RenderPassDescriptor, RenderPipelineDescriptor, Store,
    Support, Violation,
};

use crate::draws::{numbered, row_of_triangles};
use crate::fragments::fragments_pipeline;
use crate::support::*;

/// Of the suite's devices, only the plain WebGPU one lacks the feature.
pub(crate) fn each_capable_device(test: impl Fn(&Device)) {
    each_device(|device| match device.capabilities().support(Feature::IndirectCommands) {
        Support::Absent => assert_eq!(device.capabilities().support(Feature::PassTimes), Support::Absent),
        _ => test(device),
    });
}

/// One triangle and one instance.
pub(crate) fn draw_of(state: u32, triangle: u32, instance: u32) -> IndirectCommand {
    IndirectCommand {
        state,
        count: 3,
        instance_count: 1,
        first: 3 * triangle,
        first_instance: instance,
        ..Default::default()
    }
}

pub(crate) fn buffer_of(device: &Device, (first, count): (u32, u32), slots: &[IndirectCommand]) -> Buffer {
    let buffer = device.create_buffer("commands", IndirectCommand::buffer_size(slots.len() as u32)).unwrap();
    device.write_buffer(&buffer, 0, &[CommandRange { first, count }]).unwrap();
    device.write_buffer(&buffer, IndirectCommand::buffer_size(0), slots).unwrap();
    buffer
}

pub(crate) fn state(canvas: Canvas<'_>, number: u32, pipeline: &RenderPipelineDescriptor) -> CommandState {
    let pipeline = canvas.device.render_pipeline(pipeline).unwrap();
    CommandState::new(number, &pipeline, &canvas.bindings(&row_of_triangles(canvas)))
}

/// The pixels that hold anything, each of which is a triangle and an instance.
pub(crate) fn drawn(frame: &Frame) -> Vec<(u32, u32)> {
    pixels(frame.color.size).filter(|&(x, y)| frame.color.at(x, y) != NOTHING).collect()
}

#[test]
fn each_command_in_range_draws_with_its_own_pipeline_and_buffers() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let indices = device.create_buffer_with("indices", &[0_u16, 0, 0, 9, 10, 11]).unwrap();
        let states = [
            state(canvas, 1, &numbered()),
            state(canvas, 2, &canvas.pipeline("solid")),
            state(canvas, 7, &numbered()).indices(&indices, IndexFormat::U16),
        ];
        let slots = [
            draw_of(1, 0, 7),
            IndirectCommand { instance_count: 2, base_vertex: -3, ..draw_of(7, 1, 4) },
            draw_of(0, 1, 1),
            draw_of(2, 5, 0),
            draw_of(3, 4, 0),
            IndirectCommand { count: 8, ..draw_of(1, 6, 2) },
            draw_of(1, 0, 6),
        ];
        let frame = canvas.render(|pass| pass.execute_commands(&buffer_of(device, (1, 5), &slots), &states));
        frame.color.assert_is("commands", 0.0, |x, y| match (x, y) {
            (5, 0) => WHITE,
            (2, 4 | 5) | (6 | 7, 2) => [3.0 * x as f32, y as f32, 0.0, 1.0],
            _ => NOTHING,
        });
        let counters = frame.report.counters;
        assert_eq!(
            (counters.instances_drawn, counters.triangles_drawn, frame.report.commands_dropped),
            (Some(4), Some(5), 0)
        );
    });
}

#[test]
fn a_shader_that_knows_its_triangle_sees_what_a_direct_draw_shows_it() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let (pipeline, bindings) = (fragments_pipeline(canvas, "place"), canvas.bindings(&row_of_triangles(canvas)));
        let indices = device.create_buffer_with("indices", &[0_u32, 5, 3, 4, 9, 10, 11]).unwrap();
        let expected = canvas.render(|pass| {
            canvas.set(pass, &pipeline, &bindings);
            pass.draw(18..24, 0..2);
            pass.set_index_buffer(&indices, IndexFormat::U32);
            pass.draw_indexed(1..7, 3, 1..2);
            pass.draw_indexed(4..7, -9, 0..1);
        });
        let slots = [
            IndirectCommand { count: 6, instance_count: 2, base_vertex: 99, ..draw_of(1, 6, 0) },
            IndirectCommand { first: 1, count: 6, base_vertex: 3, ..draw_of(2, 0, 1) },
            IndirectCommand { first: 4, base_vertex: -9, ..draw_of(2, 0, 0) },
        ];
        let states = [state(canvas, 1, &pipeline), state(canvas, 2, &pipeline).indices(&indices, IndexFormat::U32)];
        let found = canvas.render(|pass| pass.execute_commands(&buffer_of(device, (0, 3), &slots), &states));
        assert_eq!((drawn(&expected).len(), &found.color), (7, &expected.color));
    });
}

#[test]
fn optimizing_removes_gaps_and_keeps_the_order() {
    each_capable_device(|device| {
        let mut random = fastrand::Rng::with_seed(5);
        let slots = Vec::from_iter((0..1500).map(|slot| draw_of(random.u32(0..3), slot, slot)));
        let (buffer, mut commands) = (buffer_of(device, (10, 1400), &slots), device.command_buffer());
        commands.optimize_commands(&buffer).unwrap();
        commands.submit().unwrap().wait().unwrap();

        let (mut range, mut found) = ([CommandRange::default()], slots.clone());
        device.read_buffer(&buffer, 0, &mut range).unwrap();
        device.read_buffer(&buffer, IndirectCommand::buffer_size(0), &mut found).unwrap();
        let kept = Vec::from_iter(slots[10..1410].iter().copied().filter(|command| command.state != 0));
        assert_eq!(range, [CommandRange { first: 10, count: kept.len() as u32 }]);
        assert_eq!(
            (&found[..10], &found[10..][..kept.len()], &found[1410..]),
            (&slots[..10], &kept[..], &slots[1410..])
        );
        assert!(found[10 + kept.len()..1410].iter().all(|command| command.state == 0));
    });
}

#[test]
fn a_buffer_that_is_partly_rewritten_runs_again_with_the_rest_as_it_was() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let buffer = buffer_of(device, (0, 3), &[0, 1, 2].map(|triangle| draw_of(1, triangle, 0)));
        let draw = || drawn(&canvas.render(|pass| pass.execute_commands(&buffer, &[state(canvas, 1, &numbered())])));
        assert_eq!(draw(), [(0, 0), (1, 0), (2, 0)]);

        let [first, second] = [0, 1].map(IndirectCommand::buffer_size);
        device.write_buffer(&buffer, second, &[draw_of(1, 5, 0)]).unwrap();
        let mut commands = device.command_buffer();
        commands.clear_buffer(buffer.range(first..second)).unwrap();
        commands.submit().unwrap();
        assert_eq!(draw(), [(2, 0), (5, 0)]);
    });
}

#[test]
fn a_kernel_packs_commands_into_a_buffer_that_is_reset_and_used_again() {
    each_capable_device(|device| {
        let (canvas, buffer) = (Canvas::new(device, [8, 8]), buffer_of(device, (0, 0), &[Default::default(); 4]));
        let kernel =
            device.compute_pipeline(&ComputePipelineDescriptor::new("encode", &indirect::MODULE, "encode_packed"));
        let encode_and_draw = |wanted: [u32; 8]| {
            let wanted = device.create_buffer_with("wanted", &wanted).unwrap();
            let bindings = Bindings::new().buffer(indirect::WANTED, &wanted).buffer(indirect::COMMANDS, &buffer);
            let mut commands = device.command_buffer();
            commands.clear_buffer(buffer.range(0..IndirectCommand::buffer_size(0))).unwrap();
            commands
                .compute_pass("encode", |pass| pass.dispatch(kernel.as_ref().unwrap(), &bindings, [8, 1, 1]))
                .unwrap();
            commands.submit().unwrap();
            let frame = canvas.render(|pass| pass.execute_commands(&buffer, &[state(canvas, 1, &numbered())]));
            (drawn(&frame), frame.report.commands_dropped)
        };
        assert_eq!(encode_and_draw([0, 1, 0, 0, 1, 0, 0, 1]), (vec![(1, 0), (4, 0), (7, 0)], 0));
        assert_eq!(encode_and_draw([0, 0, 1, 0, 0, 0, 0, 0]), (vec![(2, 0)], 0));
        let (fitting, dropped) = encode_and_draw([1; 8]);
        assert_eq!((fitting.len(), dropped), (4, 4));
    });
}

#[test]
fn commands_that_cannot_run_are_dropped_and_counted() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let indices = device.create_buffer_with("indices", &[0_u32, 1, 2, 3, 4, 5]).unwrap();
        let states = [state(canvas, 1, &numbered()).indices(&indices, IndexFormat::U32).capacity(2)];
        let slots = [
            draw_of(1, 2, 0),
            IndirectCommand { first: u32::MAX - 1, ..draw_of(1, 0, 0) },
            draw_of(1, 0, u32::MAX),
            draw_of(1, 1, 1),
            draw_of(1, 1, 2),
            draw_of(1, 1, 3),
        ];
        let frame = canvas.render(|pass| pass.execute_commands(&buffer_of(device, (0, 6), &slots), &states));
        assert_eq!((drawn(&frame), frame.report.commands_dropped), (vec![(1, 1), (1, 2)], 4));
        let frame = canvas.render(|pass| pass.execute_commands(&buffer_of(device, (u32::MAX, 9), &slots), &states));
        assert_eq!((drawn(&frame), frame.report.commands_dropped), (vec![], 9));
    });
}

#[test]
fn commands_run_in_the_order_of_their_slots_and_on_the_cpu_first_of_their_keys() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [1, 1]);
        let vertices = [RED, GREEN, BLUE].map(|color| canvas.triangle([[0.0; 2], [0.0, 4.0], [4.0, 0.0]], color));
        let pipeline = device.render_pipeline(&canvas.pipeline("solid")).unwrap();
        let states = [CommandState::new(1, &pipeline, &canvas.bindings(vertices.as_flattened()))];
        let last_drawn = |slots: &[IndirectCommand]| {
            canvas.render(|pass| pass.execute_commands(&buffer_of(device, (0, 900), slots), &states)).color.at(0, 0)
        };
        let mut slots = vec![draw_of(1, 0, 0); 900];
        slots[899] = draw_of(1, 1, 0);
        assert_eq!(last_drawn(&slots), GREEN);
        let is_sorted = device.info().kind == DeviceKind::Cpu;
        slots[3] = draw_of(1, 2, 0);
        assert_eq!(last_drawn(&slots), if is_sorted { BLUE } else { GREEN }, "`first` breaks ties");
        slots[2] = IndirectCommand { order: [0, 1], ..draw_of(1, 0, 0) };
        assert_eq!(last_drawn(&slots), if is_sorted { RED } else { GREEN });
    });
}

#[test]
fn a_buffer_without_slots_a_state_of_zero_and_the_first_family_are_refused() {
    each_capable_device(|device| {
        let (canvas, slots) = (Canvas::new(device, [8, 8]), [draw_of(1, 0, 0)]);
        let refusal = |device: &Device, slots: &[IndirectCommand], number| {
            let pass = RenderPassDescriptor::new("indirect").attach(
                &target(device, Format::Rgba32Float, [8, 8]),
                Load::DontCare,
                Store::Store,
            );
            let (buffer, states) = (buffer_of(device, (0, 1), slots), [state(canvas, number, &numbered())]);
            match device.command_buffer().render_pass(pass, |pass| pass.execute_commands(&buffer, &states)) {
                Err(Error::Invalid { violation, .. }) => violation,
                other => panic!("{other:?}"),
            }
        };
        assert!(matches!(refusal(device, &[], 1), Violation::OutOfRange { .. }));
        assert!(matches!(refusal(device, &slots, 0), Violation::Zero { .. }));
        assert!(matches!(refusal(&device.restricted_to(Family::Common1), &slots, 1), Violation::Family { .. }));
    });
}

#[test]
fn a_long_buffer_keeps_its_order_and_costs_only_the_draws_that_it_holds() {
    const SLOTS: u32 = 30_000;
    // In each column, the last of three draws that lie far apart is green.
    let mut slots = vec![IndirectCommand::default(); SLOTS as usize];
    for (column, round) in (0..8).flat_map(|column| (0..3).map(move |round| (column, round))) {
        let draw = IndirectCommand { count: 6, first: 6 * (8 * round + column), ..draw_of(1, 0, 0) };
        slots[(9001 * round + 1237 * column + 5) as usize] = IndirectCommand { order: [round, 0], ..draw };
    }
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [8, 1]);
        let columns = [RED, BLUE, GREEN].map(|color| (0..8).flat_map(move |x| canvas.column(x, 0.5, color)));
        let bindings = canvas.bindings(&Vec::from_iter(columns.into_iter().flatten()));
        let states = [CommandState::new(1, &device.render_pipeline(&canvas.pipeline("solid")).unwrap(), &bindings)];
        let commands = buffer_of(device, (2, SLOTS - 2), &slots);
        for _without_gaps in [false, true] {
            let frame = canvas.render(|pass| pass.execute_commands(&commands, &states));
            frame.color.assert_is("columns", 0.0, |_, _| GREEN);
            let counters = frame.report.counters;
            assert_eq!((counters.instances_drawn, counters.triangles_drawn), (Some(24), Some(48)));
            assert!(matches!(counters.draws_issued, None | Some(1 | 24)), "{counters:?}");
            let mut optimizing = device.command_buffer();
            optimizing.optimize_commands(&commands).and_then(|()| optimizing.submit()).unwrap();
        }
        let mut range = [CommandRange::default()];
        device.read_buffer(&commands, 0, &mut range).unwrap();
        assert_eq!(range, [CommandRange { first: 2, count: 24 }]);
    });
}
