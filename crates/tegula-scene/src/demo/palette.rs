//! The materials and colours that the parts share.

use glam::Vec3;

use super::textures;
use crate::error::SceneError;
use crate::image::Image;
use crate::model::{AlphaMode, Filter, Material, MaterialId, Sampler, Texture, UvSet, Wrap};
use crate::scene::Scene;

/// The share of the environment's light that reaches open ground. It turns day into dusk, so that lanterns show.
const DUSK: f32 = 0.42;

pub(super) const AMBER: Vec3 = Vec3::new(1.0, 0.52, 0.14);
pub(super) const ROSE: Vec3 = Vec3::new(1.0, 0.14, 0.3);
pub(super) const TEAL: Vec3 = Vec3::new(0.06, 0.85, 0.72);
pub(super) const VIOLET: Vec3 = Vec3::new(0.42, 0.24, 1.0);
pub(super) const AZURE: Vec3 = Vec3::new(0.08, 0.45, 1.0);

/// The colours of lanterns and glass.
pub(super) const HUES: [Vec3; 5] = [AMBER, ROSE, TEAL, VIOLET, AZURE];

#[derive(Clone, Copy)]
pub(super) struct Palette {
    pub paving: MaterialId,
    pub masonry: MaterialId,
    pub marble: MaterialId,
    pub plaster: MaterialId,
    pub mosaic: MaterialId,
    pub water: MaterialId,
    /// Three firings, from dark to pale.
    pub terracotta: [MaterialId; 3],
    pub glaze: MaterialId,
    pub gold: MaterialId,
    pub hammered_copper: MaterialId,
    pub iron: MaterialId,
    pub lattice: MaterialId,
    pub foliage: MaterialId,
    /// Unlit, and coloured by its vertices.
    pub bulb: MaterialId,
    /// Emissive, in each of the [`HUES`].
    pub lanterns: [MaterialId; 5],
    /// Blended, in each of the [`HUES`].
    pub panes: [MaterialId; 5],
}

impl Palette {
    pub(super) fn add_to(scene: &mut Scene) -> Result<Self, SceneError> {
        let maps = Maps::add_to(scene);
        let mut add = |name: &str, material| scene.add_material(Material { name: Some(name.into()), ..material });
        let matte = |color: [f32; 3], roughness| Material {
            occlusion_map: Some(maps.sky),
            ..Material::dielectric(color.into(), roughness)
        };
        let relief = |[color, normal, roughness]: [Texture; 3], base: Material| Material {
            base_color_map: Some(color),
            normal_map: Some(normal),
            metallic_roughness_map: Some(roughness),
            ..base
        };
        let cut_out = |map, base: Material| Material {
            base_color_map: Some(map),
            alpha_mode: AlphaMode::Mask { cutoff: 0.45 },
            double_sided: true,
            ..base
        };
        let clear = |color: Vec3, alpha, roughness| Material {
            base_color: color.extend(alpha),
            alpha_mode: AlphaMode::Blend,
            ..Material::dielectric(color, roughness)
        };
        let rippled = |base: Material| Material { normal_map: Some(maps.ripples), ..base };
        let lantern = |hue: Vec3| Material { emissive: hue * 2.6, ..Material::dielectric(hue * 0.2, 0.3) };
        let pane = |hue: Vec3| Material { emissive: hue * 0.6, double_sided: true, ..clear(hue * 0.35, 0.58, 0.08) };
        let clays = [[0.42, 0.12, 0.055], [0.56, 0.18, 0.07], [0.66, 0.29, 0.13]];

        Ok(Self {
            paving: add("paving", relief(maps.stonework, matte([0.3, 0.29, 0.34], 0.8)))?,
            masonry: add("masonry", relief(maps.stonework, matte([0.9, 0.76, 0.58], 1.0)))?,
            marble: add("marble", Material { base_color_map: Some(maps.marble), ..matte([0.92; 3], 0.35) })?,
            plaster: add("plaster", matte([0.27, 0.19, 0.17], 0.9))?,
            mosaic: add("mosaic", relief(maps.mosaic, matte([1.0; 3], 1.0)))?,
            water: add("water", rippled(clear(Vec3::new(0.005, 0.12, 0.2), 0.5, 0.12)))?,
            terracotta: try_all(clays.map(|clay| add("terracotta", matte(clay, 0.62))))?,
            glaze: add("glaze", Material::dielectric(Vec3::new(0.01, 0.04, 0.3), 0.12))?,
            gold: add("gold", Material::metal(Vec3::new(1.0, 0.74, 0.3), 0.26))?,
            hammered_copper: add("hammered copper", rippled(Material::metal(Vec3::new(0.95, 0.56, 0.42), 0.22)))?,
            iron: add("iron", Material::metal(Vec3::splat(0.06), 0.5))?,
            lattice: add("lattice", cut_out(maps.lattice, Material::metal(Vec3::new(0.62, 0.42, 0.18), 0.42)))?,
            foliage: add("foliage", cut_out(maps.leaves, matte([1.0; 3], 0.6)))?,
            bulb: add("bulb", Material { unlit: true, ..Material::default() })?,
            lanterns: try_all(HUES.map(|hue| add("lantern", lantern(hue))))?,
            panes: try_all(HUES.map(|hue| add("pane", pane(hue))))?,
        })
    }
}

fn try_all<const N: usize>(results: [Result<MaterialId, SceneError>; N]) -> Result<[MaterialId; N], SceneError> {
    let mut ids = [MaterialId::DEFAULT; N];
    for (id, result) in ids.iter_mut().zip(results) {
        *id = result?;
    }
    Ok(ids)
}

struct Maps {
    /// Colour, normals and roughness.
    stonework: [Texture; 3],
    mosaic: [Texture; 3],
    ripples: Texture,
    marble: Texture,
    leaves: Texture,
    lattice: Texture,
    /// Turns the share of the sky in a shape's second UV set into occlusion.
    sky: Texture,
}

impl Maps {
    fn add_to(scene: &mut Scene) -> Self {
        let mut add = |name: &str, image: Image| Texture::new(scene.add_image(image.with_name(name)));
        let clamped = Sampler::default().with_wrap(Wrap::ClampToEdge, Wrap::ClampToEdge);
        let without_levels = clamped.with_filters(Filter::Linear, Filter::Linear, None);
        Self {
            stonework: textures::stonework().map(|image| add("stonework", image)),
            mosaic: textures::mosaic().map(|image| add("mosaic", image)),
            ripples: add("ripples", textures::ripples()),
            marble: add("marble", textures::marble()),
            leaves: add("leaves", textures::leaves()).with_sampler(clamped),
            lattice: add("lattice", textures::lattice()),
            sky: add("sky", textures::ramp(DUSK)).with_uv_set(UvSet::Second).with_sampler(without_levels),
        }
    }
}
