//! What a picture shows of each object.

use glam::{DAffine3, DMat4};
use serde_json::{Value, from_value, json};
use tegula_scene::NodeId;

use super::Mask;

/// What a picture shows of one [object](crate::scene::Object). Masks hold the pixels whose centres it covers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// Its number, as in [`Aov::Object`](crate::Aov::Object).
    pub object: u32,
    /// Its root node. A lone model has none.
    pub node: Option<NodeId>,
    /// Its name.
    pub name: Option<String>,
    /// Its class.
    pub label: u32,
    /// The pixels that show it.
    pub visible: Mask,
    /// Those that would if nothing else were there.
    pub full: Mask,
    /// The left, top, width and height of that silhouette, with what lies up to a picture's size outside the picture.
    pub uncropped_box: [i32; 4],
    /// The pixels of the same.
    pub uncropped_pixels: u64,
    /// From the space of its file to OpenCV's camera axes: x right, y down and z forward. It includes any scale.
    pub model_to_camera: DAffine3,
}

/// A transform as the rows of its 4x4 matrix.
pub(crate) fn rows_of(transform: DAffine3) -> [[f64; 4]; 4] {
    // Adding zero turns -0 into 0.
    DMat4::from(transform).transpose().to_cols_array_2d().map(|row| row.map(|entry| entry + 0.0))
}

impl Annotation {
    /// An entry of an annotations file.
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn to_json(&self) -> Value {
        json!({
            "object": self.object,
            "node": self.node.map(NodeId::index),
            "name": self.name,
            "label": self.label,
            "box": self.visible.bounding_box(),
            "full_box": self.full.bounding_box(),
            "uncropped_box": self.uncropped_box,
            "visible_pixels": self.visible.count(),
            "full_pixels": self.full.count(),
            "uncropped_pixels": self.uncropped_pixels,
            "model_to_camera": rows_of(self.model_to_camera),
            "visible_mask": self.visible.to_json(),
            "full_mask": self.full.to_json(),
        })
    }

    /// The reverse.
    #[doc(hidden)]
    pub fn from_json(entry: &Value) -> Option<Self> {
        let field = |key: &str| entry[key].clone();
        let rows: [[f64; 4]; 4] = from_value(field("model_to_camera")).ok()?;
        Some(Self {
            object: from_value(field("object")).ok()?,
            node: entry["node"].as_u64().map(|index| NodeId::from_index(index as usize)),
            name: entry["name"].as_str().map(Into::into),
            label: from_value(field("label")).ok()?,
            visible: Mask::from_json(&entry["visible_mask"])?,
            full: Mask::from_json(&entry["full_mask"])?,
            uncropped_box: from_value(field("uncropped_box")).ok()?,
            uncropped_pixels: entry["uncropped_pixels"].as_u64()?,
            model_to_camera: DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose()),
        })
    }
}
