//! The plain values that a scene is made of.

mod animation;
mod array;
mod bounds;
mod camera;
mod custom;
mod ids;
mod layers;
mod lens;
mod light;
mod material;
mod node;
mod texture;

pub use animation::Animation;
pub(crate) use animation::{Curve, Curves, Interpolation, ItemTrack, PropertyCurves, Setter, Track};
pub use array::Array;
pub use bounds::Bounds;
pub use camera::{Camera, Projection};
pub use custom::CustomMaterial;
pub use ids::{AnimationId, CameraId, ImageId, LightId, MaterialId, MeshId, NodeId};
pub use layers::{
    Anisotropy, Clearcoat, DiffuseTransmission, Iridescence, Sheen, Specular, SpecularGlossiness, Transmission, Volume,
};
pub use lens::Lens;
pub use light::{Light, LightKind};
pub use material::{AlphaMode, Material};
pub use node::{Instance, Level, Node};
pub use texture::{Filter, Sampler, Texture, UvSet, Wrap};
