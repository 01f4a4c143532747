//! Records a compute pass.

use tegula_device::Result;
use tegula_device::backend::{ComputePass, Dispatch};

use super::Encoding;
use super::bind::Groups;
use crate::lower::TABLE_GROUP;
use crate::pipeline::{GpuPipeline, Raw};

impl Encoding<'_> {
    /// Records the pass at this place of the command buffer.
    pub(super) fn compute_pass(&mut self, place: usize, pass: &ComputePass) -> Result<()> {
        let interval = self.stopwatch.time(place);
        let mut raw = self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some(&pass.label),
            timestamp_writes: interval.as_ref().map(|interval| wgpu::ComputePassTimestampWrites {
                query_set: &interval.queries,
                beginning_of_pass_write_index: Some(interval.begin),
                end_of_pass_write_index: Some(interval.end),
            }),
        });
        for Dispatch { pipeline, resources, workgroups: [x, y, z], .. } in &pass.dispatches {
            let built = pipeline.native::<GpuPipeline>()?.built_for(resources, false)?;
            if let Raw::Compute(pipeline) = &built.raw {
                raw.set_pipeline(pipeline);
            }
            let Groups { own, offsets, table } = self.recorder.binder.groups(self.context, &built, resources)?;
            raw.set_bind_group(0, &own, &offsets);
            if let Some(table) = &table {
                raw.set_bind_group(TABLE_GROUP, table, &[]);
            }
            raw.dispatch_workgroups(*x, *y, *z);
        }
        self.counters.passes_executed += 1;
        Ok(())
    }
}
