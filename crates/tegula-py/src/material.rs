//! The fields of `tegula.MaterialFields`, as JSON.

use serde_json::{Map, Value, json};
use tegula::scene::{AlphaMode, ImageId, Material, Texture};

use crate::error::{Result, invalid};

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
            AlphaMode::Mask { .. } => "mask",
            AlphaMode::Blend => "blend",
            _ => "opaque",
        },
        "alpha_cutoff": cutoff_of(material),
    })
}
