//! The CPU device as the device API sees it.

use std::time::Instant;

use tegula_device::backend::{Attachment, Backend, Native, Pass, Pending, Program};
use tegula_device::{
    Buffer, Capabilities, DeviceInfo, DeviceKind, Feature, Limits, Load, PassTime, RenderPipelineDescriptor, Report,
    Result, Sampler, Store, Support, Texture, TextureDescriptor, TextureView,
};
use tegula_simd::{Level, Simd};

use crate::pipeline::{ComputeCode, RenderCode};
use crate::render::Renderer;
use crate::storage::{BufferStorage, TextureStorage};
use crate::tally::Tally;
use crate::threads::Queue;
use crate::tile::HostRows;
use crate::{compute, geometry, indirect, prepare};

/// Copies below this size are not worth waking the threads for.
const LEAST_PARALLEL_BYTES: usize = 1 << 20;

pub(crate) struct Cpu {
    simd: Simd,
    level: Level,
    queue: Queue<Renderer>,
}

impl Cpu {
    pub(crate) fn new(simd: Simd, level: Level, threads: usize, bin_memory: usize) -> Self {
        Self { simd, level, queue: Queue::new(threads, Renderer::new(level, threads, bin_memory)) }
    }

    /// Runs `passes`. The one that `host` numbers stores an attachment there.
    fn run(&self, passes: &[Pass], queries: u32, mut host: Option<(usize, HostRows<'_>)>) -> Result<Box<dyn Pending>> {
        let report = self.queue.run(|renderer| {
            let (mut report, mut tally) = (Report::default(), Tally::new(queries));
            let submitted = Instant::now();
            for (number, pass) in passes.iter().enumerate() {
                let started = Instant::now();
                match pass {
                    Pass::Render(pass) => {
                        let rows = host.take_if(|(last, _)| *last == number).map(|(_, rows)| rows);
                        renderer.run(pass, rows, &mut tally)?
                    }
                    Pass::Compute(pass) => {
                        tally.commands_dropped += compute::run(self.level, self.queue.threads(), pass)?
                    }
                    Pass::OptimizeCommands(buffer) => tally.commands_dropped += indirect::optimize(buffer)?,
                    Pass::ReadBack(range) => {
                        let mut bytes = vec![0; range.size as usize];
                        self.read_buffer(&range.buffer, range.offset, &mut bytes)?;
                        report.read_back.push(bytes);
                        continue;
                    }
                    Pass::ClearBuffer(range) => {
                        range.buffer.native::<BufferStorage>()?.clear(range.offset, range.size);
                        continue;
                    }
                }
                report.passes.push(PassTime::new(pass.label(), Some(started.elapsed())));
                report.counters.passes_executed += 1;
            }
            report.time = submitted.elapsed();
            tally.write_to(&mut report);
            Ok(report)
        })?;
        Ok(Box::new(report))
    }
}

impl Backend for Cpu {
    fn info(&self) -> DeviceInfo {
        let mut info = DeviceInfo::new(DeviceKind::Cpu, format!("Tegula tile device ({})", std::env::consts::ARCH));
        (info.simd, info.threads) = (Some(self.simd.name()), Some(self.queue.threads()));
        info
    }

    fn capabilities(&self) -> Capabilities {
        let mut limits = Limits::default();
        limits.texture_size = prepare::LARGEST_TARGET;
        (limits.texture_layers, limits.workgroups) = (2048, compute::MOST_WORKGROUPS);
        // Shaders address words with 32 bits.
        (limits.buffer_size, limits.binding_size) = (8 << 30, 8 << 30);
        (limits.binding_alignment, limits.storage_buffers) = (4, 64);
        (limits.samplers, limits.workgroup_invocations, limits.workgroup_memory) = (64, 1024, 64 << 10);
        (limits.tile_memory, limits.amplification_count) = (4 << 20, geometry::MOST_VIEWS as u32);
        let native = [
            Feature::IndirectCommands,
            Feature::TileShaders,
            Feature::LayeredRendering,
            Feature::MultipleViewports,
            Feature::VertexAmplification,
            Feature::TextureTables,
            Feature::MemorylessAttachments,
            Feature::ProgrammableBlending,
            Feature::RasterOrderGroups,
            Feature::Barycentrics,
            Feature::PrimitiveId,
            Feature::AnisotropicFiltering,
            Feature::PassesWithoutAttachments,
            Feature::DepthResolve,
        ];
        let native = native.into_iter().map(|feature| (feature, Support::Native));
        Capabilities::new(limits, native.chain([(Feature::Tessellation, Support::Emulated)]))
    }

