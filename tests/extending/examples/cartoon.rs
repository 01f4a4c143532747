//! Materials and a pass of one's own: writes `flag.png`, `toon.png` and `outline.png`.

use tegula::glam::Vec3;
use tegula::{Background, Renderer, Sun};
use tegula_extending::{in_toon, outlines, waving, yard};

fn main() -> tegula::Result<()> {
    let mut renderer = Renderer::new()?;
    let settings = &mut renderer.settings;
    (settings.size, settings.supersample, settings.background) = ([400, 340], 2, Background::Color([215, 230, 245]));
    (settings.sun, settings.environment_intensity) = (Sun::Travelling(Vec3::new(0.5, -0.7, -0.6)), 0.5);
    let cloth = |pattern| waving(pattern, 0.3);
    renderer.render(&yard::scene(|plain| plain, cloth)?, &yard::view())?.save("flag.png")?;

    let cartoon = yard::scene(in_toon, cloth)?;
    renderer.render(&cartoon, &yard::view())?.save("toon.png")?;
    renderer.passes.push(outlines(1.5)?);
    renderer.render(&cartoon, &yard::view())?.save("outline.png")
}
