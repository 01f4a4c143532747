//! Indirect command buffers as multi-draws and indirect dispatches.
//!
//! A wgpu draw cannot change its pipeline. So before a pass, a kernel picks each state's commands into an array of
//! wgpu's arguments, and counts them. Without an indirect count, as on Metal, wgpu loops over the draws on the host. So
//! the host waits for the counts there, unless the arrays are so short that it is faster to draw their empty rest.
//!
//! wgpu has no multi-dispatch. So the same kernel lists a state's dispatches, and sizes one that holds them all.

use std::collections::HashMap;

use tegula_device::backend::{Commands, DrawState, RenderPass, Work};
use tegula_device::{Buffer, IndirectCommand, Report, Result};
use wgpu::BufferUsages;

use super::Encoding;
use crate::context::{Context, Ticket};
use crate::pipeline::pulls_indices;
use crate::profile::Profile;
use crate::resource::GpuBuffer;

/// Instances, triangles and dropped commands.
const TOTALS_BYTES: u64 = 3 * 8;

/// The entry points of `indirect.wgsl`, each with the binding that it writes.
const PICK: (&str, u32) = ("pick_commands", 3);
const REMOVE_GAPS: (&str, u32) = ("remove_gaps", 4);

/// The jobs of one dispatch of the kernel. They travel as inline bytes.
const MOST_JOBS: usize = 512;
/// A buffer's commands are cut into chunks, a workgroup for each. Both are as in `indirect.wgsl`.
const LEAST_CHUNK: u32 = 4096;
const MOST_CHUNKS: u32 = 256;
/// Up to here, a pass's empty draws cost less than waiting for the GPU does.
const MOST_EMPTY_DRAWS: u64 = 256;

/// The kind of wgpu work that commands become.
#[derive(Clone, Copy, Default, PartialEq)]
enum Form {
    #[default]
    Plain,
    Indexed,
    /// The vertex shader reads the indices. It finds its command by the high bits of the instance index.
    Pulled,
    Dispatch,
}

/// `Job` of `indirect.wgsl`.
#[derive(Clone, Copy, Default)]
struct Job {
    state: u32,
    capacity: u32,
    elements: u32,
    form: Form,
    counts_overflow: bool,
    start: u32,
}

impl Job {
    fn new(commands: &Commands, form: Form, elements: u32) -> Self {
        let Commands { state, capacity, is_first, .. } = *commands;
        Self { state, capacity, elements, form, counts_overflow: is_first, start: 0 }
    }

    fn of_draws(profile: &Profile, commands: &Commands, state: &DrawState) -> Self {
        let indices = state.index_buffer.as_ref();
        let elements = indices.map_or(u32::MAX, |indices| indices.count());
        if !pulls_indices(profile, state.pipeline.program()) {
            return Self::new(commands, if indices.is_some() { Form::Indexed } else { Form::Plain }, elements);
        }
        let bound = indices.map(|indices| profile.limits.max_storage_buffer_binding_size / indices.format.bytes());
        Self::new(commands, Form::Pulled, bound.unwrap_or(u64::MAX).min(elements.into()) as u32)
    }

    fn slot_shift(self) -> u32 {
        self.capacity.leading_zeros()
    }

    /// The words that it writes. They take less room than the slots that they come from.
    fn length(self) -> u64 {
        let (head, each) = match self.form {
            Form::Plain => (1, 4),
            Form::Indexed => (1, 5),
            Form::Pulled => (1, 7),
            Form::Dispatch => (4, 3),
        };
        head + each * u64::from(self.capacity)
    }

    fn words(self, chunks: u32) -> [u32; 8] {
        let Self { state, capacity, elements, form, counts_overflow, start } = self;
        [state, capacity, elements, form as u32, self.slot_shift(), counts_overflow.into(), start, chunks]
    }
}

/// The buffers that commands are picked into. One pass after another uses them, and nearly always one is enough.
#[derive(Default)]
pub(super) struct Arguments {
    pages: Vec<wgpu::Buffer>,
    /// How many commands each chunk of each job has.
    tallies: Option<wgpu::Buffer>,
}

impl Arguments {
    fn page(&mut self, context: &Context, page: usize, words: u64) -> Result<wgpu::Buffer> {
        if let Some(kept) = self.pages.get(page).filter(|kept| kept.size() >= 4 * words) {
            return Ok(kept.clone());
        }
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let larger = context.guard("indirect commands", || Ok(context.buffer("picked commands", 4 * words, usage)))?;
        self.pages.truncate(page);
        self.pages.push(larger.clone());
        Ok(larger)
    }

