//! Views that rearrange the channels of their textures.

use half::f16;
use tegula_conformance::sampling;
use tegula_device::Channel::{Alpha, Blue, Green, One, Red, Zero};
use tegula_device::{Bindings, Channel, Device, Feature, Format, Sampler, Support, TextureDescriptor};

use crate::support::*;

/// A swizzle, and what it makes of a colour.
type Case = ([Channel; 4], fn(Color) -> Color);

const SWIZZLES: [Case; 3] = [
    ([Alpha, Blue, Red, Green], |[r, g, b, a]| [a, b, r, g]),
    ([Green, Green, One, Zero], |[_, g, ..]| [g, g, 1.0, 0.0]),
    ([Red, Green, Blue, Alpha], |color| color),
];

/// Only a WebGPU device without optional features has no swizzles.
pub(crate) fn each_swizzling_device(test: impl Fn(&Device)) {
    each_device(|device| match device.capabilities().support(Feature::SwizzledViews) {
        Support::Absent => assert_eq!(device.capabilities().support(Feature::PassTimes), Support::Absent),
        _ => test(device),
    });
}

#[test]
fn every_way_of_reading_sees_the_channels_of_its_own_view() {
    const TEXEL: [u8; 4] = [10, 70, 130, 200];
    each_swizzling_device(|device| {
        let create = |format| device.create_texture(TextureDescriptor::new("texel", format, [1, 1])).unwrap();
        let [plain, encoded, halves] = [Format::Rgba8Unorm, Format::Rgba8UnormSrgb, Format::Rgba16Float].map(create);
        device.write_texture(&plain, &TEXEL).unwrap();
        device.write_texture(&encoded, &TEXEL).unwrap();
        device.write_texture(&halves, &unorm(TEXEL).map(f16::from_f32)).unwrap();
        for (texture, color) in
            [(plain, unorm(TEXEL)), (encoded, linear_from_srgb(unorm(TEXEL))), (halves, unorm(TEXEL))]
        {
            for (swizzle, rearrange) in SWIZZLES {
                let view = texture.view().swizzle(swizzle);
                let table = device.create_texture_table("table", vec![(view.clone(), Sampler::LINEAR)]).unwrap();
                let bindings = image_bindings(view, Sampler::LINEAR).table(&table).table_entries([0]);
                for fragment in ["at_level", "with_gradients", "implicit", "loaded", "table_at_level", "table_by_key"] {
                    let found = sample(device, fragment, &bindings, &[probe_at([0.5; 2])])[0];
                    let what = format!("`{fragment}` of {:?} as {swizzle:?}", texture.descriptor().format);
                    assert_near(&what, found, rearrange(color), STEP);
                }
            }
        }
    });
}

#[test]
fn one_is_an_integer_in_a_view_of_integers_and_missing_channels_have_their_defaults() {
    each_swizzling_device(|device| {
        let texture = device.create_texture(TextureDescriptor::new("ids", Format::Rg32Uint, [1, 1])).unwrap();
        device.write_texture(&texture, &[7_u32, 9]).unwrap();
        let bindings = Bindings::new().texture(sampling::WORDS, texture.view().swizzle([One, Blue, Green, Red]));
        assert_eq!(sample(device, "loaded_words", &bindings, &[probe_at([0.0; 2])]), [[1.0, 0.0, 9.0, 7.0]]);
    });
}
