//! The fields of `tegula.MaterialFields`, as JSON.

use serde_json::{Map, Value, json};
use tegula::scene::{AlphaMode, Material};

use crate::error::{Result, invalid};
use crate::layers::{Field, describe_layers, set_layer_field};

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
        "dispersion" => material.dispersion = read(value)?,
        "double_sided" => material.double_sided = read(value)?,
        "unlit" => material.unlit = read(value)?,
        "base_color_map" => material.base_color_map.set(value)?,
        "metallic_roughness_map" => material.metallic_roughness_map.set(value)?,
        "normal_map" => material.normal_map.set(value)?,
        "occlusion_map" => material.occlusion_map.set(value)?,
        "emissive_map" => material.emissive_map.set(value)?,
        "height_map" => material.height_map.set(value)?,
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
        _ => {
            return set_layer_field(material, name, value)
                .unwrap_or_else(|| Err(Error::custom("a material has no such field")));
        }
    }
    Ok(())
}

fn cutoff_of(material: &Material) -> Option<f32> {
    if let AlphaMode::Mask { cutoff } = material.alpha_mode { Some(cutoff) } else { None }
}

/// The fields that [`change_material`] takes.
pub(crate) fn describe_material(material: &Material) -> Value {
    let mut fields = json!({
        "name": material.name,
        "base_color": material.base_color.to_array(),
        "metallic": material.metallic,
        "roughness": material.roughness,
        "emissive": material.emissive.to_array(),
        "normal_scale": material.normal_scale,
        "occlusion_strength": material.occlusion_strength,
        "height_scale": material.height_scale,
        "ior": material.ior,
        "dispersion": material.dispersion,
        "double_sided": material.double_sided,
        "unlit": material.unlit,
        "base_color_map": material.base_color_map.get(),
        "metallic_roughness_map": material.metallic_roughness_map.get(),
        "normal_map": material.normal_map.get(),
        "occlusion_map": material.occlusion_map.get(),
        "emissive_map": material.emissive_map.get(),
        "height_map": material.height_map.get(),
        "alpha_mode": match material.alpha_mode {
            AlphaMode::Mask { .. } => "mask",
            AlphaMode::Blend => "blend",
            _ => "opaque",
        },
        "alpha_cutoff": cutoff_of(material),
    });
    if let Value::Object(fields) = &mut fields {
        describe_layers(material, fields);
    }
    fields
}
