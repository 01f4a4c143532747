//! Writing a camera list.

use serde_json::{Map, Value, json};

use super::ListedCamera;
use crate::model::Lens;

/// The JSON that [`parse_cameras`](super::parse_cameras) reads, for pictures of `size`, with one entry to a line.
///
/// An entry is `{K, world_to_camera}`, or `{ortho, world_to_camera}` for an orthographic lens. It also has the
/// picture's `width` and `height`, the `distance` to the target, and `near` and `far` where they are set.
pub fn cameras_to_json(cameras: &[ListedCamera], size: [u32; 2]) -> String {
    annotated_cameras_to_json(&Vec::from_iter(cameras.iter().map(|&camera| (camera, Map::new()))), size)
}

/// The same with more keys for each entry.
pub fn annotated_cameras_to_json(cameras: &[(ListedCamera, Map<String, Value>)], size: [u32; 2]) -> String {
    let lines = Vec::from_iter(cameras.iter().map(|(camera, notes)| entry(camera, notes, size)));
    format!("[\n{}\n]\n", lines.join(",\n"))
}

fn entry(camera: &ListedCamera, notes: &Map<String, Value>, size: [u32; 2]) -> String {
    let ortho = if let Some(Lens::Orthographic { height }) = camera.lens { Some(height) } else { None };
    let fields = [
        ("K", json!(camera.to_opencv(size).map(|(k, _)| k))),
        ("ortho", json!(ortho)),
        ("world_to_camera", json!(camera.world_to_camera())),
        ("width", json!(size[0])),
        ("height", json!(size[1])),
        ("distance", json!(camera.eye.distance(camera.target))),
        ("near", json!(camera.near)),
        ("far", json!(camera.far)),
    ];
    let given = fields.iter().map(|(key, value)| (*key, value)).filter(|(_, value)| !value.is_null());
    let given = given.chain(notes.iter().map(|(key, value)| (key.as_str(), value)));
    format!("  {{{}}}", Vec::from_iter(given.map(|(key, value)| format!("\"{key}\": {value}"))).join(", "))
}
