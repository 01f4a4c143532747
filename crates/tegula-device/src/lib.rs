//! The device API that Tegula's renderer is written against.
//!
//! It takes its vocabulary from Metal: render passes with load and store actions, encoders, pipeline
//! states and function constants. This crate **decides what is legal**. Every call is validated here,
//! once, and a broken rule is an [`Error`] that names the pass, pipeline or resource. It **leaves the
//! work** to a [`backend::Backend`], and holds none itself.
//!
//! Conventions are WebGPU's: clip-space depth runs from 0 to 1, +Y is up in clip space, row 0 of a
//! texture is its top, and pixel centres lie at half-integers. There are no vertex buffers: vertex
//! shaders read what they need from storage buffers.

pub mod backend;
mod capabilities;
mod command;
mod device;
mod error;
mod info;
mod pipeline;
mod report;
mod resource;
pub mod shader;

pub use capabilities::{Capabilities, Family, Feature, Limits, Support, UnknownFamily, Version};
pub use command::{
    Attachment, Bindings, ClearValue, CommandBuffer, CommandRange, CommandState, ComputeEncoder, DispatchState,
    IndexFormat, IndirectCommand, Load, Rect, RenderEncoder, RenderPassDescriptor, Store, ViewMapping, Viewport,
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
    Buffer, BufferRange, Filter, Format, Sampler, TILE_SIZE, Texture, TextureDescriptor, TextureTable, TextureView,
    Usage, Wrap,
};

/// Reflected shader structs derive their byte layout with this crate.
pub use bytemuck;
