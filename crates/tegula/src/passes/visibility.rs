//! Filling a visibility buffer, and shading it.

use tegula_device::{Bindings, Compare, DepthState, Format, RenderPipelineDescriptor};
use tegula_graph::{RenderPass, TextureHandle};
use tegula_shading::results::INSTANCE;
use tegula_shading::{identify, visibility as shader};

use super::per_sample::Deferred;
use super::{DEPTH_FORMAT, FARTHEST, Lighting, NEAREST_WINS, NO_BITS, Passes, RADIANCE_FORMAT, Surfaces};

/// `shaders/deferred/ids.wgsl` says what its two attachments hold.
const FORMAT: Format = Format::Rgba16Uint;

const OWN_KEY: DepthState = DepthState::new(DEPTH_FORMAT, Compare::Equal).read_only();

pub(crate) type VisibilityBuffer = Deferred<2>;

impl Passes<'_> {
    pub(crate) fn identify_surfaces(&mut self) -> VisibilityBuffer {
        let (frame, ids, weights) =
            (self.frame, self.attachment("ids", FORMAT), self.attachment("barycentrics", FORMAT));
        let draws = self.draws.clone();
        let pass = draws.declare(RenderPass::new("visibility")).color(ids, NO_BITS).color(weights, NO_BITS);
        let results = self.results_beside(Surfaces::Core, 2 * FORMAT.bytes_per_texel(), &[INSTANCE]);
        self.graph.render(results.declare(pass).depth(self.depth.texture, self.depth.next_load()), move |pass, _| {
            let pipeline =
                RenderPipelineDescriptor::new("visibility", &identify::MODULE, "place_vertex").fragment("write_ids");
            draws.draw(
                pass,
                Surfaces::Core,
                results.specialize(pipeline.color(FORMAT).color(FORMAT)).depth(NEAREST_WINS),
                &frame.bindings(),
            )
        });
        self.group_samples(
            &shader::MODULE,
            [(ids, [shader::IDS, shader::ID_SAMPLES]), (weights, [shader::WEIGHTS, shader::WEIGHT_SAMPLES])],
        )
    }

    /// Returns a depth buffer that tells the pipeline key of each sample.
    fn mark_keys(&mut self, buffer: VisibilityBuffer) -> TextureHandle {
        let (frame, draws, keys) = (self.frame, self.draws.clone(), self.attachment("pipeline keys", DEPTH_FORMAT));
        let pass = buffer.declare(draws.declare(RenderPass::new("mark keys"))).depth(keys, FARTHEST);
        self.graph.render(pass, move |pass, resources| {
            let pipeline = buffer.pipeline(frame, "cover_sample", "mark_key");
            let bindings = buffer.bind(draws.bind_list(Bindings::new()), resources)?;
            frame.cover_each_sample(pass, &pipeline.depth(DepthState::new(DEPTH_FORMAT, Compare::Always)), &bindings)
        });
        keys
    }

    /// Covers the screen once for each pipeline key, whose pipeline takes the pixels that show it.
    pub(crate) fn shade_identified(&mut self, buffer: VisibilityBuffer, lighting: Lighting) {
        let (frame, draws, keys) = (self.frame, self.draws.clone(), self.mark_keys(buffer));
        let pass = draws
            .declare(RenderPass::new("rebuild and shade"))
            .color(self.radiance.texture, self.radiance.next_load())
            .read_only_depth(keys);
        self.graph.render(self.lit(lighting, buffer.declare(pass)), move |pass, resources| {
            let pipeline = buffer.pipeline(frame, "cover_key", "shade_hit").color(RADIANCE_FORMAT).depth(OWN_KEY);
            let (pipeline, bindings) =
                (lighting.specialize(frame, pipeline), buffer.bind(lighting.bindings(frame, resources)?, resources)?);
            for (key, spans) in draws.by_key(Surfaces::Core) {
                let indices = &frame.resident.scene.geometry.pages[key.page].indices;
                let own = bindings.clone().buffer(shader::INDICES, indices).bytes(shader::OWN_KEY, &spans[0].key);
                frame.cover_each_sample(
                    pass,
                    &key.features.without_holes().specialize(pipeline.clone()),
                    &draws.bind_key(key, own),
                )?;
            }
            Ok(())
        });
    }
}
