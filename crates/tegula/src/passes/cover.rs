//! Draws of one triangle over a whole target.

use tegula_device::{Bindings, RenderEncoder, RenderPipelineDescriptor};

use crate::Result;
use crate::frame::Frame;

impl Frame<'_> {
    /// For a pipeline whose vertex shader is `cover_target`.
    pub(super) fn cover(
        &self,
        pass: &mut RenderEncoder<'_>,
        pipeline: &RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        self.set_state(pass, pipeline, bindings).map(|()| pass.draw(0..3, 0..1))
    }

    /// The same over only the pixels of each view in which the scene may show.
    pub(super) fn cover_scene(
        &self,
        pass: &mut RenderEncoder<'_>,
        pipeline: RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        self.viewers.aim_at(pass, self.resident.scene.instances.bounds());
        self.cover(pass, &self.viewers.specialize(pipeline).samples(1), bindings)
    }

    /// For one whose vertex shader is `cover_sample`: once for each sample of a pixel.
    pub(super) fn cover_each_sample(
        &self,
        pass: &mut RenderEncoder<'_>,
        pipeline: &RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        self.cover_samples_from(0, pass, pipeline, bindings)
    }

    /// The same without the samples before `first`.
    pub(super) fn cover_samples_from(
        &self,
        first: u32,
        pass: &mut RenderEncoder<'_>,
        pipeline: &RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        self.set_state(pass, pipeline, bindings).map(|()| pass.draw(0..3, first..pipeline.samples))
    }

    fn set_state(
        &self,
        pass: &mut RenderEncoder<'_>,
        pipeline: &RenderPipelineDescriptor,
        bindings: &Bindings,
    ) -> Result<()> {
        // One triangle covers all views that lie below each other, but only one layer.
        let amplified = (self.viewers.layers() > 1).then(|| {
            self.viewers.aim(pass, None);
            pipeline.clone().amplification(self.viewers.count())
        });
        pass.set_pipeline(&self.device.render_pipeline(amplified.as_ref().unwrap_or(pipeline))?);
        pass.set_bindings(bindings);
        Ok(())
    }
}
