//! Anisotropic filtering. How a GPU does it is its own affair, so only the CPU device has exact answers.

use tegula_conformance::sampling::Probe;
use tegula_device::{
    Bindings, Device, DeviceKind, Feature, Filter, Format, Sampler, Support, Texture, TextureDescriptor, Wrap,
};

use crate::support::*;

/// Red has stripes of 4 columns. Green is set in rows 28 and 29 alone.
fn stripes(device: &Device) -> Texture {
    let texel = |(x, y)| [if x / 4 % 2 == 0 { 255 } else { 0 }, if y / 2 == 14 { 255 } else { 0 }, 0, 255];
    let descriptor = TextureDescriptor::new("stripes", Format::Rgba8Unorm, [64, 64]).mipmapped();
    let texture = texture_with(device, descriptor, &Vec::from_iter(pixels([64, 64]).map(texel)));
    device.generate_mipmaps(&texture).unwrap();
    texture
}

/// Pixel (0, 0) lies at the texel position (2, 32), and covers `across` by `down` texels. It is read from a bound
/// texture, and from the table with an entry for each pixel and for all.
fn read(device: &Device, texture: &Texture, sampler: Sampler, [across, down]: [f32; 2]) -> [Color; 3] {
    let uv = [(2.0 - across / 2.0) / 64.0, (32.0 - down / 2.0) / 64.0];
    let probes = [Probe { ddx: [across / 64.0, 0.0], ddy: [0.0, down / 64.0], ..probe_at(uv) }; 16];
    let sampler = sampler.wrap(Wrap::Repeat, Wrap::Repeat);
    let table = device.create_texture_table("table", vec![(texture.view(), sampler)]).unwrap();
    let bindings: Bindings = image_bindings(texture, sampler).table(&table).table_entries([0]);
    ["implicit", "table_implicit", "table_by_key"]
        .map(|fragment| sample_picture(Canvas::new(device, [16, 16]), fragment, &bindings, &probes).at(0, 0))
}

#[test]
fn stripes_along_a_long_footprint_stay_sharp_and_what_crosses_it_is_averaged() {
    each_device(|device| {
        let texture = stripes(device);
        let blurred = read(device, &texture, Sampler::LINEAR, [1.0, 8.0]);
        blurred.iter().for_each(|color| assert!((color[0] - 0.5).abs() < 0.1, "{color:?}"));
        let sharp = read(device, &texture, Sampler::LINEAR.anisotropy(16), [1.0, 8.0]);
        if device.capabilities().support(Feature::AnisotropicFiltering) == Support::Absent {
            return assert_eq!(sharp, blurred);
        }
        let tolerance = if device.info().kind == DeviceKind::Cpu { STEP } else { 0.15 };
        // lavapipe may ignore anisotropy where gradients are given, as they are for a table.
        let checked = if device.info().name.contains("llvmpipe") { &sharp[..1] } else { &sharp };
        checked.iter().for_each(|&color| assert_near("sharp", color, [1.0, 0.25, 0.0, 1.0], tolerance));
    });
}

#[test]
fn anisotropy_is_ignored_unless_all_filters_are_linear() {
    each_device(|device| {
        let (texture, sampler) = (stripes(device), Sampler::new(Filter::Linear, Filter::Linear, Some(Filter::Nearest)));
        assert_eq!(
            read(device, &texture, sampler.anisotropy(8), [1.0, 8.0]),
            read(device, &texture, sampler, [1.0, 8.0])
        );
    });
}

#[test]
fn on_the_cpu_the_level_suits_the_shorter_side_as_far_as_the_taps_reach() {
    for simd in tegula_cpu::Simd::available() {
        let device = &cpu(simd).open().unwrap();
        let texture = ladder(device, 0);
        for (taps, sides, level) in
            [(16, [2.0, 16.0], 1.0), (4, [32.0, 1.0], 3.0), (99, [64.0, 0.0], 2.0), (8, [4.0, 4.0], 2.0)]
        {
            for color in read(device, &texture, Sampler::LINEAR.anisotropy(taps), sides) {
                assert_level(&format!("{taps} taps over {sides:?}"), color, level);
            }
        }
    }
}
