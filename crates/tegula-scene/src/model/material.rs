//! glTF's metallic-roughness material.

use glam::{Mat2, Vec3, Vec4};

use super::layers::{
    self, Anisotropy, Clearcoat, DiffuseTransmission, Iridescence, Sheen, Specular, SpecularGlossiness, Transmission,
    Volume,
};
use super::{CustomMaterial, Texture, UvSet};
use crate::error::{SceneError, require};

/// How a surface looks. Factors are linear, and multiply their maps.
///
/// The default is glTF's: white, fully metallic and fully rough. Start from it or from a constructor, and set fields.
///
/// ```
/// use tegula_scene::glam::Vec3;
/// use tegula_scene::{Material, Scene};
///
/// let mut lacquer = Material::dielectric(Vec3::new(0.6, 0.0, 0.0), 0.7);
/// lacquer.clearcoat.get_or_insert_default().factor = 1.0;
/// let id = Scene::new().add_material(lacquer)?;
/// # Ok::<(), tegula_scene::SceneError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// A label for people.
    pub name: Option<String>,
    /// Colour and alpha. Vertex colours multiply it too.
    pub base_color: Vec4,
    /// sRGB colour with linear alpha.
    pub base_color_map: Option<Texture>,
    /// From 0 for a dielectric to 1 for a metal.
    pub metallic: f32,
    /// Perceptual roughness, from 0 to 1.
    pub roughness: f32,
    /// Linear; roughness in green, metalness in blue.
    pub metallic_roughness_map: Option<Texture>,
    /// Linear tangent-space normals, with +Y towards the image's top.
    pub normal_map: Option<Texture>,
    /// Multiplies the X and Y of the normal map.
    pub normal_scale: f32,
    /// Linear; red is the share of indirect light that arrives.
    pub occlusion_map: Option<Texture>,
    /// How much of the occlusion map applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// Emitted light with its strength folded in, so it may exceed 1.
    pub emissive: Vec3,
    /// sRGB colour.
    pub emissive_map: Option<Texture>,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// Whether back faces are drawn, with their normals reversed.
    pub double_sided: bool,
    /// Whether the base colour is shown as it is, without lighting or emission.
    pub unlit: bool,
    /// The index of refraction: at least 1, or 0 for a surface that reflects fully at every angle.
    pub ior: f32,
    /// A clear layer over the surface.
    pub clearcoat: Option<Clearcoat>,
    /// The glow of fibres.
    pub sheen: Option<Sheen>,
    /// The strength and tint of a dielectric's reflection.
    pub specular: Option<Specular>,
    /// Light that passes through.
    pub transmission: Option<Transmission>,
    /// The body behind a surface with transmission.
    pub volume: Option<Volume>,
    /// How much that body parts colours: 20 over its Abbe number, or 0.
    pub dispersion: f32,
    /// Light that passes through and is scattered.
    pub diffuse_transmission: Option<DiffuseTransmission>,
    /// A thin film.
    pub iridescence: Option<Iridescence>,
    /// Stretched highlights.
    pub anisotropy: Option<Anisotropy>,
    /// If given, it counts instead of `metallic`, `roughness` and their map.
    pub specular_glossiness: Option<SpecularGlossiness>,
    /// Linear; red is how far a tessellated surface is raised along its normals. No file sets it.
    pub height_map: Option<Texture>,
    /// The height where the map is 1, in the mesh's space. Bounds do not include it.
    pub height_scale: f32,
    /// A shader that changes all of the above. It is drawn without the extensions, from `ior` to `specular_glossiness`.
    pub custom: Option<CustomMaterial>,
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing: the surface is solid.
    #[default]
    Opaque,
    /// The surface is solid where alpha reaches the cutoff, and absent elsewhere.
    Mask {
        /// The least alpha that is drawn.
        cutoff: f32,
    },
    /// Coverage: the surface is blended over what lies behind it.
    Blend,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: None,
            base_color: Vec4::ONE,
            base_color_map: None,
            metallic: 1.0,
            roughness: 1.0,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emissive: Vec3::ZERO,
            emissive_map: None,
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            ior: 1.5,
            clearcoat: None,
            sheen: None,
            specular: None,
            transmission: None,
            volume: None,
            dispersion: 0.0,
            diffuse_transmission: None,
            iridescence: None,
            anisotropy: None,
            specular_glossiness: None,
            height_map: None,
            height_scale: 1.0,
            custom: None,
        }
    }
}

impl Material {
    /// An opaque non-metal.
    pub fn dielectric(color: Vec3, roughness: f32) -> Self {
        Self { metallic: 0.0, ..Self::metal(color, roughness) }
    }

    /// An opaque metal.
    pub fn metal(color: Vec3, roughness: f32) -> Self {
        Self { base_color: color.extend(1.0), roughness, ..Self::default() }
    }

    /// What geometry gets that has neither a material nor colours: a mid-grey, which shows on white and on black.
    pub(crate) fn bare() -> Self {
        Self { double_sided: true, ..Self::dielectric(Vec3::splat(0.25), 0.6) }
    }

