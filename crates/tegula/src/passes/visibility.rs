//! Filling a visibility buffer, and shading it.

use tegula_device::{Format, RenderPipelineDescriptor};
use tegula_graph::RenderPass;
use tegula_shading::results::INSTANCE;
use tegula_shading::{identify, visibility as shader};

use super::per_sample::Deferred;
use super::{BEHIND_SURFACES, Lighting, NEAREST_WINS, NO_BITS, Passes, RADIANCE_FORMAT, Surfaces};

/// `shaders/deferred/ids.wgsl` says what its two attachments hold.
const FORMAT: Format = Format::Rgba16Uint;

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

    /// Covers the screen once for each pipeline key, whose pipeline takes the pixels that show it.
    pub(crate) fn shade_identified(&mut self, buffer: VisibilityBuffer, lighting: Lighting) {
        let (frame, draws) = (self.frame, self.draws.clone());
        let pass = draws
            .declare(RenderPass::new("rebuild and shade"))
            .color(self.radiance.texture, self.radiance.next_load())
            .read_only_depth(self.depth.texture);
        self.graph.render(self.lit(lighting, buffer.declare(pass)), move |pass, resources| {
            let pipeline =
                buffer.pipeline(frame, "cover_sample", "shade_hit").color(RADIANCE_FORMAT).depth(BEHIND_SURFACES);
            let (pipeline, bindings) =
                (lighting.specialize(frame, pipeline), buffer.bind(lighting.bindings(frame, resources)?, resources)?);
            for (key, spans) in draws.by_key(Surfaces::Core) {
                let indices = &frame.resident.scene.geometry.pages[key.page].indices;
                let own = bindings.clone().buffer(shader::INDICES, indices).bytes(shader::OWN_KEY, &spans[0].key);
                frame.cover_each_sample(pass, &key.features.specialize(pipeline.clone()), &draws.bind_key(key, own))?;
            }
            Ok(())
        });
    }
}
