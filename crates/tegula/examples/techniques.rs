//! Draws the demo scene with each technique, and prints the plan of each frame.

use tegula::{Renderer, Scene, Technique, View};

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
        println!("{technique}\n{}", renderer.explain(&scene, &[view])?.plan);
        renderer.render(&scene, &view)?.save(format!("{technique}.png"))?;
    }
    Ok(())
}
