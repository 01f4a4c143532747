//! The wgpu device and queue, behind calls that fail with an error where wgpu's own would panic.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tegula_device::{Error, Result, Sampler};

use crate::profile::Profile;
use crate::{convert, lower};

/// Uploads are flushed in batches of this many bytes, and at most two batches wait in staging memory.
const STAGING_BATCH: usize = 32 << 20;
/// Each write has a staging buffer of its own, so even the smallest counts as this many bytes.
const LEAST_STAGED_BYTES: usize = 16 << 10;

/// A place in the queue that can be waited for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket(u64);

/// What every part of the device shares.
pub(crate) struct Context {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) profile: Profile,
    /// Whether the driver drew multiview rightly, once that has been tried.
    pub(crate) multiview_works: OnceLock<bool>,
    /// The same for where it takes the depths of samples.
    pub(crate) mirrors_sample_depths: OnceLock<bool>,
    staging: Mutex<Staging>,
    samplers: Mutex<HashMap<Sampler, wgpu::Sampler>>,
    kernels: Mutex<HashMap<&'static str, wgpu::ComputePipeline>>,
}

#[derive(Default)]
struct Staging {
    bytes: usize,
    previous_batch: Option<Ticket>,
}

/// Locks a cache or a counter. Those stay consistent if another thread panics, so poison is ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn lost() -> Error {
    Error::Failed("the GPU was lost or ran out of memory, and must be opened again".into())
}

impl Context {
    pub(crate) fn new(device: &wgpu::Device, queue: &wgpu::Queue, profile: Profile) -> Self {
        let (device, queue) = (device.clone(), queue.clone());
        Self {
            device,
            queue,
            profile,
            multiview_works: OnceLock::new(),
            mirrors_sample_depths: OnceLock::new(),
            staging: Mutex::default(),
            samplers: Mutex::default(),
            kernels: Mutex::default(),
        }
    }

    /// Runs `work`, and returns what wgpu reports meanwhile as an error about `object`.
    ///
    /// Every call to wgpu runs inside this. Error scopes belong to the thread, so an application's handler and
    /// its other threads are not affected. wgpu tells of a lost device only through a callback, which is the
    /// application's to set, so the device is asked instead.
    pub(crate) fn guard<T>(&self, object: impl Display, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let validation = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let internal = self.device.push_error_scope(wgpu::ErrorFilter::Internal);
        let memory = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let outcome = work();
        let reported = [memory, internal, validation].map(|scope| pollster::block_on(scope.pop()));
        match reported.into_iter().flatten().next() {
            Some(wgpu::Error::OutOfMemory { .. }) => Err(Error::OutOfMemory { object: object.to_string() }),
            _ if !self.device.as_core().is_some_and(|device| device.is_valid()) => Err(lost()),
            Some(error) => Err(Error::Failed(format!("{object}: {}", one_line(&error)))),
            None => outcome,
        }
    }

