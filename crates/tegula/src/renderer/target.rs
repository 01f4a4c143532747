//! Textures of the caller's that a frame is drawn to.

use tegula_device::{Texture, TextureView};

use crate::error::{Result, require};

/// What [`Renderer::render_to`](crate::Renderer::render_to) draws to. A texture or a view of one converts to it.
///
/// Its textures belong to the renderer's device, and have the usage [`Target`](tegula_device::Usage::Target).
#[derive(Clone, Debug)]
#[must_use]
pub struct RenderTarget {
    pub(super) color: TextureView,
    pub(super) depth: Option<TextureView>,
}

impl RenderTarget {
    /// A target for the picture alone.
    pub fn new(color: impl Into<TextureView>) -> Self {
        Self { color: color.into(), depth: None }
    }

    /// Also fills a depth texture of the same size with one sample, for passes of your own to read or to test against.
    /// That draws the scene once more.
    ///
    /// A pixel gets the surface that an [extra output](crate::Aov) would, at the depth that
    /// [`PendingFrame::clip_from_world`](crate::PendingFrame::clip_from_world) gives it. Nearer is greater, and the
    /// background is 0.
    ///
    /// ```
    /// use tegula::device::{Format, TextureDescriptor, Usage};
    /// use tegula::glam::DVec3;
    ///
    /// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
    /// let device = renderer.device().clone();
    /// let texture = |name, format| device.create_texture(TextureDescriptor::new(name, format, [9, 9]).usage(Usage::Target));
    /// let (color, depth) = (texture("color", Format::Rgba8UnormSrgb)?, texture("depth", Format::Depth32Float)?);
    /// let target = tegula::RenderTarget::new(&color).with_depth(&depth);
    /// let frame = renderer.render_to(&scene, &tegula::View::auto(), target)?;
    ///
    /// let mut depths = [[0.0_f32; 9]; 9];
    /// device.read_texture(&depth, &mut depths)?;
    /// let in_the_middle = frame.clip_from_world().inverse().project_point3(DVec3::Z * f64::from(depths[4][4]));
    /// # Ok::<(), tegula::Error>(())
    /// ```
    pub fn with_depth(self, depth: impl Into<TextureView>) -> Self {
        Self { depth: Some(depth.into()), ..self }
    }

    pub(super) fn validate(&self) -> Result<()> {
        require(!self.color.format.is_depth() && self.color.samples() == 1, "the target", "colour with one sample")?;
        let fits =
            |depth: &TextureView| depth.format.is_depth() && depth.samples() == 1 && depth.size() == self.color.size();
        require(self.depth.iter().all(fits), "the target's depth", "a depth texture of the same size, with one sample")
    }
}

impl From<&Texture> for RenderTarget {
    fn from(color: &Texture) -> Self {
        Self::new(color)
    }
}

impl From<TextureView> for RenderTarget {
    fn from(color: TextureView) -> Self {
        Self::new(color)
    }
}
