//! The passes that techniques are made of.
//!
//! Each is a method of [`Passes`] that declares what the pass reads and writes, as if it ran alone. The frame graph
//! finds out what can stay in tile memory.

mod compose;
mod cover;
mod culling;
mod custom;
mod downsample;
mod forward;
mod gbuffer;
mod global_light;
mod ground;
mod layer_rooms;
mod light_lists;
mod light_volumes;
mod lighting;
mod local_lights;
mod occlusion;
mod per_sample;
mod refraction;
mod results;
mod scene_draws;
mod shadows;
mod surfaces;
mod tessellation;
mod transparency;
mod view_layers;
mod visibility;

pub(crate) use layer_rooms::Rooms;
pub(crate) use lighting::Lighting;
pub(crate) use surfaces::Surfaces;
use tegula_device::{ClearValue, Compare, DepthState, Format, Load, TextureDescriptor};
use tegula_graph::{BufferHandle, Graph, TextureHandle};
use tegula_shading::geometry::Drawn;

use self::culling::Keep;
use self::scene_draws::{Draws, Source};
use self::shadows::ShadowHandles;
use crate::frame::Frame;
use crate::results::ResultType;
use crate::{Error, Result, Stage};

/// Exposed radiance, premultiplied by coverage.
const RADIANCE_FORMAT: Format = Format::Rgba16Float;
/// Reversed: cleared to 0, and greater is nearer.
const DEPTH_FORMAT: Format = Format::Depth32Float;

const NO_LIGHT: Load = Load::Clear(ClearValue::Color([0.0; 4]));
const NO_BITS: Load = Load::Clear(ClearValue::Uint([0; 4]));
const FARTHEST: Load = Load::Clear(ClearValue::Depth(0.0, 0));

/// At equal depth the later surface shows, so a decal is not lost in its wall.
const NEAREST_WINS: DepthState = DepthState::new(DEPTH_FORMAT, Compare::GreaterEqual);
/// Passes where a surface lies nearer than what is drawn.
const BEHIND_SURFACES: DepthState = DepthState::new(DEPTH_FORMAT, Compare::Less).read_only();

/// A frame that is being declared.
pub(crate) struct Passes<'a> {
    frame: &'a Frame<'a>,
    graph: Graph<'a, Error>,
    /// What the frame's own cameras may see.
    draws: Draws<'a>,
    shadow_maps: ShadowHandles,
    global_light: Vec<BufferHandle>,
    /// The room for transparent layers, if they were counted.
    rooms: Option<Rooms>,
    radiance: Target,
    depth: Target,
    /// The resolved HDR picture, if a pass reads it. Else composing goes straight from the samples to the picture.
    hdr: Option<TextureHandle>,
    /// The toned picture, if a pass reads it: a user's, or the one that averages supersamples.
    toned: Option<TextureHandle>,
    /// The results beside colour that the caller or a user's pass reads.
    outputs: Vec<(&'static ResultType, TextureHandle)>,
    /// Whether a pass of the technique has written the results, and left their surfaces' depth.
    has_results: bool,
    are_results_finished: bool,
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
    /// Starts with the passes that compute global light, draw shadow maps and cull the scene.
    pub(crate) fn new(frame: &'a Frame<'a>, rooms: Option<Rooms>) -> Result<Self> {
        let mut graph = Graph::new(frame.device).merging(frame.settings.merge_passes);
        let global_light = global_light::illuminate(&mut graph, frame)?;
        let hi_z = occlusion::hi_z_of(&mut graph, frame, &frame.viewers)?;
        let shadow_maps = shadows::draw_shadows(&mut graph, frame, hi_z)?;
        let draws = culling::cull(&mut graph, frame, frame.viewers.clone(), Keep::Visible(hi_z))?;
        let [radiance, depth] = [("radiance", RADIANCE_FORMAT, NO_LIGHT), ("depth", DEPTH_FORMAT, FARTHEST)]
            .map(|(name, format, load)| Target { texture: graph.texture(attachment(frame, name, format)), load });
        let [has_hdr, has_toned] =
            [Stage::Hdr, Stage::Toned].map(|stage| frame.custom_passes.iter().any(|custom| custom.stage == stage));
        // A linear picture is the HDR one over its background.
        let [hdr, toned] = [("HDR", has_hdr || frame.is_linear()), ("toned", has_toned || frame.strip.is_some())]
            .map(|(name, is_read)| is_read.then(|| graph.texture(frame.texture(name, RADIANCE_FORMAT))));
        let outputs = results::textures_of(&mut graph, frame);
        Ok(Self {
            frame,
            graph,
            draws,
            shadow_maps,
            global_light,
            rooms,
            radiance,
            depth,
            hdr,
            toned,
            outputs,
            has_results: false,
            are_results_finished: false,
        })
    }

    /// Ends with the passes that make the results from what the technique left.
    pub(crate) fn finish(mut self) -> Result<Graph<'a, Error>> {
        self.finish_picture()?;
        self.finish_results()?;
        Ok(self.graph)
    }

    /// What the frame draws, unless a kernel culls it.
    pub(crate) fn culled_on_host(&self) -> &[Drawn] {
        if let Source::Host(list) = &self.draws.source { &list.entries } else { &[] }
    }

    /// A new attachment with the picture's size, and one sample.
    fn picture(&mut self, name: &str, format: Format) -> TextureHandle {
        self.graph.texture(attachment(self.frame, name, format).samples(1))
    }

    /// A new attachment with the picture's size and samples.
    fn attachment(&mut self, name: &str, format: Format) -> TextureHandle {
        self.graph.texture(attachment(self.frame, name, format))
    }
}

fn attachment(frame: &Frame<'_>, name: &str, format: Format) -> TextureDescriptor {
    frame.texture(name, format).samples(frame.viewers.samples)
}

/// Of a shader's two bindings for a texture, the one that fits its samples.
fn slot_for(texture: TextureHandle, [single, multisampled]: [u32; 2]) -> u32 {
    if texture.samples() > 1 { multisampled } else { single }
}
