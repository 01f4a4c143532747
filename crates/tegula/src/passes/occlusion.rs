//! The Hi-Z pyramid that kernels cull against: the occluders are picked and drawn, and a tile shader reduces their depth.

use tegula_device::{ComputePipelineDescriptor, RenderPipelineDescriptor, TextureDescriptor};
use tegula_graph::{BufferHandle, Graph, RenderPass, TilePass};
use tegula_shading::hi_z::CELLS_PER_TILE;
use tegula_shading::{build_hi_z as shader, samples, surfaces};

use super::culling::{Keep, cull};
use super::scene_draws::Draws;
use super::{DEPTH_FORMAT, FARTHEST, NEAREST_WINS, Surfaces, slot_for};
use crate::frame::{Frame, Viewers};
use crate::{Culling, Error, Result};

/// The Hi-Z pyramid of what hides other things from these cameras, if the frame culls by occlusion.
pub(super) fn hi_z_of<'a>(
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
        graph.texture(TextureDescriptor::new("occluder depth", DEPTH_FORMAT, frame.targets.size).samples(samples));
    graph.render(occluders.declare(RenderPass::new("draw occluders").depth(depth, FARTHEST)), move |pass, _| {
        let pipeline = RenderPipelineDescriptor::new("draw occluders", &surfaces::MODULE, "place_vertex");
        occluders.draw(pass, Surfaces::Occluders, pipeline.depth(NEAREST_WINS), &frame.bindings())
    });

    let hi_z = graph.buffer("Hi-Z", frame.tile_count() * u64::from(CELLS_PER_TILE) * 4);
    graph.per_tile(TilePass::new("build Hi-Z").reads_tile(depth).writes(hi_z), move |tiles, resources| {
        let pipeline = ComputePipelineDescriptor::new("build Hi-Z", &shader::MODULE, "build_hi_z")
            .constant(samples::IS_MULTISAMPLED, samples > 1);
        let bindings = frame
            .bindings()
            .buffer(shader::FARTHEST_DEPTHS, resources.buffer(hi_z)?)
            .texture(slot_for(depth, [shader::DEPTHS, shader::DEPTH_SAMPLES]), resources.texture(depth)?);
        tiles.dispatch(&frame.device.compute_pipeline(&pipeline)?, &bindings);
        Ok(())
    });
    hi_z
}