    fn tallies(&mut self, context: &Context) -> &wgpu::Buffer {
        let bytes = 4 * u64::from(MOST_CHUNKS) * MOST_JOBS as u64;
        self.tallies.get_or_insert_with(|| context.buffer("command tallies", bytes, BufferUsages::STORAGE))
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
    /// The draws that wgpu is given, unless the GPU reads their number itself.
    count: Option<u32>,
}

impl Picked {
    /// `slot_shift` and `first_command` of the view.
    pub(super) fn places(&self) -> [u32; 2] {
        let before = if self.job.form == Form::Dispatch { 3 } else { 1 + 4 * self.job.capacity };
        [self.job.slot_shift(), self.job.start + before]
    }

    /// Returns the number of draws that wgpu was given. Those whose number the GPU reads are one.
    pub(super) fn draw(&self, pass: &mut wgpu::RenderPass<'_>) -> u32 {
        let (arguments, start, most) = (&self.arguments, 4 * u64::from(self.job.start), self.job.capacity);
        match (self.job.form == Form::Indexed, self.count) {
            (_, Some(0)) => {}
            (true, None) => pass.multi_draw_indexed_indirect_count(arguments, start + 4, arguments, start, most),
            (true, Some(count)) => pass.multi_draw_indexed_indirect(arguments, start + 4, count),
            (false, None) => pass.multi_draw_indirect_count(arguments, start + 4, arguments, start, most),
            (false, Some(count)) => pass.multi_draw_indirect(arguments, start + 4, count),
        }
        self.count.unwrap_or(1)
    }

    pub(super) fn dispatch(&self, pass: &mut wgpu::ComputePass<'_>) {
        pass.dispatch_workgroups_indirect(&self.arguments, 4 * u64::from(self.job.start));
    }
}

fn chunks_of(commands: &Buffer) -> u32 {
    IndirectCommand::slots_in(commands).div_ceil(LEAST_CHUNK).clamp(1, MOST_CHUNKS)
}

/// Gives jobs their places, in as few pages of `most_words` as hold them in order. Returns those with their lengths.
fn paginate<T>(jobs: impl Iterator<Item = (T, Job)>, most_words: u64) -> Vec<(Vec<(T, Job)>, u64)> {
    let mut pages: Vec<(Vec<_>, u64)> = Vec::new();
    for (owner, job) in jobs {
        let fitting = pages.pop_if(|(_, words)| *words + job.length() <= most_words);
        let (mut page, start) = fitting.unwrap_or_default();
        page.push((owner, Job { start: start as u32, ..job }));
        pages.push((page, start + job.length()));
    }
    pages
}

impl Encoding<'_> {
    /// Picks the commands of all states of `pass`, with one dispatch for each buffer.
    pub(super) fn pick_draws(&mut self, pass: &RenderPass) -> Result<()> {
        let (context, profile) = (self.context, &self.context.profile);
        let draws = pass.subpasses.iter().flat_map(|subpass| subpass.draws.iter().map(move |draw| (subpass, draw)));
        let jobs = draws.filter_map(|(subpass, draw)| match &draw.work {
            Work::Indirect(commands) => Some((commands, Job::of_draws(profile, commands, &subpass.states[draw.state]))),
            Work::Direct(_) => None,
        });
        let most_bytes = profile.limits.max_storage_buffer_binding_size.min(profile.limits.max_buffer_size);
        let room: u64 = jobs.clone().map(|(_, job)| u64::from(job.capacity)).sum();
        let draws_empty_rest = !profile.has_indirect_count() && room <= MOST_EMPTY_DRAWS;
        self.picked.clear();
        for (page, (jobs, words)) in paginate(jobs, (most_bytes / 4).min(u32::MAX.into())).into_iter().enumerate() {
            let arguments = self.recorder.arguments.page(context, page, words)?;
            if draws_empty_rest {
                self.encoder.clear_buffer(&arguments, 0, Some(4 * words));
            }
            let mut raw = self.begin_compute_pass("pick commands", None);
            for run in jobs.chunk_by(|a, b| a.0.buffer == b.0.buffer).flat_map(|run| run.chunks(MOST_JOBS)) {
                let (jobs, commands) = (Vec::from_iter(run.iter().map(|&(_, job)| job)), &run[0].0.buffer);
                self.run_kernel(&mut raw, PICK, (&jobs, chunks_of(commands)), [GpuBuffer::of(commands)?, &arguments])?;
            }
            self.picked.extend(jobs.into_iter().map(|(commands, job)| {
                let count = draws_empty_rest.then_some(job.capacity);
                (key(commands), Picked { arguments: arguments.clone(), job, count })
            }));
        }
        if profile.has_indirect_count() || draws_empty_rest { Ok(()) } else { self.await_counts() }
    }

