//! Pictures with known answers, each rendered on every instruction set of the CPU device and on the GPU device.

mod brdf;
mod changes;
mod culling;
#[cfg(feature = "wgpu")]
mod embedding;
mod files;
mod image_light;
mod lights;
mod materials;
mod output;
mod reference;
mod support;
mod techniques;
mod transparency;
mod views;
