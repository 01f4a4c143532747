//! The plain values that a scene is made of.

mod array;
mod bounds;
mod camera;
mod ids;
mod light;
mod material;
mod node;
mod texture;

pub use array::Array;
pub use bounds::Bounds;
pub use camera::{Camera, Projection};
pub use ids::{CameraId, ImageId, LightId, MaterialId, MeshId, NodeId};
pub use light::{Light, LightKind};
pub use material::{AlphaMode, Material};
pub use node::{Instance, Node};
pub use texture::{Filter, Sampler, Texture, UvSet, Wrap};
