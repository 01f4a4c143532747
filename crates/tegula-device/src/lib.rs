//! The device API that Tegula's renderer is written against.
//!
//! It takes its vocabulary from Metal: render passes with load and store actions, encoders, pipeline
//! states and function constants. This crate **decides what is legal**. Every call is validated here,
//! once, and a broken rule is an [`Error`] that names the pass, pipeline or resource. It **leaves the
//! work** to a back end, the CPU device or the GPU device, and holds none itself.
//!
//! Conventions are WebGPU's: clip-space depth runs from 0 to 1, +Y is up in clip space, row 0 of a
//! texture is its top, and pixel centres lie at half-integers. There are no vertex buffers: vertex
//! shaders read what they need from storage buffers.
//!
//! A [`Device`] comes from `tegula::DeviceOptions` or `tegula::Renderer::device`, and a [`ShaderModule`] from
//! `tegula-shader` in a build script.
//!
//! ```
//! use tegula_device::{
//!     Bindings, Device, Format, Load, RenderPassDescriptor, RenderPipelineDescriptor, Result, ShaderModule, Store,
//!     TextureDescriptor, Usage,
//! };
//!
//! /// Covers a new texture with one triangle, and reads it back.
//! fn paint(device: &Device, module: &'static ShaderModule) -> Result<Vec<[u8; 4]>> {
//!     let format = Format::Rgba8UnormSrgb;
//!     let target = device.create_texture(TextureDescriptor::new("target", format, [64, 64]).usage(Usage::Target))?;
//!     let pipeline = RenderPipelineDescriptor::new("paint", module, "cover").fragment("fill").color(format);
//!     let pipeline = device.render_pipeline(&pipeline)?;
//!
//!     let mut commands = device.command_buffer();
//!     let pass = RenderPassDescriptor::new("paint").attach(&target, Load::DontCare, Store::Store);
//!     commands.render_pass(pass, |pass| {
//!         pass.set_pipeline(&pipeline);
//!         pass.set_bindings(&Bindings::new().bytes(0, &[1.0_f32, 0.5, 0.0, 1.0]));
//!         pass.draw(0..3, 0..1);
//!     })?;
//!     commands.submit()?;
//!
//!     let mut pixels = vec![[0; 4]; 64 * 64];
//!     device.read_texture(&target, &mut pixels)?;
//!     Ok(pixels)
//! }
//! ```
//!
//! | Module | Holds |
//! |---|---|
//! | `capabilities` | Features, families and limits |
//! | `resource` | Buffers, textures, samplers and texture tables |
//! | `pipeline` | Shaders with their function constants and fixed-function state |
//! | `command` | The encoders, which validate and record passes |
//! | `backend`, `shader` | What back ends implement, and what generated code fills in. Both are hidden |
//!
//! What this documentation does not show is no part of the API, and can change in any release.

#[doc(hidden)]
pub mod backend;
mod capabilities;
mod command;
mod device;
mod error;
mod info;
mod pipeline;
mod report;
mod resource;
#[doc(hidden)]
pub mod shader;

pub use capabilities::{Capabilities, Family, Feature, Limits, Support, UnknownFamily, Version};
pub use command::{
    Bindings, ClearValue, CommandBuffer, CommandRange, CommandState, ComputeEncoder, DispatchState, IndexFormat,
    IndirectCommand, Load, Rect, RenderEncoder, RenderPassDescriptor, Store, ViewMapping, Viewport,
};
pub use device::Device;
pub use error::{Error, Result, Violation};
pub use info::{DeviceInfo, DeviceKind};
pub use pipeline::{
    Blend, BlendEquation, BlendFactor, BlendOperation, ColorTarget, Compare, ComputePipeline,
    ComputePipelineDescriptor, ConstantValue, Cull, DepthBias, DepthState, FrontFace, RenderPipeline,
    RenderPipelineDescriptor, StencilFace, StencilOperation, StencilState,
};
pub use report::{Counters, PassTime, Report, Submission};
pub use resource::{
    Buffer, BufferRange, Channel, Filter, Format, Sampler, TILE_SIZE, Texture, TextureDescriptor, TextureTable,
    TextureView, Usage, Wrap,
};

#[doc(inline)]
pub use shader::ShaderModule;

/// The crate whose traits say which types can be copied to and from a device.
pub use bytemuck;
