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
        let dispatch = Dispatch::new(self.device, pipeline, bindings, workgroups).and_then(|dispatch| {
            Hazards::default().touch_all(pipeline.program(), &dispatch.resources, |_| false)?;
            for range in dispatch.resources.buffers() {
                range.buffer.refuse_if_tiled("used outside a render pass")?;
            }
            Ok(dispatch)
        });
        match dispatch {
            Ok(_) if workgroups.contains(&0) => {}
            Ok(dispatch) => self.pass.dispatches.push(dispatch),
            Err(violation) => _ = self.fault.get_or_insert(violation),
        }
    }

    pub(super) fn finish(self) -> Result<ComputePass, Violation> {
        self.fault.map_or(Ok(self.pass), Err)
    }
}

impl Dispatch {
    pub(super) fn new(
        device: &Device,
        pipeline: &ComputePipeline,
        bindings: &Bindings,
        workgroups: [u32; 3],
    ) -> Result<Self, Violation> {
        pipeline.check_owner(device.id())?;
        for count in workgroups {
            Violation::limit("a dispatch's size", count, device.capabilities().limits().workgroups)?;
        }
        Ok(Self { pipeline: pipeline.clone(), resources: bindings.resolve(device, pipeline.program())?, workgroups })
    }
}
