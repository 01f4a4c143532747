//! What is loaded into a scene but not drawn by the renderer.
//!
//! A file that has any of it gets a warning, or an error if it requires the extension. An entry goes when the renderer
//! draws it, and nothing else in this crate changes with that.

/// glTF extensions by their names, and other content by the words of its warning.
const UNDRAWN: &[&str] = &[];

pub(crate) fn is_undrawn(name: &str) -> bool {
    UNDRAWN.contains(&name)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::UNDRAWN;
    use crate::{LoadOptions, Scene};

    #[test]
    fn each_entry_gives_a_warning_and_a_required_extension_an_error() {
        let attributes = json!({"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 1});
        let primitives = [0, 1].map(|mode| json!({"mode": mode, "attributes": attributes, "targets": [{}]}));
        let accessors = ["VEC3", "VEC4"].map(|shape| json!({"componentType": 5126, "count": 2, "type": shape}));
        for &name in UNDRAWN {
            let extensions = Vec::from_iter(name.contains('_').then_some(name));
            let load = |list: &str| {
                let (asset, meshes) = (json!({"version": "2.0"}), json!([{"primitives": primitives}]));
                let model = json!({"asset": asset, "meshes": meshes, "accessors": accessors, list: extensions});
                Scene::from_bytes(model.to_string(), &LoadOptions::new())
            };
            assert!(load("extensionsUsed").unwrap().warnings().iter().any(|text| text.to_string().contains(name)));
            assert_eq!(load("extensionsRequired").is_ok(), extensions.is_empty());
        }
    }
}
