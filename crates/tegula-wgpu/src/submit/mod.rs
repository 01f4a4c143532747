//! From validated passes to wgpu command buffers: one, unless the host has to know what a kernel counted.

mod bind;
mod compute;
mod draw;
mod indirect;
mod inline;
mod multiview;
mod occlusion;
mod plan;
mod receipt;
mod render;
mod resolve;
mod spill;
mod submitted;
mod timing;
mod views;
mod write_back;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use tegula_device::backend::{BoundResources, Pass, TileStep};
use tegula_device::{BufferRange, ComputePipeline, Counters, Error, PassTime, Report, Result};

use crate::context::{Context, Ticket, lock};
use crate::pipeline::Builder;
use crate::resource::{Blitter, GpuBuffer};
use bind::Binder;
pub(crate) use multiview::multiview_count;
use occlusion::{CountTarget, Totals};
use receipt::Receipt;
use submitted::Submitted;
use timing::{Stopwatch, Timestamps};

/// What one submission leaves for the next. It is locked from recording until the queue has the commands.
#[derive(Default)]
pub(crate) struct Recorder {
    binder: Binder,
    timestamps: Option<Timestamps>,
    arguments: indirect::Arguments,
    blitter: Blitter,
    write_back: write_back::Pipelines,
}

/// A command buffer that is being recorded.
struct Encoding<'a> {
    context: &'a Context,
    recorder: &'a mut Recorder,
    encoder: wgpu::CommandEncoder,
    stopwatch: Stopwatch,
    totals: Option<Totals>,
    count_target: CountTarget,
    /// What the last tile shader wrote to attachments.
    tile_writes: Option<write_back::Waiting>,
    /// The indirect draws of the pass that is being recorded.
    picked: indirect::Picks,
    /// What the kernels of indirect commands count in.
    command_totals: Option<wgpu::Buffer>,
    counters: Counters,
    read_backs: Vec<wgpu::Buffer>,
}

impl Encoding<'_> {
    fn read_back(&mut self, range: &BufferRange) -> Result<()> {
        let copy = self.context.readback_buffer(range.size);
        self.encoder.copy_buffer_to_buffer(GpuBuffer::of(&range.buffer)?, range.offset, &copy, 0, range.size);
        self.read_backs.push(copy);
        Ok(())
    }

    /// Fills a spill buffer for the next wgpu pass, if any of `resources` are `spilled`.
    fn spill(&mut self, resources: &BoundResources, spilled: u64) -> Result<()> {
        let Binder { inline, spills, .. } = &mut self.recorder.binder;
        spills.fill((self.context, &mut self.encoder), inline, resources, spilled)
    }

    /// Submits what has been recorded so far.
    fn flush(&mut self) -> Result<Ticket> {
        self.recorder.binder.inline.upload(self.context);
        self.context.submit(Some(std::mem::replace(&mut self.encoder, self.context.encoder())))
    }
}

/// Starts on every pipeline variant that `passes` need, so that recording does not build them one by one.
pub(crate) fn request_pipelines(context: &Context, builder: &Builder, passes: &[Pass]) -> Result<()> {
    let request_kernel = |pipeline: &ComputePipeline, resources: &BoundResources, setting| {
        builder.request(pipeline.native()?, Some(resources), setting)
    };
    for pass in passes {
        match pass {
            Pass::Render(pass) => {
                let layering = multiview::layering(context, pass);
                for subpass in &pass.subpasses {
                    for run in subpass.draws.chunk_by(|a, b| a.state == b.state) {
                        let state = &subpass.states[run[0].state];
                        let setting = draw::setting(context, state, &run[0], layering);
                        builder.request(state.pipeline.native()?, Some(&state.resources), setting)?;
                    }
                }
                for step in pass.subpasses.iter().flat_map(|subpass| &subpass.steps) {
                    if let TileStep::Dispatch(dispatch) = step {
                        request_kernel(&dispatch.pipeline, &dispatch.resources, compute::tile_setting(pass))?;
                    }
                }
            }
            Pass::ClearBuffer(_) | Pass::OptimizeCommands(_) | Pass::ReadBack(_) => {}
            Pass::Compute(pass) => {
                for dispatch in &pass.dispatches {
                    request_kernel(&dispatch.pipeline, &dispatch.resources, compute::setting(dispatch))?;
                }
            }
        }
    }
    Ok(())
}

/// Records and submits `passes`, whose draws use occlusion queries below `queries`.
pub(crate) fn run(
    context: &Arc<Context>,
    recorder: &Mutex<Recorder>,
    passes: &[Pass],
    queries: u32,
) -> Result<Submitted> {
    let recorder = &mut *lock(recorder);
    recorder.binder.begin_submission();
    if context.profile.has_timestamps() {
        recorder.timestamps = Some(Timestamps::with_room(context, recorder.timestamps.take(), passes.len())?);
    }
    context.guard("a command buffer", || {
        let mut encoding = Encoding {
            context,
            encoder: context.encoder(),
            stopwatch: Stopwatch::new(recorder.timestamps.clone()),
            totals: (queries > 0).then(|| Totals::new(context, queries)),
            count_target: CountTarget::default(),
            tile_writes: None,
            read_backs: Vec::new(),
            picked: Default::default(),
            command_totals: None,
            counters: Counters::default(),
            recorder,
        };
        let Counters { instances_drawn, triangles_drawn, draws_issued, .. } = &mut encoding.counters;
        (*instances_drawn, *triangles_drawn, *draws_issued) = (Some(0), Some(0), Some(0));
        let (mut report, at) = (Report::default(), Instant::now());
        for pass in passes {
            let place = report.passes.len();
            if !matches!(pass, Pass::ClearBuffer(_) | Pass::ReadBack(_)) {
                report.passes.push(PassTime::new(pass.label(), None));
            }
            let recorded = match pass {
                Pass::Render(pass) => encoding.render_pass(place, pass),
                Pass::Compute(pass) => encoding.compute_pass(place, pass),
                Pass::OptimizeCommands(buffer) => encoding.optimize(place, buffer),
                Pass::ReadBack(range) => encoding.read_back(range),
                Pass::ClearBuffer(range) => GpuBuffer::of(&range.buffer)
                    .map(|raw| encoding.encoder.clear_buffer(raw, range.offset, Some(range.size))),
            };
            recorded.map_err(|error| within(pass, error))?;
        }
        let Encoding { recorder, mut encoder, stopwatch, totals, command_totals, counters, read_backs, .. } = encoding;
        let times = stopwatch.finish(context, &mut encoder);
        let totals = totals.map(|totals| totals.finish(context, &mut encoder));
        let command_totals = command_totals.map(|totals| context.copy_to_host(&mut encoder, &totals));
        let receipt = Receipt::new(context, &mut encoder, &mut recorder.binder.inline)?;
        recorder.binder.inline.upload(context);

        report.counters = counters;
        // The driver compiles each pipeline with its constants.
        report.counters.unspecialized_pipelines = Some(0);
        let ticket = context.submit(Some(encoder))?;
        Ok(Submitted {
            context: context.clone(),
            ticket,
            receipt,
            at,
            report,
            times,
            totals,
            command_totals,
            read_backs,
        })
    })
}

/// Names the pass in which a rule was broken.
fn within(pass: &Pass, error: Error) -> Error {
    match error {
        Error::Invalid { object, violation } => {
            Error::Invalid { object: format!("{object} in pass `{}`", pass.label()), violation }
        }
        other => other,
    }
}
