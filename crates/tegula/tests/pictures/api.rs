//! What the API promises beside pictures.

use std::fmt::Debug;

use tegula::glam::DVec3;
use tegula::scene::Light;
use tegula::{Error, Scene, View, device, graph};

use crate::support::on_each_device;

/// A private field can take these traits away without a change to any signature.
const _: () = {
    const fn is_shared<T: Send + Sync + Debug>() {}
    const fn is_sent<T: Send + Debug>() {}

    is_shared::<(tegula::Renderer, tegula::Settings, tegula::Picture, tegula::RenderTarget, Scene, View, Error)>();
    is_shared::<(tegula::Statistics, tegula::Explanation, tegula::DeviceOptions, graph::Pool, graph::Plan)>();
    is_shared::<(device::Device, device::Buffer, device::Texture, device::Bindings, device::CommandBuffer)>();
    is_sent::<(tegula::PendingFrame, device::Submission)>();
};

#[test]
fn validating_the_settings_refuses_a_light_that_rendering_would() {
    on_each_device(|renderer| {
        renderer.settings.lights = vec![Light::point(DVec3::NAN)];
        assert!(matches!(renderer.settings.validate(), Err(Error::Scene(_))));
        assert!(matches!(renderer.render(&Scene::new(), &View::auto()), Err(Error::Scene(_))));
    });
}
