//! Dispatches.

use tegula_conformance::compute::{self, Tally};
use tegula_device::{Bindings, Buffer, ComputePipeline, ComputePipelineDescriptor, Device};

use crate::support::*;

pub(crate) fn kernel(device: &Device, name: &str) -> ComputePipeline {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &compute::MODULE, name)).unwrap()
}

pub(crate) fn dispatch(device: &Device, name: &str, bindings: &Bindings, workgroups: [u32; 3]) {
    let mut commands = device.command_buffer();
    commands.compute_pass(name, |pass| pass.dispatch(&kernel(device, name), bindings, workgroups)).unwrap();
    commands.submit().unwrap();
}

pub(crate) fn words(device: &Device, buffer: &Buffer) -> Vec<u32> {
    let mut words = vec![0; buffer.size() as usize / 4];
    device.read_buffer(buffer, 0, &mut words).unwrap();
    words
}

pub(crate) fn buffer(device: &Device, words: &[u32]) -> Buffer {
    device.create_buffer_with("words", words).unwrap()
}

fn random_words(count: u32) -> Vec<u32> {
    let mut random = fastrand::Rng::with_seed(12);
    (0..count).map(|_| random.u32(5..50_000)).collect()
}

fn scanned(words: &[u32]) -> Vec<u32> {
    let sums = |group: &[u32]| (1..=group.len()).map(|end| group[..end].iter().sum()).collect::<Vec<u32>>();
    words.chunks(compute::SCAN_SIZE as usize).flat_map(sums).collect()
}

#[test]
fn every_invocation_runs_once_and_knows_its_ids() {
    each_device(|device| {
        let output = buffer(device, &[0; 5 * 6 * 6 * 8]);
        dispatch(device, "ids", &Bindings::new().buffer(compute::OUTPUT, &output), [2, 3, 4]);
        let decimal = |x, y, z| x * 10_000 + y * 100 + z;
        let ids = |z: u32| {
            pixels([6, 6]).flat_map(move |(x, y)| {
                let index = (z % 2 * 2 + y % 2) * 3 + x % 3;
                [decimal(x, y, z), decimal(x % 3, y % 2, z % 2), index, decimal(x / 3, y / 2, z / 2), 20_304]
            })
        };
        assert_eq!(words(device, &output), (0..8).flat_map(ids).collect::<Vec<_>>());
    });
}

#[test]
fn barriers_order_workgroup_memory_and_each_dispatch_sees_the_one_before() {
    each_device(|device| {
        let input = random_words(700);
        let [first, second] = [buffer(device, &input), buffer(device, &[0; 700])];
        let mut commands = device.command_buffer();
        let encode = |pass: &mut tegula_device::ComputeEncoder<'_>| {
            for (from, to, workgroups) in [(&first, &second, 7), (&second, &first, 7), (&first, &second, 0)] {
                let bindings = Bindings::new().buffer(compute::INPUT, from).buffer(compute::OUTPUT, to);
                pass.dispatch(&kernel(device, "scan"), &bindings, [workgroups, 1, 1]);
            }
        };
        commands.compute_pass("twice", encode).unwrap();
        commands.submit().unwrap();
        assert_eq!(words(device, &second), scanned(&input));
        assert_eq!(words(device, &first), scanned(&scanned(&input)));
    });
}

#[test]
fn atomics_lose_no_update() {
    each_device(|device| {
        let input = random_words(20_001);
        let output = buffer(device, &vec![0; input.len()]);
        let tally = device.create_buffer_with("tally", &[Tally { least: u32::MAX, ..Default::default() }]).unwrap();
        let bindings = Bindings::new()
            .buffer(compute::INPUT, &buffer(device, &input))
            .buffer(compute::OUTPUT, &output)
            .buffer(compute::TALLY, &tally);
        dispatch(device, "count", &bindings, [313, 1, 1]);

        let mut odd: Vec<_> = input.iter().copied().filter(|value| value % 2 == 1).collect();
        let all = || input.iter().copied();
        let bits = all().fold(0, |bits, value| bits | value);
        assert_eq!(
            words(device, &tally),
            [all().sum(), all().min().unwrap(), all().max().unwrap(), bits, odd.len() as u32]
        );
        let mut appended = words(device, &output)[..odd.len()].to_vec();
        appended.sort_unstable();
        odd.sort_unstable();
        assert_eq!(appended, odd);
    });
}

#[test]
fn reads_out_of_range_give_zero_or_a_word_of_the_bound_range() {
    each_device(|device| {
        let start = device.capabilities().limits().binding_alignment;
        let whole = buffer(device, &vec![666; start as usize + 1024]);
        device.write_buffer(&whole, start, &[5_u32; 64]).unwrap();
        let (places, output) =
            (buffer(device, &[63, 64, 65, 1000, 1 << 28, 1 << 30, 1 << 31, u32::MAX]), buffer(device, &[1; 8]));
        let bindings = Bindings::new()
            .buffer(compute::INPUT, whole.range(start..start + 256))
            .buffer(compute::OUTPUT, &output)
            .buffer(compute::PLACES, &places);
        dispatch(device, "gather", &bindings, [1; 3]);
        let found = words(device, &output);
        assert!(found[0] == 5 && found.iter().all(|word| matches!(word, 0 | 5)), "{found:?}");
    });
}

#[test]
fn writes_out_of_range_stay_inside_the_bound_range() {
    each_device(|device| {
        let start = device.capabilities().limits().binding_alignment;
        let whole = buffer(device, &vec![0; start as usize + 1024]);
        let places = buffer(device, &[3, 64, 65, 1000, 1 << 28, 1 << 30, 1 << 31, u32::MAX]);
        let bindings =
            Bindings::new().buffer(compute::OUTPUT, whole.range(start..start + 256)).buffer(compute::PLACES, &places);
        dispatch(device, "scatter", &bindings, [1; 3]);
        let found = words(device, &whole);
        let (before, rest) = found.split_at(start as usize / 4);
        assert!(rest[3] == 7 && before.iter().chain(&rest[64..]).all(|&word| word == 0));
    });
}

#[test]
fn a_draw_reads_what_a_dispatch_wrote() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 4]);
        let source: Vec<u32> = bytemuck::cast_slice(&canvas.column(2, 0.5, RED)).to_vec();
        let (vertices, color) = (buffer(device, &[0; 48]), target(device, canvas.format, canvas.size));
        let copy = Bindings::new()
            .buffer(compute::INPUT, &buffer(device, &source))
            .buffer(compute::OUTPUT, &vertices)
            .buffer(compute::PLACES, &buffer(device, &(0..48).collect::<Vec<_>>()));
        let mut commands = device.command_buffer();
        commands.compute_pass("copy", |pass| pass.dispatch(&kernel(device, "gather"), &copy, [6, 1, 1])).unwrap();
        let pass = tegula_device::RenderPassDescriptor::new("draw").attach(
            &color,
            clear(NOTHING),
            tegula_device::Store::Store,
        );
        let encode = |pass: &mut tegula_device::RenderEncoder<'_>| {
            canvas.set(
                pass,
                &canvas.pipeline("solid"),
                &Bindings::new().buffer(tegula_conformance::mesh::VERTICES, &vertices),
            );
            pass.draw(0..6, 0..1);
        };
        commands.render_pass(pass, encode).unwrap();
        commands.submit().unwrap();
        Picture::read(device, &color).assert_is("column", 0.0, |x, _| only_if(x == 2, RED));
    });
}
