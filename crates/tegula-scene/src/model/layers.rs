//! The optional parts of a material, each as in the `KHR_materials` extension of its name.
//!
//! Each starts from the extension's defaults. Factors multiply their maps.

use glam::Vec3;

use super::Texture;
use crate::error::{SceneError, require};

/// Declares a part: each field with its default.
macro_rules! part {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name { $($(#[$field_doc])* pub $field: $type,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}

part! {
    /// A clear, glossy layer over the surface.
    Clearcoat {
        /// How much of it there is, from 0 to 1.
        factor: f32 = 0.0,
        /// Linear; red.
        map: Option<Texture> = None,
        /// Its perceptual roughness, from 0 to 1.
        roughness: f32 = 0.0,
        /// Linear; green.
        roughness_map: Option<Texture> = None,
        /// Its own normals. Without them it follows the geometry, not the material's normal map.
        normal_map: Option<Texture> = None,
        /// Multiplies the X and Y of its normal map.
        normal_scale: f32 = 1.0,
    }
}

part! {
    /// The glow of fibres at grazing angles, as on velvet.
    Sheen {
        /// Its colour.
        color: Vec3 = Vec3::ZERO,
        /// sRGB colour.
        color_map: Option<Texture> = None,
        /// Its perceptual roughness, from 0 to 1.
        roughness: f32 = 0.0,
        /// Linear; alpha.
        roughness_map: Option<Texture> = None,
    }
}

part! {
    /// The strength and tint of a dielectric's reflection.
    Specular {
        /// The strength, from 0 to 1.
        factor: f32 = 1.0,
        /// Linear; alpha.
        map: Option<Texture> = None,
        /// Multiplies the reflectance at normal incidence, and may exceed 1.
        color: Vec3 = Vec3::ONE,
        /// sRGB colour.
        color_map: Option<Texture> = None,
    }
}

part! {
    /// Light that passes through the surface instead of being scattered.
    Transmission {
        /// Its share, from 0 to 1.
        factor: f32 = 0.0,
        /// Linear; red.
        map: Option<Texture> = None,
    }
}

part! {
    /// Light that passes through the surface and is scattered, as by a leaf or a lampshade.
    DiffuseTransmission {
        /// Its share of the light that is scattered, from 0 to 1.
        factor: f32 = 0.0,
        /// Linear; alpha.
        map: Option<Texture> = None,
        /// Its colour.
        color: Vec3 = Vec3::ONE,
        /// sRGB colour.
        color_map: Option<Texture> = None,
    }
}

part! {
    /// The body behind a surface that transmits light.
    Volume {
        /// Its depth in the mesh's space; 0 for a thin wall.
        thickness: f32 = 0.0,
        /// Linear; green.
        thickness_map: Option<Texture> = None,
        /// The distance in the world after which white light has become `attenuation_color`; `None` if it never fades.
        attenuation_distance: Option<f32> = None,
        /// See `attenuation_distance`.
        attenuation_color: Vec3 = Vec3::ONE,
    }
}

part! {
    /// A thin film whose colour changes with the angle of view.
    Iridescence {
        /// How much of it there is, from 0 to 1.
        factor: f32 = 0.0,
        /// Linear; red.
        map: Option<Texture> = None,
        /// The film's index of refraction, at least 1.
        ior: f32 = 1.3,
        /// Its thickness in nanometres where the map is 0.
        min_thickness: f32 = 100.0,
        /// Its thickness in nanometres where the map is 1, or everywhere without a map.
        max_thickness: f32 = 400.0,
        /// Linear; green.
        thickness_map: Option<Texture> = None,
    }
}

part! {
    /// Highlights that are stretched in one direction, as on brushed metal.
    Anisotropy {
        /// How far they are stretched, from 0 to 1.
        strength: f32 = 0.0,
        /// The direction in radians, counter-clockwise from the tangent.
        rotation: f32 = 0.0,
        /// Linear; red and green are a direction from -1 to 1 that `rotation` turns, and blue is the strength.
        map: Option<Texture> = None,
    }
}

part! {
    /// The older workflow, which takes the place of metalness and roughness. The base colour is then the diffuse one.
    SpecularGlossiness {
        /// The reflectance at normal incidence.
        specular: Vec3 = Vec3::ONE,
        /// One minus the perceptual roughness.
        glossiness: f32 = 1.0,
        /// sRGB specular colour, with linear glossiness in alpha.
        map: Option<Texture> = None,
    }
}

/// Checks the numbers of a material's optional parts.
pub(super) fn validate(material: &super::Material) -> Result<(), SceneError> {
    let shares = |what, values: &[f32]| require(values.iter().all(|v| (0.0..=1.0).contains(v)), what, "from 0 to 1");
    let amounts = |what, values: &[f32]| {
        require(values.iter().all(|value| (0.0..=f32::MAX).contains(value)), what, "finite and not negative")
    };
    let is_ior = |ior: f32| (1.0..=f32::MAX).contains(&ior);

    let clearcoat = material.clearcoat.unwrap_or_default();
    shares("the clearcoat's factor and roughness", &[clearcoat.factor, clearcoat.roughness])?;
    require(clearcoat.normal_scale.is_finite(), "the clearcoat's normal scale", "finite")?;
    let sheen = material.sheen.unwrap_or_default();
    amounts("the sheen's colour", sheen.color.as_ref())?;
    shares("the sheen's roughness", &[sheen.roughness])?;
    let specular = material.specular.unwrap_or_default();
    shares("the specular factor", &[specular.factor])?;
    amounts("the specular colour", specular.color.as_ref())?;
    require(material.ior == 0.0 || is_ior(material.ior), "the index of refraction", "0, or finite and at least 1")?;
    shares("the transmission", &[material.transmission.unwrap_or_default().factor])?;
    let diffuse = material.diffuse_transmission.unwrap_or_default();
    shares("the diffuse transmission", &[diffuse.factor])?;
    amounts("the diffuse transmission's colour", diffuse.color.as_ref())?;
    amounts("the dispersion", &[material.dispersion])?;
    let volume = material.volume.unwrap_or_default();
    amounts("the volume's thickness and colour", volume.attenuation_color.extend(volume.thickness).as_ref())?;
    let fades = volume.attenuation_distance.is_none_or(|distance| distance > 0.0 && distance.is_finite());
    require(fades, "the attenuation distance", "finite and above 0")?;
    let film = material.iridescence.unwrap_or_default();
    shares("the iridescence", &[film.factor])?;
    require(is_ior(film.ior), "the film's index of refraction", "finite and at least 1")?;
    amounts("the film's thickness", &[film.min_thickness, film.max_thickness])?;
    let anisotropy = material.anisotropy.unwrap_or_default();
    shares("the anisotropy's strength", &[anisotropy.strength])?;
    require(anisotropy.rotation.is_finite(), "the anisotropy's rotation", "finite")?;
    let older = material.specular_glossiness.unwrap_or_default();
    amounts("the specular colour", older.specular.as_ref())?;
    shares("the glossiness", &[older.glossiness])
}
