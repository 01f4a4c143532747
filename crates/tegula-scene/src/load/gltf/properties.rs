//! The properties of materials, lights and cameras that `KHR_animation_pointer` can name, and how each is set.
//!
//! A spline overshoots, so every setter clamps its value to what a scene accepts.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use glam::{Vec2, Vec3, Vec4};

use super::schema::{self, TextureInfo};
use super::textures::image_from_uv;
use crate::model::{AlphaMode, Camera, Light, LightKind, Material, Projection, Setter, Texture};

/// What a path below an item leads to.
pub(super) struct Property<T> {
    /// Paths that are set together, as a texture's offset, rotation and scale are, have the same group.
    pub group: String,
    /// The numbers of the whole group, for those that no channel animates.
    pub rest: Vec<f32>,
    /// Which of them the path names.
    pub place: Range<usize>,
    pub set: Setter<T>,
}

impl<T> Property<T> {
    fn alone(path: &str, width: usize, set: Setter<T>) -> Self {
        Self { group: path.into(), rest: vec![0.0; width], place: 0..width, set }
    }
}

fn share(values: &[f32]) -> f32 {
    values[0].clamp(0.0, 1.0)
}

fn amount(values: &[f32]) -> f32 {
    values[0].max(0.0)
}

fn color(values: &[f32]) -> Vec3 {
    Vec3::from_slice(values).max(Vec3::ZERO)
}

/// Sets a field of one of a material's optional parts, if it has that.
macro_rules! in_part {
    ($part:ident.$field:ident = $value:expr) => {
        |material, values| material.$part.iter_mut().for_each(|part| part.$field = $value(values))
    };
}

pub(super) fn of_material(source: &schema::Material, path: &str) -> Option<Property<Material>> {
    if let Some((map, part)) = path.split_once("/extensions/KHR_texture_transform/") {
        return of_texture(source, map, part);
    }
    let (width, set): (usize, Setter<Material>) = match within_extension(path) {
        "emissiveFactor" => return Some(of_emission(source, 0..3)),
        "emissive_strength/emissiveStrength" => return Some(of_emission(source, 3..4)),
        "pbrMetallicRoughness/baseColorFactor" => (4, |it, values| it.base_color = base_color(values)),
        "pbrMetallicRoughness/metallicFactor" => (1, |it, values| it.metallic = share(values)),
        "pbrMetallicRoughness/roughnessFactor" => (1, |it, values| it.roughness = share(values)),
        "normalTexture/scale" => (1, |it, values| it.normal_scale = values[0]),
        "occlusionTexture/strength" => (1, |it, values| it.occlusion_strength = share(values)),
        "alphaCutoff" => (1, |it, values| {
            if let AlphaMode::Mask { cutoff } = &mut it.alpha_mode {
                *cutoff = amount(values);
            }
        }),
        "ior/ior" => (1, |it, values| it.ior = values[0].max(1.0)),
        "anisotropy/anisotropyStrength" => (1, in_part!(anisotropy.strength = share)),
        "anisotropy/anisotropyRotation" => (1, in_part!(anisotropy.rotation = |it: &[f32]| it[0])),
        "clearcoat/clearcoatFactor" => (1, in_part!(clearcoat.factor = share)),
        "clearcoat/clearcoatRoughnessFactor" => (1, in_part!(clearcoat.roughness = share)),
        "clearcoat/clearcoatNormalTexture/scale" => (1, in_part!(clearcoat.normal_scale = |it: &[f32]| it[0])),
        "diffuse_transmission/diffuseTransmissionFactor" => (1, in_part!(diffuse_transmission.factor = share)),
        "diffuse_transmission/diffuseTransmissionColorFactor" => (3, in_part!(diffuse_transmission.color = color)),
        "dispersion/dispersion" => (1, |it, values| it.dispersion = amount(values)),
        "iridescence/iridescenceFactor" => (1, in_part!(iridescence.factor = share)),
        "iridescence/iridescenceIor" => (1, in_part!(iridescence.ior = |it: &[f32]| it[0].max(1.0))),
        "iridescence/iridescenceThicknessMinimum" => (1, in_part!(iridescence.min_thickness = amount)),
        "iridescence/iridescenceThicknessMaximum" => (1, in_part!(iridescence.max_thickness = amount)),
        "sheen/sheenColorFactor" => (3, in_part!(sheen.color = color)),
        "sheen/sheenRoughnessFactor" => (1, in_part!(sheen.roughness = share)),
        "specular/specularFactor" => (1, in_part!(specular.factor = share)),
        "specular/specularColorFactor" => (3, in_part!(specular.color = color)),
        "transmission/transmissionFactor" => (1, in_part!(transmission.factor = share)),
        "volume/thicknessFactor" => (1, in_part!(volume.thickness = amount)),
        "volume/attenuationColor" => (3, in_part!(volume.attenuation_color = color)),
        "volume/attenuationDistance" => (1, in_part!(volume.attenuation_distance = distance)),
        _ => return None,
    };
    Some(Property::alone(path, width, set))
}

