//! Meshes, and the attributes that are generated where they are missing.

mod builder;
mod deform;
mod finite;
mod mikktspace;
mod normals;
mod offsets;
mod polygon;
mod primitive;
mod tangents;
mod vertices;

pub use builder::PrimitiveBuilder;
pub(crate) use deform::Pose;
pub use deform::{Influences, MorphTarget};
pub use offsets::Offsets;
pub(crate) use polygon::Triangulator;
pub use primitive::{Mesh, Primitive, Topology};
