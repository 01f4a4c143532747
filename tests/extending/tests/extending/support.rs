//! Renderers, and how far their pictures are apart.

use std::io::Write;
use std::sync::LazyLock;

use tegula::device::Device;
use tegula::glam::Vec3;
use tegula::{DeviceChoice, DeviceOptions, EnvironmentLight, Lens, Picture, Renderer, Sun, Technique, ToneMap, View};

pub(crate) const TECHNIQUES: [Technique; 5] = [
    Technique::ClusteredForward,
    Technique::Deferred,
    Technique::TiledDeferred,
    Technique::TiledForward,
    Technique::Visibility,
];

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let gpu = DeviceOptions::new(DeviceChoice::Gpu).open().inspect_err(|reason| {
        assert!(std::env::var_os("TEGULA_REQUIRE_GPU").is_none_or(|it| it.is_empty() || it == "0"), "{reason}");
        // The test harness hides what `eprintln!` writes.
        _ = writeln!(std::io::stderr(), "SKIPPED: GPU tests ({reason})");
    });
    DeviceOptions::new(DeviceChoice::Cpu).open().into_iter().chain(gpu).collect()
});

/// One for each device, the CPU first. They have a sun, no environment, no tone curve and one sample.
pub(crate) fn renderers() -> impl Iterator<Item = Renderer> {
    DEVICES.iter().map(|device| {
        let mut renderer = Renderer::with_device(device.clone());
        let settings = &mut renderer.settings;
        (settings.size, settings.msaa, settings.tone_map) = ([128, 96], 1, ToneMap::None);
        (settings.sun, settings.environment) = (Sun::Travelling(Vec3::new(0.5, -0.7, -0.6)), EnvironmentLight::None);
        renderer
    })
}

/// Looks down -Z at a strip of height 1.5 around the origin, from 5 away.
pub(crate) fn head_on() -> View {
    View::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_lens(Lens::Orthographic { height: 1.5 })
}

/// The share of pixels that are more than 3 levels apart.
pub(crate) fn share_apart(a: &Picture, b: &Picture) -> f64 {
    let (a, b) = (a.rgba8().unwrap(), b.rgba8().unwrap());
    let apart = a.iter().zip(b).filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 3));
    apart.count() as f64 / a.len() as f64
}
