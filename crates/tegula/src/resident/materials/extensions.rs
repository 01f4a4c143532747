//! A material's extensions as shaders read them.

use glam::{Vec2, Vec3};
use tegula_scene::{Material, Texture};
use tegula_shading::material::{Extensions, Map};

use super::MOST;
use crate::resident::features::Lobes;
use crate::resident::textures::Reading;

/// glTF's own dielectric.
const PLAIN_IOR: f32 = 1.5;
const MAP_COUNT: usize = 14;

/// `None` for a material that the core shader draws.
pub(super) fn lobes_of(material: &Material) -> Option<Lobes> {
    let lobes = Lobes {
        clearcoat: material.clearcoat.is_some(),
        sheen: material.sheen.is_some(),
        iridescence: material.iridescence.is_some(),
        anisotropy: material.anisotropy.is_some(),
        transmission: material.transmission.is_some(),
        diffuse_transmission: material.diffuse_transmission.is_some(),
        tangents: material.anisotropy.is_some() || material.clearcoat.is_some_and(|coat| coat.normal_map.is_some()),
    };
    let has_other_dielectric = material.ior != PLAIN_IOR
        || material.specular.is_some_and(|specular| specular != Default::default())
        || material.specular_glossiness.is_some();
    (!material.unlit && (lobes != Lobes::default() || has_other_dielectric)).then_some(lobes)
}

/// In the order of [`record_of`].
pub(super) fn maps_of(material: &Material, anisotropy: u16) -> [Option<(Texture, Reading)>; MAP_COUNT] {
    let (specular, coat) = (material.specular.unwrap_or_default(), material.clearcoat.unwrap_or_default());
    let (sheen, film) = (material.sheen.unwrap_or_default(), material.iridescence.unwrap_or_default());
    let color = |map: Option<Texture>| map.map(|map| (map, Reading::color(&map, anisotropy)));
    let data = |map: Option<Texture>| map.map(|map| (map, Reading::data(&map, anisotropy)));
    let diffuse = material.diffuse_transmission.unwrap_or_default();
    let has_body = material.transmission.is_some() || material.diffuse_transmission.is_some();
    let maps = [
        data(specular.map),
        color(material.specular_glossiness.map_or(specular.color_map, |older| older.map)),
        data(coat.map),
        data(coat.roughness_map),
        data(coat.normal_map),
        color(sheen.color_map),
        data(sheen.roughness_map),
        data(film.map),
        data(film.thickness_map),
        data(material.anisotropy.and_then(|stretch| stretch.map)),
        data(diffuse.map),
        color(diffuse.color_map),
        data(material.transmission.and_then(|through| through.map)),
        data(material.volume.filter(|_| has_body).and_then(|body| body.thickness_map)),
    ];
    if material.unlit || material.custom.is_some() { [None; MAP_COUNT] } else { maps }
}

pub(super) fn record_of(material: &Material, maps: [Map; MAP_COUNT]) -> Extensions {
    let (specular, coat) = (material.specular.unwrap_or_default(), material.clearcoat.unwrap_or_default());
    let (sheen, film) = (material.sheen.unwrap_or_default(), material.iridescence.unwrap_or_default());
    let (stretch, body) = (material.anisotropy.unwrap_or_default(), material.volume.unwrap_or_default());
    let diffuse = material.diffuse_transmission.unwrap_or_default();
    // An index of 0 stands for an infinite one.
    let ior = if material.ior == 0.0 { MOST } else { material.ior.min(MOST) };
    let f0 = material
        .specular_glossiness
        .map_or(specular.color * ((ior - 1.0) / (ior + 1.0)).powi(2), |older| older.specular);
    let fading =
        |distance: f32| body.attenuation_color.map(|left| (-left.clamp(1e-12, 1.0).ln() / distance).min(f32::MAX));
    let mut record = Extensions {
        f0: f0.into(),
        specular: specular.factor,
        ior,
        glossiness: material.specular_glossiness.map_or(-1.0, |older| older.glossiness),
        clearcoat: coat.factor,
        clearcoat_roughness: coat.roughness,
        clearcoat_normal_scale: coat.normal_scale.clamp(-MOST, MOST),
        sheen_color: sheen.color.min(Vec3::splat(MOST)).into(),
        sheen_roughness: sheen.roughness,
        iridescence: film.factor,
        film_ior: film.ior.min(100.0),
        film_thickness: [film.min_thickness, film.max_thickness].map(|nanometres| nanometres.min(MOST)),
        anisotropy: stretch.strength,
        anisotropy_turn: Vec2::from_angle(stretch.rotation).into(),
        transmission: material.transmission.map_or(0.0, |through| through.factor),
        dispersion: material.dispersion.min(MOST),
        diffuse_transmission: diffuse.factor,
        diffuse_transmission_color: diffuse.color.min(Vec3::splat(MOST)).into(),
        thickness: body.thickness,
        attenuation: body.attenuation_distance.map_or(Vec3::ZERO, fading).into(),
        ..Default::default()
    };
    [
        record.specular_map,
        record.specular_color_map,
        record.clearcoat_map,
        record.clearcoat_roughness_map,
        record.clearcoat_normal_map,
        record.sheen_color_map,
        record.sheen_roughness_map,
        record.iridescence_map,
        record.film_thickness_map,
        record.anisotropy_map,
        record.diffuse_transmission_map,
        record.diffuse_transmission_color_map,
        record.transmission_map,
        record.thickness_map,
    ] = maps;
    record
}
