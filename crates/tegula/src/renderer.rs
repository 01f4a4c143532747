//! The renderer: it brings the device's copy of a scene up to date, and has a technique draw it.

use tegula_device::{Buffer, Device, Texture, TextureDescriptor, TextureView, Usage};
use tegula_graph::{Graph, Plan, Pool};
use tegula_scene::{Revision, Scene};

use crate::frame::{DrawList, Draws, Frame, KernelDraws};
use crate::passes::Passes;
use crate::resident::Resident;
use crate::view::Camera;
use crate::{DeviceOptions, Error, PendingFrame, Picture, Result, Settings, Statistics, View, technique};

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
    pool: Pool,
    /// What pictures are read back from.
    target: Option<Texture>,
    /// Framing reads every vertex, so its last result is kept.
    framed: Option<(FramingInputs, View)>,
}

type FramingInputs = (Revision, View, [u32; 2]);

struct Declared {
    technique: &'static str,
    plan: Plan,
    /// Where the culling kernel counts, if one runs.
    drawn_instances: Option<Buffer>,
}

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
            pool: Pool::new(),
            target: None,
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
        let target = self.own_target()?;
        let mut pending = self.render_to(scene, view, &target)?;
        pending.statistics.attachment_bytes_allocated += target.descriptor().bytes();
        self.device.read_texture(&target, picture.reshape(self.settings.size, self.settings.encoding))?;
        pending.wait()
    }

    /// Renders to a texture of the renderer's device. Nothing is read back, and nothing waits for the frame.
    ///
    /// The target's size and format stand in for the settings' size and encoding: floating-point formats get
    /// [`Encoding::Linear`](crate::Encoding::Linear), and all others end up holding sRGB.
    pub fn render_to(&mut self, scene: &Scene, view: &View, target: impl Into<TextureView>) -> Result<PendingFrame> {
        let (mut commands, instances_total) = (self.device.command_buffer(), scene.instance_count() as u64);
        let Declared { technique, plan, drawn_instances } =
            self.declare(scene, view, target.into(), |graph, pool| graph.record(pool, &mut commands))?;
        let statistics = Statistics {
            technique,
            passes_declared: plan.passes.len() as u64,
            commands_recorded: commands.command_count() as u64,
            attachment_bytes_allocated: plan.cost.attachment_bytes_allocated,
            instances_total,
            instances_drawn: self.draws.instance_count(),
            ..Statistics::default()
        };
        let drawn_instances = drawn_instances.map(|buffer| (self.device.clone(), buffer));
        Ok(PendingFrame { submission: commands.submit()?, statistics, drawn_instances })
    }

    /// The name of the technique that [`Self::render`] would use, and the plan of its frame. Nothing is drawn.
    pub fn explain(&mut self, scene: &Scene, view: &View) -> Result<(&'static str, Plan)> {
        let target = self.own_target()?;
        self.declare(scene, view, target.view(), |graph, _| Ok(graph.plan()?))
            .map(|frame| (frame.technique, frame.plan))
    }

    fn own_target(&mut self) -> Result<Texture> {
        self.settings.validate()?;
        let format = Picture::format_of(self.settings.encoding);
        let descriptor = TextureDescriptor::new("picture", format, self.settings.size).usage(Usage::Target);
        let kept = self.target.take().filter(|target| *target.descriptor() == descriptor);
        let target = kept.map_or_else(|| self.device.create_texture(descriptor), Ok)?;
        Ok(self.target.insert(target).clone())
    }

    /// Has the technique declare a frame, and hands the graph to `bake`.
    fn declare(
        &mut self,
        scene: &Scene,
        view: &View,
        target: TextureView,
        bake: impl FnOnce(Graph<'_, Error>, &mut Pool) -> Result<Plan>,
    ) -> Result<Declared> {
        let Self { settings, device, .. } = self;
        settings.validate()?;
        let inputs = (scene.revision(), *view, target.size());
        let view = match self.framed {
            Some((known, framed)) if known == inputs => framed,
            _ => self.framed.insert((inputs, view.framed(scene, target.size())?)).1,
        };
        let resident = self.resident.update(device, scene, settings)?;
        let camera = Camera::new(&view, target.size(), resident.scene.instances.bounds())?;
        let (draws, buffer);
        if let Some(hierarchy) = &resident.scene.hierarchy {
            // Each frame has its own, since several can be under way.
            buffer = device.create_buffer("drawn instances", 4 + 4 * (scene.instance_count() as u64).div_ceil(32))?;
            draws = Draws::Kernel(KernelDraws { hierarchy, drawn_instances: &buffer });
        } else {
            self.draws.fill(resident.scene, &camera, settings);
            buffer = self.draws.upload(device)?;
            draws = Draws::Host(&self.draws, &buffer);
        }

        let technique = technique::choose(settings, device.capabilities(), resident.lights.local().1)?;
        let frame = Frame { device, settings, camera, resident, draws, target };
        let mut passes = Passes::new(&frame);
        (technique.declare)(&mut passes);
        let plan = bake(passes.into_graph(), &mut self.pool)?;
        Ok(Declared { technique: technique.name, plan, drawn_instances: draws.in_kernel().map(|_| buffer.clone()) })
    }
}
