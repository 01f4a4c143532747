//! Materials as shaders read them, and the features that each needs at a quality.

mod custom;
mod extensions;
mod finish;
mod room;

use std::collections::BTreeSet;

pub(crate) use custom::Custom;
use finish::Finish;
use glam::{Affine2, Vec3};
use room::Room;
use tegula_device::Device;
use tegula_scene::{AlphaMode, Material, Scene, Texture, Topology, UvSet};
use tegula_shading::material as shader;

use crate::resident::features::{Coverage, Features, Lobes};
use crate::resident::geometry::Part;
use crate::resident::mirror::Mirror;
use crate::resident::pipeline_key::{ByTier, PipelineKey};
use crate::resident::textures::{Reading, Textures};
use crate::{Aov, Quality, Result, Settings};

/// Each tier's quality, and whether it fades into the next lower one.
const QUALITY_TIERS: ByTier<(Quality, bool)> = [
    (Quality::Low, false),
    (Quality::Medium, true),
    (Quality::Medium, false),
    (Quality::High, true),
    (Quality::High, false),
];
/// From here on a blended surface counts as there, in shadow maps and extra outputs.
const BLENDED_CUTOFF: f32 = 0.5;

/// Far beyond what half floats show, and far enough from infinity for the shaders' products.
const MOST: f32 = 1e6;

/// The settings that decide which maps matter.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct MapSettings {
    /// `None` if each object has its own.
    quality: Option<Quality>,
    has_environment: bool,
    tessellates: bool,
    anisotropy: u16,
    finish: Finish,
    /// Which maps the results read. Colour reads them all.
    color: bool,
    pub normals: bool,
    albedo: bool,
}

/// A material's maps that can change the picture. The others are not even decoded.
#[derive(Clone, Copy)]
struct Maps<'a> {
    base_color: Option<&'a Texture>,
    metallic_roughness: Option<&'a Texture>,
    normal: Option<&'a Texture>,
    occlusion: Option<&'a Texture>,
    emissive: Option<&'a Texture>,
    height: Option<&'a Texture>,
}

impl MapSettings {
    pub(super) fn of(settings: &Settings) -> Self {
        Self {
            quality: settings.common_quality(),
            has_environment: settings.has_environment(),
            tessellates: settings.tessellation.is_some(),
            anisotropy: settings.anisotropy,
            finish: Finish::of(settings),
            color: settings.color,
            normals: settings.color || settings.aovs.contains(&Aov::Normal),
            albedo: settings.color || settings.aovs.contains(&Aov::Albedo),
        }
    }

    /// The maps of the scene's primitives, each with whether a result reads it.
    pub(super) fn maps_in(self, scene: &Scene) -> Vec<(Reading, bool)> {
        let mut used = vec![false; scene.materials().len()];
        let primitives = scene.meshes().iter().flat_map(|mesh| &mesh.primitives);
        primitives.for_each(|primitive| used[primitive.material().index()] = true);
        let materials = scene.materials().iter().zip(used).filter(|(_, used)| *used);
        let readings = |material: &Material| {
            let has_alpha = Coverage::of(material) != Coverage::Opaque;
            // In the order of `Maps::textures`. A height map moves every result.
            let needed = [self.albedo || has_alpha, self.color, self.normals, self.color, self.color, true];
            let core = self.maps_of(material).readings(self.anisotropy).into_iter().zip(needed);
            let extended = extensions::maps_of(material, self.anisotropy).map(|map| (map.map(|map| map.1), self.color));
            // A user's shader may cut holes by any map.
            let own = material.custom.iter().flat_map(|custom| custom::readings_of(custom, self.anisotropy));
            let all = core.chain(extended).chain(own.map(|reading| (Some(reading), true)));
            Vec::from_iter(
                all.filter_map(|(reading, is_needed)| Some((reading?, is_needed || material.custom.is_some()))),
            )
        };
        materials.flat_map(|(material, _)| readings(&self.finish.over(material))).collect()
    }

