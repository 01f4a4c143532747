//! Pipeline states: shaders with their function constants, and the fixed-function state around them.

mod blend;
mod compute;
mod depth;
mod program;
mod render;

pub use blend::{Blend, BlendEquation, BlendFactor, BlendOperation, ColorTarget};
pub use compute::{ComputePipeline, ComputePipelineDescriptor};
pub use depth::{Compare, DepthBias, DepthState, StencilFace, StencilOperation, StencilState};
pub use program::{ConstantValue, Program};
pub use render::{Cull, FrontFace, RenderPipeline, RenderPipelineDescriptor};
