//! Draws the demo scene with each technique, and prints the plan of each frame.

use tegula::{Explanation, Renderer, Scene, Technique, View};

fn main() -> tegula::Result<()> {
    let (scene, mut renderer) = (Scene::demo(), Renderer::new()?);
    let view = scene.cameras().next().map_or(View::auto(), |camera| View::through(&camera));
    for technique in [
        Technique::Deferred,
        Technique::TiledDeferred,
        Technique::TiledForward,
        Technique::ClusteredForward,
        Technique::Visibility,
    ] {
        renderer.settings.technique = technique;
        let Explanation { technique: name, plan, .. } = renderer.explain(&scene, &[view])?;
        println!("{name}\n{plan}");
        renderer.render(&scene, &view)?.save(format!("{name}.png"))?;
    }
    Ok(())
}