    fn maps_of(self, material: &Material) -> Maps<'_> {
        let lit = !material.unlit;
        let has_finish = material.metallic > 0.0 || material.roughness > 0.0;
        let is_occluded = self.has_environment && material.occlusion_strength > 0.0;
        Maps {
            base_color: material.base_color_map.as_ref(),
            metallic_roughness: material.metallic_roughness_map.as_ref().filter(|_| lit && has_finish),
            normal: material.normal_map.as_ref().filter(|_| lit && self.quality.is_none_or(|all| all == Quality::High)),
            occlusion: material.occlusion_map.as_ref().filter(|_| lit && is_occluded),
            emissive: material.emissive_map.as_ref().filter(|_| lit && material.emissive != Vec3::ZERO),
            height: material.height_map.as_ref().filter(|_| self.tessellates && material.height_scale != 0.0),
        }
    }

    /// Whether the maps that `quality` adds are, in part at least, replaced by their means.
    fn needs_means(self, quality: Quality) -> bool {
        self.quality.is_none_or(|all| all < quality)
    }

    fn features(self, material: &Material, maps: Maps<'_>, tier: (Quality, bool)) -> Features {
        let (quality, fades) = self.quality.map_or(tier, |all| (all, false));
        let (high, medium) = (quality == Quality::High, quality >= Quality::Medium);
        let coverage = Coverage::of(material);
        Features {
            coverage,
            base_color_map: medium && maps.base_color.is_some() && self.finish.has_own_colors(),
            vertex_colors: self.finish.has_own_colors(),
            normal_map: high && maps.normal.is_some(),
            metallic_map: high && maps.metallic_roughness.is_some() && material.metallic > 0.0,
            roughness_map: high && maps.metallic_roughness.is_some() && material.roughness > 0.0,
            occlusion_map: high && maps.occlusion.is_some(),
            irradiance_map: medium && self.has_environment && !material.unlit,
            alpha_map: coverage != Coverage::Opaque && maps.base_color.is_some(),
            emissive_map: maps.emissive.is_some(),
            packed_occlusion: high && maps.occlusion.is_some() && maps.occlusion == maps.metallic_roughness,
            double_sided: material.double_sided,
            unlit: material.unlit,
            fades_to_medium: fades && high,
            fades_to_low: fades && !high,
            ..Features::default()
        }
    }
}

impl<'a> Maps<'a> {
    fn textures(self) -> [Option<&'a Texture>; 6] {
        [self.base_color, self.metallic_roughness, self.normal, self.occlusion, self.emissive, self.height]
    }

    /// In the order of [`Self::textures`].
    fn readings(self, anisotropy: u16) -> [Option<Reading>; 6] {
        let (color, data) = (|map| Reading::color(map, anisotropy), |map| Reading::data(map, anisotropy));
        [
            self.base_color.map(color),
            self.metallic_roughness.map(data),
            self.normal.map(data),
            self.occlusion.map(data),
            self.emissive.map(color),
            self.height.map(|map| Reading::data(map, 1)),
        ]
    }
}

/// What drawing one material takes.
struct Needs {
    features: ByTier<Features>,
    table_entries: Vec<u32>,
    glows: bool,
    custom: Option<Custom>,
}

pub(crate) struct Materials {
    pub(super) records: Mirror<shader::Material>,
    needs: Vec<Needs>,
    /// The table entries of all height maps.
    pub height_entries: BTreeSet<u32>,
    /// Of the maps that the device has no room for.
    pub(super) warnings: Vec<String>,
}

impl Materials {
    pub(super) fn new(device: &Device) -> Result<Self> {
        let records = Mirror::new(device, "materials")?;
        Ok(Self { records, needs: Vec::new(), height_entries: BTreeSet::new(), warnings: Vec::new() })
    }

