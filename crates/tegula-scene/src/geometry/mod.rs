//! Meshes, the attributes that are generated where they are missing, and what framing measures of them.

mod builder;
mod clouds;
mod deform;
mod degenerate;
mod finite;
mod islands;
mod mikktspace;
mod normals;
mod offsets;
mod polygon;
mod primitive;
mod tangents;
mod vertices;

pub use builder::PrimitiveBuilder;
pub(crate) use clouds::dense_bounds;
pub(crate) use deform::Pose;
pub use deform::{Influences, MorphTarget};
pub(crate) use islands::{Facing, Island, islands};
pub use offsets::Offsets;
pub(crate) use polygon::Triangulator;
pub use primitive::{Mesh, Primitive, Topology};
