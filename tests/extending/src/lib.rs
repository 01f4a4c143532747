//! A toon material, a waving flag, an outline and fog.

pub mod yard;

use tegula::device::Bindings;
use tegula::glam::Vec3;
use tegula::scene::{CustomMaterial, Material, Texture};
use tegula::{CustomPass, Stage};

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// Any material as a cartoon.
pub fn in_toon(mut material: Material) -> Material {
    let bands = toon::Bands { count: 1.5 };
    material.custom = Some(CustomMaterial::new(&toon::MODULE).with_parameters(toon::BANDS, &bands));
    material
}

/// The cloth of a flag at some time. `Scene::set_material` moves it on.
pub fn waving(pattern: Texture, time: f32) -> Material {
    let wind = flag::Wind { time, swing: 0.12 };
    let shader = CustomMaterial::new(&flag::MODULE).with_parameters(flag::WIND, &wind);
    let mut cloth = Material::dielectric(Vec3::ONE, 0.9);
    cloth.double_sided = true;
    cloth.custom = Some(shader.with_color_map(pattern).with_reach(wind.swing));
    cloth
}

/// For `Renderer::passes`.
pub fn outlines(width: f32) -> tegula::Result<CustomPass> {
    let pen = Bindings::new().bytes(outline::PEN, &outline::Pen { color: [0.01; 3], width });
    Ok(CustomPass::new("outline", Stage::Toned, &outline::MODULE)?.with_bindings(pen))
}

/// Fog of a linear colour, at any stage.
pub fn haze(stage: Stage, color: [f32; 3], half_depth: f32) -> tegula::Result<CustomPass> {
    let air = Bindings::new().bytes(fog::AIR, &fog::Air { color, half_depth });
    Ok(CustomPass::new("fog", stage, &fog::MODULE)?.with_bindings(air))
}
