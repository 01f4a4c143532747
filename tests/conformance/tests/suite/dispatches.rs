//! Indirect commands that are dispatches.

use tegula_conformance::indirect;
use tegula_device::{
    Bindings, Buffer, ComputeEncoder, ComputePipeline, ComputePipelineDescriptor, Device, DispatchState, Error, Family,
    Feature, IndirectCommand, Support, Violation,
};

use crate::compute::{buffer, words};
use crate::draws::numbered;
use crate::indirect::{buffer_of, drawn, each_capable_device, state};
use crate::support::*;

fn kernel(device: &Device, name: &str) -> ComputePipeline {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &indirect::MODULE, name)).unwrap()
}

/// The fields that a dispatch ignores hold nonsense.
fn dispatch_of(state: u32, count: u32, argument: u32) -> IndirectCommand {
    IndirectCommand { state, count, first: argument, base_vertex: -1, first_instance: u32::MAX, ..Default::default() }
}

/// A state of the kernel `tally`, and its tallies for this many arguments.
fn tallying(device: &Device, number: u32, arguments: usize) -> (DispatchState, Buffer) {
    let tallies = buffer(device, &vec![0; 4 * arguments]);
    (
        DispatchState::new(number, &kernel(device, "tally"), &Bindings::new().buffer(indirect::TALLIES, &tallies)),
        tallies,
    )
}

/// The tallies after a dispatch of each of these sizes.
fn tallies_of(sizes: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let tallies = |n: u64| [n, n * n.saturating_sub(1) / 2, n * n, 4 * n * n].map(|sum| sum as u32);
    sizes.into_iter().map(u64::from).flat_map(tallies).collect()
}

/// Returns the number of dropped commands.
fn run_pass(device: &Device, encode: impl FnOnce(&mut ComputeEncoder<'_>)) -> u64 {
    let mut commands = device.command_buffer();
    commands.compute_pass("indirect", encode).unwrap();
    commands.submit().unwrap().wait().unwrap().commands_dropped
}

#[test]
fn each_command_has_its_own_ids_size_and_argument() {
    each_capable_device(|device| {
        let slots = [(1, 9, 0), (1, 3, 1), (0, 5, 2), (2, 4, 0), (1, 0, 2), (3, 1, 2), (1, 70, 3), (1, 9, 2)];
        let commands = buffer_of(device, (1, 6), &slots.map(|(state, count, first)| dispatch_of(state, count, first)));
        let [(first, firsts), (second, seconds), (idle, idles)] = [1, 2, 9].map(|state| tallying(device, state, 4));
        assert_eq!(run_pass(device, |pass| pass.execute_commands(&commands, &[first, second, idle])), 0);
        assert_eq!(words(device, &firsts), tallies_of([0, 3, 0, 70]));
        assert_eq!(words(device, &seconds), tallies_of([4, 0, 0, 0]));
        assert_eq!(words(device, &idles), [0; 16]);
    });
}

#[test]
fn a_direct_dispatch_has_the_argument_zero() {
    each_device(|device| {
        let tallies = buffer(device, &[0; 8]);
        let bindings = Bindings::new().buffer(indirect::TALLIES, &tallies);
        run_pass(device, |pass| pass.dispatch(&kernel(device, "tally"), &bindings, [5, 1, 1]));
        assert_eq!(words(device, &tallies), tallies_of([5, 0]));
    });
}

#[test]
fn very_many_commands_and_very_large_ones_run_together() {
    each_capable_device(|device| {
        let sizes = Vec::from_iter((0..100_000).map(|slot| if slot == 777 { 40_001 } else { 1 }));
        let slots = Vec::from_iter((0..).zip(&sizes).map(|(slot, &size)| dispatch_of(1, size, slot)));
        let (state, tallies) = tallying(device, 1, sizes.len());
        run_pass(device, |pass| pass.execute_commands(&buffer_of(device, (0, 100_000), &slots), &[state]));
        assert!(words(device, &tallies) == tallies_of(sizes));
    });
}

#[test]
fn one_pass_encodes_dispatches_and_runs_them_twice_and_they_encode_draws() {
    each_capable_device(|device| {
        let [dispatches, draws] = [3, 8].map(|slots| buffer_of(device, (0, 0), &vec![Default::default(); slots]));
        let writing = |commands| Bindings::new().buffer(indirect::COMMANDS, commands);
        let (tally, tallies) = tallying(device, 1, 4);
        run_pass(device, |pass| {
            let bindings = writing(&dispatches).buffer(indirect::WANTED, &buffer(device, &[0, 2, 0, 1]));
            pass.dispatch(&kernel(device, "encode_dispatches"), &bindings, [4, 1, 1]);
            pass.execute_commands(&dispatches, &[tally]);
            pass.execute_commands(
                &dispatches,
                &[DispatchState::new(1, &kernel(device, "encode_instances"), &writing(&draws))],
            );
        });
        assert_eq!(words(device, &tallies), tallies_of([0, 2, 0, 1]));
        let canvas = Canvas::new(device, [8, 8]);
        let frame = canvas.render(|pass| pass.execute_commands(&draws, &[state(canvas, 1, &numbered())]));
        assert_eq!(drawn(&frame), [(1, 0), (3, 0), (1, 1)]);
    });
}

#[test]
fn dispatches_that_cannot_run_are_dropped_and_counted() {
    each_capable_device(|device| {
        let too_many = device.capabilities().limits().workgroups + 1;
        let slots = [dispatch_of(1, too_many, 0), dispatch_of(1, 2, 1), dispatch_of(1, 3, 2), dispatch_of(1, 4, 3)];
        let ((state, tallies), commands) = (tallying(device, 1, 4), buffer_of(device, (0, 9), &slots));
        assert_eq!(run_pass(device, |pass| pass.execute_commands(&commands, &[state.capacity(2)])), 5 + 2);
        assert_eq!(words(device, &tallies), tallies_of([0, 2, 3, 0]));
    });
}

#[test]
fn a_kernel_that_writes_its_own_commands_and_the_first_family_are_refused() {
    each_capable_device(|device| {
        let commands = buffer_of(device, (0, 1), &[dispatch_of(1, 1, 0)]);
        let refusal = |device: &Device, number| {
            let bindings = Bindings::new().buffer(indirect::COMMANDS, &commands);
            let states = [DispatchState::new(number, &kernel(device, "encode_instances"), &bindings)];
            match device.command_buffer().compute_pass("indirect", |pass| pass.execute_commands(&commands, &states)) {
                Err(Error::Invalid { violation, .. }) => violation,
                other => panic!("{other:?}"),
            }
        };
        assert!(matches!(refusal(device, 1), Violation::Hazard(_)));
        assert!(matches!(refusal(device, 0), Violation::Zero { .. }));
        assert!(matches!(refusal(&device.restricted_to(Family::Common1), 1), Violation::Family { .. }));
        let support = |family| device.restricted_to(family).capabilities().support(Feature::Tessellation);
        assert_eq!([Family::Common1, Family::Common2].map(support), [Support::Absent, Support::Emulated]);
    });
}
