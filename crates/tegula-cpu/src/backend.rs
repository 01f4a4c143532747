//! The CPU device as the device API sees it.

use std::time::Instant;

use tegula_device::backend::{Backend, HostRows, Native, Pass, Pending, Program};
use tegula_device::{
    Buffer, Capabilities, DeviceInfo, DeviceKind, Feature, Limits, PassTime, RenderPipelineDescriptor, Report, Result,
    Sampler, Support, Texture, TextureDescriptor, TextureView,
};
use tegula_simd::{Level, Simd};

use crate::pipeline::{ComputeCode, RenderCode, is_unspecialized};
use crate::render::Renderer;
use crate::storage::{BufferStorage, TextureStorage};
use crate::tally::Tally;
use crate::threads::Queue;
use crate::tile::storing_pass;
use crate::{compute, geometry, indirect, prepare, simulation};

/// Copies below this size are not worth waking the threads for.
const LEAST_PARALLEL_BYTES: usize = 1 << 20;

pub(crate) struct Cpu {
    simd: Simd,
    level: Level,
    /// The threads that work is cut up for. Only in a simulation does the queue have fewer.
    threads: usize,
    bin_memory: usize,
    queue: Queue<Renderer>,
}

impl Cpu {
    pub(crate) fn new(simd: Simd, level: Level, threads: usize, bin_memory: usize) -> Self {
        let (real, threads) = simulation::cores().map_or((threads, threads), |cores| (1, cores.clamp(2, 1024)));
        Self { simd, level, threads, bin_memory, queue: Queue::new(real, Renderer::new(level, threads, bin_memory)) }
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
        limits.color_target_bytes = 128;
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
            Feature::CubeArrays,
            Feature::SwizzledViews,
            Feature::ReadWriteTextures,
            Feature::SamplePositions,
            Feature::LevelQueries,
        ];
        let native = native.into_iter().map(|feature| (feature, Support::Native));
        Capabilities::new(limits, native.chain([(Feature::Tessellation, Support::Emulated)]))
    }

    fn lane(&self, threads: usize) -> Option<Box<dyn Backend>> {
        let share = (self.bin_memory / self.queue.threads()).saturating_mul(threads);
        Some(Box::new(Self::new(self.simd, self.level, threads, share)))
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

    fn submit(&self, passes: Vec<Pass>, queries: u32, taken: &mut [HostRows<'_>]) -> Result<Box<dyn Pending>> {
        let storing = Vec::from_iter(taken.iter().map(|rows| storing_pass(&passes, rows, taken)));
        let mut run = |renderer: &mut Renderer| -> Result<Report> {
            let (mut report, mut tally) = (Report::default(), Tally::new(queries));
            let submitted = Instant::now();
            for (number, pass) in passes.iter().enumerate() {
                let started = Instant::now();
                match pass {
                    Pass::Render(pass) => {
                        let own = taken.iter_mut().zip(&storing).filter(|(_, storing)| **storing == Some(number));
                        let own = own.map(|(rows, _)| HostRows { view: rows.view.clone(), words: rows.words, ..*rows });
                        renderer.run(pass, own.collect(), &mut tally)?
                    }
                    Pass::Compute(pass) => tally.commands_dropped += compute::run(self.level, self.threads, pass)?,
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
            report.counters.unspecialized_pipelines = Some(count_unspecialized(&passes));
            Ok(report)
        };
        let report = self.queue.run(|renderer| {
            if self.threads == self.queue.threads() {
                return run(renderer);
            }
            let (report, simulated) = simulation::record(|| run(renderer));
            let mut report = report?;
            report.simulated = simulated;
            Ok(report)
        })?;
        for (rows, _) in taken.iter_mut().zip(storing).filter(|(_, storing)| storing.is_none()) {
            rows.read(self)?;
        }
        Ok(Box::new(report))
    }
}

/// The distinct pipelines of some passes that run general code.
fn count_unspecialized(passes: &[Pass]) -> u64 {
    let mut programs = Vec::from_iter(passes.iter().flat_map(Pass::programs));
    programs.sort_unstable_by_key(|&program| std::ptr::from_ref(program));
    programs.dedup_by_key(|program| std::ptr::from_ref(*program));
    programs.into_iter().filter(|program| is_unspecialized(program)).count() as u64
}
