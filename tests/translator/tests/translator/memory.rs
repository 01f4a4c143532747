use glam::{Mat3, Vec3, Vec4};
use tegula_device::{Bindings, ComputePipelineDescriptor};
use tegula_shader_tests::memory::{CHANGED_RECORDS, DOUBLES, INPUTS, MODULE, OUTPUTS, Part, RECORDS, Record, SCANNED};

use crate::{compute, devices};

fn random_words(count: usize) -> Vec<u32> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..count).map(|_| random.u32(..)).collect()
}

fn random_record(random: &mut fastrand::Rng) -> Record {
    let tag = random.u32(..);
    let mut column = || [random.i8(..).into(), random.i8(..).into(), random.i8(..).into(), 0.0];
    let mut part = |count| Part {
        offset: Vec4::from(column()).truncate().into(),
        weights: [column(), column()],
        count,
        ..Part::default()
    };
    Record {
        tag,
        parts: [part(3), part(-4), part(5)],
        turn: [column(), column(), column()],
        size: [2.0, 3.0],
        ..Record::default()
    }
}

#[test]
fn reflected_structs_have_the_layout_that_shaders_use() {
    let mut random = fastrand::Rng::with_seed(4);
    let records: Vec<Record> = (0..30).map(|_| random_record(&mut random)).collect();
    // One value has a variant of its own and the other runs the general code.
    for (device, doubles) in devices().iter().flat_map(|device| [(device, false), (device, true)]) {
        let pipeline = ComputePipelineDescriptor::new("records", &MODULE, "change_records").constant(DOUBLES, doubles);
        let changed: Vec<Record> =
            compute(device, (&pipeline, Bindings::new()), (RECORDS, &records), (CHANGED_RECORDS, 35), 5);
        let mut expected = records.clone();
        for record in &mut expected {
            let [x, y, z] = record.turn.map(|column| Vec3::from_slice(&column));
            let part = &mut record.parts[record.tag as usize % 3];
            part.offset =
                (Mat3::from_cols(x, y, z) * Vec3::from(part.offset) + Vec3::from_slice(&part.weights[1])).into();
            part.count *= if doubles { 2 } else { 1 };
            record.size[record.tag as usize % 2] = -1.0;
        }
        expected.resize(35, Record::default());
        assert_eq!(changed, expected);
    }
}

#[test]
fn values_survive_barriers_in_loops_and_branches() {
    let inputs = random_words(3 * SCANNED as usize);
    let scan = |group: &[u32]| {
        let odd = group.iter().filter(|word| word.count_ones() % 2 == 1).count() as u32;
        let sum_to = |end: usize| group[..=end].iter().map(|word| word.count_ones()).sum::<u32>();
        (0..group.len())
            .map(|index| sum_to(index) | (group[index].count_ones() + 6) << 12 | odd << 20)
            .collect::<Vec<_>>()
    };
    let expected: Vec<u32> = inputs.chunks(SCANNED as usize).flat_map(scan).collect();
    for device in devices() {
        let pipeline = ComputePipelineDescriptor::new("scan", &MODULE, "scan");
        assert_eq!(
            compute::<_, u32>(&device, (&pipeline, Bindings::new()), (INPUTS, &inputs), (OUTPUTS, 300), 3),
            expected
        );
    }
}

#[test]
fn lanes_that_take_turns_each_get_their_own_result() {
    let inputs = random_words(100);
    let expected: Vec<u32> = inputs
        .iter()
        .map(|word| inputs[..=*word as usize % 6].iter().fold(0, |sum, &term| term.wrapping_add(sum)))
        .collect();
    for device in devices() {
        let pipeline = ComputePipelineDescriptor::new("turns", &MODULE, "take_turns");
        assert_eq!(
            compute::<_, u32>(&device, (&pipeline, Bindings::new()), (INPUTS, &inputs), (OUTPUTS, 100), 2),
            expected
        );
    }
}
