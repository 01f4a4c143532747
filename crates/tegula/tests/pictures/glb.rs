//! Writes glTF files.

use serde_json::{Value, json};
use tegula::Scene;
use tegula::scene::LoadOptions;

#[derive(Default)]
pub(crate) struct Glb {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Glb {
    /// Returns the new accessor's index. The length of `data` is a multiple of four.
    pub(crate) fn accessor(&mut self, shape: &str, count: usize, component: u32, data: &[u8]) -> usize {
        self.views.push(json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": data.len()}));
        self.accessors.push(
            json!({"bufferView": self.views.len() - 1, "componentType": component, "count": count, "type": shape}),
        );
        self.bytes.extend(data);
        self.accessors.len() - 1
    }

    pub(crate) fn floats<T: bytemuck::Pod>(&mut self, items: &[T]) -> usize {
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>() / 4 - 1];
        self.accessor(shape, items.len(), 5126, bytemuck::cast_slice(items))
    }

    /// An accessor of `count` vectors, which are zero but for these.
    pub(crate) fn sparse(&mut self, count: usize, places: &[u32], values: &[[f32; 3]]) -> usize {
        let places = self.accessor("SCALAR", places.len(), 5125, bytemuck::cast_slice(places));
        let (indices, stored) = (self.accessors[places]["bufferView"].clone(), self.floats(values));
        self.accessors[stored] = json!({"componentType": 5126, "type": "VEC3", "count": count, "sparse": {
            "count": values.len(),
            "indices": {"bufferView": indices, "componentType": 5125},
            "values": {"bufferView": self.accessors[stored]["bufferView"]},
        }});
        stored
    }

    pub(crate) fn load(self, mut model: Value) -> Scene {
        let Self { bytes, views, accessors } = self;
        (model["asset"], model["buffers"]) = (json!({"version": "2.0"}), json!([{"byteLength": bytes.len()}]));
        (model["bufferViews"], model["accessors"]) = (views.into(), accessors.into());
        let mut text = model.to_string();
        text += &" ".repeat(text.len().next_multiple_of(4) - text.len());
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + text.len() + bytes.len()), word(text.len()), *b"JSON"];
        let file = [header.as_flattened(), text.as_bytes(), &word(bytes.len()), b"BIN\0", &bytes].concat();
        let scene = Scene::from_bytes(file, &LoadOptions::new()).unwrap();
        assert!(scene.warnings().is_empty());
        scene
    }
}
