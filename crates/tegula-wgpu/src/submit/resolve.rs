//! Where a wgpu pass resolves to.
//!
//! The lavapipe of Mesa 22 resolves to a texture's first layer whichever is asked for. So on software drivers, a
//! resolve to anything but the first layer and level goes through a texture of its own.

use tegula_device::{Result, TextureView};

use crate::context::Context;
use crate::resource::{GpuTexture, Role, scratch_texture, view};

pub(super) struct Resolve {
    pub(super) view: wgpu::TextureView,
    /// Where the result belongs, if `view` is not that place.
    destination: Option<wgpu::TexelCopyTextureInfoBase<wgpu::Texture>>,
}

impl Resolve {
    /// Resolves to the first level and layer of `target`.
    pub(super) fn new(context: &Context, target: &TextureView) -> Result<Self> {
        let (mip_level, layer) = (target.levels.start, target.layers.start);
        let texture = GpuTexture::of(context, &target.texture)?;
        let is_copied = (mip_level, layer) != (0, 0)
            && texture.usage().contains(wgpu::TextureUsages::COPY_DST)
            && context.device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        if !is_copied {
            return Ok(Self { view: view(context, target, Role::Attachment)?, destination: None });
        }
        let scratch = scratch_texture(context, context.profile.format(target.format), target.size(), 1);
        let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
        let destination =
            wgpu::TexelCopyTextureInfoBase { texture, mip_level, origin, aspect: wgpu::TextureAspect::All };
        Ok(Self { view: scratch.create_view(&Default::default()), destination: Some(destination) })
    }

    /// Records what is left to do after the pass.
    pub(super) fn finish(&self, encoder: &mut wgpu::CommandEncoder) {
        if let Some(wgpu::TexelCopyTextureInfoBase { ref texture, mip_level, origin, aspect }) = self.destination {
            let (scratch, destination) =
                (self.view.texture(), wgpu::TexelCopyTextureInfo { texture, mip_level, origin, aspect });
            encoder.copy_texture_to_texture(scratch.as_image_copy(), destination, scratch.size());
        }
    }
}
