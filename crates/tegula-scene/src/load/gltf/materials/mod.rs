//! Materials.

mod layers;

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use glam::{Vec3, Vec4};

use super::schema::{self, TextureInfo};
use super::textures::{Textures, tex_coord};
use super::{Import, item};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::model::{AlphaMode, Material, MaterialId, Texture, UvSet};

/// A material in the scene, with what its primitives must know.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub id: MaterialId,
    /// The `n` of the `TEXCOORD_n` that fills each of a primitive's two UV sets.
    pub tex_coords: [usize; 2],
}

impl Binding {
    pub(super) const DEFAULT: Self = Self { id: MaterialId::DEFAULT, tex_coords: [0, 1] };
}

/// Adds the materials of these meshes, in the file's order. Returns them by their index in the file.
pub(super) fn add(import: &mut Import, meshes: &[usize]) -> Result<HashMap<usize, Binding>, LoadError> {
    let document = import.document;
    let mut used = BTreeSet::new();
    for &index in meshes {
        let mesh = &document.meshes[index];
        for material in mesh.primitives.iter().filter_map(|primitive| primitive.material) {
            item(&document.materials, material.0, "material").map_err(|e| e.within(mesh.name.label("mesh", index)))?;
            used.insert(material.0);
        }
    }
    let mut textures = Textures::default();
    let mut bindings = HashMap::new();
    for index in used {
        let source = &document.materials[index];
        let (label, tex_coords) = (source.name.label("material", index), choose_tex_coords(source));
        let (textures, animated) = (&mut textures, &source.animated[..]);
        let mut converter = Converter { import, textures, label: &label, tex_coords, animated, refusal: None };
        let material = converter.material(source);
        converter.refusal.map_or(Ok(()), Err)?;
        let id = import.scene.add_material(material).map_err(|error| LoadError::from(error).within(&label))?;
        bindings.insert(index, Binding { id, tex_coords });
    }
    Ok(bindings)
}

/// Sets 0 and 1 keep their places. A higher set takes a place that the material does not otherwise read.
fn choose_tex_coords(material: &schema::Material) -> [usize; 2] {
    let wanted: Vec<usize> = material.maps().map(tex_coord).collect();
    let mut places = Binding::DEFAULT.tex_coords;
    for set in &wanted {
        if !places.contains(set)
            && let Some(free) = places.iter_mut().rfind(|place| !wanted.contains(place))
        {
            *free = *set;
        }
    }
    places
}

struct Converter<'a, 'b> {
    import: &'a mut Import<'b>,
    textures: &'a mut Textures,
    label: &'a dyn Display,
    tex_coords: [usize; 2],
    /// The properties that an animation points to.
    animated: &'a [String],
    /// The first image that was past a limit, which ends the loading.
    refusal: Option<LoadError>,
}

