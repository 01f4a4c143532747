//! Records compute passes and tile shaders.

use tegula_device::Result;
use tegula_device::backend::{ComputePass, Dispatch, RenderPass};

use super::Encoding;
use super::bind::Groups;
use super::timing::Stamps;
use super::views::View;
use crate::lower::{Layering, TABLE_GROUP, VIEW_GROUP};
use crate::pipeline::{GpuPipeline, Raw, Setting};

/// The setting of a tile shader in `pass`.
pub(super) fn tile_setting(pass: &RenderPass) -> Setting {
    Setting { layering: if pass.layers > 1 { Layering::Tiles } else { Layering::None }, ..Setting::default() }
}

impl Encoding<'_> {
    /// Records the pass at this place of the command buffer.
    pub(super) fn compute_pass(&mut self, place: usize, pass: &ComputePass) -> Result<()> {
        let stamps = self.stopwatch.time(place).map(|interval| interval.stamps(true, true));
        let mut raw = self.begin_compute_pass(&pass.label, stamps);
        pass.dispatches.iter().try_for_each(|dispatch| self.dispatch(&mut raw, dispatch, Setting::default(), 0))
    }

    /// Records a tile shader for one layer of `pass`.
    pub(super) fn tile_shader(
        &mut self,
        pass: &RenderPass,
        dispatch: &Dispatch,
        layer: u32,
        stamps: Option<Stamps>,
    ) -> Result<()> {
        let mut raw = self.begin_compute_pass(&pass.label, stamps);
        self.dispatch(&mut raw, dispatch, tile_setting(pass), layer)
    }

    fn begin_compute_pass(&mut self, label: &str, stamps: Option<Stamps>) -> wgpu::ComputePass<'static> {
        self.counters.passes_executed += 1;
        let timestamp_writes = stamps.as_ref().map(Stamps::of_compute_pass);
        let descriptor = wgpu::ComputePassDescriptor { label: Some(label), timestamp_writes };
        self.encoder.begin_compute_pass(&descriptor).forget_lifetime()
    }

    fn dispatch(
        &mut self,
        raw: &mut wgpu::ComputePass<'_>,
        dispatch: &Dispatch,
        setting: Setting,
        layer: u32,
    ) -> Result<()> {
        let Dispatch { pipeline, resources, workgroups: [x, y, z], .. } = dispatch;
        let built = pipeline.native::<GpuPipeline>()?.built_for(resources, setting)?;
        if let Raw::Compute(pipeline) = &built.raw {
            raw.set_pipeline(pipeline);
        }
        let binder = &mut self.recorder.binder;
        let Groups { own, offsets, table } = binder.groups(self.context, &built, resources, layer)?;
        raw.set_bind_group(0, &own, &offsets);
        if let Some(table) = &table {
            raw.set_bind_group(TABLE_GROUP, table, &[]);
        }
        let view = View { layer, count: *z, ..View::default() };
        if let Some((group, offset)) = binder.view_group(self.context, &built, view, None, None)? {
            raw.set_bind_group(VIEW_GROUP, &group, &[offset]);
        }
        raw.dispatch_workgroups(*x, *y, if setting.layering == Layering::Tiles { 1 } else { *z });
        Ok(())
    }
}
