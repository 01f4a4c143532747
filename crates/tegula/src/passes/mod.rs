//! The passes that techniques are made of. Each is prepared first, which can fail, and then encoded.

mod compose;
mod forward;
mod light_lists;
mod scene_draws;

pub(crate) use compose::Compose;
pub(crate) use forward::forward_shading;
pub(crate) use light_lists::LocalLights;
use tegula_device::Format;

/// Exposed radiance, premultiplied by coverage.
pub(crate) const RADIANCE_FORMAT: Format = Format::Rgba16Float;
/// Reversed: cleared to 0, and greater is nearer.
pub(crate) const DEPTH_FORMAT: Format = Format::Depth32Float;
