//! Cubes, swizzled views and storage textures.

use tegula_conformance::{cubes, pixel, sampling, storage};
use tegula_device::Channel::{Blue, Green, One, Red};
use tegula_device::Violation::{Binding, Hazard, Unsupported};
use tegula_device::{
    Bindings, Device, Family, Feature, Format, Load, Result, Sampler, Store, Support, TextureDescriptor, TextureView,
    Violation,
};

use super::{PASS, SIZE, checked, record};
use crate::cubes::cubes_pipeline;
use crate::storage::{storage_descriptor, storage_kernel, visit_pipeline};
use crate::support::*;
use crate::swizzles::each_swizzling_device;

const FLOAT: Format = Format::Rgba32Float;

fn reversed(view: impl Into<TextureView>) -> TextureView {
    view.into().swizzle([Blue, Green, Red, One])
}

fn read_image(device: &Device, view: TextureView) -> Result<()> {
    let bindings = with_probes(device, &image_bindings(view, Sampler::LINEAR), &[probe_at([0.0; 2])]);
    record(device, |canvas, pass| canvas.cover(pass, &sampling_pipeline("at_level"), &bindings))
}

#[test]
fn a_cube_is_six_square_layers_and_an_array_of_them_needs_the_third_common_family() {
    each_device(|device| {
        let layers = |size, count| {
            device
                .create_texture(TextureDescriptor::new("cube", Format::Rgba8Unorm, size).layers(count))
                .unwrap()
                .view()
        };
        let read = |device: &Device, fragment, view: TextureView| {
            let bindings = Bindings::new().texture(cubes::SKY, view.clone()).texture(cubes::SKIES, view);
            let bindings =
                bindings.sampler(cubes::FILTERING, Sampler::LINEAR).bytes(cubes::RAYS, &cubes::Ray::default());
            record(device, |canvas, pass| canvas.cover(pass, &cubes_pipeline(fragment), &bindings))
        };
        let (oldest, two) = (&device.restricted_to(Family::Common1), layers(SIZE, 12));
        read(oldest, "at_level", two.clone().layers(6..12)).unwrap();
        for view in
            [layers([4, 2], 6), layers(SIZE, 1), layers(SIZE, 7).layers(0..6), two.clone().layers(3..9), two.clone()]
        {
            refused!(read(device, "at_level", view), PASS, Binding { name: "sky", .. });
        }
        refused!(read(oldest, "in_array", two), PASS, Violation::Family { feature: Feature::CubeArrays, .. });
    });
}

#[test]
fn a_swizzled_view_is_only_read_by_shaders_and_needs_the_third_common_family() {
    each_swizzling_device(|device| {
        let view = reversed(&target(device, Format::Rgba8Unorm, SIZE));
        read_image(device, view.clone()).unwrap();
        let older = &device.restricted_to(Family::Mac1);
        refused!(read_image(older, view.clone()), PASS, Violation::Family { feature: Feature::SwizzledViews, .. });
        let table = older.create_texture_table("table", vec![(view.clone(), Sampler::LINEAR)]);
        refused!(table, "texture table `table`", Violation::Family { feature: Feature::SwizzledViews, .. });

        let attached =
            device.command_buffer().render_pass(checked().attach(view.clone(), Load::Load, Store::Store), |_| {});
        refused!(attached, PASS, Violation::Texture { kind: "swizzled", .. });
        refused!(
            device.write_texture(view.clone(), &[0_u32; 16]),
            "texture `target`",
            Violation::Texture { kind: "swizzled", .. }
        );
        let depths = Bindings::new().texture(sampling::DEPTHS, reversed(&target(device, Format::Depth32Float, SIZE)));
        let depths = with_probes(device, &depths, &[probe_at([0.0; 2])]);
        let compared = record(device, |canvas, pass| canvas.cover(pass, &sampling_pipeline("compared"), &depths));
        refused!(compared, PASS, Violation::Format { purpose: "swizzled", .. });
        let own = Bindings::new().texture(pixel::COLOR, view);
        let read = record(device, |canvas, pass| canvas.cover(pass, &pixel_pipeline("doubled", FLOAT), &own));
        refused!(read, PASS, Violation::Texture { kind: "swizzled", .. });
    });
}

#[test]
fn a_device_without_swizzles_says_so() {
    if has_gpu() {
        let device = &Application::open().tegula;
        assert_eq!(device.capabilities().support(Feature::SwizzledViews), Support::Absent);
        refused!(read_image(device, reversed(&one_texel(device, [0; 4]))), PASS, Unsupported(Feature::SwizzledViews));
    }
}

#[test]
fn a_storage_texture_has_one_sample_and_is_bound_by_level_in_its_own_format() {
    each_device(|device| {
        let create = |descriptor| device.create_texture(descriptor);
        let counts = || storage_descriptor(Format::R32Uint, SIZE);
        refused!(create(counts().samples(4)), "texture `storage`", Violation::Texture { .. });
        for format in [Format::Rgba8UnormSrgb, Format::Bgra8Unorm, Format::Depth32Float] {
            refused!(create(storage_descriptor(format, SIZE)), "texture `storage`", Violation::Format { .. });
        }
        let count = |view: TextureView| {
            let (kernel, bindings) =
                (storage_kernel(device, "count").unwrap(), Bindings::new().texture(storage::COUNTS, view));
            device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&kernel, &bindings, [1; 3]))
        };
        let others = [counts().levels(2), counts().layers(2), storage_descriptor(Format::R32Float, SIZE)];
        for descriptor in others.into_iter().chain([target_descriptor(Format::R32Uint, SIZE)]) {
            refused!(count(create(descriptor).unwrap().view()), PASS, Binding { name: "counts", .. });
        }
        refused!(count(reversed(&create(counts()).unwrap())), PASS, Violation::Texture { kind: "swizzled", .. });
    });
}

#[test]
fn a_texture_that_shaders_write_is_neither_attached_nor_sampled_in_that_pass() {
    each_device(|device| {
        let counts = device.create_texture(storage_descriptor(Format::R32Uint, SIZE)).unwrap();
        let bindings = Bindings::new().texture(storage::COUNTS, &counts);
        let sampled = record(device, |canvas, pass| {
            canvas.cover(pass, &visit_pipeline(FLOAT), &bindings);
            let words = Bindings::new().texture(sampling::WORDS, &counts);
            canvas.cover(pass, &sampling_pipeline("loaded_words"), &with_probes(device, &words, &[probe_at([0.0; 2])]));
        });
        let pass = checked().attach(&target(device, FLOAT, SIZE), Load::Load, Store::Store);
        let attached = device.command_buffer().render_pass(pass.attach(&counts, Load::Load, Store::Store), |pass| {
            pass.set_targets(&[0], None);
            Canvas::new(device, SIZE).cover(pass, &visit_pipeline(FLOAT), &bindings);
        });
        refused!(sampled, PASS, Hazard(_));
        refused!(attached, PASS, Hazard(_));
    });
}