    /// The maps that it has, those of its optional parts last.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let own = [
            &self.base_color_map,
            &self.metallic_roughness_map,
            &self.normal_map,
            &self.occlusion_map,
            &self.emissive_map,
        ];
        own.into_iter()
            .chain(self.clearcoat.iter().flat_map(|part| [&part.map, &part.roughness_map, &part.normal_map]))
            .chain(self.sheen.iter().flat_map(|part| [&part.color_map, &part.roughness_map]))
            .chain(self.specular.iter().flat_map(|part| [&part.map, &part.color_map]))
            .chain(self.transmission.iter().map(|part| &part.map))
            .chain(self.volume.iter().map(|part| &part.thickness_map))
            .chain(self.iridescence.iter().flat_map(|part| [&part.map, &part.thickness_map]))
            .chain(self.anisotropy.iter().map(|part| &part.map))
            .chain(self.specular_glossiness.iter().map(|part| &part.map))
            .chain(self.diffuse_transmission.iter().flat_map(|part| [&part.map, &part.color_map]))
            .chain([&self.height_map])
            .flatten()
            .chain(self.custom.iter().flat_map(|custom| custom.maps.iter().map(|(map, _)| map)))
    }

    /// The same maps, for changing.
    pub(crate) fn textures_mut(&mut self) -> impl Iterator<Item = &mut Texture> {
        [&mut self.base_color_map, &mut self.metallic_roughness_map, &mut self.normal_map]
            .into_iter()
            .chain([&mut self.occlusion_map, &mut self.emissive_map])
            .chain(self.clearcoat.iter_mut().flat_map(|it| [&mut it.map, &mut it.roughness_map, &mut it.normal_map]))
            .chain(self.sheen.iter_mut().flat_map(|it| [&mut it.color_map, &mut it.roughness_map]))
            .chain(self.specular.iter_mut().flat_map(|it| [&mut it.map, &mut it.color_map]))
            .chain(self.transmission.iter_mut().map(|it| &mut it.map))
            .chain(self.volume.iter_mut().map(|it| &mut it.thickness_map))
            .chain(self.iridescence.iter_mut().flat_map(|it| [&mut it.map, &mut it.thickness_map]))
            .chain(self.anisotropy.iter_mut().map(|it| &mut it.map))
            .chain(self.specular_glossiness.iter_mut().map(|it| &mut it.map))
            .chain(self.diffuse_transmission.iter_mut().flat_map(|it| [&mut it.map, &mut it.color_map]))
            .chain([&mut self.height_map])
            .flatten()
            .chain(self.custom.iter_mut().flat_map(|custom| custom.maps.iter_mut().map(|(map, _)| map)))
    }

    /// Whether its alpha hides all of it, whatever its map holds.
    pub(crate) fn is_clear(&self) -> bool {
        match self.alpha_mode {
            _ if self.custom.is_some() => false,
            AlphaMode::Opaque => false,
            AlphaMode::Mask { cutoff } => self.base_color.w < cutoff,
            AlphaMode::Blend => self.base_color.w < 1.0 / 255.0,
        }
    }

    /// The coordinates that tangents must follow, and their transform, if the material needs tangents.
    pub(crate) fn tangent_space(&self) -> Option<(UvSet, Mat2)> {
        let map = self.normal_map.or(self.clearcoat.and_then(|clearcoat| clearcoat.normal_map));
        let map = map.or(self.anisotropy.and_then(|anisotropy| anisotropy.map));
        map.map(|map| (map.uv_set, map.image_from_uv.matrix2))
            .or(self.anisotropy.map(|_| (UvSet::First, Mat2::IDENTITY)))
    }

    pub(crate) fn validate(&self, image_count: usize) -> Result<(), SceneError> {
        let share = |value: f32| (0.0..=1.0).contains(&value);
        let amount = |value: &f32| value.is_finite() && *value >= 0.0;
        require(self.base_color.to_array().iter().all(amount), "the base colour", "finite and not negative")?;
        require(share(self.base_color.w), "the base colour's alpha", "from 0 to 1")?;
        require(share(self.metallic), "metallic", "from 0 to 1")?;
        require(share(self.roughness), "roughness", "from 0 to 1")?;
        require(share(self.occlusion_strength), "the occlusion strength", "from 0 to 1")?;
        require(self.normal_scale.is_finite(), "the normal scale", "finite")?;
        require(self.emissive.to_array().iter().all(amount), "the emissive colour", "finite and not negative")?;
        if let AlphaMode::Mask { cutoff } = self.alpha_mode {
            require(amount(&cutoff), "the alpha cutoff", "finite and not negative")?;
        }
        require(self.height_scale.is_finite(), "the height scale", "finite")?;
        layers::validate(self)?;
        self.custom.iter().try_for_each(CustomMaterial::validate)?;
        for texture in self.textures() {
            texture.image.check(image_count)?;
            require(texture.image_from_uv.is_finite(), "a texture transform", "finite")?;
        }
        Ok(())
    }
}
