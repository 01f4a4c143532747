//! An imported model's materials as glTF's, with their factors in range.

use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec3};
use tegula_import::{self as described, Map, Part};

use super::images::{Images, Use};
use crate::error::{LoadError, WarningKind};
use crate::load::plain::{ITEM_BYTES, Import, default_material};
use crate::model::{AlphaMode, Clearcoat, Material, MaterialId, Sampler, Texture, UvSet, Wrap};

/// One of the model's materials, or the default, as a part needs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    material: Option<usize>,
    is_one_sided: bool,
    /// Whether the part's vertex colours replace the material's colour or the default grey. Otherwise they multiply.
    is_white: bool,
    /// Whether the part's vertex colours are not all opaque.
    has_alpha: bool,
}

pub(super) struct Materials {
    sources: Vec<described::Material>,
    images: Images,
    /// Whether a part without a material or colours is grey, as in STL. Otherwise it has glTF's default.
    is_for_shapes: bool,
    added: HashMap<Variant, MaterialId>,
}

impl Materials {
    pub(super) fn new(sources: Vec<described::Material>, images: Vec<described::Image>, is_for_shapes: bool) -> Self {
        Self { sources, images: Images::new(images), is_for_shapes, added: HashMap::new() }
    }

    /// The scene's material for a part.
    pub(super) fn add(&mut self, part: &Part, import: &mut Import) -> Result<MaterialId, LoadError> {
        let is_painted = part.colors.iter().any(|color| color.truncate() != Vec3::ONE);
        let variant = Variant {
            material: part.material,
            is_one_sided: part.is_one_sided,
            is_white: part
                .material
                .map_or(!part.colors.is_empty(), |index| is_painted && self.sources[index].has_stock_color()),
            has_alpha: part.colors.iter().any(|color| color.w < 1.0),
        };
        if let Some(&id) = self.added.get(&variant) {
            return Ok(id);
        }
        import.resources.budget.spend(1, ITEM_BYTES, "its materials")?;
        let mut material = match variant.material {
            Some(index) => Converter { images: &mut self.images, import }.material(&self.sources[index])?,
            None if variant.is_white || !self.is_for_shapes => default_material(),
            None => Material::bare(),
        };
        material.double_sided = !variant.is_one_sided;
        if variant.is_white {
            material.base_color = Vec3::ONE.extend(material.base_color.w);
        }
        if variant.has_alpha && material.alpha_mode == AlphaMode::Opaque {
            material.alpha_mode = AlphaMode::Blend;
        }
        Ok(*self.added.entry(variant).or_insert(import.scene.add_material(material)?))
    }
}

struct Converter<'a, 'b> {
    images: &'a mut Images,
    import: &'a mut Import<'b>,
}

impl Converter<'_, '_> {
    fn material(&mut self, source: &described::Material) -> Result<Material, LoadError> {
        let (color, opacity_map) = (self.readable(source.color_map)?, self.readable(source.opacity_map)?);
        let (roughness, metalness) = (self.readable(source.roughness_map)?, self.readable(source.metallic_map)?);
        let (occlusion, emission) = (self.readable(source.occlusion_map)?, self.readable(source.emissive_map)?);
        let pick = |map: Map| (map.image, map.channel);
        let as_it_is = |map: Map| (map, Use::AsItIs(map.image));
        let base = match opacity_map {
            Some(map) => Some((color.unwrap_or(map), Use::ColorAndOpacity(color.map(|color| color.image), pick(map)))),
            None => color.map(as_it_is),
        };
        let packed = Use::RoughnessAndMetalness(roughness.map(pick), metalness.map(pick));
        let normals = match self.readable(source.normal_map)? {
            Some(map) => Some(as_it_is(map)),
            None => self.readable(source.bump_map)?.map(|map| (map, Use::Bump(map.image))),
        };
        self.check_placement(color, opacity_map, "an opacity map is placed as its colour map is");
        self.check_placement(roughness, metalness, "a metalness map is placed as its roughness map is");

        let opacity = share(source.opacity, 1.0);
        // A factor beside a map is meant for that map. Alone, it would make all the surface metal, or glow.
        let metallic = if source.metallic_map.is_some() && metalness.is_none() { 0.0 } else { source.metallic };
        let emissive = if source.emissive_map.is_some() && emission.is_none() { Vec3::ZERO } else { source.emissive };
        Ok(Material {
            name: source.name.clone(),
            base_color: source.color.map(|value| amount(value, 1.0)).extend(opacity),
            base_color_map: self.texture(base)?,
            alpha_mode: match source.cutoff {
                Some(cutoff) => AlphaMode::Mask { cutoff: share(cutoff, 0.5) },
                None if opacity < 1.0 || opacity_map.is_some() => AlphaMode::Blend,
                None => AlphaMode::Opaque,
            },
            metallic: share(metallic, 0.0),
            roughness: share(source.roughness, 1.0),
            metallic_roughness_map: self.texture(roughness.or(metalness).map(|map| (map, packed)))?,
            normal_map: self.texture(normals)?,
            normal_scale: if source.normal_scale.is_finite() { source.normal_scale } else { 1.0 },
            occlusion_map: self.texture(occlusion.map(|map| (map, Use::Occlusion(pick(map)))))?,
            emissive: emissive.map(|value| amount(value, 0.0)),
            emissive_map: self.texture(emission.map(as_it_is))?,
            ior: amount(source.ior, 1.5).max(1.0),
            clearcoat: (source.clearcoat > 0.0).then(|| Clearcoat {
                factor: share(source.clearcoat, 0.0),
                roughness: share(source.clearcoat_roughness, 0.0),
                ..Clearcoat::default()
            }),
            unlit: source.unlit,
            ..Material::default()
        })
    }

    fn readable(&mut self, map: Option<Map>) -> Result<Option<Map>, LoadError> {
        let Some(map) = map else { return Ok(None) };
        Ok(self.images.open(map.image, self.import)?.then_some(map))
    }

    /// Warns if two maps that become one lie differently on the surface.
    fn check_placement(&mut self, first: Option<Map>, second: Option<Map>, outcome: &str) {
        if first.zip(second).is_some_and(|(a, b)| (a.uv_set, a.image_from_uv) != (b.uv_set, b.image_from_uv)) {
            self.import.warnings.add(WarningKind::Texture, outcome);
        }
    }

    fn texture(&mut self, wanted: Option<(Map, Use)>) -> Result<Option<Texture>, LoadError> {
        let Some((map, usage)) = wanted else { return Ok(None) };
        let [wrap_u, wrap_v] = map.wrap.map(|wrap| match wrap {
            described::Wrap::Repeat => Wrap::Repeat,
            described::Wrap::Mirror => Wrap::MirroredRepeat,
            described::Wrap::Clamp => Wrap::ClampToEdge,
        });
        // The model's `v` runs up, and the scene's down.
        let flip = Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y);
        let image_from_uv = Some(flip * map.image_from_uv * flip).filter(Affine2::is_finite).unwrap_or_default();
        let texture = Texture::new(self.images.add(usage, self.import)?).with_transform(image_from_uv);
        let texture = texture.with_uv_set(if map.uv_set == 0 { UvSet::First } else { UvSet::Second });
        Ok(Some(texture.with_sampler(Sampler::default().with_wrap(wrap_u, wrap_v))))
    }
}

/// A value that is finite and not negative.
fn amount(value: f32, default: f32) -> f32 {
    if value.is_finite() { value.max(0.0) } else { default }
}

/// A value from 0 to 1.
fn share(value: f32, default: f32) -> f32 {
    amount(value, default).min(1.0)
}
