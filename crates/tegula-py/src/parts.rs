//! The parts of a scene, from what Python sends.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tegula::glam::{DAffine3, DMat4, DVec4};
use tegula::scene::{AlphaMode, ImageId, Light, LightKind, Material, MaterialId, Primitive, Texture, Topology, UvSet};

use crate::error::{Result, invalid};

/// The items of an array's bytes, which need not be aligned.
pub(crate) fn items<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}

/// From a matrix's rows.
pub(crate) fn affine(rows: [[f64; 4]; 4]) -> Result<DAffine3> {
    if !DVec4::from(rows[3]).abs_diff_eq(DVec4::W, 1e-5) {
        return Err(invalid("the last row of a transform must be 0, 0, 0, 1; is the matrix transposed?"));
    }
    Ok(DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose()))
}

pub(crate) fn rows(affine: DAffine3) -> [[f64; 4]; 4] {
    DMat4::from(affine).transpose().to_cols_array_2d()
}

/// A dictionary of the bytes of 32-bit arrays.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Geometry {
    positions: PyBackedBytes,
    indices: Option<PyBackedBytes>,
    normals: Option<PyBackedBytes>,
    uvs: Option<PyBackedBytes>,
    colors: Option<PyBackedBytes>,
    /// Of each element: 1, 2 or 3.
    corners: u8,
    material: usize,
}

impl Geometry {
    pub(crate) fn build(&self) -> Result<Primitive> {
        let topology = match self.corners {
            1 => Topology::Points,
            2 => Topology::Lines,
            _ => Topology::Triangles,
        };
        let builder = Primitive::builder(items::<[f32; 3]>(&self.positions)).topology(topology);
        let builder = self.indices.iter().fold(builder, |builder, bytes| builder.indices(items::<u32>(bytes)));
        let builder = self.normals.iter().fold(builder, |builder, bytes| builder.normals(items::<[f32; 3]>(bytes)));
        let builder =
            self.uvs.iter().fold(builder, |builder, bytes| builder.uvs(UvSet::First, items::<[f32; 2]>(bytes)));
        let builder = self.colors.iter().fold(builder, |builder, bytes| builder.colors(items::<[f32; 4]>(bytes)));
        Ok(builder.material(MaterialId::from_index(self.material)).build()?)
    }
}

/// Sets the fields that a JSON object has, and leaves the others.
pub(crate) fn change_material(material: &mut Material, changes: &str) -> Result<()> {
    let mut changes: Map<String, Value> = serde_json::from_str(changes)?;
    // A cutoff outlasts the mode that is given beside it.
    let cutoff = changes.remove("alpha_cutoff").map(|value| ("alpha_cutoff".to_owned(), value));
    for (name, value) in changes.into_iter().chain(cutoff) {
        set_field(material, &name, value).map_err(|error| invalid(format_args!("{name}: {error}")))?;
    }
    Ok(())
}

fn set_field(material: &mut Material, name: &str, value: Value) -> serde_json::Result<()> {
    use serde::de::Error;
    use serde_json::from_value as read;

    // A map keeps its sampler and its coordinates when only its image changes.
    let set_map = |map: &mut Option<Texture>, value| {
        *map = read::<Option<usize>>(value)?.map(ImageId::from_index).map(|image| {
            let mut texture = map.unwrap_or(Texture::new(image));
            texture.image = image;
            texture
        });
        Ok::<(), serde_json::Error>(())
    };
    match name {
        "name" => material.name = read(value)?,
        "base_color" => material.base_color = read::<[f32; 4]>(value)?.into(),
        "metallic" => material.metallic = read(value)?,
        "roughness" => material.roughness = read(value)?,
        "emissive" => material.emissive = read::<[f32; 3]>(value)?.into(),
        "normal_scale" => material.normal_scale = read(value)?,
        "occlusion_strength" => material.occlusion_strength = read(value)?,
        "height_scale" => material.height_scale = read(value)?,
        "ior" => material.ior = read(value)?,
        "double_sided" => material.double_sided = read(value)?,
        "unlit" => material.unlit = read(value)?,
        "base_color_map" => set_map(&mut material.base_color_map, value)?,
        "metallic_roughness_map" => set_map(&mut material.metallic_roughness_map, value)?,
        "normal_map" => set_map(&mut material.normal_map, value)?,
        "occlusion_map" => set_map(&mut material.occlusion_map, value)?,
        "emissive_map" => set_map(&mut material.emissive_map, value)?,
        "height_map" => set_map(&mut material.height_map, value)?,
        "alpha_mode" => {
            material.alpha_mode = match read::<String>(value)?.as_str() {
                "opaque" => AlphaMode::Opaque,
                "blend" => AlphaMode::Blend,
                "mask" => AlphaMode::Mask { cutoff: cutoff_of(material).unwrap_or(0.5) },
                _ => return Err(Error::custom("expected 'opaque', 'mask' or 'blend'")),
            }
        }
        "alpha_cutoff" => match (read(value)?, &mut material.alpha_mode) {
            (Some(new), AlphaMode::Mask { cutoff }) => *cutoff = new,
            (Some(_), _) => return Err(Error::custom("it needs alpha_mode='mask'")),
            (None, _) => {}
        },
        _ => return Err(Error::custom("a material has no such field")),
    }
    Ok(())
}

