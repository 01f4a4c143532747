//! The `KHR_materials` extensions that become optional parts of a material. One that can have no effect is left out.

use glam::{Vec3, Vec4};

use super::Converter;
use crate::error::WarningKind;
use crate::load::gltf::schema;
use crate::model::{Anisotropy, Clearcoat, Iridescence, Material, Sheen, Specular, SpecularGlossiness};
use crate::model::{DiffuseTransmission, Transmission, Volume};

impl Converter<'_, '_> {
    pub(super) fn add_layers(&mut self, material: &mut Material, source: &schema::MaterialExtensions) {
        material.clearcoat = source.clearcoat.as_ref().and_then(|source| self.clearcoat(source));
        material.sheen = source.sheen.as_ref().and_then(|source| self.sheen(source));
        material.specular = source.specular.as_ref().map(|source| self.specular(source));
        material.transmission = source.transmission.as_ref().and_then(|source| self.transmission(source));
        material.volume = source.volume.as_ref().map(|source| self.volume(source));
        material.dispersion = self.clamp("dispersion", source.dispersion.dispersion, f32::MAX);
        material.diffuse_transmission =
            source.diffuse_transmission.as_ref().and_then(|source| self.diffuse_transmission(source));
        material.iridescence = source.iridescence.as_ref().and_then(|source| self.iridescence(source));
        material.anisotropy = source.anisotropy.as_ref().and_then(|source| self.anisotropy(source));
        if let Some(ior) = source.ior.ior {
            material.ior = if ior == 0.0 { 0.0 } else { self.ior("ior", ior) };
        }
    }

    /// Also sets metalness and roughness to the nearest that they can come without the map.
    pub(super) fn add_specular_glossiness(&mut self, material: &mut Material, source: &schema::SpecularGlossiness) {
        let part = SpecularGlossiness {
            specular: self.rgb("specularFactor", &source.specular_factor).unwrap_or(Vec3::ONE),
            glossiness: self.clamp("glossinessFactor", source.glossiness_factor.unwrap_or(1.0), 1.0),
            map: self.map("specularGlossinessTexture", &source.specular_glossiness_texture),
        };
        (material.metallic, material.roughness) = (0.0, 1.0 - part.glossiness);
        material.specular_glossiness = Some(part);
    }

    fn clearcoat(&mut self, source: &schema::Clearcoat) -> Option<Clearcoat> {
        let normal_scale = source.clearcoat_normal_texture.as_ref().and_then(|info| info.scale);
        Some(Clearcoat {
            factor: self.strength("clearcoatFactor", source.clearcoat_factor)?,
            map: self.map("clearcoatTexture", &source.clearcoat_texture),
            roughness: self.clamp("clearcoatRoughnessFactor", source.clearcoat_roughness_factor, 1.0),
            roughness_map: self.map("clearcoatRoughnessTexture", &source.clearcoat_roughness_texture),
            normal_map: self.map("clearcoatNormalTexture", &source.clearcoat_normal_texture),
            normal_scale: normal_scale.unwrap_or(1.0),
        })
    }

    fn sheen(&mut self, source: &schema::Sheen) -> Option<Sheen> {
        let color = self.rgb("sheenColorFactor", &source.sheen_color_factor).unwrap_or(Vec3::ZERO);
        Some(Sheen {
            color: Some(color).filter(|&color| color != Vec3::ZERO || self.is_animated("sheenColorFactor"))?,
            color_map: self.map("sheenColorTexture", &source.sheen_color_texture),
            roughness: self.clamp("sheenRoughnessFactor", source.sheen_roughness_factor, 1.0),
            roughness_map: self.map("sheenRoughnessTexture", &source.sheen_roughness_texture),
        })
    }

    fn specular(&mut self, source: &schema::Specular) -> Specular {
        Specular {
            factor: self.clamp("specularFactor", source.specular_factor.unwrap_or(1.0), 1.0),
            map: self.map("specularTexture", &source.specular_texture),
            color: self.rgb("specularColorFactor", &source.specular_color_factor).unwrap_or(Vec3::ONE),
            color_map: self.map("specularColorTexture", &source.specular_color_texture),
        }
    }

    fn transmission(&mut self, source: &schema::Transmission) -> Option<Transmission> {
        Some(Transmission {
            factor: self.strength("transmissionFactor", source.transmission_factor)?,
            map: self.map("transmissionTexture", &source.transmission_texture),
        })
    }

    fn diffuse_transmission(&mut self, source: &schema::DiffuseTransmission) -> Option<DiffuseTransmission> {
        let color = self.rgb("diffuseTransmissionColorFactor", &source.diffuse_transmission_color_factor);
        Some(DiffuseTransmission {
            factor: self.strength("diffuseTransmissionFactor", source.diffuse_transmission_factor)?,
            map: self.map("diffuseTransmissionTexture", &source.diffuse_transmission_texture),
            color: color.unwrap_or(Vec3::ONE),
            color_map: self.map("diffuseTransmissionColorTexture", &source.diffuse_transmission_color_texture),
        })
    }

    fn volume(&mut self, source: &schema::Volume) -> Volume {
        Volume {
            thickness: self.clamp("thicknessFactor", source.thickness_factor, f32::MAX),
            thickness_map: self.map("thicknessTexture", &source.thickness_texture),
            // Exporters write 0, or a number past `f32`, for none.
            attenuation_distance: source
                .attenuation_distance
                .filter(|&distance| distance > 0.0 && distance.is_finite()),
            attenuation_color: self.rgb("attenuationColor", &source.attenuation_color).unwrap_or(Vec3::ONE),
        }
    }

    fn iridescence(&mut self, source: &schema::Iridescence) -> Option<Iridescence> {
        let default = Iridescence::default();
        let least = source.iridescence_thickness_minimum.unwrap_or(default.min_thickness);
        let most = source.iridescence_thickness_maximum.unwrap_or(default.max_thickness);
        Some(Iridescence {
            factor: self.strength("iridescenceFactor", source.iridescence_factor)?,
            map: self.map("iridescenceTexture", &source.iridescence_texture),
            ior: self.ior("iridescenceIor", source.iridescence_ior.unwrap_or(default.ior)),
            min_thickness: self.clamp("iridescenceThicknessMinimum", least, f32::MAX),
            max_thickness: self.clamp("iridescenceThicknessMaximum", most, f32::MAX),
            thickness_map: self.map("iridescenceThicknessTexture", &source.iridescence_thickness_texture),
        })
    }

    fn anisotropy(&mut self, source: &schema::Anisotropy) -> Option<Anisotropy> {
        Some(Anisotropy {
            strength: self.strength("anisotropyStrength", source.anisotropy_strength)?,
            rotation: source.anisotropy_rotation,
            map: self.map("anisotropyTexture", &source.anisotropy_texture),
        })
    }

    /// A share that turns its whole part off at 0.
    fn strength(&mut self, property: &str, value: f32) -> Option<f32> {
        Some(self.clamp(property, value, 1.0)).filter(|&strength| strength > 0.0 || self.is_animated(property))
    }

    fn is_animated(&self, property: &str) -> bool {
        self.animated.iter().any(|name| name == property)
    }

    fn rgb(&mut self, property: &str, values: &Option<Vec<f32>>) -> Option<Vec3> {
        self.color(property, values.as_deref()).map(Vec4::truncate)
    }

    fn ior(&mut self, property: &str, value: f32) -> f32 {
        if value < 1.0 {
            self.warn(WarningKind::Mended, format_args!("{property} is out of range; {value} became 1"));
        }
        value.clamp(1.0, f32::MAX)
    }
}
