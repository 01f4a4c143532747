//! Materials as shaders read them, and the features that each needs at a quality.

use glam::{Affine2, Vec3};
use tegula_device::{Buffer, Device};
use tegula_scene::{AlphaMode, Material, Scene, Texture, UvSet};
use tegula_shading::material as shader;

use super::geometry::Part;
use super::mirror::Mirror;
use super::style::{Coverage, Features, Style};
use super::textures::{Reading, Textures};
use crate::{Quality, Result, Settings};

/// The settings that decide which maps matter.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Detail {
    quality: Quality,
    fades: bool,
    has_environment: bool,
}

/// A material's maps that can change the picture. The others are not even decoded.
#[derive(Clone, Copy)]
struct Maps<'a> {
    base_color: Option<&'a Texture>,
    metallic_roughness: Option<&'a Texture>,
    normal: Option<&'a Texture>,
    occlusion: Option<&'a Texture>,
    emissive: Option<&'a Texture>,
}

impl Detail {
    pub(super) fn of(settings: &Settings) -> Self {
        let fades = settings.quality_weight < 1.0;
        Self { quality: settings.quality, fades, has_environment: settings.has_environment() }
    }

    /// What the scene's primitives read.
    pub(super) fn maps_in(self, scene: &Scene) -> Vec<Reading> {
        let mut used = vec![false; scene.materials().len()];
        let primitives = scene.meshes().iter().flat_map(|mesh| &mesh.primitives);
        primitives.for_each(|primitive| used[primitive.material().index()] = true);
        let materials = scene.materials().iter().zip(used).filter(|(_, used)| *used);
        materials.flat_map(|(material, _)| self.maps_of(material).readings()).flatten().collect()
    }

    fn maps_of(self, material: &Material) -> Maps<'_> {
        let lit = !material.unlit;
        let has_finish = material.metallic > 0.0 || material.roughness > 0.0;
        let is_occluded = self.has_environment && material.occlusion_strength > 0.0;
        Maps {
            base_color: material.base_color_map.as_ref(),
            metallic_roughness: material.metallic_roughness_map.as_ref().filter(|_| lit && has_finish),
            normal: material.normal_map.as_ref().filter(|_| lit && self.quality == Quality::High),
            occlusion: material.occlusion_map.as_ref().filter(|_| lit && is_occluded),
            emissive: material.emissive_map.as_ref().filter(|_| lit && material.emissive != Vec3::ZERO),
        }
    }

    /// Whether the maps that `quality` adds are, in part at least, replaced by their means.
    fn needs_means(self, quality: Quality) -> bool {
        self.quality < quality || (self.quality == quality && self.fades)
    }

    fn features(self, material: &Material, maps: Maps<'_>) -> Features {
        let (high, medium) = (self.quality == Quality::High, self.quality >= Quality::Medium);
        let coverage = match material.alpha_mode {
            AlphaMode::Opaque => Coverage::Opaque,
            AlphaMode::Mask { .. } => Coverage::CutOut,
            AlphaMode::Blend => Coverage::Blended,
        };
        let mut present = maps.textures().into_iter().flatten();
        Features {
            coverage,
            base_color_map: medium && maps.base_color.is_some(),
            normal_map: maps.normal.is_some(),
            metallic_map: high && maps.metallic_roughness.is_some() && material.metallic > 0.0,
            roughness_map: high && maps.metallic_roughness.is_some() && material.roughness > 0.0,
            occlusion_map: high && maps.occlusion.is_some(),
            irradiance_map: medium && self.has_environment && !material.unlit,
            alpha_map: coverage != Coverage::Opaque && maps.base_color.is_some(),
            emissive_map: maps.emissive.is_some(),
            packed_occlusion: high && maps.occlusion.is_some() && maps.occlusion == maps.metallic_roughness,
            second_uv: present.clone().any(|map| map.uv_set == UvSet::Second),
            uv_transforms: present.any(|map| map.image_from_uv != Affine2::IDENTITY),
            vertex_colors: false,
            double_sided: material.double_sided,
            unlit: material.unlit,
            fades_to_medium: self.fades && self.quality == Quality::High,
            fades_to_low: self.fades && self.quality == Quality::Medium,
        }
    }
}

