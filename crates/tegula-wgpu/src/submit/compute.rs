//! Records compute passes and tile shaders.

use std::sync::Arc;

use tegula_device::Result;
use tegula_device::backend::{BoundResources, ComputePass, Dispatch, RenderPass, Workgroups};

use super::Encoding;
use super::bind::Groups;
use super::timing::Stamps;
use super::views::View;
use super::write_back::Waiting;
use crate::lower::{EMULATION_GROUP, Layering, TABLE_GROUP, VIEW_GROUP};
use crate::pipeline::{Built, Emulation, GpuPipeline, Raw, Setting};

/// The setting of a tile shader in `pass`.
pub(super) fn tile_setting(pass: &RenderPass) -> Setting {
    Setting { layering: if pass.layers > 1 { Layering::Tiles } else { Layering::None }, ..Setting::default() }
}

/// The setting of a dispatch in a compute pass.
pub(super) fn setting(dispatch: &Dispatch<Workgroups>) -> Setting {
    Setting { pulls_commands: matches!(dispatch.workgroups, Workgroups::Indirect(_)), ..Setting::default() }
}

fn built_for<W>(dispatch: &Dispatch<W>, setting: Setting) -> Result<Arc<Built>> {
    dispatch.pipeline.native::<GpuPipeline>()?.built_for(&dispatch.resources, setting)
}

impl Encoding<'_> {
    /// Records the pass at this place of the report.
    pub(super) fn compute_pass(&mut self, place: usize, pass: &ComputePass) -> Result<()> {
        let (interval, mut dispatches) = (self.stopwatch.time(place), Vec::new());
        for dispatch in &pass.dispatches {
            dispatches.push((dispatch, built_for(dispatch, setting(dispatch))?));
        }
        // A spill buffer is filled between wgpu passes, with what the dispatches before it wrote.
        let mut runs = Vec::from_iter(dispatches.chunk_by(|_, (_, next)| next.spilled == 0));
        runs.resize(runs.len().max(1), &[]);
        for (index, run) in runs.iter().enumerate() {
            self.recorder.binder.spills.clear();
            run.first().map(|(dispatch, built)| self.spill(&dispatch.resources, built.spilled)).transpose()?;
            let (is_first, is_last) = (index == 0, index + 1 == runs.len());
            let stamps = interval.as_ref().filter(|_| is_first || is_last).map(|it| it.stamps(is_first, is_last));
            let mut raw = self.begin_compute_pass(&pass.label, stamps);
            run.iter().try_for_each(|(dispatch, built)| self.dispatch(&mut raw, dispatch, built))?;
        }
        Ok(())
    }

    fn dispatch(
        &mut self,
        raw: &mut wgpu::ComputePass<'_>,
        dispatch: &Dispatch<Workgroups>,
        built: &Built,
    ) -> Result<()> {
        match dispatch.workgroups {
            Workgroups::Direct([x, y, z]) => {
                self.set_kernel(raw, built, &dispatch.resources, (View::default(), None))?;
                raw.dispatch_workgroups(x, y, z);
            }
            Workgroups::Indirect(ref commands) => {
                let picked = self.pick_dispatches(raw, commands)?;
                let view = View { command_places: picked.places(), ..View::default() };
                self.set_kernel(raw, built, &dispatch.resources, (view, Some(&picked.arguments)))?;
                picked.dispatch(raw);
            }
        }
        Ok(())
    }

    /// Records a tile shader for one layer of `pass`.
    pub(super) fn tile_shader(
        &mut self,
        pass: &RenderPass,
        dispatch: &Dispatch,
        layer: u32,
        stamps: Option<Stamps>,
    ) -> Result<()> {
        self.tile_writes = Waiting::empty(self.context, &mut self.encoder, (pass, dispatch), self.tile_writes.take());
        let built = built_for(dispatch, tile_setting(pass))?;
        self.recorder.binder.spills.clear();
        self.spill(&dispatch.resources, built.spilled)?;
        let (mut raw, [columns, rows, count]) = (self.begin_compute_pass(&pass.label, stamps), dispatch.workgroups);
        self.set_kernel(&mut raw, &built, &dispatch.resources, (View { layer, count, ..View::default() }, None))?;
        raw.dispatch_workgroups(columns, rows, 1);
        Ok(())
    }

    pub(super) fn begin_compute_pass(&mut self, label: &str, stamps: Option<Stamps>) -> wgpu::ComputePass<'static> {
        self.counters.passes_executed += 1;
        let timestamp_writes = stamps.as_ref().map(Stamps::of_compute_pass);
        let descriptor = wgpu::ComputePassDescriptor { label: Some(label), timestamp_writes };
        self.encoder.begin_compute_pass(&descriptor).forget_lifetime()
    }

    /// Sets the pipeline and all that it binds, with the picked commands if it has any.
    fn set_kernel(
        &mut self,
        raw: &mut wgpu::ComputePass<'_>,
        built: &Built,
        resources: &BoundResources,
        (view, commands): (View, Option<&wgpu::Buffer>),
    ) -> Result<()> {
        if let Raw::Compute(pipeline) = &built.raw {
            raw.set_pipeline(pipeline);
        }
        let binder = &mut self.recorder.binder;
        let Groups { own, offsets, table } = binder.groups(self.context, built, resources, view.layer)?;
        raw.set_bind_group(0, &own, &offsets);
        if let Some(table) = &table {
            raw.set_bind_group(TABLE_GROUP, table, &[]);
        }
        if let (Some(Emulation::TileWrites(layout)), Some(waiting)) = (&built.emulation, &self.tile_writes) {
            raw.set_bind_group(EMULATION_GROUP, &waiting.group(self.context, layout), &[]);
        }
        if let Some((group, offset)) = binder.view_group(self.context, built, view, None, commands)? {
            raw.set_bind_group(VIEW_GROUP, &group, &[offset]);
        }
        Ok(())
    }
}
