//! The fields of `tegula.MaterialFields` that stand for material extensions.

use serde_json::{Map, Value, from_value, json};
use tegula::glam::Vec3;
use tegula::scene::{ImageId, Material, Texture};

/// The type of a field, to and from JSON.
pub(crate) trait Field {
    fn set(&mut self, value: Value) -> serde_json::Result<()>;
    fn get(&self) -> Value;
}

impl Field for f32 {
    fn set(&mut self, value: Value) -> serde_json::Result<()> {
        from_value(value).map(|value| *self = value)
    }

    fn get(&self) -> Value {
        json!(self)
    }
}

impl Field for Option<f32> {
    fn set(&mut self, value: Value) -> serde_json::Result<()> {
        from_value(value).map(|value| *self = value)
    }

    fn get(&self) -> Value {
        json!(self)
    }
}

impl Field for Vec3 {
    fn set(&mut self, value: Value) -> serde_json::Result<()> {
        from_value(value).map(|value| *self = Self::from_array(value))
    }

    fn get(&self) -> Value {
        json!(self.to_array())
    }
}

impl Field for Option<Texture> {
    /// A map keeps its sampler and its coordinates when only its image changes.
    fn set(&mut self, value: Value) -> serde_json::Result<()> {
        *self = from_value::<Option<usize>>(value)?.map(ImageId::from_index).map(|image| {
            let mut texture = self.unwrap_or(Texture::new(image));
            texture.image = image;
            texture
        });
        Ok(())
    }

    fn get(&self) -> Value {
        json!(self.map(|map| map.image.index()))
    }
}

/// Declares each layer's fields by their names in Python. Setting one that is not `None` gives a material the layer.
macro_rules! layers {
    ($($layer:ident { $($name:literal: $field:ident),* })*) => {
        /// `None` if no layer has a field of this name.
        pub(crate) fn set_layer_field(material: &mut Material, name: &str, value: Value) -> Option<serde_json::Result<()>> {
            Some(match name {
                $($($name => {
                    let mut layer = material.$layer.unwrap_or_default();
                    let is_there = material.$layer.is_some() || !value.is_null();
                    layer.$field.set(value).map(|()| material.$layer = is_there.then_some(layer))
                })*)*
                _ => return None,
            })
        }

        /// The fields of the layers that a material has.
        pub(crate) fn describe_layers(material: &Material, fields: &mut Map<String, Value>) {
            $(if let Some(layer) = &material.$layer {
                $(fields.insert($name.into(), layer.$field.get());)*
            })*
        }
    };
}

layers! {
    clearcoat {
        "clearcoat": factor, "clearcoat_map": map,
        "clearcoat_roughness": roughness, "clearcoat_roughness_map": roughness_map,
        "clearcoat_normal_map": normal_map, "clearcoat_normal_scale": normal_scale
    }
    sheen {
        "sheen_color": color, "sheen_color_map": color_map,
        "sheen_roughness": roughness, "sheen_roughness_map": roughness_map
    }
    specular { "specular": factor, "specular_map": map, "specular_color": color, "specular_color_map": color_map }
    transmission { "transmission": factor, "transmission_map": map }
    diffuse_transmission {
        "diffuse_transmission": factor, "diffuse_transmission_map": map,
        "diffuse_transmission_color": color, "diffuse_transmission_color_map": color_map
    }
    volume {
        "thickness": thickness, "thickness_map": thickness_map,
        "attenuation_distance": attenuation_distance, "attenuation_color": attenuation_color
    }
    iridescence {
        "iridescence": factor, "iridescence_map": map, "iridescence_ior": ior,
        "iridescence_min_thickness": min_thickness, "iridescence_max_thickness": max_thickness,
        "iridescence_thickness_map": thickness_map
    }
    anisotropy { "anisotropy": strength, "anisotropy_rotation": rotation, "anisotropy_map": map }
}