impl<'a> Maps<'a> {
    fn textures(self) -> [Option<&'a Texture>; 5] {
        [self.base_color, self.metallic_roughness, self.normal, self.occlusion, self.emissive]
    }

    /// In the order of [`Self::textures`].
    fn readings(self) -> [Option<Reading>; 5] {
        let (color, data) = (Reading::color, Reading::data);
        [
            self.base_color.map(color),
            self.metallic_roughness.map(data),
            self.normal.map(data),
            self.occlusion.map(data),
            self.emissive.map(color),
        ]
    }
}

pub(super) struct Materials {
    records: Mirror<shader::Material>,
    /// Each material's features and table entries.
    needs: Vec<(Features, Vec<u32>)>,
}

impl Materials {
    pub(super) fn new(device: &Device) -> Result<Self> {
        Ok(Self { records: Mirror::new(device, "materials")?, needs: Vec::new() })
    }

    pub(super) fn buffer(&self) -> &Buffer {
        self.records.buffer()
    }

    /// `textures` has been given the scene's maps.
    pub(super) fn update(
        &mut self,
        device: &Device,
        scene: &Scene,
        detail: Detail,
        textures: &mut Textures,
    ) -> Result<()> {
        self.needs.clear();
        let mut records = Vec::with_capacity(scene.materials().len());
        for material in scene.materials() {
            let wanted = detail.maps_of(material);
            let (readings, sources) = (wanted.readings(), wanted.textures());
            let entries = readings.map(|reading| textures.entry_of(&reading?));
            // A material does without a map whose image is damaged.
            let [base_color, metallic_roughness, normal, occlusion, emissive] =
                std::array::from_fn(|map| entries[map].and(sources[map]));
            let maps = Maps { base_color, metallic_roughness, normal, occlusion, emissive };
            self.needs.push((detail.features(material, maps), entries.into_iter().flatten().collect()));

            let mut mean = |reading: Option<Reading>, quality| match reading {
                Some(reading) if detail.needs_means(quality) => textures.mean_of(device, &reading),
                _ => Ok(Vec3::ONE),
            };
            let [color, finish, _, occlusion, _] = maps.readings();
            let finish = mean(finish, Quality::High)?;
            records.push(shader::Material {
                mean_base_color: mean(color, Quality::Medium)?.into(),
                mean_occlusion: mean(occlusion, Quality::High)?.x,
                mean_roughness: finish.y,
                mean_metallic: finish.z,
                ..record_of(material, std::array::from_fn(|map| map_of(sources[map], entries[map])))
            });
        }
        self.records.replace(device, records)
    }

    pub(super) fn style_of(&self, part: &Part, names_entries: bool) -> Style {
        let (features, entries) = &self.needs[part.material.index()];
        let normal_map = features.normal_map && part.layout.has_tangents;
        Style {
            features: Features { normal_map, vertex_colors: part.layout.has_colors, ..*features },
            page: part.page,
            table_entries: if names_entries { entries.clone() } else { Vec::new() },
        }
    }
}

fn record_of(material: &Material, maps: [shader::Map; 5]) -> shader::Material {
    /// Far beyond what half floats show, and far enough from infinity for the shaders' products.
    const MOST: f32 = 1e6;
    let [base_color_map, metallic_roughness_map, normal_map, occlusion_map, emissive_map] = maps;
    shader::Material {
        base_color: material.base_color.to_array().map(|channel| channel.min(MOST)),
        emission: material.emissive.into(),
        alpha_cutoff: if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.0 },
        normal_scale: material.normal_scale.clamp(-MOST, MOST),
        metallic: material.metallic,
        roughness: material.roughness,
        occlusion_strength: material.occlusion_strength,
        base_color_map,
        metallic_roughness_map,
        normal_map,
        occlusion_map,
        emissive_map,
        ..Default::default()
    }
}

fn map_of(texture: Option<&Texture>, entry: Option<u32>) -> shader::Map {
    let (Some(texture), Some(entry)) = (texture, entry) else { return shader::Map::default() };
    let [u_axis, v_axis, origin] = texture.image_from_uv.to_cols_array_2d();
    shader::Map { entry, uv_set: texture.uv_set.index() as u32, u_axis, v_axis, origin }
}
