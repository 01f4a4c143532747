//! The depth pyramid that kernels cull against: the occluders are picked and drawn, and a tile shader reduces their depth.

use tegula_device::{ComputePipelineDescriptor, RenderPipelineDescriptor, TextureDescriptor};
use tegula_graph::{BufferHandle, Graph, RenderPass, TilePass};
use tegula_shading::pyramid::CELLS_PER_TILE;
use tegula_shading::{depth_pyramid as shader, samples, surfaces};

use super::culling::{Keep, cull};
use super::scene_draws::Draws;
use super::{DEPTH_FORMAT, FARTHEST, NEAREST_WINS, Surfaces, slot_for};
use crate::frame::{Frame, Viewers};
use crate::{Culling, Error, Result};

/// The depth pyramid of what hides other things from these cameras, if the frame culls by occlusion.
pub(super) fn depth_pyramid<'a>(
    graph: &mut Graph<'a, Error>,
    frame: &'a Frame<'a>,
    viewers: &Viewers,
) -> Result<Option<BufferHandle>> {
    if frame.resident.scene.hierarchy.is_none() || frame.resident.scene.culling != Culling::Occlusion {
        return Ok(None);
    }
    let occluders = cull(graph, frame, viewers.clone(), Keep::Occluders)?;
    Ok(Some(draw_and_reduce(graph, occluders)))
}

/// The occluders are drawn at the picture's own samples. At any others they could close a gap that it shows.
fn draw_and_reduce<'a>(graph: &mut Graph<'a, Error>, occluders: Draws<'a>) -> BufferHandle {
    let (frame, samples) = (occluders.frame, occluders.viewers.samples);
    let depth =
        graph.texture(TextureDescriptor::new("occluder depth", DEPTH_FORMAT, frame.target.size()).samples(samples));
    graph.render(occluders.declare(RenderPass::new("draw occluders").depth(depth, FARTHEST)), move |pass, _| {
        let pipeline = RenderPipelineDescriptor::new("draw occluders", &surfaces::MODULE, "place_vertex");
        occluders.draw(pass, Surfaces::Occluders, pipeline.depth(NEAREST_WINS), &frame.bindings())
    });

    let pyramid = graph.buffer("depth pyramid", frame.tile_count() * u64::from(CELLS_PER_TILE) * 4);
    graph.per_tile(TilePass::new("build pyramid").reads_tile(depth).writes(pyramid), move |tiles, resources| {
        let pipeline = ComputePipelineDescriptor::new("build pyramid", &shader::MODULE, "build_pyramid")
            .constant(samples::IS_MULTISAMPLED, samples > 1);
        let bindings = frame
            .bindings()
            .buffer(shader::FARTHEST_DEPTHS, resources.buffer(pyramid)?)
            .texture(slot_for(depth, [shader::DEPTHS, shader::DEPTH_SAMPLES]), resources.texture(depth)?);
        tiles.dispatch(&frame.device.compute_pipeline(&pipeline)?, &bindings);
        Ok(())
    });
    pyramid
}
