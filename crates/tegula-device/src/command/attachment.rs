//! The attachments of a render pass, and their load and store actions.

use crate::shader::TexelKind;
use crate::{Device, Feature, Format, TextureDescriptor, TextureView, Usage, Violation};

/// What an attachment is cleared to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClearValue {
    /// A linear colour.
    Color([f32; 4]),
    /// The channels of an integer format.
    Uint([u32; 4]),
    /// A depth, and a stencil value for formats that have one.
    Depth(f32, u8),
}

impl ClearValue {
    pub(super) fn validate(self, format: Format) -> Result<(), Violation> {
        match (self, format.texel_kind()) {
            (Self::Color(_), TexelKind::Float)
            | (Self::Uint(_), TexelKind::Uint)
            | (Self::Depth(0.0..=1.0, _), TexelKind::Depth) => Ok(()),
            _ => Err(Violation::Format { format, purpose: "cleared to that value" }),
        }
    }
}

/// What an attachment holds when its pass begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Load {
    /// What its texture holds.
    Load,
    /// One value everywhere.
    Clear(ClearValue),
    /// Anything.
    DontCare,
}

/// What becomes of an attachment when its pass ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Store {
    /// Its texture keeps it.
    Store,
    /// It is thrown away, and its texture holds anything afterwards.
    DontCare,
    /// The mean of each pixel's samples goes to this texture, and the samples are thrown away.
    ///
    /// Of depth it is the first sample, and the texture's stencil holds anything afterwards. That needs
    /// [`Feature::DepthResolve`].
    Resolve(TextureView),
}

/// A texture that a render pass keeps in tile memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attachment {
    /// The texture. The view's first level is used, and as many layers as the pass has.
    pub view: TextureView,
    /// The load action.
    pub load: Load,
    /// The store action.
    pub store: Store,
}

impl Attachment {
    fn validate(&self, device: u64) -> Result<(), Violation> {
        let Self { view, load, store } = self;
        validate_target(view, device)?;
        if view.is_memoryless() && *load == Load::Load {
            return Err(view.texture.refusal("memoryless", "loaded"));
        }
        if view.is_memoryless() && *store == Store::Store {
            return Err(view.texture.refusal("memoryless", "stored"));
        }
        if let Load::Clear(value) = load {
            value.validate(view.format)?;
        }
        let Store::Resolve(target) = store else { return Ok(()) };
        validate_target(target, device)?;
        if target.is_memoryless() {
            Err(target.texture.refusal("memoryless", "resolved to"))
        } else if !view.format.is_filterable() && !view.format.is_depth() {
            Err(Violation::Format { format: view.format, purpose: "resolved" })
        } else if view.samples() == 1 || target.samples() != 1 {
            Err(Violation::Attachments("a resolve goes from several samples to one"))
        } else if (view.format, view.size()) != (target.format, target.size()) {
            Err(Violation::Attachments("a resolve keeps the format and size"))
        } else {
            Ok(())
        }
    }

    /// The attachment's view and the one that it resolves to.
    pub(crate) fn written(&self) -> impl Iterator<Item = &TextureView> {
        let resolved = if let Store::Resolve(target) = &self.store { Some(target) } else { None };
        [&self.view].into_iter().chain(resolved)
    }
}

fn validate_target(view: &TextureView, device: u64) -> Result<(), Violation> {
    view.validate(device)?;
    view.refuse_if_swizzled("attached")?;
    match view.texture.descriptor().usage {
        Usage::Sampled => Err(view.texture.refusal("not a render target", "attached")),
        _ => Ok(()),
    }
}

/// The attachments of a render pass. They have one size, and may differ in their sample counts.
#[derive(Clone, Debug)]
#[must_use]
pub struct RenderPassDescriptor {
    pub(crate) label: String,
    pub(crate) attachments: Vec<Attachment>,
    pub(crate) layers: u32,
    size: Option<[u32; 2]>,
    sample_positions: Option<[[f32; 2]; 4]>,
}

impl RenderPassDescriptor {
    /// A pass with no attachments yet.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), attachments: Vec::new(), layers: 1, size: None, sample_positions: None }
    }

    /// Gives the pass a size of its own, so that it needs no attachments: its draws then only write buffers or count
    /// samples. That needs [`Feature::PassesWithoutAttachments`].
    pub fn size(self, size: [u32; 2]) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Draws to this many layers of each attachment, from its view's first.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Moves the four samples of multisampled draws to these places in their pixel, from its top left corner. Each
    /// coordinate is at least 0 and below 1, and is rounded down to sixteenths. That needs [`Feature::SamplePositions`].
    ///
    /// Coverage and depth follow the samples. Fragments are still shaded at the pixel's centre.
    pub fn sample_positions(self, positions: [[f32; 2]; 4]) -> Self {
        Self { sample_positions: Some(positions), ..self }
    }

    /// Adds the next attachment, colour or depth.
    pub fn attach(mut self, view: impl Into<TextureView>, load: Load, store: Store) -> Self {
        self.attachments.push(Attachment { view: view.into(), load, store });
        self
    }

    /// The positions of the samples in sixteenths of a pixel, unless they are the standard ones.
    pub(crate) fn sample_grid(&self, device: &Device) -> Result<Option<[[u8; 2]; 4]>, Violation> {
        let Some(positions) = self.sample_positions else { return Ok(None) };
        if !positions.as_flattened().iter().all(|along| (0.0..1.0).contains(along)) {
            return Err(Violation::SamplePosition);
        }
        device.capabilities().require(Feature::SamplePositions)?;
        Ok(Some(positions.map(|position| position.map(|along| (16.0 * along) as u8))))
    }

    /// Returns the pass's size.
    pub(crate) fn validate(&self, device: &Device) -> Result<[u32; 2], Violation> {
        let of_first = || self.attachments.first().map(|first| first.view.size());
        let size = self.size.or_else(of_first).ok_or(Violation::Attachments("there are none"))?;
        if self.attachments.is_empty() {
            device.capabilities().require(Feature::PassesWithoutAttachments)?;
            TextureDescriptor::new("", Format::Rgba8Unorm, size).layers(self.layers).validate(device.capabilities())?;
        }
        let mut seen = Vec::new();
        for attachment in &self.attachments {
            attachment.validate(device.id())?;
            if attachment.view.format.is_depth() && matches!(attachment.store, Store::Resolve(_)) {
                device.capabilities().require(Feature::DepthResolve)?;
            }
            if attachment.view.size() != size {
                return Err(Violation::Attachments("their sizes differ"));
            }
            for view in attachment.written() {
                if !(1..=view.layers.len()).contains(&(self.layers as usize)) {
                    return Err(Violation::Attachments("the pass has no layers, or more than one of them"));
                }
                if seen.contains(&view.texture.id()) {
                    return Err(Violation::Attachments("a texture is attached twice"));
                }
                seen.push(view.texture.id());
            }
        }
        Ok(size)
    }
}
