//! Occlusion queries that count.
//!
//! wgpu's own say only whether any sample passed, on all three back ends. So draws under a query get one more
//! colour target, to which each fragment adds one, and a kernel adds that target up.

use tegula_device::Result;

use crate::context::{Context, Ticket};
use crate::pipeline::COUNT_FORMAT;
use crate::resource::scratch_texture;

/// The pixels that one workgroup of `occlusion.wgsl` adds.
const WORKGROUP_PIXELS: [u32; 2] = [16, 64];
const TOTAL_BYTES: u64 = 8;

/// The queries of one submission.
pub(super) struct Totals {
    /// One total after another, each at an offset that can be bound.
    buffer: wgpu::Buffer,
    stride: u64,
}

/// Totals on their way to the host.
pub(super) struct PendingTotals {
    buffer: wgpu::Buffer,
    stride: u64,
}

/// The target that wgpu passes count in. Each must clear it.
#[derive(Default)]
pub(super) struct CountTarget(Option<wgpu::TextureView>);

impl CountTarget {
    pub(super) fn get(&mut self, context: &Context, size: [u32; 2], samples: u32) -> wgpu::TextureView {
        let fits = |view: &wgpu::TextureView| {
            let texture = view.texture();
            [texture.width(), texture.height()] == size && texture.sample_count() == samples
        };
        let create = || scratch_texture(context, COUNT_FORMAT, size, samples).create_view(&Default::default());
        let target = self.0.take().filter(fits).unwrap_or_else(create);
        self.0.insert(target).clone()
    }
}

impl Totals {
    pub(super) fn new(context: &Context, queries: u32) -> Self {
        let stride = context.profile.binding_alignment().max(TOTAL_BYTES);
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
        Self { buffer: context.buffer("occlusion queries", stride * u64::from(queries), usage), stride }
    }

    /// The place where `query` adds up.
    pub(super) fn total(&self, query: u32) -> wgpu::BufferBinding<'_> {
        let offset = self.stride * u64::from(query);
        wgpu::BufferBinding { buffer: &self.buffer, offset, size: wgpu::BufferSize::new(TOTAL_BYTES) }
    }

    pub(super) fn finish(self, context: &Context, encoder: &mut wgpu::CommandEncoder) -> PendingTotals {
        PendingTotals { buffer: context.copy_to_host(encoder, &self.buffer), stride: self.stride }
    }
}

impl PendingTotals {
    pub(super) fn read(&self, context: &Context, ticket: Ticket) -> Result<Vec<u64>> {
        context.read_mapped(&self.buffer, self.buffer.size(), ticket, |bytes| {
            let totals = bytes.chunks(self.stride as usize).filter_map(<[u8]>::first_chunk);
            totals.map(|total| u64::from_le_bytes(*total)).collect()
        })
    }
}

/// Records a compute pass that adds all samples of `counts` to `total`.
pub(super) fn add_up(
    context: &Context,
    encoder: &mut wgpu::CommandEncoder,
    counts: &wgpu::TextureView,
    total: wgpu::BufferBinding<'_>,
) -> Result<()> {
    let texture = counts.texture();
    let is_multisampled = texture.sample_count() > 1;
    let entry_point = if is_multisampled { "add_samples" } else { "add_pixels" };
    let kernel = context.kernel(include_str!("occlusion.wgsl"), entry_point)?;
    let group = context.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &kernel.get_bind_group_layout(0),
        entries: &[
            wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::Buffer(total) },
            wgpu::BindGroupEntry {
                binding: 1 + u32::from(is_multisampled),
                resource: wgpu::BindingResource::TextureView(counts),
            },
        ],
    });
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&kernel);
    pass.set_bind_group(0, &group, &[]);
    let [across, down] = WORKGROUP_PIXELS;
    pass.dispatch_workgroups(texture.width().div_ceil(across), texture.height().div_ceil(down), 1);
    Ok(())
}
