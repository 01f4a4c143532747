//! The parts of glTF's JSON that are read, as they are written. Indices are checked where they are followed.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::scalars::{Coverages, Int, Name};

/// Declares JSON objects whose properties may all be absent.
macro_rules! objects {
    ($($(#[$doc:meta])* $name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an object")]
        pub(in crate::load::gltf) struct $name { $($(#[$attribute])* pub $field: $type,)* }
    )*};
}

mod material;

pub(super) use material::*;

/// Attribute names with their accessors.
pub(super) type Attributes = BTreeMap<String, Int>;

objects! {
    /// What decides whether the rest can be read at all.
    Header {
        asset: Asset,
        extensions_required: Vec<String>,
    }

    Document {
        asset: Asset,
        extensions_used: Vec<String>,
        extensions_required: Vec<String>,
        extensions: DocumentExtensions,
        scene: Option<Int>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        cameras: Vec<Camera>,
        skins: Vec<Skin>,
        animations: Vec<Animation>,
    }

    Asset {
        version: serde_json::Value,
        min_version: serde_json::Value,
        generator: Name,
        copyright: Name,
    }

    DocumentExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        lights_punctual: Lights,
        #[serde(rename = "KHR_materials_variants")]
        variants: Variants,
        #[serde(rename = "CESIUM_RTC")]
        relative_to_center: Center,
    }

    Center {
        center: Option<[f64; 3]>,
    }

    Variants {
        variants: Vec<Variant>,
    }

    Variant {
        name: Name,
    }

    Scene {
        name: Name,
        nodes: Vec<Int>,
    }

    Skin {
        joints: Vec<Int>,
        inverse_bind_matrices: Option<Int>,
    }

    Animation {
        name: Name,
        channels: Vec<Channel>,
        samplers: Vec<Keyframes>,
    }

    Channel {
        sampler: Int,
        target: Target,
    }

    Target {
        node: Option<Int>,
        path: String,
        extensions: TargetExtensions,
    }

    TargetExtensions {
        #[serde(rename = "KHR_animation_pointer")]
        pointer: Option<Box<Pointer>>,
    }

    Pointer {
        pointer: String,
    }

    Keyframes {
        input: Int,
        output: Int,
        interpolation: Option<String>,
    }

    Node {
        name: Name,
        children: Vec<Int>,
        matrix: Option<Box<[f64; 16]>>,
        translation: Option<[f64; 3]>,
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        mesh: Option<Int>,
        camera: Option<Int>,
        skin: Option<Int>,
        weights: Vec<f32>,
        extensions: NodeExtensions,
        extras: Coverages,
    }

    NodeExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        lights_punctual: NodeLight,
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Instancing,
        #[serde(rename = "MSFT_lod")]
        lod: Lod,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Visibility,
    }

    Visibility {
        visible: Option<bool>,
        #[serde(skip)]
        is_animated: bool,
    }

    Lod {
        ids: Vec<Int>,
    }

    NodeLight {
        light: Option<Int>,
    }

    Instancing {
        attributes: Attributes,
    }

    Mesh {
        name: Name,
        primitives: Vec<Primitive>,
        weights: Vec<f32>,
    }

    Primitive {
        attributes: Attributes,
        indices: Option<Int>,
        material: Option<Int>,
        mode: Option<Int>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }

    PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Draco>,
        #[serde(rename = "KHR_materials_variants")]
        variants: Mappings,
        #[serde(rename = "KHR_gaussian_splatting")]
        splatting: Option<Box<Splatting>>,
    }

    Splatting {
        color_space: Option<String>,
    }

    Mappings {
        mappings: Vec<Mapping>,
    }

    Mapping {
        material: Option<Int>,
        variants: Vec<Int>,
    }

    Draco {
        buffer_view: Option<Int>,
        /// Each attribute's id in the stream.
        attributes: Attributes,
    }

    Buffer {
        uri: Option<String>,
        extensions: StorageExtensions,
    }

    /// Of a buffer or a buffer view.
    StorageExtensions {
        #[serde(rename = "EXT_meshopt_compression")]
        ext_meshopt: Option<Box<Meshopt>>,
        #[serde(rename = "KHR_meshopt_compression")]
        khr_meshopt: Option<Box<Meshopt>>,
    }

    Meshopt {
        /// Of a buffer; the rest is of a view.
        fallback: bool,
        buffer: Int,
        byte_offset: Int,
        byte_length: Int,
        byte_stride: Int,
        count: Int,
        mode: String,
        filter: Option<String>,
    }

    Camera {
        name: Name,
        #[serde(rename = "type")]
        kind: String,
        perspective: Option<Perspective>,
        orthographic: Option<Orthographic>,
    }

    Perspective {
        yfov: f64,
        aspect_ratio: Option<f64>,
        znear: f64,
        zfar: Option<f64>,
    }

    Orthographic {
        xmag: f64,
        ymag: f64,
        znear: f64,
        zfar: f64,
    }

    Lights {
        lights: Vec<Light>,
    }

    Light {
        name: Name,
        #[serde(rename = "type")]
        kind: String,
        color: Option<Vec<f32>>,
        intensity: Option<f32>,
        range: Option<f32>,
        spot: Spot,
    }

    Spot {
        inner_cone_angle: f32,
        outer_cone_angle: Option<f32>,
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub(super) struct Accessor {
    pub buffer_view: Option<Int>,
    #[serde(default)]
    pub byte_offset: Int,
    pub component_type: Int,
    pub normalized: Option<bool>,
    pub count: Int,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Box<Sparse>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
pub(super) struct Sparse {
    pub count: Int,
    pub indices: SparsePart,
    pub values: SparsePart,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub(super) struct SparsePart {
    pub buffer_view: Int,
    #[serde(default)]
    pub byte_offset: Int,
    /// Of the indices only.
    #[serde(default)]
    pub component_type: Int,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub(super) struct BufferView {
    pub buffer: Int,
    #[serde(default)]
    pub byte_offset: Int,
    pub byte_length: Int,
    pub byte_stride: Option<Int>,
    #[serde(default)]
    pub extensions: StorageExtensions,
}

impl Accessor {
    /// Whether it has no data but a sparse part that replaces less than a quarter of it, so that it is kept that way.
    pub(super) fn is_mostly_zero(&self) -> bool {
        self.buffer_view.is_none() && self.sparse.as_ref().is_none_or(|sparse| sparse.count.0 < self.count.0 / 4)
    }
}

impl StorageExtensions {
    pub(super) fn meshopt(&self) -> Option<&Meshopt> {
        self.khr_meshopt.as_deref().or(self.ext_meshopt.as_deref())
    }
}
