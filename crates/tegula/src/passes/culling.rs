//! Culling in kernels: pick and draw the occluders, reduce their depth to a pyramid, and encode what that leaves.

use tegula_device::{ComputePipelineDescriptor, RenderPipelineDescriptor};
use tegula_graph::{BufferHandle, ComputePass, RenderPass, TilePass};
use tegula_shading::geometry::DRAW_LIST;
use tegula_shading::pyramid::CELLS_PER_TILE;
use tegula_shading::{culling as shader, depth_pyramid, samples, sight, surfaces};

use super::forward::NEAREST_WINS;
use super::{DEPTH_FORMAT, FARTHEST, Passes, Surfaces, slot_for};
use crate::frame::KernelDraws;
use crate::{CommandEncoding, Culling};

/// What a run of the culling kernel keeps.
#[derive(Clone, Copy)]
enum Keep {
    Occluders,
    /// What may be seen, past this depth pyramid if there is one.
    Visible(Option<BufferHandle>),
}

impl<'a> Passes<'a> {
    /// Fills the indirect command buffer, if the frame draws from one.
    pub(super) fn cull(&mut self) {
        let Some(draws) = self.frame.draws.in_kernel() else { return };
        let pyramid = (self.frame.resident.scene.culling == Culling::Occlusion).then(|| {
            self.encode(draws, Keep::Occluders);
            self.depth_pyramid()
        });
        self.encode(draws, Keep::Visible(pyramid));
    }

    /// Declares what `pass` reads to draw the scene's surfaces.
    pub(super) fn drawing_scene(&mut self, pass: RenderPass) -> RenderPass {
        let commands = self.frame.draws.in_kernel().map(|draws| self.graph.import_buffer(&draws.hierarchy.commands));
        commands.into_iter().fold(pass, RenderPass::reads)
    }

    fn encode(&mut self, draws: KernelDraws<'a>, keep: Keep) {
        let (frame, commands) = (self.frame, self.graph.import_buffer(&draws.hierarchy.commands));
        let (pass, pyramid) = match keep {
            Keep::Occluders => (ComputePass::new("pick occluders"), None),
            Keep::Visible(pyramid) => {
                (ComputePass::new("cull and encode").writes(self.graph.import_buffer(draws.drawn_instances)), pyramid)
            }
        };
        self.graph.compute(
            pyramid.into_iter().fold(pass, ComputePass::reads).writes(commands),
            move |pass, resources| {
                let is_sparse = frame.settings.command_encoding == CommandEncoding::Sparse;
                let pipeline = |name| {
                    let descriptor = ComputePipelineDescriptor::new(name, &shader::MODULE, name)
                        .constant(shader::TESTS_FRUSTUM, frame.resident.scene.culling != Culling::None)
                        .constant(shader::TESTS_OCCLUSION, pyramid.is_some())
                        .constant(shader::PICKS_OCCLUDERS, matches!(keep, Keep::Occluders))
                        .constant(shader::IS_SPARSE, is_sparse);
                    frame.device.compute_pipeline(&descriptor)
                };
                let mut bindings = draws
                    .hierarchy
                    .bind(frame.resident.scene.bind(frame.bindings()))
                    .buffer(DRAW_LIST, draws.hierarchy.draw_list())
                    .buffer(shader::DRAWN_INSTANCES, draws.drawn_instances);
                if let Some(pyramid) = pyramid {
                    bindings = bindings.buffer(sight::PYRAMID, resources.buffer(pyramid)?);
                }
                let districts = draws.hierarchy.districts();
                pass.dispatch(
                    &pipeline("reset_commands")?,
                    &bindings,
                    [if is_sparse { districts.max(1) } else { 1 }, 1, 1],
                );
                pass.dispatch(&pipeline("cull_and_encode")?, &bindings, [districts, 1, 1]);
                Ok(())
            },
        );
    }

    /// The occluders are drawn at the picture's own samples. At any others they could close a gap that it shows.
    fn depth_pyramid(&mut self) -> BufferHandle {
        let (frame, depth) = (self.frame, self.attachment("occluder depth", DEPTH_FORMAT));
        let pass = self.drawing_scene(RenderPass::new("draw occluders").depth(depth, FARTHEST));
        self.graph.render(pass, move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("draw occluders", &surfaces::MODULE, "place_vertex");
            Surfaces::Opaque.draw(frame, pass, &pipeline.depth(NEAREST_WINS), &frame.bindings())
        });

        let pyramid = self.graph.buffer("depth pyramid", frame.tile_count() * u64::from(CELLS_PER_TILE) * 4);
        self.graph.per_tile(
            TilePass::new("build pyramid").reads_tile(depth).writes(pyramid),
            move |tiles, resources| {
                let pipeline = ComputePipelineDescriptor::new("build pyramid", &depth_pyramid::MODULE, "build_pyramid")
                    .constant(samples::IS_MULTISAMPLED, frame.is_multisampled());
                let bindings =
                    frame.bindings().buffer(depth_pyramid::FARTHEST_DEPTHS, resources.buffer(pyramid)?).texture(
                        slot_for(depth, [depth_pyramid::DEPTHS, depth_pyramid::DEPTH_SAMPLES]),
                        resources.texture(depth)?,
                    );
                tiles.dispatch(&frame.device.compute_pipeline(&pipeline)?, &bindings);
                Ok(())
            },
        );
        pyramid
    }
}
