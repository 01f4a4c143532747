//! The encoder of a compute pass.

use super::Bindings;
use super::hazards::Hazards;
use super::recorded::{ComputePass, Dispatch};
use crate::{ComputePipeline, Device, Violation};

/// Records dispatches. Each sees what the earlier ones wrote.
pub struct ComputeEncoder<'a> {
    device: &'a Device,
    pass: ComputePass,
    fault: Option<Violation>,
}

impl<'a> ComputeEncoder<'a> {
    pub(super) fn new(device: &'a Device, label: &str) -> Self {
        Self { device, pass: ComputePass { label: label.to_owned(), dispatches: Vec::new() }, fault: None }
    }

    /// Runs `pipeline` for a grid of workgroups.
    pub fn dispatch(&mut self, pipeline: &ComputePipeline, bindings: &Bindings, workgroups: [u32; 3]) {
        match self.validate(pipeline, bindings, workgroups) {
            Ok(_) if workgroups.contains(&0) => {}
            Ok(dispatch) => self.pass.dispatches.push(dispatch),
            Err(violation) => _ = self.fault.get_or_insert(violation),
        }
    }

    fn validate(
        &self,
        pipeline: &ComputePipeline,
        bindings: &Bindings,
        workgroups: [u32; 3],
    ) -> Result<Dispatch, Violation> {
        pipeline.check_owner(self.device.id())?;
        for count in workgroups {
            Violation::limit("a dispatch's size", count, self.device.capabilities().limits().workgroups)?;
        }
        let resources = bindings.resolve(self.device, pipeline.program())?;
        Hazards::default().touch_all(pipeline.program(), &resources, |_| false)?;
        Ok(Dispatch { pipeline: pipeline.clone(), resources, workgroups })
    }

    pub(super) fn finish(self) -> Result<ComputePass, Violation> {
        self.fault.map_or(Ok(self.pass), Err)
    }
}
