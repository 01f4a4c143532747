//! The glTF loader, on files that the tests write.

mod accessors;
mod animation;
mod compression;
mod confinement;
mod deformation;
mod extensions;
mod faults;
mod files;
mod materials;
mod nodes;
mod pointers;

use serde_json::{Value, json};
use tegula_scene::{LoadError, LoadOptions, Primitive, Scene};

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// A glTF document and its one buffer.
#[derive(Clone)]
pub(crate) struct Model {
    json: Value,
    data: Vec<u8>,
}

impl Model {
    /// A scene of one node that shows [`TRIANGLE`], whose positions are accessor 0.
    pub(crate) fn triangle() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "buffers": [{}],
        });
        let mut model = Self { json, data: Vec::new() };
        model.floats(&TRIANGLE);
        model
    }

    fn add(&mut self, list: &str, item: Value) -> usize {
        let mut items = self.json[list].as_array().cloned().unwrap_or_default();
        items.push(item);
        let index = items.len() - 1;
        self.json[list] = items.into();
        index
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.data.len(), "byteLength": bytes.len()});
        self.data.extend(bytes);
        self.json["buffers"][0]["byteLength"] = self.data.len().into();
        self.add("bufferViews", view)
    }

    fn accessor(&mut self, bytes: &[u8], mut accessor: Value) -> usize {
        accessor["bufferView"] = self.view(bytes).into();
        self.add("accessors", accessor)
    }

    fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let accessor = json!({"componentType": 5126, "type": shape, "count": values.len()});
        self.accessor(bytemuck::cast_slice(values), accessor)
    }

    pub(crate) fn indices(&mut self, indices: &[u8]) {
        let accessor = self.accessor(indices, json!({"componentType": 5121, "type": "SCALAR", "count": indices.len()}));
        self.primitive()["indices"] = accessor.into();
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn attribute(&mut self, name: &str, accessor: usize) {
        self.primitive()["attributes"][name] = accessor.into();
    }

    pub(crate) fn with_floats<const N: usize>(mut self, name: &str, values: &[[f32; N]]) -> Self {
        let accessor = self.floats(values);
        self.attribute(name, accessor);
        self
    }

    /// Gives the triangle coordinates and this material, with texture 0 showing `image`.
    fn with_material(self, material: Value, image: Value) -> Self {
        let mut model = self.with_floats("TEXCOORD_0", &[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]]);
        model.add("images", image);
        model.add("textures", json!({"source": 0}));
        model.primitive()["material"] = model.add("materials", material).into();
        model
    }

    fn with_embedded_image(mut self, material: Value, file: &[u8]) -> Self {
        let view = self.view(file);
        self.with_material(material, json!({"bufferView": view, "mimeType": "image/jpeg"}))
    }

    fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], data: &[u8], padding: u8| {
            let length = data.len().next_multiple_of(4);
            [&(length as u32).to_le_bytes(), kind, data, &vec![padding; length - data.len()]].concat()
        };
        let chunks = [chunk(b"JSON", self.json.to_string().as_bytes(), b' '), chunk(b"BIN\0", &self.data, 0)].concat();
        [b"glTF", &2u32.to_le_bytes(), &(12 + chunks.len() as u32).to_le_bytes(), &chunks[..]].concat()
    }

    fn try_load(&self) -> Result<Scene, LoadError> {
        Scene::from_bytes(self.glb(), &LoadOptions::new())
    }

    #[track_caller]
    pub(crate) fn load(&self) -> Scene {
        self.try_load().unwrap()
    }

    #[track_caller]
    pub(crate) fn load_primitive(&self) -> Primitive {
        self.load().meshes()[0].primitives[0].clone()
    }
}

fn red_png() -> Vec<u8> {
    crate::images::rgb_png(1, 1, &[255, 0, 0])
}

pub(crate) fn warnings(scene: &Scene) -> String {
    scene.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

pub(crate) fn corner_positions(primitive: &Primitive) -> Vec<[f32; 3]> {
    primitive.indices().iter().map(|&index| primitive.positions()[index as usize]).collect()
}
