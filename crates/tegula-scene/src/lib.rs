//! Tegula's scene model and the loaders that fill it.
//!
//! This crate decides what a scene is and what a file means. A [`Scene`] is always valid: indices are in range,
//! numbers are finite, every primitive has unit normals, and has tangents if its normal map needs them. Whatever a
//! file gets wrong has become a [`LoadError`] or a [`Warning`] before a renderer sees it.
//!
//! It knows no device, and leaves to the renderer how a scene is laid out in buffers, mipmapped, culled and lit.
//!
//! # Layout
//!
//! From the top down: `load` turns files into scenes, and `demo` generates one; `scene` holds the parts, adds
//! whole models and tracks edits; `geometry`, `image` and `model` are the parts; `input` reads bytes and text. `environment` and `light_list`
//! load what lights a scene from outside, and `camera_list` where it is seen from.
//!
//! # Conventions
//!
//! They are glTF's: right-handed coordinates with +Y up, counter-clockwise front faces, texture coordinates that start
//! at an image's top left, linear colours, and the light units of `KHR_lights_punctual`. Places in the world are
//! `f64`, so that a model far from the origin keeps its shape; vertices are `f32`.
//!
//! # Edits and animation
//!
//! A scene notes what each edit has touched, so that a renderer uploads only that. Vertices are in shared [`Array`]s,
//! and an [`Image`] stays encoded until someone asks for its pixels.
//!
//! [`Scene::pose`] is an edit like any other: it moves nodes, and sets morph weights and other animated properties.
//! Vertices never change. A renderer deforms them in a shader.
//!
//! # Threads
//!
//! Loading, and an edit that generates tangents, run on the current rayon pool and no other. Call them inside
//! `ThreadPool::install` to choose one, as a forked child must: it lacks the threads of its parent's pools. A [`Scene`]
//! is `Send` and `Sync`. It owns no thread and relies on no file's cursor, so a forked child can go on using it.
//!
//! # Building a scene
//!
//! ```
//! use tegula_scene::glam::{DAffine3, DVec3, Vec3};
//! use tegula_scene::{Image, Light, Material, Mesh, Node, Primitive, Scene, Texture, UvSet};
//!
//! let mut scene = Scene::new();
//! let red_and_blue = scene.add_image(Image::from_rgba8(2, 1, vec![255, 0, 0, 255, 0, 0, 255, 255])?);
//! let mut paint = Material::dielectric(Vec3::ONE, 0.5);
//! paint.base_color_map = Some(Texture::new(red_and_blue));
//! let triangle = Primitive::builder(vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
//!     .indices(vec![0, 1, 2])
//!     .normals(vec![[0.0, 0.0, 1.0]; 3])
//!     .uvs(UvSet::First, vec![[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]])
//!     .colors(vec![[0.8, 0.8, 0.8, 1.0]; 3])
//!     .material(scene.add_material(paint)?)
//!     .build()?;
//! let mesh = scene.add_mesh(Mesh::new([triangle]))?;
//! let node = scene.add_node(Node::new().with_name("sail").with_mesh(mesh))?;
//! assert_eq!(scene.find_node("sail"), Some(node));
//! scene.add_light(Light::point(DVec3::Z), None)?;
//!
//! scene.set_transform(node, DAffine3::from_translation(DVec3::X))?;
//! assert_eq!(scene.bounds().map(|bounds| bounds.max), Some(DVec3::new(2.0, 1.0, 0.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod camera_list;
mod demo;
mod environment;
mod error;
mod geometry;
mod image;
mod input;
mod light_list;
mod load;
mod model;
mod printable;
mod scene;

pub use glam;

pub use camera_list::{ListedCamera, cameras_to_json, load_cameras, parse_cameras};
pub use environment::Environment;
pub use error::{ImageError, LoadError, LoadErrorKind, SceneError, Warning, WarningKind};
pub use geometry::{Mesh, Primitive, PrimitiveBuilder, Topology};
pub use image::Image;
pub use input::is_decoding;
pub use light_list::{load_point_lights, parse_point_lights};
pub use load::LoadOptions;
pub use model::{
    AlphaMode, Animation, AnimationId, Anisotropy, Array, Bounds, Camera, CameraId, Clearcoat, CustomMaterial,
    DiffuseTransmission, Filter, ImageId, Instance, Iridescence, Lens, Level, Light, LightId, LightKind, Material,
    MaterialId, MeshId, Node, NodeId, Projection, Sampler, Sheen, Specular, SpecularGlossiness, Texture, Transmission,
    UvSet, Volume, Wrap,
};
pub use scene::{Normalization, Normalize, Object, Placement, Scene, Source, Summary};

// For Tegula's other crates, and no part of the API. The same goes for the methods that are hidden.
#[doc(hidden)]
pub use {
    camera_list::annotated_cameras_to_json,
    geometry::{Influences, MorphTarget, Offsets},
    input::read_text,
    printable::escaped,
    scene::{Changes, Deformation, Extent, PosedMesh, Revision, SceneId},
};
