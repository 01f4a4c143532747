//! Drawing shadow maps: all of a light's in one pass, as far as the device amplifies.

use tegula_device::{DepthState, RenderPipelineDescriptor};
use tegula_graph::{BufferHandle, Graph, RenderPass, TextureHandle};
use tegula_shading::surfaces;

use super::culling::{Keep, cull};
use super::{FARTHEST, NEAREST_WINS, Surfaces};
use crate::frame::{Frame, Viewers};
use crate::{Error, Result};

/// Casters are pushed away from the light by their slope over this many texels. With the lift of a point as it is looked
/// up, that clears the farthest texel of the filter, which is one and a half away along both axes.
const PUSHED_BACK: DepthState = NEAREST_WINS.bias(0, -1.75, 0.0);

/// The sun's maps and those of the point and spot lights, which passes that light surfaces sample.
pub(super) type ShadowHandles = [Option<TextureHandle>; 2];

/// `hi_z` is that of the frame's cameras.
pub(super) fn draw_shadows<'a>(
    graph: &mut Graph<'a, Error>,
    frame: &'a Frame<'a>,
    hi_z: Option<BufferHandle>,
) -> Result<ShadowHandles> {
    let mut handles = [None; 2];
    let Some(shadows) = &frame.shadows else { return Ok(handles) };
    let kinds = [
        (&shadows.sun, "sun shadows", Surfaces::SunCasters),
        (&shadows.local, "local shadows", Surfaces::LocalCasters),
    ];
    for (handle, (layers, name, casters)) in handles.iter_mut().zip(kinds) {
        let Some(layers) = layers else { continue };
        let maps = *handle.insert(graph.import_texture(&layers.texture));
        let keep = if casters == Surfaces::SunCasters && shadows.has_own_sun {
            Keep::SeenCasters(hi_z)
        } else {
            Keep::Casters
        };
        let at_once = Viewers::most_layered(frame.device, frame.settings);
        for (cameras, first) in
            layers.undrawn.iter().flat_map(|(first, cameras)| cameras.chunks(at_once).zip((*first..).step_by(at_once)))
        {
            let draws = cull(graph, frame, Viewers::layered(cameras.to_vec()), keep)?;
            let pass = RenderPass::new(name).depth(maps.layers(first..first + cameras.len() as u32), FARTHEST);
            graph.render(draws.declare(pass), move |pass, _| {
                let pipeline = RenderPipelineDescriptor::new(name, &surfaces::MODULE, "place_vertex");
                draws.draw(pass, casters, pipeline.depth(PUSHED_BACK), &draws.viewers.bindings())
            });
        }
    }
    Ok(handles)
}
