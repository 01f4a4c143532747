//! Pictures with known answers, each rendered on every instruction set of the CPU device and on the GPU device.

mod animation;
mod aovs;
mod api;
mod brdf;
mod cameras;
mod changes;
mod culling;
mod cut_outs;
mod detail;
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
mod output;
mod reference;
mod results;
mod shadows;
mod specialization;
mod strokes;
mod supersampling;
mod support;
mod targets;
mod techniques;
mod tessellation;
mod translucency;
mod transparency;
mod views;
