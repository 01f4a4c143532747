//! Asking a texture which mip level it would read.

use tegula_conformance::sampling::Probe;
use tegula_device::{Device, DeviceKind, Filter, Sampler, TextureView};

use crate::support::*;

/// The level that was read, as a colour, and the one that was asked for, where a pixel spans this many of 64 texels.
fn query(device: &Device, view: TextureView, sampler: Sampler, [across, down]: [f32; 2]) -> (Color, f32) {
    let plane = Probe { ddx: [across / 64.0, 0.0], ddy: [0.0, down / 64.0], ..probe_at([0.1, 0.2]) };
    let found =
        sample_picture(Canvas::new(device, [16, 16]), "queried", &image_bindings(view, sampler), &[plane]).at(5, 9);
    (found, found[1])
}

#[test]
fn a_query_gives_the_level_that_a_read_takes_under_its_sampler() {
    let first_only = Sampler::new(Filter::Linear, Filter::Linear, None);
    each_device(|device| {
        let texture = ladder(device, 0);
        for (sampler, footprint, expected) in [
            (Sampler::LINEAR, [0.25, 0.5], 0.0),
            (Sampler::LINEAR, [4.0, 1.0], 2.0),
            (Sampler::LINEAR, [1.0, 8.0], 3.0),
            (Sampler::LINEAR, [5.0, 5.0], 5_f32.log2()),
            (Sampler::LINEAR, [500.0, 1.0], 6.0),
            (Sampler::NEAREST, [5.0, 5.0], 2.0),
            (Sampler::NEAREST, [7.0, 5.0], 3.0),
            (first_only, [8.0, 8.0], 0.0),
        ] {
            let (read, level) = query(device, texture.view(), sampler, footprint);
            let what = format!("{footprint:?} with {sampler:?}");
            assert_level(&what, read, level);
            assert!((level - expected).abs() <= 0.1, "{what}: level {level}, not {expected}");
        }
    });
}

#[test]
fn a_query_counts_from_the_first_level_of_its_view_and_stops_at_the_last() {
    each_device(|device| {
        let mut view = ladder(device, 0).view();
        view.levels = 2..5;
        for (footprint, expected) in [(8.0, 1.0), (64.0, 2.0)] {
            let (read, level) = query(device, view.clone(), Sampler::LINEAR, [footprint; 2]);
            assert_level("a view", read, 2.0 + level);
            assert!((level - expected).abs() <= 0.1, "level {level}, not {expected}");
        }
    });
}

#[test]
fn anisotropy_lowers_the_level_of_a_query_as_it_does_that_of_a_read() {
    each_device(|device| {
        let (read, level) = query(device, ladder(device, 0).view(), Sampler::LINEAR.anisotropy(4), [16.0, 2.0]);
        assert_level("anisotropic", read, level);
        // GPUs are free in how they filter.
        assert!(device.info().kind == DeviceKind::Gpu || level == 2.0, "{level}");
    });
}
