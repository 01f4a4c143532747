//! The renderer: it brings the device's copy of a scene up to date, and has a technique draw it.

use tegula_device::{Device, TextureDescriptor, TextureView, Usage};
use tegula_scene::{Revision, Scene};

use crate::frame::{DrawList, Frame, Transients};
use crate::resident::Resident;
use crate::view::Camera;
use crate::{DeviceOptions, PendingFrame, Picture, Result, Settings, Statistics, View, technique};

/// Renders scenes on one device.
///
/// It keeps the scene that it last saw on the device. When that scene's transforms, lights or materials have changed,
/// only those are uploaded again. Uploads run on the current rayon pool.
pub struct Renderer {
    /// How the next frame is rendered.
    pub settings: Settings,
    device: Device,
    resident: Resident,
    draws: DrawList,
    transients: Transients,
    /// Framing reads every vertex, so its last result is kept.
    framed: Option<(FramingInputs, View)>,
}

type FramingInputs = (Revision, View, [u32; 2]);

impl Renderer {
    /// A renderer on a hardware GPU if there is one, else on the CPU.
    pub fn new() -> Result<Self> {
        Ok(Self::with_device(DeviceOptions::default().open()?))
    }

    /// A renderer on a device from [`DeviceOptions::open`], or on an application's own.
    pub fn with_device(device: Device) -> Self {
        Self {
            settings: Settings::default(),
            resident: Resident::default(),
            draws: DrawList::default(),
            transients: Transients::new(device.clone()),
            framed: None,
            device,
        }
    }

    /// The device that it renders on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// What the renderer had to leave out of the last scene, or scale down. The loader's are in [`Scene::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.resident.warnings()
    }

    /// Uploads what the next frame of `scene` needs. Rendering does this by itself.
    pub fn prepare(&mut self, scene: &Scene) -> Result<()> {
        self.settings.validate()?;
        self.resident.update(&self.device, scene, &self.settings).map(drop)
    }

    /// Renders a new picture.
    pub fn render(&mut self, scene: &Scene, view: &View) -> Result<Picture> {
        let mut picture = Picture::default();
        self.render_into(scene, view, &mut picture)?;
        Ok(picture)
    }

    /// Renders over an earlier picture, whose memory is used again.
    pub fn render_into(&mut self, scene: &Scene, view: &View, picture: &mut Picture) -> Result<Statistics> {
        self.settings.validate()?;
        let Settings { size, encoding, .. } = self.settings;
        self.transients.start_frame();
        let descriptor = TextureDescriptor::new("picture", Picture::format_of(encoding), size).usage(Usage::Target);
        let target = self.transients.texture(descriptor)?;
        let pending = self.draw(scene, view, target.view())?;
        self.device.read_texture(&target, picture.reshape(size, encoding))?;
        pending.wait()
    }

    /// Renders to a texture of the renderer's device. Nothing is read back, and nothing waits for the frame.
    ///
    /// The target's size and format stand in for the settings' size and encoding: floating-point formats get
    /// [`Encoding::Linear`](crate::Encoding::Linear), and all others end up holding sRGB.
    pub fn render_to(&mut self, scene: &Scene, view: &View, target: impl Into<TextureView>) -> Result<PendingFrame> {
        self.settings.validate()?;
        self.transients.start_frame();
        self.draw(scene, view, target.into())
    }

    fn draw(&mut self, scene: &Scene, view: &View, target: TextureView) -> Result<PendingFrame> {
        let Self { settings, device, .. } = self;
        let technique = technique::choose(settings.technique, device.capabilities())?;
        let inputs = (scene.revision(), *view, target.size());
        let view = match self.framed {
            Some((known, framed)) if known == inputs => framed,
            _ => self.framed.insert((inputs, view.framed(scene, target.size())?)).1,
        };
        let resident = self.resident.update(device, scene, settings)?;
        let camera = Camera::new(&view, target.size(), resident.scene.instances.bounds())?;
        self.draws.fill(resident.scene, &camera, settings);

        let draws = &self.draws;
        let frame = Frame { device, settings, camera, resident, draws, target };
        let mut commands = device.command_buffer();
        let passes_declared = (technique.record)(&frame, &mut self.transients, &mut commands)?;
        let statistics = Statistics {
            technique: technique.name,
            passes_declared,
            attachment_bytes_allocated: self.transients.finish_frame(),
            instances_total: scene.instance_count() as u64,
            instances_drawn: draws.instance_count(),
            ..Statistics::default()
        };
        Ok(PendingFrame { submission: commands.submit()?, statistics })
    }
}
