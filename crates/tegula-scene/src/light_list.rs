//! JSON lists of point lights.

use std::path::Path;

use serde::Deserialize;

use crate::error::LoadError;
use crate::input::{json, read_text};
use crate::model::Light;

/// Unknown fields are refused: a misspelt `colour` would otherwise give a white light without a word.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with position, color, intensity and range")]
struct Entry {
    position: [f64; 3],
    color: Option<[f32; 3]>,
    intensity: Option<f32>,
    range: Option<f32>,
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(rename = "name")]
    _name: Option<serde::de::IgnoredAny>,
}

/// Reads a file of point lights; see [`parse_point_lights`]. It may be UTF-8, UTF-16 or Windows-1252.
pub fn load_point_lights(path: impl AsRef<Path>) -> Result<Vec<Light>, LoadError> {
    let path = path.as_ref();
    parse_point_lights(&read_text(path)?).map_err(|error| error.in_file(path))
}

/// Parses a JSON list of `{position, color, intensity, range}`, with the units of `KHR_lights_punctual`.
///
/// Only the position is needed. The others default to white, 1 candela and no limit.
pub fn parse_point_lights(json: &str) -> Result<Vec<Light>, LoadError> {
    json::list(json, "light", light)
}

fn light(entry: &serde_json::Value) -> Result<Light, LoadError> {
    if !entry.is_object() {
        return Err(LoadError::invalid("expected an object with position, color, intensity and range"));
    }
    let entry: Entry = serde_path_to_error::deserialize(entry).map_err(LoadError::invalid)?;
    if let Some(kind) = entry.kind.filter(|kind| !kind.trim().eq_ignore_ascii_case("point")) {
        return Err(LoadError::invalid(format_args!("the type is {kind:?}, but the list holds only point lights")));
    }
    let mut light = Light::point(entry.position.into());
    light.color = entry.color.map_or(light.color, Into::into);
    light.intensity = entry.intensity.unwrap_or(light.intensity);
    light.range = entry.range;
    light.validate()?;
    Ok(light)
}
