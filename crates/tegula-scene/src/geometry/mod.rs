//! Triangle meshes, and the attributes that are generated where they are missing.

mod builder;
mod finite;
mod normals;
mod primitive;
mod tangents;
mod vertices;

pub use builder::PrimitiveBuilder;
pub use primitive::{Mesh, Primitive};