fn within_extension(path: &str) -> &str {
    path.strip_prefix("extensions/KHR_materials_").unwrap_or(path)
}

fn base_color(values: &[f32]) -> Vec4 {
    color(values).extend(share(&values[3..]))
}

fn distance(values: &[f32]) -> Option<f32> {
    Some(values[0]).filter(|&distance| distance > 0.0)
}

/// A material keeps the product of the emissive colour and its strength.
fn of_emission(source: &schema::Material, place: Range<usize>) -> Property<Material> {
    let factor = source.emissive_factor.as_deref().and_then(|factor| factor.get(..3)).unwrap_or(&[0.0; 3]);
    let rest = [factor, &[source.extensions.emissive_strength.emissive_strength.unwrap_or(1.0)]].concat();
    let set: Setter<Material> = match source.emissive_texture {
        None => set_emission,
        // Without its map the whole surface would glow.
        Some(_) => |material, values| material.emissive_map.map_or((), |_| set_emission(material, values)),
    };
    Property { group: "emission".into(), rest, place, set }
}

fn set_emission(material: &mut Material, values: &[f32]) {
    material.emissive = color(values) * amount(&values[3..]);
}

/// `part` is the offset, the rotation or the scale of the texture at the path `map`.
fn of_texture(source: &schema::Material, map: &str, part: &str) -> Option<Property<Material>> {
    let (pbr, all) = (&source.pbr_metallic_roughness, &source.extensions);
    macro_rules! map {
        (($info:expr) => $map:ident) => {
            (&$info, |material, values| set_transform(&mut material.$map, values))
        };
        ($part:ident.$info:ident => $map:ident) => {
            (&all.$part.as_ref()?.$info, |material, values| {
                material.$part.iter_mut().for_each(|part| set_transform(&mut part.$map, values))
            })
        };
    }
    let (info, set): (&Option<TextureInfo>, Setter<Material>) = match within_extension(map) {
        "pbrMetallicRoughness/baseColorTexture" => map!((pbr.base_color_texture) => base_color_map),
        "pbrMetallicRoughness/metallicRoughnessTexture" => {
            map!((pbr.metallic_roughness_texture) => metallic_roughness_map)
        }
        "normalTexture" => map!((source.normal_texture) => normal_map),
        "occlusionTexture" => map!((source.occlusion_texture) => occlusion_map),
        "emissiveTexture" => map!((source.emissive_texture) => emissive_map),
        "anisotropy/anisotropyTexture" => map!(anisotropy.anisotropy_texture => map),
        "clearcoat/clearcoatTexture" => map!(clearcoat.clearcoat_texture => map),
        "clearcoat/clearcoatRoughnessTexture" => map!(clearcoat.clearcoat_roughness_texture => roughness_map),
        "clearcoat/clearcoatNormalTexture" => map!(clearcoat.clearcoat_normal_texture => normal_map),
        "diffuse_transmission/diffuseTransmissionTexture" => {
            map!(diffuse_transmission.diffuse_transmission_texture => map)
        }
        "diffuse_transmission/diffuseTransmissionColorTexture" => {
            map!(diffuse_transmission.diffuse_transmission_color_texture => color_map)
        }
        "iridescence/iridescenceTexture" => map!(iridescence.iridescence_texture => map),
        "iridescence/iridescenceThicknessTexture" => map!(iridescence.iridescence_thickness_texture => thickness_map),
        "sheen/sheenColorTexture" => map!(sheen.sheen_color_texture => color_map),
        "sheen/sheenRoughnessTexture" => map!(sheen.sheen_roughness_texture => roughness_map),
        "specular/specularTexture" => map!(specular.specular_texture => map),
        "specular/specularColorTexture" => map!(specular.specular_color_texture => color_map),
        "transmission/transmissionTexture" => map!(transmission.transmission_texture => map),
        "volume/thicknessTexture" => map!(volume.thickness_texture => thickness_map),
        _ => return None,
    };
    let place = match part {
        "offset" => 0..2,
        "rotation" => 2..3,
        "scale" => 3..5,
        _ => return None,
    };
    let transform = &info.as_ref()?.extensions.transform;
    let rest = [&transform.offset[..], &[transform.rotation], &transform.scale.unwrap_or([1.0; 2])].concat();
    Some(Property { group: map.into(), rest, place, set })
}

