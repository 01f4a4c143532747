//! The back end: it hands each call of the device API to the module that carries it out.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use tegula_device::backend::{Backend, HostRows, Native, Pass, Pending, PendingRows, Program};
use tegula_device::{
    Buffer, Capabilities, DeviceInfo, DeviceKind, RenderPipelineDescriptor, Result, Sampler, Texture,
    TextureDescriptor, TextureView,
};

use crate::context::Context;
use crate::pipeline::{Builder, Recipe, check_storage_formats};
use crate::probe::{mirrors_sample_depths, multiview_count};
use crate::resource::{GpuBuffer, GpuTable, GpuTexture, Transfers};
use crate::submit::{self, Recorder};

pub(crate) struct Gpu {
    name: String,
    pub(crate) context: Arc<Context>,
    builder: Builder,
    transfers: Transfers,
    recorder: Mutex<Recorder>,
}

impl Gpu {
    pub(crate) fn new(name: String, context: Context) -> Self {
        let context = Arc::new(context);
        Self {
            name,
            builder: Builder::new(context.clone()),
            transfers: Transfers::new(context.clone()),
            recorder: Mutex::default(),
            context,
        }
    }
}

impl Backend for Gpu {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new(DeviceKind::Gpu, self.name.clone())
    }

    fn capabilities(&self) -> Capabilities {
        self.context.profile.capabilities()
    }

    fn runs_ahead(&self) -> bool {
        true
    }

    fn multiview_count(&self, samples: u32) -> u32 {
        multiview_count(&self.context, samples)
    }

    fn mirrors_sample_depths(&self) -> bool {
        mirrors_sample_depths(&self.context)
    }

    fn create_buffer(&self, label: &str, size: u64) -> Result<Native> {
        Ok(Box::new(GpuBuffer::new(&self.context, label, size)?))
    }

    fn write_buffer(&self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()> {
        self.transfers.write_buffer(buffer, offset, bytes)
    }

    fn read_buffer(&self, buffer: &Buffer, offset: u64, bytes: &mut [u8]) -> Result<()> {
        self.transfers.read_buffer(buffer, offset, bytes)
    }

    fn create_texture(&self, descriptor: &TextureDescriptor) -> Result<Native> {
        Ok(Box::new(GpuTexture::new(&self.context, descriptor)?))
    }

    fn write_texture(&self, view: &TextureView, bytes: &[u8]) -> Result<()> {
        self.transfers.write_texture(view, bytes)
    }

    fn read_texture(&self, view: &TextureView, top: usize, bytes: &mut [u8]) -> Result<()> {
        self.transfers.read_texture(view, top, bytes)
    }

    fn start_reading(&self, view: &TextureView, rows: Range<usize>) -> Result<Box<dyn PendingRows>> {
        Ok(Box::new(self.transfers.start_reading(view, rows)?))
    }

    fn generate_mipmaps(&self, texture: &Texture) -> Result<()> {
        self.transfers.generate_mipmaps(texture)
    }

    fn create_texture_table(&self, label: &str, entries: &[(TextureView, Sampler)]) -> Result<Native> {
        Ok(Box::new(GpuTable::new(&self.context, label, entries)?))
    }

    fn create_render_pipeline(&self, descriptor: &RenderPipelineDescriptor, program: &Program) -> Result<Native> {
        check_storage_formats(&self.context, &descriptor.label, program)?;
        let recipe =
            Recipe { label: descriptor.label.clone(), program: program.clone(), render: Some(descriptor.clone()) };
        Ok(Box::new(self.builder.start(recipe)?))
    }

    fn create_compute_pipeline(&self, label: &str, program: &Program) -> Result<Native> {
        check_storage_formats(&self.context, label, program)?;
        Ok(Box::new(self.builder.start(Recipe { label: label.to_owned(), program: program.clone(), render: None })?))
    }

    fn submit(&self, passes: Vec<Pass>, queries: u32, taken: &mut [HostRows<'_>]) -> Result<Box<dyn Pending>> {
        submit::request_pipelines(&self.context, &self.builder, &passes)?;
        let pending = submit::run(&self.context, &self.recorder, &passes, queries)?;
        taken.iter_mut().try_for_each(|rows| rows.read(self))?;
        Ok(Box::new(pending))
    }
}
