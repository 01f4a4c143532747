//! Metallic-roughness materials whose every input may come from an image of its own.

use glam::{Affine2, Vec3};

use crate::error::Error;
use crate::host::{Host, WarningKind};

/// How a surface looks. Factors are linear, and multiply their maps.
#[derive(Clone, Debug)]
pub struct Material {
    /// A label for people.
    pub name: Option<String>,
    /// The base colour.
    pub color: Vec3,
    /// sRGB.
    pub color_map: Option<Map>,
    /// From 0 for unseen to 1 for solid.
    pub opacity: f32,
    /// One channel.
    pub opacity_map: Option<Map>,
    /// If given, the surface is solid where its opacity reaches this, and absent elsewhere.
    pub cutoff: Option<f32>,
    /// From 0 for a dielectric to 1 for a metal.
    pub metallic: f32,
    /// One channel.
    pub metallic_map: Option<Map>,
    /// Perceptual roughness, from 0 to 1.
    pub roughness: f32,
    /// One channel.
    pub roughness_map: Option<Map>,
    /// Tangent-space normals, with +Y towards the image's top.
    pub normal_map: Option<Map>,
    /// Grey heights, or normals if it is coloured. It counts where there is no normal map.
    pub bump_map: Option<Map>,
    /// The strength of the normal or bump map.
    pub normal_scale: f32,
    /// One channel: the share of indirect light that arrives.
    pub occlusion_map: Option<Map>,
    /// Emitted light.
    pub emissive: Vec3,
    /// sRGB.
    pub emissive_map: Option<Map>,
    /// The index of refraction.
    pub ior: f32,
    /// How much of a clear layer lies over the surface, from 0 to 1.
    pub clearcoat: f32,
    /// The perceptual roughness of that layer.
    pub clearcoat_roughness: f32,
    /// Whether the base colour is shown as it is.
    pub unlit: bool,
}

impl Default for Material {
    /// White, matte and not a metal.
    fn default() -> Self {
        Self {
            name: None,
            color: Vec3::ONE,
            color_map: None,
            opacity: 1.0,
            opacity_map: None,
            cutoff: None,
            metallic: 0.0,
            metallic_map: None,
            roughness: 1.0,
            roughness_map: None,
            normal_map: None,
            bump_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            emissive: Vec3::ZERO,
            emissive_map: None,
            ior: 1.5,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            unlit: false,
        }
    }
}

impl Material {
    /// Whether its colour is the grey that Blender and the FBX SDK write where they know of none, as when vertex
    /// colours take its place.
    pub fn has_stock_color(&self) -> bool {
        self.color_map.is_none() && self.color.abs_diff_eq(Vec3::splat(0.8), 1e-6)
    }
}

/// An image, and the way a material reads it.
#[derive(Clone, Copy, Debug)]
pub struct Map {
    /// The image.
    pub image: usize,
    /// What an input of one number takes from it.
    pub channel: Channel,
    /// Which of a part's texture coordinates it reads: 0 or 1.
    pub uv_set: usize,
    /// The transform of those coordinates. Both sides start at the bottom left.
    pub image_from_uv: Affine2,
    /// Wrapping across and up.
    pub wrap: [Wrap; 2],
}

impl Map {
    pub(crate) fn new(image: usize) -> Self {
        Self { image, channel: Channel::Unnamed, uv_set: 0, image_from_uv: Affine2::IDENTITY, wrap: [Wrap::Repeat; 2] }
    }
}

/// One number of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// The file does not say. The image is taken to be grey, but as an opacity its alpha counts if it has any.
    Unnamed,
    /// Red, green, blue or alpha, from 0 to 3.
    At(usize),
}

/// What coordinates outside 0 to 1 read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// The image tiles.
    Repeat,
    /// Every other tile is mirrored.
    Mirror,
    /// The edge goes on for ever.
    Clamp,
}

/// An encoded image.
#[derive(Debug)]
pub struct Image {
    /// What the file calls it.
    pub name: String,
    /// Where its bytes are.
    pub data: ImageData,
}

/// Where an image's bytes are.
#[derive(Debug)]
pub enum ImageData {
    /// They came with the model.
    Embedded(Vec<u8>),
    /// In the file of the image's name, relative to the model's folder.
    File,
    /// They should have come with the model, and could not be had.
    Unreadable(Error),
}

/// The names of the texture coordinates that one material reads, in the order of a part's sets.
#[derive(Clone, Default)]
pub(crate) struct UvSets(Vec<String>);

impl UvSets {
    /// The set that a map reads which asks for this name.
    pub(crate) fn place(&mut self, name: &str, host: &mut dyn Host) -> usize {
        match self.0.iter().position(|known| known == name) {
            Some(place) => place,
            None if self.0.len() < 2 => super::push(&mut self.0, name.to_owned()),
            None => {
                let note = format_args!("a material reads two UV sets at most, so its first stands in for {name:?}");
                host.warn(WarningKind::Texture, &note);
                0
            }
        }
    }

    /// The name for each set of a part. The first is always there, and is empty where any coordinates will do.
    pub(crate) fn names(&self) -> [Option<&str>; 2] {
        [Some(self.0.first().map_or("", String::as_str)), self.0.get(1).map(String::as_str)]
    }
}

/// The linear value of an sRGB colour from 0 to 1.
pub(crate) fn linear(encoded: Vec3) -> Vec3 {
    let decode = |value: f32| if value > 0.04045 { ((value + 0.055) / 1.055).powf(2.4) } else { value / 12.92 };
    encoded.map(|value| decode(value.clamp(0.0, 1.0)))
}

/// The roughness whose highlight is as wide as that of a Blinn-Phong exponent.
pub(crate) fn roughness_of_exponent(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25)
}
