//! 2,000 point lights over the demo scene, and a picture of how few of them each pixel has to try.

use tegula::glam::{DVec3, Vec3};
use tegula::scene::Light;
use tegula::{DebugView, EnvironmentLight, Renderer, Scene, Sun, View};

fn main() -> tegula::Result<()> {
    let (scene, mut renderer, mut random) = (Scene::demo(), Renderer::new()?, fastrand::Rng::with_seed(1));
    let firefly = |_| {
        let position = DVec3::new(random.f64() * 24.0 - 12.0, random.f64() * 6.0, random.f64() * 24.0 - 12.0);
        let color = Vec3::new(random.f32(), random.f32(), random.f32()).powf(2.0);
        // The range is what keeps a light out of most lists.
        Light::point(position).with_color(color).with_intensity(1.5).with_range(1.5)
    };
    let settings = &mut renderer.settings;
    settings.lights = (0..2000).map(firefly).collect();
    (settings.sun, settings.environment, settings.model_lights) = (Sun::None, EnvironmentLight::None, false);

    let view = scene.cameras().next().map_or(View::auto(), |camera| View::through(&camera));
    renderer.render(&scene, &view)?.save("lights.png")?;
    renderer.settings.debug_view = Some(DebugView::Lights);
    renderer.render(&scene, &view)?.save("lights-tried.png")
}