fn set_transform(map: &mut Option<Texture>, values: &[f32]) {
    if let Some(map) = map {
        map.image_from_uv = image_from_uv(Vec2::from_slice(values), values[2], Vec2::from_slice(&values[3..]));
    }
}

pub(super) fn of_light(light: &Light, path: &str) -> Option<Property<Light>> {
    let cone = |place: Range<usize>| {
        let LightKind::Spot { inner_angle, outer_angle } = light.kind else { return None };
        let set: Setter<Light> = |light, angles| {
            let outer_angle = angles[1].clamp(0.0, FRAC_PI_2);
            light.kind = LightKind::Spot { inner_angle: angles[0].clamp(0.0, outer_angle), outer_angle };
        };
        Some(Property { group: "cone".into(), rest: vec![inner_angle, outer_angle], place, set })
    };
    match path {
        "color" => Some(Property::alone(path, 3, |light, values| light.color = color(values))),
        "intensity" => Some(Property::alone(path, 1, |light, values| light.intensity = amount(values))),
        "range" => Some(Property::alone(path, 1, |light, values| {
            light.range = distance(values).filter(|_| light.kind != LightKind::Directional);
        })),
        "spot/innerConeAngle" => cone(0..1),
        "spot/outerConeAngle" => cone(1..2),
        _ => None,
    }
}

/// A lens has no nearest valid value, so a scene passes over one that makes no sense.
pub(super) fn of_camera(camera: &Camera, path: &str) -> Option<Property<Camera>> {
    macro_rules! in_lens {
        ($kind:ident.$field:ident = $value:expr) => {
            |camera, values| {
                if let Projection::$kind { $field, .. } = &mut camera.projection {
                    *$field = $value(f64::from(values[0]));
                }
            }
        };
    }
    let set: Setter<Camera> = match (camera.projection, path) {
        (Projection::Perspective { .. }, "perspective/yfov") => in_lens!(Perspective.fov_y = f64::from),
        (Projection::Perspective { .. }, "perspective/aspectRatio") => in_lens!(Perspective.aspect_ratio = Some),
        (Projection::Perspective { .. }, "perspective/znear") => in_lens!(Perspective.near = f64::from),
        (Projection::Perspective { .. }, "perspective/zfar") => in_lens!(Perspective.far = Some),
        (Projection::Orthographic { .. }, "orthographic/xmag") => in_lens!(Orthographic.width = both_halves),
        (Projection::Orthographic { .. }, "orthographic/ymag") => in_lens!(Orthographic.height = both_halves),
        (Projection::Orthographic { .. }, "orthographic/znear") => in_lens!(Orthographic.near = f64::from),
        (Projection::Orthographic { .. }, "orthographic/zfar") => in_lens!(Orthographic.far = f64::from),
        _ => return None,
    };
    Some(Property::alone(path, 1, set))
}

fn both_halves(magnification: f64) -> f64 {
    2.0 * magnification.abs()
}
