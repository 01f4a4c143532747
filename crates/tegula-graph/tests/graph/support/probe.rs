//! Passes that really run, and whose results depend on all that they declare.

use tegula_device::{
    Bindings, Blend, ColorTarget, Compare, ComputePipelineDescriptor, DepthState, Device, Load, Rect,
    RenderPipelineDescriptor, TILE_SIZE,
};
use tegula_graph::{BufferHandle, ComputePass, Graph, RenderPass, Resources, Result, TextureHandle, TilePass};
use tegula_graph_shaders::probe as shader;

use super::{COLOR, DEPTH, SIZE};

pub(crate) const TILE_BYTES: u32 = shader::TILE_WORDS * 4;
pub(crate) const BUFFER_BYTES: u64 = shader::BUFFER_WORDS as u64 * 4;
pub(crate) const EVERYWHERE: [[f32; 4]; 3] = [[-1.0, -1.0, 0.5, 1.0], [3.0, -1.0, 0.5, 1.0], [-1.0, 3.0, 0.5, 1.0]];

/// What a probe's shader reads and writes. It has room for one of each kind.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Use {
    Samples(TextureHandle),
    ReadsPixel(TextureHandle),
    Reads(BufferHandle),
    Writes(BufferHandle),
    ReadsTiles(BufferHandle),
    WritesTiles(BufferHandle),
}

impl Use {
    /// Its function constant and its slot.
    fn switch(self) -> (&'static str, u32) {
        match self {
            Self::Samples(_) => (shader::SAMPLES, shader::SAMPLED),
            Self::ReadsPixel(texture) if texture.format().is_depth() => (shader::READS_DEPTH, shader::DEPTHS),
            Self::ReadsPixel(texture) if texture.samples() > 1 => (shader::READS_SAMPLE, shader::MULTISAMPLED),
            Self::ReadsPixel(_) => (shader::READS_PIXEL, shader::PIXELS),
            Self::Reads(_) => (shader::READS_BUFFER, shader::WORDS),
            Self::Writes(_) => (shader::WRITES_BUFFER, shader::SUMS),
            Self::ReadsTiles(_) => (shader::READS_TILES, shader::TILE_VALUES),
            Self::WritesTiles(_) => (shader::WRITES_TILES, shader::TILE_SUMS),
        }
    }
}

/// Adds a probe's uses to a pass of any kind. `$in_tile` is how that kind reads attachments.
macro_rules! declare {
    ($pass:expr, $probe:expr, $in_tile:ident) => {{
        let pass = $probe.uses.iter().fold($pass, |pass, used| match *used {
            Use::Samples(texture) => pass.samples(texture),
            Use::ReadsPixel(texture) => pass.$in_tile(texture),
            Use::Reads(buffer) | Use::ReadsTiles(buffer) => pass.reads(buffer),
            Use::Writes(buffer) | Use::WritesTiles(buffer) => pass.writes(buffer),
        });
        if $probe.is_kept { pass.side_effects() } else { pass }
    }};
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) name: String,
    /// In levels from 0 to 255. What the probe reads is added to it, modulo 256.
    pub(crate) color: [u32; 4],
    pub(crate) uses: Vec<Use>,
    pub(crate) is_kept: bool,
    /// Each with its load action and the texture that it is resolved to.
    pub(crate) colors: Vec<(TextureHandle, Load, Option<TextureHandle>)>,
    /// It is read-only without a load action.
    pub(crate) depth: Option<(TextureHandle, Option<Load>)>,
    pub(crate) corners: [[f32; 4]; 3],
    pub(crate) blends: bool,
    pub(crate) scissor: Option<Rect>,
}

impl Probe {
    pub(crate) fn new(name: &str, color: [u32; 4], uses: &[Use]) -> Self {
        Self {
            name: name.to_owned(),
            color,
            uses: uses.to_vec(),
            is_kept: false,
            colors: Vec::new(),
            depth: None,
            corners: EVERYWHERE,
            blends: false,
            scissor: None,
        }
    }

    pub(crate) fn onto(mut self, target: TextureHandle, load: Load) -> Self {
        self.colors.push((target, load, None));
        self
    }

    pub(crate) fn draw<'a>(self, device: &'a Device, graph: &mut Graph<'a>) {
        let mut pass = declare!(RenderPass::new(&self.name), self, reads_pixel);
        let mut pipeline = RenderPipelineDescriptor::new("probe", &shader::MODULE, "place").fragment("shade");
        for &(target, load, resolve) in &self.colors {
            pass = match resolve {
                Some(into) => pass.resolved_color(target, load, into),
                None => pass.color(target, load),
            };
            let color = ColorTarget::new(COLOR);
            pipeline = pipeline.samples(target.samples());
            pipeline = pipeline.color(if self.blends { color.blend(Blend::PREMULTIPLIED) } else { color });
        }
        if let Some((target, load)) = self.depth {
            let state = DepthState::new(DEPTH, Compare::GreaterEqual);
            pipeline = pipeline.samples(target.samples());
            (pass, pipeline) = match load {
                Some(load) => (pass.depth(target, load), pipeline.depth(state)),
                None => (pass.read_only_depth(target), pipeline.depth(state.read_only())),
            };
        }
        graph.render(pass, move |encoder, resources| {
            let pipeline = self.uses.iter().fold(pipeline, |pipeline, used| pipeline.constant(used.switch().0, true));
            encoder.set_pipeline(&device.render_pipeline(&pipeline)?);
            encoder.set_bindings(&self.bindings(resources)?);
            self.scissor.into_iter().for_each(|scissor| encoder.set_scissor(scissor));
            encoder.draw(0..3, 0..1);
            Ok(())
        });
    }

    pub(crate) fn per_tile<'a>(self, device: &'a Device, graph: &mut Graph<'a>) {
        graph.per_tile(declare!(TilePass::new(&self.name), self, reads_tile), move |tiles, resources| {
            tiles.dispatch(&device.compute_pipeline(&self.kernel())?, &self.bindings(resources)?);
            Ok(())
        });
    }

    pub(crate) fn compute<'a>(self, device: &'a Device, graph: &mut Graph<'a>) {
        graph.compute(declare!(ComputePass::new(&self.name), self, samples), move |encoder, resources| {
            let [columns, rows] = SIZE.map(|side| side.div_ceil(TILE_SIZE));
            encoder.dispatch(&device.compute_pipeline(&self.kernel())?, &self.bindings(resources)?, [columns, rows, 1]);
            Ok(())
        });
    }

    fn kernel(&self) -> ComputePipelineDescriptor {
        let plain = ComputePipelineDescriptor::new("probe", &shader::MODULE, "gather");
        self.uses.iter().fold(plain, |pipeline, used| pipeline.constant(used.switch().0, true))
    }

    fn bindings(&self, resources: &Resources<'_>) -> Result<Bindings> {
        let tiles = SIZE.map(|side| side.div_ceil(TILE_SIZE));
        let job = shader::Job { corners: self.corners, color: self.color, size: SIZE, tiles };
        self.uses.iter().try_fold(Bindings::new().bytes(shader::JOB, &job), |bindings, &used| {
            Ok(match used {
                Use::Samples(texture) | Use::ReadsPixel(texture) => {
                    bindings.texture(used.switch().1, resources.texture(texture)?)
                }
                Use::Reads(buffer) | Use::Writes(buffer) | Use::ReadsTiles(buffer) | Use::WritesTiles(buffer) => {
                    bindings.buffer(used.switch().1, resources.buffer(buffer)?)
                }
            })
        })
    }
}
