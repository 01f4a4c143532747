//! Eight views of the demo scene in one call, with depth and ids, by vertex amplification.

use tegula::{Aov, Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let (scene, mut renderer) = (Scene::demo(), Renderer::new()?);
    renderer.settings.size = [512, 512];
    renderer.settings.aovs = vec![Aov::Depth, Aov::Instance];
    let views = View::auto().orbit(&scene, renderer.settings.size, 8)?;
    let statistics =
        renderer.render_views(&scene, &views, |index, picture| picture.save(format!("view.{index}.png")))?;
    let counters = statistics.device.counters;
    println!("{:?} vertices fetched, {:?} placed in a view", counters.vertices_fetched, counters.vertex_view_runs);
    Ok(())
}
