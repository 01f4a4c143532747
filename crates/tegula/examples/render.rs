//! Loads a model, renders it and saves the picture: `cargo run --release --example render [MODEL]`.

use tegula::{Renderer, Scene, View};

fn main() -> tegula::Result<()> {
    let scene = std::env::args_os().nth(1).map_or_else(|| Ok(Scene::demo()), Scene::load)?;
    let mut renderer = Renderer::new()?;
    let picture = renderer.render(&scene, &View::auto())?;
    picture.save("render.png")
}
