//! The sun's shadows from one map and from four cascades, which one draw makes together by vertex amplification.

use tegula::{Picture, Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let (scene, mut renderer, mut picture) = (Scene::demo(), Renderer::new()?, Picture::default());
    let view = View::look_at([-7.3, 1.9, 2.6], [-1.5, 1.0, -4.0]);
    for (cascades, amplify) in [(1, true), (4, true), (4, false)] {
        (renderer.settings.cascades, renderer.settings.amplify) = (Some(cascades), amplify);
        let counters = renderer.render_into(&scene, &view, &mut picture)?.device.counters;
        println!("cascades: {cascades}, amplified: {amplify}, vertices fetched: {:?}", counters.vertices_fetched);
        picture.save(format!("cascades.{cascades}.png"))?;
    }
    Ok(())
}
