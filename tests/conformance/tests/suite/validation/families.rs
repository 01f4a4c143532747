//! Devices that are restricted to a family.

use tegula_conformance::pixel;
use tegula_device::{
    Bindings, Device, Family, Feature, Format, Load, Result, Store, Support, Texture, Usage, Violation,
};

use super::{PASS, SIZE, checked};
use crate::support::*;

const HALF: Format = Format::Rgba16Float;

/// Clears `first` to white, and doubles that in a second attachment.
fn read_own_pixel(device: &Device, first: &Texture) -> Result<Color> {
    let second = target(device, HALF, SIZE);
    let pass = checked().attach(first, clear(WHITE), Store::DontCare).attach(&second, Load::DontCare, Store::Store);
    let mut commands = device.command_buffer();
    commands.render_pass(pass, |pass| {
        pass.set_targets(&[1], None);
        Canvas::new(device, SIZE).cover(
            pass,
            &pixel_pipeline("doubled", HALF),
            &Bindings::new().texture(pixel::COLOR, first),
        );
    })?;
    commands.submit()?;
    Ok(Picture::read(device, &second).at(0, 0))
}

#[test]
fn every_device_has_what_all_must_have() {
    each_device(|device| {
        let capabilities = device.capabilities();
        assert!(
            [Family::Common1, Family::Apple1, Family::Apple2]
                .into_iter()
                .all(|family| capabilities.supports_family(family))
        );
        for feature in
            [Feature::Stencil, Feature::Depth16, Feature::SrgbViews, Feature::OcclusionQueries, Feature::LightLists]
        {
            capabilities.require(feature).unwrap();
        }
        if capabilities.support(Feature::IndirectCommands) != Support::Absent {
            assert!(Family::all().all(|family| capabilities.supports_family(family)));
        }
        assert!(capabilities.supports_version(capabilities.version()));
    });
}

#[test]
fn tile_features_work_in_the_apple_families_and_are_refused_in_the_others() {
    each_device(|device| {
        let descriptor = target_descriptor(HALF, SIZE).usage(Usage::Memoryless);
        let (ordinary, memoryless) = (target(device, HALF, SIZE), device.create_texture(descriptor.clone()).unwrap());
        for family in Family::all() {
            let restricted = &device.restricted_to(family);
            if family.name().starts_with("apple") {
                assert_eq!(
                    read_own_pixel(restricted, &restricted.create_texture(descriptor.clone()).unwrap()),
                    Ok([2.0; 4])
                );
                continue;
            }
            assert_eq!(restricted.capabilities().support(Feature::MemorylessAttachments), Support::Absent);
            refused!(
                restricted.create_texture(descriptor.clone()),
                "texture `target`",
                Violation::Family { feature: Feature::MemorylessAttachments, .. }
            );
            refused!(
                read_own_pixel(restricted, &memoryless),
                PASS,
                Violation::Family { feature: Feature::MemorylessAttachments, .. }
            );
            let message = read_own_pixel(restricted, &ordinary).unwrap_err().to_string();
            assert_eq!(message, format!("{PASS}: family {family} lacks programmable blending; that needs apple1"));
        }
        assert_eq!(read_own_pixel(device, &memoryless), Ok([2.0; 4]));
    });
}

#[test]
fn passes_without_attachments_and_depth_resolve_need_the_third_common_family() {
    each_device(|device| {
        let begin = |family, pass| device.restricted_to(family).command_buffer().render_pass(pass, |_| {});
        let depth =
            |samples| device.create_texture(target_descriptor(Format::Depth32Float, SIZE).samples(samples)).unwrap();
        for (pass, needed) in [
            (checked().size(SIZE), Feature::PassesWithoutAttachments),
            (checked().attach(&depth(4), Load::DontCare, Store::Resolve(depth(1).view())), Feature::DepthResolve),
        ] {
            begin(Family::Common3, pass.clone()).unwrap();
            refused!(begin(Family::Mac1, pass), PASS, Violation::Family { feature, .. } if feature == needed);
        }
        refused!(begin(Family::Common3, checked().size([0, 4])), PASS, Violation::Zero { .. });
        refused!(begin(Family::Common3, checked().size([u32::MAX, 4])), PASS, Violation::Limit { .. });
        let unequal = checked().size([1, 1]).attach(&depth(1), Load::DontCare, Store::Store);
        refused!(begin(Family::Common3, unequal), PASS, Violation::Attachments(_));
    });
}

#[test]
fn the_cpu_device_lacks_nothing() {
    let device = tegula_cpu::Options::new().open().unwrap();
    assert_eq!(device.capabilities().features().find(|&(_, support)| support == Support::Absent), None);
}

#[test]
fn samples_lie_inside_their_pixel_on_a_device_that_can_move_them() {
    each_device(|device| {
        let begin = |along| {
            let pass = checked().attach(&target(device, HALF, SIZE), Load::DontCare, Store::Store);
            device.command_buffer().render_pass(pass.sample_positions([[0.5, along]; 4]), |_| {})
        };
        for along in [-0.01, 1.0, f32::NAN] {
            refused!(begin(along), PASS, Violation::SamplePosition);
        }
        match device.capabilities().support(Feature::SamplePositions) {
            Support::Absent => refused!(begin(0.0), PASS, Violation::Unsupported(Feature::SamplePositions)),
            _ => begin(0.0).unwrap(),
        }
    });
}
