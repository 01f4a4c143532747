//! Pictures with known answers, each rendered on every instruction set of the CPU device and on the GPU device.

mod animation;
mod aovs;
mod api;
mod brdf;
mod cameras;
mod changes;
mod culling;
mod derived;
mod detail;
mod diff;
#[cfg(feature = "wgpu")]
mod embedding;
mod extensions;
mod files;
mod formats;
mod framing;
mod glb;
mod global_light;
mod ibl;
mod lights;
mod looks;
mod materials;
mod models;
mod output;
mod reference;
mod results;
mod shadows;
mod strokes;
mod supersampling;
mod support;
mod targets;
mod techniques;
mod tessellation;
mod transparency;
mod views;
mod worlds;
