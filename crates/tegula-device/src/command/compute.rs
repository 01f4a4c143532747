//! The encoder of a compute pass.

use std::fmt;

use super::Bindings;
use super::hazards::Hazards;
use super::indirect::{self, DispatchState};
use super::recorded::{Commands, ComputePass, Dispatch, Workgroups};
use crate::{Buffer, ComputePipeline, Device, Violation};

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
        let recorded = validate_size(self.device, workgroups)
            .and_then(|()| self.record(pipeline, bindings, Workgroups::Direct(workgroups)));
        self.check(recorded);
    }

    /// Runs the [`IndirectCommand`](crate::IndirectCommand)s in the range of `commands` as dispatches. Those of other
    /// states are skipped.
    ///
    /// The commands of one state run in any order, like the workgroups of one dispatch. Each state sees what the earlier
    /// ones wrote, and none may write `commands`. A command with more workgroups than a direct dispatch may have is dropped.
    pub fn execute_commands(&mut self, commands: &Buffer, states: &[DispatchState]) {
        let recorded = indirect::validate(self.device, commands).and_then(|()| {
            states.iter().enumerate().try_for_each(|(place, state)| {
                let commands = Commands::new(commands, state.number, state.capacity, place == 0)?;
                self.record(&state.pipeline, &state.bindings, Workgroups::Indirect(commands))
            })
        });
        self.check(recorded);
    }

    fn record(
        &mut self,
        pipeline: &ComputePipeline,
        bindings: &Bindings,
        workgroups: Workgroups,
    ) -> Result<(), Violation> {
        if !pipeline.program().entry_points[0].outputs.is_empty() {
            return Err(Violation::TileShader(pipeline.label().to_owned()));
        }
        let (dispatch, mut hazards) = (Dispatch::new(self.device, pipeline, bindings, workgroups)?, Hazards::default());
        hazards.touch_all(pipeline.program(), &dispatch.resources, |_| false)?;
        for range in dispatch.resources.buffers() {
            range.buffer.refuse_if_tiled("used outside a render pass")?;
        }
        match &dispatch.workgroups {
            Workgroups::Direct(counts) if counts.contains(&0) => return Ok(()),
            Workgroups::Direct(_) => {}
            Workgroups::Indirect(Commands { buffer, .. }) => hazards.touch(buffer.id(), buffer.label(), false)?,
        }
        self.pass.dispatches.push(dispatch);
        Ok(())
    }

    fn check(&mut self, outcome: Result<(), Violation>) {
        self.fault = self.fault.take().or(outcome.err());
    }

    pub(super) fn finish(self) -> Result<ComputePass, Violation> {
        self.fault.map_or(Ok(self.pass), Err)
    }
}

impl fmt::Debug for ComputeEncoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComputeEncoder").field("pass", &self.pass.label).finish_non_exhaustive()
    }
}

fn validate_size(device: &Device, workgroups: [u32; 3]) -> Result<(), Violation> {
    let limit = device.capabilities().limits().workgroups;
    workgroups.into_iter().try_for_each(|count| Violation::limit("a dispatch's size", count, limit))
}

impl<W> Dispatch<W> {
    pub(super) fn new(
        device: &Device,
        pipeline: &ComputePipeline,
        bindings: &Bindings,
        workgroups: W,
    ) -> Result<Self, Violation> {
        pipeline.check_owner(device.id())?;
        let resources = bindings.resolve(device, pipeline.program())?;
        Ok(Self { pipeline: pipeline.clone(), resources, workgroups, targets: Vec::new() })
    }
}