fn cutoff_of(material: &Material) -> Option<f32> {
    if let AlphaMode::Mask { cutoff } = material.alpha_mode { Some(cutoff) } else { None }
}

/// The fields that [`change_material`] takes.
pub(crate) fn describe_material(material: &Material) -> Value {
    let image = |map: Option<Texture>| map.map(|map| map.image.index());
    json!({
        "name": material.name,
        "base_color": material.base_color.to_array(),
        "metallic": material.metallic,
        "roughness": material.roughness,
        "emissive": material.emissive.to_array(),
        "normal_scale": material.normal_scale,
        "occlusion_strength": material.occlusion_strength,
        "height_scale": material.height_scale,
        "ior": material.ior,
        "double_sided": material.double_sided,
        "unlit": material.unlit,
        "base_color_map": image(material.base_color_map),
        "metallic_roughness_map": image(material.metallic_roughness_map),
        "normal_map": image(material.normal_map),
        "occlusion_map": image(material.occlusion_map),
        "emissive_map": image(material.emissive_map),
        "height_map": image(material.height_map),
        "alpha_mode": match material.alpha_mode {
            AlphaMode::Opaque => "opaque",
            AlphaMode::Mask { .. } => "mask",
            AlphaMode::Blend => "blend",
        },
        "alpha_cutoff": cutoff_of(material),
    })
}

/// The fields of `tegula.Light`.
#[derive(serde::Serialize, Deserialize)]
pub(crate) struct LightFields {
    kind: Kind,
    position: [f64; 3],
    direction: [f32; 3],
    color: [f32; 3],
    intensity: f32,
    range: Option<f32>,
    /// In degrees from the axis.
    inner_angle: f32,
    outer_angle: f32,
}

#[derive(serde::Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Point,
    Directional,
    Spot,
}

impl LightFields {
    pub(crate) fn parse(fields: &str) -> Result<Light> {
        let fields: Self = serde_json::from_str(fields)?;
        let mut light = Light::point(fields.position.into()).with_color(fields.color.into());
        (light.direction, light.intensity, light.range) = (fields.direction.into(), fields.intensity, fields.range);
        let [inner_angle, outer_angle] = [fields.inner_angle, fields.outer_angle].map(f32::to_radians);
        light.kind = match fields.kind {
            Kind::Point => LightKind::Point,
            Kind::Directional => LightKind::Directional,
            Kind::Spot => LightKind::Spot { inner_angle, outer_angle },
        };
        Ok(light)
    }

    pub(crate) fn of(light: Light) -> Self {
        let (kind, [inner_angle, outer_angle]) = match light.kind {
            LightKind::Point => (Kind::Point, [0.0, 45.0]),
            LightKind::Directional => (Kind::Directional, [0.0, 45.0]),
            LightKind::Spot { inner_angle, outer_angle } => {
                (Kind::Spot, [inner_angle, outer_angle].map(f32::to_degrees))
            }
        };
        let (position, direction, color) = (light.position.into(), light.direction.into(), light.color.into());
        Self {
            kind,
            position,
            direction,
            color,
            intensity: light.intensity,
            range: light.range,
            inner_angle,
            outer_angle,
        }
    }
}