impl Converter<'_, '_> {
    fn material(&mut self, source: &schema::Material) -> Material {
        let pbr = &source.pbr_metallic_roughness;
        // A file with the older workflow may have the newer one too, as a fallback for other viewers.
        let older = source.extensions.specular_glossiness.as_ref();
        let (base_color, base_color_map) = match older {
            Some(older) => (
                self.color("diffuseFactor", older.diffuse_factor.as_deref()),
                self.map("diffuseTexture", &older.diffuse_texture),
            ),
            None => (
                self.color("baseColorFactor", pbr.base_color_factor.as_deref()),
                self.map("baseColorTexture", &pbr.base_color_texture),
            ),
        };
        let mut material = Material {
            name: source.name.get(),
            base_color: base_color.unwrap_or(Vec4::ONE),
            base_color_map,
            metallic: self.clamp("metallicFactor", pbr.metallic_factor.unwrap_or(1.0), 1.0),
            roughness: self.clamp("roughnessFactor", pbr.roughness_factor.unwrap_or(1.0), 1.0),
            alpha_mode: self.alpha_mode(source),
            double_sided: source.double_sided.unwrap_or(false),
            unlit: source.extensions.unlit.is_some(),
            ..Material::default()
        };
        // The rest of an unlit material is a fallback for other viewers, and its images need not be read.
        if material.unlit {
            return material;
        }
        if let Some(older) = older {
            self.add_specular_glossiness(&mut material, older);
        } else {
            material.metallic_roughness_map = self.map("metallicRoughnessTexture", &pbr.metallic_roughness_texture);
        }
        material.normal_map = self.map("normalTexture", &source.normal_texture);
        material.normal_scale = source.normal_texture.as_ref().and_then(|info| info.scale).unwrap_or(1.0);
        material.occlusion_map = self.map("occlusionTexture", &source.occlusion_texture);
        let strength = source.occlusion_texture.as_ref().and_then(|info| info.strength);
        material.occlusion_strength = self.clamp("the occlusion strength", strength.unwrap_or(1.0), 1.0);
        material.emissive_map = self.map("emissiveTexture", &source.emissive_texture);
        // Emissive maps are mostly black under a white factor, which alone would make the whole surface glow.
        if material.emissive_map.is_some() == source.emissive_texture.is_some() {
            let color =
                self.color("emissiveFactor", source.emissive_factor.as_deref()).map_or(Vec3::ZERO, Vec4::truncate);
            let strength = source.extensions.emissive_strength.emissive_strength.unwrap_or(1.0);
            material.emissive = color * self.clamp("emissiveStrength", strength, f32::MAX);
        }
        self.add_layers(&mut material, &source.extensions);
        material
    }

    fn alpha_mode(&mut self, source: &schema::Material) -> AlphaMode {
        match source.alpha_mode.as_deref().map(str::to_ascii_uppercase).as_deref() {
            None | Some("OPAQUE") => AlphaMode::Opaque,
            Some("BLEND") => AlphaMode::Blend,
            Some("MASK") => {
                AlphaMode::Mask { cutoff: self.clamp("alphaCutoff", source.alpha_cutoff.unwrap_or(0.5), f32::MAX) }
            }
            Some(other) => {
                self.warn(WarningKind::Mended, format_args!("{other:?} is not an alpha mode; it is drawn opaque"));
                AlphaMode::Opaque
            }
        }
    }

    fn map(&mut self, property: &str, info: &Option<TextureInfo>) -> Option<Texture> {
        let info = info.as_ref()?;
        let found = match self.tex_coords.iter().position(|&set| set == tex_coord(info)) {
            Some(place) => {
                let uv_set = [UvSet::First, UvSet::Second][place];
                self.textures.get(self.import, info).map(|texture| texture.map(|texture| texture.with_uv_set(uv_set)))
            }
            None => Err(LoadError::unsupported("a material can read only two UV sets")),
        };
        found.unwrap_or_else(|error| {
            if error.kind() == LoadErrorKind::TooLarge {
                self.refusal.get_or_insert(error);
            } else {
                self.warn(WarningKind::Texture, format_args!("{property} is left out: {error}"));
            }
            None
        })
    }

    /// Colours above 1 break glTF's rules, but viewers show them and models count on it.
    fn color(&mut self, property: &str, values: Option<&[f32]>) -> Option<Vec4> {
        let (rgb, alpha) = match *values? {
            [r, g, b] => ([r, g, b], 1.0),
            [r, g, b, alpha] => ([r, g, b], alpha),
            _ => {
                self.warn(WarningKind::Mended, format_args!("{property} is not a colour, and is ignored"));
                return None;
            }
        };
        Some(
            Vec3::from(rgb.map(|value| self.clamp(property, value, f32::MAX))).extend(self.clamp(property, alpha, 1.0)),
        )
    }

    fn clamp(&mut self, property: &str, value: f32, most: f32) -> f32 {
        /// Exporters overshoot by a rounding error, which is not worth a warning.
        const SLACK: f32 = 1e-4;
        let clamped = value.clamp(0.0, most);
        if (clamped - value).abs() > SLACK {
            self.warn(WarningKind::Mended, format_args!("{property} is out of range; {value} became {clamped}"));
        }
        clamped
    }

    fn warn(&mut self, kind: WarningKind, message: impl Display) {
        self.import.warnings.add(kind, format_args!("{}: {message}", self.label));
    }
}
