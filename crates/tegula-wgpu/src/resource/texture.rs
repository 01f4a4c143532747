//! Textures and their cached views.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Mutex;

use tegula_device::shader::BindingKind;
use tegula_device::{Channel, Error, Format, Result, Texture, TextureDescriptor, TextureView, Usage, Violation};
use wgpu::{TextureUsages, TextureViewDimension};

use crate::context::{Context, lock};
use crate::convert;
use crate::probe::multiview_count;

/// What a view is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Shaders read it as a `texture_2d` or one of its kin.
    Binding,
    /// Shaders read it as an array of layers.
    LayeredBinding,
    /// Shaders read it as a cube, or an array of them.
    Cube { layered: bool },
    /// Shaders bind it as a storage texture.
    Storage { layered: bool },
    /// A wgpu pass draws to it.
    Attachment,
    /// A wgpu pass draws to all its layers, with multiview.
    LayeredAttachment,
    /// A wgpu pass draws to a memoryless texture that nothing needs before or after that pass.
    TransientAttachment,
}

impl Role {
    /// That of a texture in a binding of this kind.
    pub(crate) fn of(kind: BindingKind) -> Self {
        match kind {
            BindingKind::Texture { layered: true, .. } => Self::LayeredBinding,
            BindingKind::Cube { layered, .. } => Self::Cube { layered },
            BindingKind::StorageTexture { layered, .. } => Self::Storage { layered },
            _ => Self::Binding,
        }
    }

    pub(crate) fn dimension(self) -> TextureViewDimension {
        match self {
            Self::LayeredBinding | Self::LayeredAttachment | Self::Storage { layered: true } => {
                TextureViewDimension::D2Array
            }
            Self::Cube { layered: false } => TextureViewDimension::Cube,
            Self::Cube { layered: true } => TextureViewDimension::CubeArray,
            _ => TextureViewDimension::D2,
        }
    }

    fn usage(self) -> TextureUsages {
        match self {
            Self::Binding | Self::LayeredBinding | Self::Cube { .. } => TextureUsages::TEXTURE_BINDING,
            Self::Storage { .. } => TextureUsages::STORAGE_BINDING,
            Self::Attachment | Self::LayeredAttachment | Self::TransientAttachment => TextureUsages::RENDER_ATTACHMENT,
        }
    }
}

/// A role, a format, levels, layers and a swizzle.
type ViewKey = (Role, Format, Range<u32>, Range<u32>, Option<[Channel; 4]>);

/// A memoryless texture gets memory only once something outlives a wgpu pass in it, so both of the wgpu
/// textures that may stand for it are made when they are first needed.
#[derive(Default)]
pub(crate) struct GpuTexture(Mutex<Images>);

#[derive(Default)]
struct Images {
    /// By whether they are transient, and by the first layer that they hold.
    images: HashMap<(bool, u32), wgpu::Texture>,
    views: HashMap<ViewKey, wgpu::TextureView>,
    is_adopted: bool,
    /// The texels of a small texture's first level, until its other levels are computed from them.
    first_level: Option<Vec<u8>>,
}

impl GpuTexture {
    pub(crate) fn new(context: &Context, descriptor: &TextureDescriptor) -> Result<Self> {
        check_samples(context, descriptor)?;
        let texture = Self::default();
        if descriptor.usage != Usage::Memoryless {
            for layer in (0..descriptor.layers).step_by(layers_per_image(context, descriptor) as usize) {
                lock(&texture.0).image(context, descriptor, false, layer)?;
            }
        }
        Ok(texture)
    }

    pub(crate) fn adopted(image: wgpu::Texture) -> Self {
        let texture = Self::default();
        let mut images = lock(&texture.0);
        images.images.insert((false, 0), image);
        images.is_adopted = true;
        drop(images);
        texture
    }

    /// Keeps the texels of the first level on the host, or lets them go, and returns those that were kept before.
    pub(super) fn replace_first_level(texture: &Texture, texels: Option<&[u8]>) -> Result<Option<Vec<u8>>> {
        let mut images = lock(&texture.native::<Self>()?.0);
        let kept = texels.filter(|_| !images.is_adopted).map(<[u8]>::to_vec);
        Ok(std::mem::replace(&mut images.first_level, kept))
    }

    /// The wgpu texture that holds `texture` in memory.
    pub(crate) fn of(context: &Context, texture: &Texture) -> Result<wgpu::Texture> {
        lock(&texture.native::<Self>()?.0).image(context, texture.descriptor(), false, 0).cloned()
    }
}

