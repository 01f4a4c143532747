//! Tegula's GPU device: the device API on Metal, Vulkan and DirectX 12, through wgpu.
//!
//! This crate **decides how** the tile features of [`tegula_device`] become plain WebGPU work: a render pass
//! turns into several wgpu passes, marker functions into WGSL that suits the adapter, and function constants
//! into modules without their dead code. It **leaves to the device API** what is legal, and to wgpu all
//! barriers and memory management. Whatever wgpu reports comes back as a [`tegula_device::Error`].
//!
//! ```no_run
//! let device = tegula_wgpu::Options::new().allow_software(true).open()?;
//! println!("{}", device.info().name);
//! # Ok::<(), tegula_device::Error>(())
//! ```
//!
//! An application that has a wgpu device already passes it to [`Options::embed`], and wraps its own
//! textures with [`adopt_texture`].
//!
//! | Module | Does |
//! |---|---|
//! | `adapters`, `open`, `profile` | Pick an adapter, and decide how each feature is carried out on it |
//! | `probe` | Finds out what the driver gets wrong |
//! | `resource` | Holds buffers, textures and tables, and copies to and from them |
//! | `lower` | Turns a shader into the module of one pipeline |
//! | `pipeline` | Builds wgpu's pipelines from those, in the background |
//! | `submit` | Cuts passes into wgpu's, records them, and gathers the report |

mod adapters;
mod backend;
mod context;
mod convert;
mod lower;
mod open;
mod pipeline;
mod probe;
mod profile;
mod resource;
mod submit;
#[cfg(test)]
mod tests;

pub use open::{Options, adopt_texture};
#[doc(hidden)]
pub use profile::Fallback;

/// The version of wgpu whose devices and textures this crate takes. Only embedding needs it.
pub use wgpu;
