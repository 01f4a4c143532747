//! One material shader, specialized by function constants into three qualities, and on a device of a lower family.

use tegula::device::Family;
use tegula::{DeviceOptions, Picture, Quality, Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let scene = Scene::demo();
    let view = scene.cameras().next().map_or(View::auto(), |camera| View::through(&camera));
    let mut renderer = Renderer::with_device(DeviceOptions::default().with_family(Family::Common2).open()?);
    let mut picture = Picture::default();
    for (quality, name) in [(Quality::High, "high.png"), (Quality::Medium, "medium.png"), (Quality::Low, "low.png")] {
        renderer.settings.quality = Some(quality);
        let statistics = renderer.render_into(&scene, &view, &mut picture)?;
        println!("{name}: {:?}", statistics.device.time);
        picture.save(name)?;
    }
    Ok(())
}
