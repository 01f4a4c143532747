use std::num::Wrapping;

use tegula_device::{Bindings, ComputePipelineDescriptor};
use tegula_shader_tests::{random, twins};

use crate::{compute, devices};

#[test]
fn random_programs_with_divergent_control_flow_equal_their_rust_twins() {
    let mut numbers = fastrand::Rng::with_seed(7);
    for device in devices() {
        for (number, twin) in twins::ALL.iter().enumerate() {
            let pipeline = ComputePipelineDescriptor::new("random", &random::MODULE, format!("run{number}"));
            for _ in 0..12 {
                // Runs of equal inputs make whole vectors agree now and then.
                let run = numbers.usize(1..20);
                let inputs: Vec<[u32; 2]> =
                    (0..120).flat_map(|_| vec![[numbers.u32(..99), numbers.u32(..)]; run]).take(120).collect();
                let common = [numbers.u32(..99), numbers.u32(..)];
                let bindings = Bindings::new().bytes(random::COMMON_INPUTS, &common);
                let results: Vec<u32> =
                    compute(&device, (&pipeline, bindings), (random::INPUTS, &inputs), (random::OUTPUTS, 120), 3);
                let expected: Vec<u32> =
                    inputs.iter().map(|&[a, b]| twin([a, b, common[0], common[1]].map(Wrapping)).0).collect();
                assert_eq!(results, expected, "program {number} on {:?}", device.info().simd);
            }
        }
    }
}