/// The wgpu view that shows `view` in this role.
pub(crate) fn view(context: &Context, view: &TextureView, role: Role) -> Result<wgpu::TextureView> {
    let is_attachment = role.usage() == TextureUsages::RENDER_ATTACHMENT;
    let is_layered = role.dimension() != TextureViewDimension::D2;
    let first_if = |narrow, range: &Range<u32>| if narrow { range.start..range.start + 1 } else { range.clone() };
    let (levels, layers) = (first_if(is_attachment, &view.levels), first_if(!is_layered, &view.layers));
    let key = (role, view.format, levels.clone(), layers.clone(), view.swizzle);
    let mut images = lock(&view.texture.native::<GpuTexture>()?.0);
    if let Some(known) = images.views.get(&key) {
        return Ok(known.clone());
    }
    let is_split = !images.is_adopted && layers_per_image(context, view.texture.descriptor()) == 1;
    let first_layer = if is_split { layers.start } else { 0 };
    let image = images.image(context, view.texture.descriptor(), role == Role::TransientAttachment, first_layer)?;
    let reads_depth = view.format.is_depth() && !is_attachment;
    let descriptor = wgpu::TextureViewDescriptor {
        label: Some(view.texture.label()),
        format: (!view.format.is_depth()).then(|| context.profile.format(view.format)),
        dimension: Some(role.dimension()),
        // An sRGB view cannot have all the usages of a storage texture.
        usage: (view.texture.descriptor().usage == Usage::Storage).then(|| role.usage()),
        aspect: if reads_depth { wgpu::TextureAspect::DepthOnly } else { wgpu::TextureAspect::All },
        base_mip_level: levels.start,
        mip_level_count: Some(levels.end - levels.start),
        base_array_layer: layers.start - first_layer,
        array_layer_count: Some(layers.end - layers.start),
        swizzle: view.swizzle.map(convert::swizzle).unwrap_or_default(),
    };
    let created =
        context.guard(format_args!("texture `{}`", view.texture.label()), || Ok(image.create_view(&descriptor)))?;
    Ok(images.views.entry(key).or_insert(created).clone())
}

/// Shaders read only their own layer of a multisampled texture, so each layer is a wgpu texture unless multiview can
/// draw to them together. Not every adapter multisamples arrays, and Mesa 22 gets them wrong.
fn layers_per_image(context: &Context, descriptor: &TextureDescriptor) -> u32 {
    let TextureDescriptor { layers, samples, .. } = *descriptor;
    if samples == 1 || layers == 1 || multiview_count(context, samples) > 1 { layers } else { 1 }
}

impl Images {
    fn image(
        &mut self,
        context: &Context,
        descriptor: &TextureDescriptor,
        transient: bool,
        first_layer: u32,
    ) -> Result<&wgpu::Texture> {
        Ok(match self.images.entry((transient, first_layer)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(allocate(context, descriptor, transient)?),
        })
    }
}

impl Drop for Images {
    /// Frees the memory once submitted work is done, although cached bind groups still name the texture.
    fn drop(&mut self) {
        if !self.is_adopted {
            self.images.values().for_each(wgpu::Texture::destroy);
        }
    }
}

/// WebGPU multisamples only one of the formats with 32-bit channels; adapters can offer the others.
fn check_samples(context: &Context, descriptor: &TextureDescriptor) -> Result<()> {
    let features = context.profile.features;
    let promised = context.profile.format(descriptor.format).guaranteed_format_features(features).flags;
    if promised.sample_count_supported(descriptor.samples)
        || features.contains(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
    {
        return Ok(());
    }
    Err(Error::Invalid {
        object: format!("texture `{}`", descriptor.label),
        violation: Violation::Format { format: descriptor.format, purpose: "multisampled on this device" },
    })
}

fn usages(descriptor: &TextureDescriptor) -> TextureUsages {
    let mut usages = TextureUsages::TEXTURE_BINDING;
    let has_drawn_levels = descriptor.levels > 1 && descriptor.format.is_filterable();
    usages.set(TextureUsages::RENDER_ATTACHMENT, descriptor.usage != Usage::Sampled || has_drawn_levels);
    usages.set(TextureUsages::STORAGE_BINDING, descriptor.usage == Usage::Storage);
    if descriptor.samples == 1 && descriptor.usage != Usage::Memoryless {
        usages |= TextureUsages::COPY_SRC;
        usages.set(TextureUsages::COPY_DST, !descriptor.format.is_depth());
    }
    usages
}

fn allocate(context: &Context, descriptor: &TextureDescriptor, transient: bool) -> Result<wgpu::Texture> {
    let TextureDescriptor { ref label, size: [width, height], levels, samples, .. } = *descriptor;
    let format = context.profile.format(descriptor.format);
    let twin = [format.add_srgb_suffix(), format.remove_srgb_suffix()].into_iter().find(|&other| other != format);
    let transient_usages = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TRANSIENT_ATTACHMENT;
    context.guard(format_args!("texture `{label}`"), || {
        Ok(context.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: layers_per_image(context, descriptor) },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: if transient { transient_usages } else { usages(descriptor) },
            view_formats: twin.filter(|_| !transient).as_slice(),
            texture_binding_view_dimension: None,
        }))
    })
}