    fn create_buffer(&self, label: &str, size: u64) -> Result<Native> {
        Ok(Box::new(BufferStorage::new(label, size)?))
    }

    fn create_tile_buffer(&self, _: &str, _: u64) -> Result<Native> {
        Ok(Box::new(()))
    }

    fn write_buffer(&self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()> {
        buffer.native().map(|storage: &BufferStorage| storage.write(offset, bytes))
    }

    fn read_buffer(&self, buffer: &Buffer, offset: u64, bytes: &mut [u8]) -> Result<()> {
        buffer.native().map(|storage: &BufferStorage| storage.read(offset, bytes))
    }

    fn create_texture(&self, descriptor: &TextureDescriptor) -> Result<Native> {
        Ok(Box::new(TextureStorage::new(descriptor)?))
    }

    fn write_texture(&self, view: &TextureView, bytes: &[u8]) -> Result<()> {
        view.texture.native().map(|storage: &TextureStorage| storage.write(view, bytes))
    }

    fn read_texture(&self, view: &TextureView, top: usize, bytes: &mut [u8]) -> Result<()> {
        let storage: &TextureStorage = view.texture.native()?;
        if bytes.len() < LEAST_PARALLEL_BYTES {
            storage.read(view, top, bytes, 1);
            return Ok(());
        }
        self.queue.run(|_| {
            storage.read(view, top, bytes, self.queue.threads());
            Ok(())
        })
    }

    fn generate_mipmaps(&self, texture: &Texture) -> Result<()> {
        texture.native().map(|storage: &TextureStorage| storage.generate_mipmaps(self.level, texture.descriptor()))
    }

    fn create_texture_table(&self, _: &str, _: &[(TextureView, Sampler)]) -> Result<Native> {
        Ok(Box::new(()))
    }

    fn create_render_pipeline(&self, descriptor: &RenderPipelineDescriptor, program: &Program) -> Result<Native> {
        Ok(Box::new(RenderCode::new(descriptor, program)?))
    }

    fn create_compute_pipeline(&self, _: &str, program: &Program) -> Result<Native> {
        Ok(Box::new(ComputeCode::new(program)?))
    }

    fn submit(&self, passes: Vec<Pass>, queries: u32) -> Result<Box<dyn Pending>> {
        self.run(&passes, queries, None)
    }

    fn submit_and_take(
        &self,
        passes: Vec<Pass>,
        queries: u32,
        (view, bytes): (&TextureView, &mut [u8]),
    ) -> Result<Box<dyn Pending>> {
        if let Some((last, attachment)) = last_to_overwrite(&passes, view)
            && let Ok(words) = bytemuck::try_cast_slice_mut(bytes)
        {
            return self.run(&passes, queries, Some((last, HostRows { attachment, words })));
        }
        let pending = self.run(&passes, queries, None)?;
        self.read_texture(view, 0, bytes).map(|()| pending)
    }
}

/// The last pass and its attachment, if that gives all of a colour texture its contents.
fn last_to_overwrite(passes: &[Pass], view: &TextureView) -> Option<(usize, usize)> {
    let last = passes.iter().rposition(|pass| !matches!(pass, Pass::ReadBack(_)))?;
    let Pass::Render(pass) = &passes[last] else { return None };
    let is_whole = view.levels.len() == 1 && view.layers.len() == 1 && !view.format.is_depth();
    let overwrites = |own: &Attachment| own.view == *view && own.load != Load::Load && own.store == Store::Store;
    Some((last, pass.attachments.iter().position(overwrites).filter(|_| is_whole)?))
}
