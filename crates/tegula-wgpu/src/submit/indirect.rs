//! Indirect command buffers as multi-draws.
//!
//! A wgpu draw cannot change its pipeline. So before a pass, a kernel picks each state's commands into an array of
//! wgpu's arguments, and counts them. Without an indirect count the whole array is drawn, and its rest is empty.

use std::collections::HashMap;

use tegula_device::backend::{Commands, DrawState};
use tegula_device::{Buffer, Report, Result};
use wgpu::BufferUsages;

use super::Encoding;
use crate::context::{Context, Ticket};

use crate::pipeline::pulls_indices;
use crate::resource::GpuBuffer;

/// Instances, triangles and dropped commands.
const TOTALS_BYTES: u64 = 3 * 8;

/// The entry points of `indirect.wgsl`, each with the binding that it writes.
const PICK_DRAWS: (&str, u32) = ("pick_draws", 3);
const REMOVE_GAPS: (&str, u32) = ("remove_gaps", 4);

/// The kind of wgpu draw that commands become.
#[derive(Clone, Copy, Default, PartialEq)]
enum Form {
    #[default]
    Plain,
    Indexed,
    /// The vertex shader reads the indices. It finds its command by the high bits of the instance index.
    Pulled,
}

/// `Job` of `indirect.wgsl`.
#[derive(Clone, Copy, Default)]
struct Job {
    state: u32,
    capacity: u32,
    elements: u32,
    form: Form,
    counts_overflow: bool,
}

impl Job {
    fn slot_shift(self) -> u32 {
        self.capacity.leading_zeros()
    }

    fn words(self) -> [u32; 8] {
        let Self { state, capacity, elements, form, counts_overflow } = self;
        [state, capacity, elements, form as u32, self.slot_shift(), counts_overflow.into(), 0, 0]
    }
}

/// What was picked for a pass's indirect draws, by their [`key`].
pub(super) type Picks = HashMap<usize, Picked>;

/// A recorded draw stays where it is, so its address names it.
pub(super) fn key(commands: &Commands) -> usize {
    std::ptr::from_ref(commands).addr()
}

/// The picked commands of one state.
pub(super) struct Picked {
    pub(super) arguments: wgpu::Buffer,
    job: Job,
}

impl Picked {
    /// `slot_shift` and `first_command` of the view.
    pub(super) fn places(&self) -> [u32; 2] {
        [self.job.slot_shift(), 1 + 4 * self.job.capacity]
    }

    pub(super) fn draw(&self, context: &Context, pass: &mut wgpu::RenderPass<'_>) {
        let (arguments, most) = (&self.arguments, self.job.capacity);
        match (self.job.form == Form::Indexed, context.profile.has_indirect_count()) {
            (true, true) => pass.multi_draw_indexed_indirect_count(arguments, 4, arguments, 0, most),
            (true, false) => pass.multi_draw_indexed_indirect(arguments, 4, most),
            (false, true) => pass.multi_draw_indirect_count(arguments, 4, arguments, 0, most),
            (false, false) => pass.multi_draw_indirect(arguments, 4, most),
        }
    }
}

impl Encoding<'_> {
    pub(super) fn pick(&mut self, commands: &Commands, state: &DrawState) -> Result<Picked> {
        let (profile, indices) = (&self.context.profile, state.index_buffer.as_ref());
        let mut job = Job {
            state: commands.state,
            capacity: commands.capacity,
            elements: indices.map_or(u32::MAX, |indices| indices.count()),
            form: if indices.is_some() { Form::Indexed } else { Form::Plain },
            counts_overflow: commands.is_first,
        };
        if pulls_indices(profile, state.pipeline.program()) {
            let bound = indices.map(|indices| profile.limits.max_storage_buffer_binding_size / indices.format.bytes());
            (job.form, job.elements) = (Form::Pulled, bound.unwrap_or(u64::MAX).min(job.elements.into()) as u32);
        }
        let bytes = 4 + u64::from(job.capacity) * if job.form == Form::Pulled { 28 } else { 20 };
        let arguments = self.context.buffer("indirect draws", bytes, BufferUsages::STORAGE | BufferUsages::INDIRECT);
        self.run_kernel(PICK_DRAWS, job, GpuBuffer::of(&commands.buffer)?, &arguments)?;
        Ok(Picked { arguments, job })
    }

    pub(super) fn optimize(&mut self, buffer: &Buffer) -> Result<()> {
        let commands = GpuBuffer::of(buffer)?;
        let copy = self.context.buffer("commands", commands.size(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        self.encoder.copy_buffer_to_buffer(commands, 0, &copy, 0, commands.size());
        self.run_kernel(REMOVE_GAPS, Job { counts_overflow: true, ..Job::default() }, &copy, commands)
    }

    fn run_kernel(
        &mut self,
        (entry_point, output): (&'static str, u32),
        job: Job,
        given: &wgpu::Buffer,
        written: &wgpu::Buffer,
    ) -> Result<()> {
        let (context, words) = (self.context, job.words());
        let pipeline = context.kernel(include_str!("indirect.wgsl"), entry_point)?;
        let place = self.recorder.binder.inline.append(context, &words)?;
        let (buffer, size) = (self.recorder.binder.inline.page(place.page), size_of_val(&words) as u64);
        let create = || context.buffer("command totals", TOTALS_BYTES, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let resources = [
            (0, wgpu::BufferBinding { buffer, offset: place.offset, size: wgpu::BufferSize::new(size) }),
            (1, given.as_entire_buffer_binding()),
            (2, self.command_totals.get_or_insert_with(create).as_entire_buffer_binding()),
            (output, written.as_entire_buffer_binding()),
        ];
        let entries = resources
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(buffer) });
        let layout = &pipeline.get_bind_group_layout(0);
        let group =
            context.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        let mut pass = self.encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.counters.passes_executed += 1;
        Ok(())
    }
}

/// Adds what the kernels counted, which `totals` holds once `ticket` is reached.
pub(super) fn add_totals(context: &Context, totals: &wgpu::Buffer, ticket: Ticket, report: &mut Report) -> Result<()> {
    let [instances, triangles, dropped]: [u64; 3] =
        context.read_mapped(totals, TOTALS_BYTES, ticket, bytemuck::pod_read_unaligned)?;
    *report.counters.instances_drawn.get_or_insert(0) += instances;
    *report.counters.triangles_drawn.get_or_insert(0) += triangles;
    report.commands_dropped = dropped;
    Ok(())
}