    pub(crate) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("tegula") })
    }

    /// Submits the writes so far, and then the commands if there are any.
    pub(crate) fn submit(&self, commands: Option<wgpu::CommandEncoder>) -> Result<Ticket> {
        let finished = commands.map(wgpu::CommandEncoder::finish);
        let buffers: Vec<_> = finished.iter().filter_map(wgpu::CommandBuffer::as_core).collect();
        self.queue.as_core().and_then(|queue| queue.submit(&buffers)).map(Ticket).ok_or_else(lost)
    }

    /// Waits through wgpu-core, because `wgpu::Device::poll` panics if the device is lost meanwhile.
    pub(crate) fn wait(&self, ticket: Ticket) -> Result<()> {
        let until = wgpu::wgt::PollType::Wait { submission_index: Some(ticket.0), timeout: None };
        let device = self.device.as_core().ok_or_else(lost)?;
        device.poll(until).map(drop).map_err(|error| Error::Failed(format!("waiting for the GPU: {error}")))
    }

    /// Accounts for a write of `bytes` that is about to be staged, and waits if too much is staged already.
    pub(crate) fn make_staging_room(&self, bytes: usize) -> Result<()> {
        let (mut staging, bytes) = (lock(&self.staging), bytes.max(LEAST_STAGED_BYTES));
        if staging.bytes + bytes > STAGING_BATCH {
            staging.bytes = 0;
            if let Some(previous) = staging.previous_batch.replace(self.submit(None)?) {
                self.wait(previous)?;
            }
        }
        staging.bytes += bytes;
        Ok(())
    }

    pub(crate) fn shader(&self, label: &str, module: naga::Module) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Naga(Cow::Owned(module));
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
    }

    /// One of the device's own kernels, built when it is first asked for. No two have an entry point of the same name.
    pub(crate) fn kernel(&self, wgsl: &str, entry_point: &'static str) -> Result<wgpu::ComputePipeline> {
        let mut kernels = lock(&self.kernels);
        if let Some(known) = kernels.get(entry_point) {
            return Ok(known.clone());
        }
        let created = self.guard(format_args!("kernel `{entry_point}`"), || {
            Ok(self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                module: &self.shader(entry_point, lower::parse(entry_point, wgsl)?),
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                cache: None,
            }))
        })?;
        Ok(kernels.entry(entry_point).or_insert(created).clone())
    }

    /// Records a copy of all of `buffer`, for [`Self::read_mapped`].
    pub(crate) fn copy_to_host(&self, encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer) -> wgpu::Buffer {
        let copy = self.readback_buffer(buffer.size());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, buffer.size());
        copy
    }

    pub(crate) fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A buffer for [`Self::read_mapped`].
    pub(crate) fn readback_buffer(&self, size: u64) -> wgpu::Buffer {
        self.buffer("read-back", size, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST)
    }

    /// Waits for `ticket`, which fills `buffer`, and shows `read` its first `size` bytes.
    pub(crate) fn read_mapped<T>(
        &self,
        buffer: &wgpu::Buffer,
        size: u64,
        ticket: Ticket,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let failure = |error: &dyn Display| Error::Failed(format!("reading from the GPU: {error}"));
        let (sender, receiver) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..size, move |outcome| _ = sender.send(outcome));
        loop {
            self.wait(ticket)?;
            // Another thread's wait may have taken the callback, and be about to call it.
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Ok(outcome) => break outcome.map_err(|error| failure(&error))?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(lost()),
            }
        }
        let value = buffer.get_mapped_range(..size).map(|bytes| read(&bytes)).map_err(|error| failure(&error));
        buffer.unmap();
        value
    }

    pub(crate) fn sampler(&self, sampler: Sampler) -> Result<wgpu::Sampler> {
        let mut samplers = lock(&self.samplers);
        if let Some(known) = samplers.get(&sampler) {
            return Ok(known.clone());
        }
        let created = self.guard("a sampler", || Ok(self.device.create_sampler(&convert::sampler(sampler))))?;
        Ok(samplers.entry(sampler).or_insert(created).clone())
    }
}

/// A pipeline of the device's own, with the one vertex entry point of `module`, and no depth and one sample.
pub(crate) fn plain_pipeline<'a>(
    module: &'a wgpu::ShaderModule,
    fragment: Option<&'a str>,
    targets: &'a [Option<wgpu::ColorTargetState>],
) -> wgpu::RenderPipelineDescriptor<'a> {
    wgpu::RenderPipelineDescriptor {
        label: fragment,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: fragment,
            compilation_options: Default::default(),
            targets,
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    }
}

/// wgpu spreads a chain of causes over many lines.
fn one_line(error: &wgpu::Error) -> String {
    let text = error.to_string();
    let lines = text.lines().map(str::trim).filter(|line| !matches!(*line, "" | "Validation Error" | "Caused by:"));
    lines.collect::<Vec<_>>().join(": ")
}
