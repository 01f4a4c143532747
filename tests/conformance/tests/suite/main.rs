//! Known answers that every device must give.
//!
//! Each test runs on the CPU device at every SIMD level that the machine has, and on the GPU device three times:
//! with all that the adapter offers, with every fallback forced, and embedded in a plain WebGPU device. Without
//! a graphics driver the GPU half is skipped with a notice; `TEGULA_REQUIRE_GPU=1` makes that a failure.

mod amplification;
mod anisotropy;
mod attachments;
mod bias;
mod blending;
mod buffers;
mod cameras;
mod clipping;
mod compute;
mod constants;
mod coverage;
mod cubes;
mod depth;
mod depth_only;
mod depth_resolve;
mod determinism;
mod dispatches;
mod draws;
mod embedding;
mod filtering;
mod formats;
mod fragments;
mod indirect;
mod interpolation;
mod kept_samples;
mod level_queries;
mod mipmaps;
mod multisampling;
mod records;
mod reports;
mod sample_positions;
mod shadows;
mod shared_outputs;
mod stencil;
mod storage;
mod subpasses;
mod support;
mod swizzles;
mod tables;
mod targetless;
mod tile_writes;
mod tiles;
mod transfers;
mod validation;
