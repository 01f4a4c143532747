//! What translated shaders run on.
//!
//! `tegula-shader` writes calls into this crate, and `tegula-cpu` calls what it wrote. So this crate
//! **decides how a batch of invocations looks in memory** and **does every operation that is written by
//! hand**: arithmetic, memory access, texel formats and filtering. It holds no shading, and **leaves**
//! triangles, tiles and threads to the device. Nothing here is for applications to call.
//!
//! No shader can read or write outside what is bound: an address out of range reads some word of the
//! same resource, or zero, and writes nothing.

mod batch;
mod kernels;
mod memory;
mod resources;
pub mod scalar;
pub mod texel;
mod texture;
pub mod triangle;
pub mod vector;

pub use batch::{BATCH, ComputeIo, FragmentIo, Row, VertexIo, View, Window};
pub use kernels::{ComputeKernel, FragmentKernel, FragmentSlice, Kernel, Kernels, Variant, VertexFn, VertexKernel};
pub use memory::{Atomic, Buffer, Local, Shared};
pub use resources::{Resources, Slot};
pub use tegula_simd::{Lanes, Level, dispatch};
pub use texture::{Comparison, Detail, Layout, Levels, Lookup, Source, StagedReads, Texture, TileImage, TileTarget};