    /// `textures` has been given the scene's maps.
    pub(super) fn update(
        &mut self,
        device: &Device,
        scene: &Scene,
        map_settings: MapSettings,
        textures: &mut Textures,
    ) -> Result<()> {
        self.needs.clear();
        self.warnings.clear();
        let mut heights = Room::of_dispatch(device);
        let mut records = Vec::with_capacity(scene.materials().len());
        for (index, material) in scene.materials().iter().enumerate() {
            let material = &*map_settings.finish.over(material);
            let wanted = map_settings.maps_of(material);
            let (readings, sources) = (wanted.readings(map_settings.anisotropy), wanted.textures());
            let mut entries = readings.map(|reading| textures.entry_of(&reading?));
            let mut extended = extensions::maps_of(material, map_settings.anisotropy)
                .map(|map| map.and_then(|(texture, reading)| Some((texture, textures.entry_of(&reading)?))));

            let [shading_entries @ .., height_entry] = &mut entries;
            let mut room = Room::of_draw(device, material, shading_entries.iter().flatten().copied());
            // The last ones, those of transmission, change a surface most.
            let lost_extended =
                extended.iter_mut().rev().filter_map(|map| map.take_if(|map| !room.admits(map.1))).count();
            let custom =
                material.custom.as_ref().map(|it| Custom::new(it, map_settings.anisotropy, textures, &mut room));
            let (custom, lost_custom) = custom.transpose()?.unzip();
            let lost_height = height_entry.take_if(|entry| !heights.admits(*entry)).is_some();
            self.warn_of(material, index, lost_extended + lost_custom.unwrap_or(0) + usize::from(lost_height));

            // A material does without a map whose image is damaged.
            let [base_color, metallic_roughness, normal, occlusion, emissive, height] =
                std::array::from_fn(|map| entries[map].and(sources[map]));
            let maps = Maps { base_color, metallic_roughness, normal, occlusion, emissive, height };
            let more_maps = extended.iter().any(Option::is_some) || custom.as_ref().is_some_and(Custom::has_maps);
            let lobes = extensions::lobes_of(material).filter(|_| custom.is_none());
            let mut present =
                maps.textures().into_iter().flatten().chain(extended.iter().flatten().map(|(texture, _)| texture));
            let second_uv = present.clone().any(|map| map.uv_set == UvSet::Second);
            let uv_transforms = present.any(|map| map.image_from_uv != Affine2::IDENTITY);
            self.needs.push(Needs {
                features: QUALITY_TIERS.map(|tier| Features {
                    lobes,
                    more_maps,
                    custom: custom.as_ref().map(|_| index),
                    second_uv,
                    uv_transforms,
                    ..map_settings.features(material, maps, tier)
                }),
                table_entries: room.entries.into_iter().collect(),
                glows: material.unlit || material.emissive != Vec3::ZERO,
                custom,
            });

            let mut mean = |reading: Option<Reading>, quality| match reading {
                Some(reading) if map_settings.needs_means(quality) => textures.mean_of(device, &reading),
                _ => Ok(Vec3::ONE),
            };
            let [color, finish, _, occlusion, ..] = maps.readings(map_settings.anisotropy);
            let finish = mean(finish, Quality::High)?;
            records.push(shader::Material {
                mean_base_color: mean(color.filter(|_| map_settings.finish.has_own_colors()), Quality::Medium)?.into(),
                mean_occlusion: mean(occlusion, Quality::High)?.x,
                mean_roughness: finish.y,
                mean_metallic: finish.z,
                extensions: extensions::record_of(material, extended.map(map_of)),
                height_scale: height.map_or(0.0, |_| material.height_scale),
                ..record_of(material, std::array::from_fn(|map| map_of(sources[map].copied().zip(entries[map]))))
            });
        }
        self.height_entries = heights.entries;
        self.records.replace(device, records)
    }

