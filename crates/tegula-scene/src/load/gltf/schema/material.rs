//! Materials, textures and images, as they are written.

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::load::gltf::scalars::{Int, Name};

objects! {
    Material {
        name: Name,
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureInfo>,
        occlusion_texture: Option<TextureInfo>,
        emissive_texture: Option<TextureInfo>,
        emissive_factor: Option<Vec<f32>>,
        alpha_mode: Option<String>,
        alpha_cutoff: Option<f32>,
        double_sided: Option<bool>,
        extensions: MaterialExtensions,
        /// The names of its properties that an animation points to.
        #[serde(skip)]
        animated: Vec<String>,
    }

    MetallicRoughness {
        base_color_factor: Option<Vec<f32>>,
        base_color_texture: Option<TextureInfo>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
    }

    MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive_strength: EmissiveStrength,
        #[serde(rename = "KHR_materials_ior")]
        ior: Ior,
        #[serde(rename = "KHR_materials_clearcoat")]
        clearcoat: Option<Box<Clearcoat>>,
        #[serde(rename = "KHR_materials_sheen")]
        sheen: Option<Box<Sheen>>,
        #[serde(rename = "KHR_materials_specular")]
        specular: Option<Box<Specular>>,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Option<Box<Transmission>>,
        #[serde(rename = "KHR_materials_volume")]
        volume: Option<Box<Volume>>,
        #[serde(rename = "KHR_materials_dispersion")]
        dispersion: Dispersion,
        #[serde(rename = "KHR_materials_diffuse_transmission")]
        diffuse_transmission: Option<Box<DiffuseTransmission>>,
        #[serde(rename = "KHR_materials_iridescence")]
        iridescence: Option<Box<Iridescence>>,
        #[serde(rename = "KHR_materials_anisotropy")]
        anisotropy: Option<Box<Anisotropy>>,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<Box<SpecularGlossiness>>,
    }

    EmissiveStrength {
        emissive_strength: Option<f32>,
    }

    Ior {
        ior: Option<f32>,
    }

    Clearcoat {
        clearcoat_factor: f32,
        clearcoat_texture: Option<TextureInfo>,
        clearcoat_roughness_factor: f32,
        clearcoat_roughness_texture: Option<TextureInfo>,
        clearcoat_normal_texture: Option<TextureInfo>,
    }

    Sheen {
        sheen_color_factor: Option<Vec<f32>>,
        sheen_color_texture: Option<TextureInfo>,
        sheen_roughness_factor: f32,
        sheen_roughness_texture: Option<TextureInfo>,
    }

    Specular {
        specular_factor: Option<f32>,
        specular_texture: Option<TextureInfo>,
        specular_color_factor: Option<Vec<f32>>,
        specular_color_texture: Option<TextureInfo>,
    }

    Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureInfo>,
    }

    Volume {
        thickness_factor: f32,
        thickness_texture: Option<TextureInfo>,
        attenuation_distance: Option<f32>,
        attenuation_color: Option<Vec<f32>>,
    }

    Dispersion {
        dispersion: f32,
    }

    DiffuseTransmission {
        diffuse_transmission_factor: f32,
        diffuse_transmission_texture: Option<TextureInfo>,
        diffuse_transmission_color_factor: Option<Vec<f32>>,
        diffuse_transmission_color_texture: Option<TextureInfo>,
    }

    Iridescence {
        iridescence_factor: f32,
        iridescence_texture: Option<TextureInfo>,
        iridescence_ior: Option<f32>,
        iridescence_thickness_minimum: Option<f32>,
        iridescence_thickness_maximum: Option<f32>,
        iridescence_thickness_texture: Option<TextureInfo>,
    }

    Anisotropy {
        anisotropy_strength: f32,
        anisotropy_rotation: f32,
        anisotropy_texture: Option<TextureInfo>,
    }

    SpecularGlossiness {
        diffuse_factor: Option<Vec<f32>>,
        diffuse_texture: Option<TextureInfo>,
        specular_factor: Option<Vec<f32>>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureInfo>,
    }

    TextureInfo {
        index: Option<Int>,
        tex_coord: Int,
        /// Of a normal map.
        scale: Option<f32>,
        /// Of an occlusion map.
        strength: Option<f32>,
        extensions: TextureInfoExtensions,
    }

    TextureInfoExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }

    TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<Int>,
    }

    Texture {
        sampler: Option<Int>,
        source: Option<Int>,
        extensions: TextureExtensions,
    }

    TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: TextureSource,
        #[serde(rename = "KHR_texture_basisu")]
        basisu: TextureSource,
    }

    TextureSource {
        source: Option<Int>,
    }

    Sampler {
        mag_filter: Option<Int>,
        min_filter: Option<Int>,
        wrap_s: Option<Int>,
        wrap_t: Option<Int>,
    }

    Image {
        name: Name,
        uri: Option<String>,
        buffer_view: Option<Int>,
    }
}

impl Material {
    /// All its maps, those that matter most to a picture first.
    pub(in crate::load::gltf) fn maps(&self) -> impl Iterator<Item = &TextureInfo> {
        let (pbr, all) = (&self.pbr_metallic_roughness, &self.extensions);
        let workflow = match &all.specular_glossiness {
            Some(older) => [&older.diffuse_texture, &self.normal_texture, &older.specular_glossiness_texture],
            None => [&pbr.base_color_texture, &self.normal_texture, &pbr.metallic_roughness_texture],
        };
        workflow
            .into_iter()
            .chain([&self.emissive_texture, &self.occlusion_texture])
            .chain(all.transmission.iter().map(|part| &part.transmission_texture))
            .chain(all.volume.iter().map(|part| &part.thickness_texture))
            .chain(all.clearcoat.iter().flat_map(|part| [&part.clearcoat_texture, &part.clearcoat_roughness_texture]))
            .chain(all.clearcoat.iter().map(|part| &part.clearcoat_normal_texture))
            .chain(all.sheen.iter().flat_map(|part| [&part.sheen_color_texture, &part.sheen_roughness_texture]))
            .chain(all.specular.iter().flat_map(|part| [&part.specular_texture, &part.specular_color_texture]))
            .chain(
                all.iridescence
                    .iter()
                    .flat_map(|part| [&part.iridescence_texture, &part.iridescence_thickness_texture]),
            )
            .chain(
                all.diffuse_transmission
                    .iter()
                    .flat_map(|part| [&part.diffuse_transmission_texture, &part.diffuse_transmission_color_texture]),
            )
            .chain(all.anisotropy.iter().map(|part| &part.anisotropy_texture))
            .flatten()
    }
}
