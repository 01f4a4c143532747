//! The passes that techniques are made of.
//!
//! Each is a method of [`Passes`] that declares what the pass reads and writes, as if it ran alone. The frame graph
//! finds out what can stay in tile memory.

mod compose;
mod culling;
mod forward;
mod gbuffer;
mod light_lists;
mod light_volumes;
mod lighting;
mod local_lights;
mod rounds;
mod scene_draws;
mod transparency;
mod visibility;

pub(crate) use lighting::Lighting;
pub(crate) use scene_draws::Surfaces;
use tegula_device::{ClearValue, Format, Load, TextureDescriptor};
use tegula_graph::{Graph, TextureHandle};

use crate::Error;
use crate::frame::Frame;

/// Exposed radiance, premultiplied by coverage.
const RADIANCE_FORMAT: Format = Format::Rgba16Float;
/// Reversed: cleared to 0, and greater is nearer.
const DEPTH_FORMAT: Format = Format::Depth32Float;

const NO_LIGHT: Load = Load::Clear(ClearValue::Color([0.0; 4]));
const NO_BITS: Load = Load::Clear(ClearValue::Uint([0; 4]));
const FARTHEST: Load = Load::Clear(ClearValue::Depth(0.0, 0));

/// A frame that is being declared.
pub(crate) struct Passes<'a> {
    frame: &'a Frame<'a>,
    graph: Graph<'a, Error>,
    radiance: Target,
    depth: Target,
}

/// An attachment that several passes may draw to. The first one clears it.
struct Target {
    texture: TextureHandle,
    load: Load,
}

impl Target {
    fn next_load(&mut self) -> Load {
        std::mem::replace(&mut self.load, Load::Load)
    }
}

impl<'a> Passes<'a> {
    /// Starts with the passes that cull the scene, if it has any.
    pub(crate) fn new(frame: &'a Frame<'a>) -> Self {
        let mut graph = Graph::new(frame.device).merging(frame.settings.merge_passes);
        let [radiance, depth] = [("radiance", RADIANCE_FORMAT, NO_LIGHT), ("depth", DEPTH_FORMAT, FARTHEST)]
            .map(|(name, format, load)| Target { texture: graph.texture(attachment(frame, name, format)), load });
        let mut passes = Self { frame, graph, radiance, depth };
        passes.cull();
        passes
    }

    pub(crate) fn into_graph(self) -> Graph<'a, Error> {
        self.graph
    }

    /// A new attachment with the picture's size and samples.
    fn attachment(&mut self, name: &str, format: Format) -> TextureHandle {
        self.graph.texture(attachment(self.frame, name, format))
    }
}

fn attachment(frame: &Frame<'_>, name: &str, format: Format) -> TextureDescriptor {
    TextureDescriptor::new(name, format, frame.target.size()).samples(frame.settings.msaa)
}

/// Of a shader's two bindings for a texture, the one that fits its samples.
fn slot_for(texture: TextureHandle, [single, multisampled]: [u32; 2]) -> u32 {
    if texture.samples() > 1 { multisampled } else { single }
}