    /// Of `lost` maps, and of extensions that a user's shader takes the place of.
    fn warn_of(&mut self, material: &Material, index: usize, lost: usize) {
        let name = || material.name.as_ref().map_or(index.to_string(), |name| format!("{name:?}"));
        if lost > 0 {
            self.warnings
                .push(format!("material {} does without {lost} of its maps: the device binds no more at once", name()));
        }
        if material.custom.is_some() && extensions::lobes_of(material).is_some() {
            self.warnings
                .push(format!("material {} has a shader of its own, and is drawn without its extensions", name()));
        }
    }

    pub(crate) fn custom(&self, key: &PipelineKey) -> Option<&Custom> {
        self.needs[key.features.custom?].custom.as_ref()
    }

    /// How far each material moves vertices.
    pub(super) fn reaches(&self) -> Vec<f32> {
        self.needs.iter().map(|needs| needs.custom.as_ref().map_or(0.0, Custom::reach)).collect()
    }

    /// All that shadow maps read of the materials.
    pub(super) fn as_casters(&self) -> Vec<impl PartialEq + use<>> {
        let as_caster = |(needs, record): (&Needs, &shader::Material)| {
            let features = needs.features[0];
            let holes = (record.base_color[3], record.alpha_cutoff, record.base_color_map);
            let holes = (features.coverage != Coverage::Opaque).then_some(holes);
            let (custom, height) =
                (needs.custom.clone().map(|it| (it, *record)), (record.height_scale, record.height_map));
            (features.of_shape(), features.casts_shadow(), needs.glows, holes, custom, height)
        };
        self.needs.iter().zip(self.records.items()).map(as_caster).collect()
    }

    /// Unless a result `reads_normals`, the tangents that a normal map needs may not have been made.
    pub(super) fn keys_of(&self, part: &Part, names_entries: bool, reads_normals: bool) -> ByTier<PipelineKey> {
        let has_tangents = part.layout.has_tangents || (!reads_normals && part.layout.uv_sets > 0);
        let needs = &self.needs[part.material.index()];
        needs.features.map(|features| PipelineKey {
            features: Features {
                normal_map: features.normal_map && has_tangents,
                lobes: features.lobes.filter(|_| part.is_lit).map(|lobes| Lobes {
                    tangents: lobes.tangents && has_tangents,
                    anisotropy: lobes.anisotropy && has_tangents,
                    ..lobes
                }),
                more_maps: features.more_maps && (part.is_lit || features.custom.is_some()),
                vertex_colors: features.vertex_colors && part.layout.has_colors,
                double_sided: features.double_sided && part.topology == Topology::Triangles,
                unlit: features.unlit || !part.is_lit,
                is_point: part.topology == Topology::Points,
                is_line: part.topology == Topology::Lines,
                ..features
            },
            page: part.page,
            table_entries: if names_entries { needs.table_entries.clone() } else { Vec::new() },
            glows: needs.glows,
        })
    }
}

fn record_of(material: &Material, maps: [shader::Map; 6]) -> shader::Material {
    let [base_color_map, metallic_roughness_map, normal_map, occlusion_map, emissive_map, height_map] = maps;
    shader::Material {
        base_color: material.base_color.to_array().map(|channel| channel.min(MOST)),
        emission: if material.unlit { [0.0; 3] } else { material.emissive.into() },
        alpha_cutoff: if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { BLENDED_CUTOFF },
        normal_scale: material.normal_scale.clamp(-MOST, MOST),
        metallic: material.metallic,
        roughness: material.roughness,
        occlusion_strength: material.occlusion_strength,
        base_color_map,
        metallic_roughness_map,
        normal_map,
        occlusion_map,
        emissive_map,
        height_map,
        ..Default::default()
    }
}

fn map_of(map: Option<(Texture, u32)>) -> shader::Map {
    let Some((texture, entry)) = map else { return shader::Map { entry: shader::NO_MAP, ..Default::default() } };
    let [u_axis, v_axis, origin] = texture.image_from_uv.to_cols_array_2d();
    shader::Map { entry, uv_set: texture.uv_set.index() as u32, u_axis, v_axis, origin }
}
