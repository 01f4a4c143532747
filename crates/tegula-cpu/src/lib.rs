//! A tile-based deferred GPU in software. A core's cache is its tile memory.
//!
//! This crate **decides which invocations run, where and in what order**. It **leaves** what they compute
//! to translated shaders, and knows nothing of scenes, materials or lights. A render pass goes through:
//!
//! | Module | On all cores, by | Does |
//! |---|---|---|
//! | `prepare` | | Looks up each draw's code, resources and state, once |
//! | `geometry` | runs of triangles | Positions, culling, clipping, and binning in submission order |
//! | `raster` | tile | Coverage, depth and stencil: which triangle is seen where |
//! | `shade` | tile | Packs what is visible into full vectors, shades it once, and blends |
//! | `tile` | tile | Loads, resolves and stores attachments, once per pass |
//!
//! `render` runs these in turn. No step depends on which thread runs it, so any number of threads gives the same bytes.

mod backend;
mod bindings;
mod compute;
mod geometry;
mod indirect;
mod options;
mod pipeline;
mod prepare;
mod raster;
mod render;
mod shade;
mod simulation;
mod storage;
mod tally;
mod threads;
mod tile;

pub use options::Options;
#[doc(hidden)]
pub use storage::take_from_heap_below;
pub use tegula_simd::Simd;