    /// Has the GPU run all that is recorded so far, and notes how many draws it picked for each state.
    fn await_counts(&mut self) -> Result<()> {
        let counts = self.context.readback_buffer(4 * self.picked.len() as u64);
        for (picked, at) in self.picked.values().zip((0..).step_by(4)) {
            self.encoder.copy_buffer_to_buffer(&picked.arguments, 4 * u64::from(picked.job.start), &counts, at, 4);
        }
        let ticket = self.flush()?;
        let counts: Vec<u32> =
            self.context.read_mapped(&counts, counts.size(), ticket, bytemuck::pod_collect_to_vec)?;
        for (picked, count) in self.picked.values_mut().zip(counts) {
            picked.count = Some(count.min(picked.job.capacity));
        }
        Ok(())
    }

    pub(super) fn pick_dispatches(&mut self, raw: &mut wgpu::ComputePass<'_>, commands: &Commands) -> Result<Picked> {
        let job = Job::new(commands, Form::Dispatch, self.context.profile.limits.max_compute_workgroups_per_dimension);
        let arguments = self.recorder.arguments.page(self.context, 0, job.length())?;
        // The joint dispatch is sized by the one workgroup that lists all of it.
        self.run_kernel(raw, PICK, (&[job], 1), [GpuBuffer::of(&commands.buffer)?, &arguments])?;
        Ok(Picked { arguments, job, count: None })
    }

    pub(super) fn optimize(&mut self, place: usize, buffer: &Buffer) -> Result<()> {
        let commands = GpuBuffer::of(buffer)?;
        let copy = self.context.buffer("commands", commands.size(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        self.encoder.copy_buffer_to_buffer(commands, 0, &copy, 0, commands.size());
        let stamps = self.stopwatch.time(place).map(|interval| interval.stamps(true, true));
        let mut raw = self.begin_compute_pass("optimize commands", stamps);
        let jobs = [Job { counts_overflow: true, ..Job::default() }];
        self.run_kernel(&mut raw, REMOVE_GAPS, (&jobs, chunks_of(buffer)), [&copy, commands])
    }

    /// Runs a workgroup for each chunk of each job. Several chunks first count their commands, to know their places.
    fn run_kernel(
        &mut self,
        raw: &mut wgpu::ComputePass<'_>,
        (entry_point, output): (&'static str, u32),
        (jobs, chunks): (&[Job], u32),
        [given, written]: [&wgpu::Buffer; 2],
    ) -> Result<()> {
        let (context, words) = (self.context, Vec::from_iter(jobs.iter().flat_map(|job| job.words(chunks))));
        let place = self.recorder.binder.inline.append(context, &words)?;
        let (buffer, size) = (self.recorder.binder.inline.page(place.page), 4 * words.len() as u64);
        let create = || context.buffer("command totals", TOTALS_BYTES, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let resources = [
            (0, wgpu::BufferBinding { buffer, offset: place.offset, size: wgpu::BufferSize::new(size) }),
            (1, given.as_entire_buffer_binding()),
            (5, self.recorder.arguments.tallies(context).as_entire_buffer_binding()),
            (2, self.command_totals.get_or_insert_with(create).as_entire_buffer_binding()),
            (output, written.as_entire_buffer_binding()),
        ];
        let entries = resources
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(buffer) });
        let counting = (chunks > 1).then_some(("count_commands", &entries[..3]));
        for (entry_point, entries) in counting.into_iter().chain([(entry_point, &entries[..])]) {
            let pipeline = context.kernel(include_str!("indirect.wgsl"), entry_point)?;
            let descriptor =
                wgpu::BindGroupDescriptor { label: None, layout: &pipeline.get_bind_group_layout(0), entries };
            raw.set_pipeline(&pipeline);
            raw.set_bind_group(0, &context.device.create_bind_group(&descriptor), &[]);
            raw.dispatch_workgroups(chunks, jobs.len() as u32, 1);
        }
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
