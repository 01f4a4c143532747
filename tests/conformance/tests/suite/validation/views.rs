//! Layers, viewports, amplification, and shaders that need a family.

use tegula_device::Violation::{Attachments, Limit, Zero};
use tegula_device::{Family, Feature, Format, Load, Store, Violation};

use super::{PASS, SIZE, checked, record};
use crate::fragments::fragments_pipeline;
use crate::support::*;

#[test]
fn a_draw_has_from_one_view_to_as_many_as_its_pipeline() {
    each_device(|device| {
        let pipeline = |most| Canvas::new(device, SIZE).views_pipeline("vertex", "shade").amplification(most);
        let draw = |count| {
            record(device, |canvas, pass| {
                pass.set_amplification(&to_layers(0..count));
                canvas.cover(pass, &pipeline(3), &canvas.views_bindings(&canvas.everywhere(0.5, RED), &[]));
            })
        };
        (1..=3).try_for_each(draw).unwrap();
        refused!(draw(0), PASS, Zero { .. });
        refused!(draw(4), PASS, Limit { value: 4, limit: 3, .. });
        let too_many = device.capabilities().limits().amplification_count + 1;
        refused!(device.render_pipeline(&pipeline(0)), "pipeline `views`", Zero { .. });
        refused!(device.render_pipeline(&pipeline(too_many)), "pipeline `views`", Limit { .. });
        refused!(
            device.restricted_to(Family::Apple6).render_pipeline(&pipeline(3)),
            "pipeline `views`",
            Limit { limit: 2, .. }
        );
    });
}

#[test]
fn a_pass_has_layers_that_exist_and_up_to_sixteen_viewports_inside_it() {
    each_device(|device| {
        let texture = device.create_texture(target_descriptor(Format::Rgba8Unorm, SIZE).layers(2)).unwrap();
        let layered = |device: &tegula_device::Device, layers| {
            device
                .command_buffer()
                .render_pass(checked().layers(layers).attach(&texture, Load::Load, Store::Store), |_| {})
        };
        refused!(layered(device, 0), PASS, Attachments(_));
        refused!(layered(device, 3), PASS, Attachments(_));
        let whole = area([0, 0], SIZE);
        let set = |viewports: &[_]| record(device, |_, pass| pass.set_viewports(viewports));
        set(&[whole; 16]).unwrap();
        refused!(set(&[]), PASS, Zero { .. });
        refused!(set(&[whole; 17]), PASS, Limit { .. });
        refused!(set(&[whole, area([1, 0], SIZE)]), PASS, Violation::Viewport);

        let older = &device.restricted_to(Family::Apple4);
        refused!(layered(older, 2), PASS, Violation::Family { feature: Feature::LayeredRendering, .. });
        refused!(
            record(older, |_, pass| pass.set_viewports(&[whole; 2])),
            PASS,
            Violation::Family { feature: Feature::MultipleViewports, .. }
        );
        refused!(
            record(older, |_, pass| pass.set_amplification(&to_layers(0..2))),
            PASS,
            Violation::Family { feature: Feature::VertexAmplification, .. }
        );
    });
}

#[test]
fn a_restricted_device_refuses_a_pipeline_that_needs_more_even_if_it_exists() {
    each_device(|device| {
        let (canvas, older) = (Canvas::new(device, SIZE), &device.restricted_to(Family::Apple4));
        for (descriptor, needed, enough) in [
            (fragments_pipeline(canvas, "primitive"), Feature::PrimitiveId, Family::Mac1),
            (fragments_pipeline(canvas, "screen_weights"), Feature::Barycentrics, Family::Apple7),
            (canvas.views_pipeline("to_layer", "shade"), Feature::LayeredRendering, Family::Apple5),
            (canvas.views_pipeline("to_viewport", "shade"), Feature::MultipleViewports, Family::Common3),
            (canvas.views_pipeline("vertex", "shade").amplification(2), Feature::VertexAmplification, Family::Apple6),
        ] {
            let pipeline = device.restricted_to(enough).render_pipeline(&descriptor).unwrap();
            let object = format!("pipeline `{}`", descriptor.label);
            refused!(older.render_pipeline(&descriptor), object, Violation::Family { feature, .. } if feature == needed);
            let drawn = record(older, |canvas, pass| {
                pass.set_pipeline(&pipeline);
                pass.set_bindings(&canvas.views_bindings(&canvas.everywhere(0.5, RED), &[]));
                pass.draw(0..3, 0..1);
            });
            refused!(drawn, PASS, Violation::Family { feature, .. } if feature == needed);
        }
    });
}
