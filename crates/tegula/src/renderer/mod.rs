//! The renderer: it brings the device's copy of a scene up to date, and has a technique draw it.

mod annotator;
mod call;
mod canvas;
mod drawing;
mod metering;
mod target;
mod worlds;

use std::collections::VecDeque;
use std::fmt;

use call::Kept;
use canvas::Canvas;
use drawing::{Drawing, Next, Started};
pub use target::RenderTarget;
use tegula_device::Device;
use tegula_graph::Plan;
use tegula_scene::{Revision, Scene};
pub use worlds::{RenderedWorlds, Worlds};

use crate::error::require;
use crate::frame::Targets;
use crate::resident::Resident;
use crate::{
    Annotation, CustomPass, DeviceOptions, Error, PendingFrame, Picture, Result, Settings, Statistics, Technique, View,
};

/// Renders scenes on one device.
///
/// It keeps the scene that it last saw on the device. When that scene's transforms, lights or materials have changed,
/// only those are uploaded again, and shadow maps are drawn again only when their casters, light or fit have changed.
/// Uploads run on the current rayon pool.
///
/// ```
/// use tegula::{Picture, Renderer, Scene, View};
///
/// let (scene, mut renderer, mut picture) = (Scene::demo(), Renderer::new()?, Picture::default());
/// renderer.settings.size = [64, 48];
/// for exposure in [-1.0, 1.0] {
///     renderer.settings.exposure = exposure;
///     let statistics = renderer.render_into(&scene, &View::auto(), &mut picture)?;
///     println!("{} took {:?}", statistics.technique, statistics.device.time);
/// }
/// # Ok::<(), tegula::Error>(())
/// ```
pub struct Renderer {
    /// How the next frame is rendered.
    pub settings: Settings,
    /// Passes of your own. Those of one stage run in this order.
    pub passes: Vec<CustomPass>,
    device: Device,
    resident: Resident,
    kept: Kept,
    canvas: Canvas,
    /// One for each view of a group.
    spare_pictures: Vec<Picture>,
    /// Framing reads every vertex, so its last result is kept.
    framed: Option<(FramingInputs, View)>,
    /// The renderers that draw worlds side by side. Between calls they hold no scene.
    lanes: Vec<Self>,
}

/// How some views would be drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The technique that the settings come to, which is never `Auto`.
    pub technique: Technique,
    /// The plan of the first frame, which has as many of the views as are drawn at once.
    pub plan: Plan,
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
            passes: Vec::new(),
            resident: Resident::default(),
            kept: Kept::default(),
            canvas: Canvas::default(),
            spare_pictures: Vec::new(),
            framed: None,
            lanes: Vec::new(),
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
        self.settings.validate_all_but_lights()?;
        self.resident.update(&self.device, scene, &self.settings.for_device(false)).map(drop)
    }

    /// Renders a new picture.
    pub fn render(&mut self, scene: &Scene, view: &View) -> Result<Picture> {
        let mut picture = Picture::default();
        self.render_into(scene, view, &mut picture)?;
        Ok(picture)
    }

    /// Renders over an earlier picture, whose memory is used again.
    pub fn render_into(&mut self, scene: &Scene, view: &View, picture: &mut Picture) -> Result<Statistics> {
        let view = self.framed(scene, view, self.settings.size)?;
        self.render_groups(scene, &[view], None, |drawing, group| {
            drawing.pictures(group, std::slice::from_mut(picture))
        })
    }

    /// Renders a picture for each of `views`, and hands them to `take` in order, each with its place in the list.
    ///
    /// Views share culling, vertex work and shadow maps as far as the device and the settings allow, and give the
    /// pictures that they would give one by one. Memory does not grow with their number: a later picture overwrites
    /// this one, unless `take` moves it out with [`std::mem::take`]. Its first error ends the call.
    ///
    /// ```
    /// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
    /// renderer.settings.size = [64, 64];
    /// let views = tegula::View::auto().orbit(&scene, renderer.settings.size, 8)?;
    /// let mut pictures = Vec::new();
    /// renderer.render_views(&scene, &views, |_, picture| {
    ///     pictures.push(std::mem::take(picture));
    ///     Ok::<(), tegula::Error>(())
    /// })?;
    /// # Ok::<(), tegula::Error>(())
    /// ```
    pub fn render_views<E: From<Error>>(
        &mut self,
        scene: &Scene,
        views: &[View],
        take: impl FnMut(usize, &mut Picture) -> Result<(), E>,
    ) -> Result<Statistics, E> {
        self.render_views_with_next(scene, views, None, take)
    }

    /// Like [`render_views`](Self::render_views), for a list that goes on. The [flow](crate::Aov::Flow) of the last view
    /// leads to `next`: a view of the scene, or of a clone of it in another pose.
    pub fn render_views_with_next<E: From<Error>>(
        &mut self,
        scene: &Scene,
        views: &[View],
        next: Option<(&Scene, &View)>,
        mut take: impl FnMut(usize, &mut Picture) -> Result<(), E>,
    ) -> Result<Statistics, E> {
        views.iter().try_for_each(View::validate)?;
        let (mut pictures, mut numbers) = (std::mem::take(&mut self.spare_pictures), 0..);
        let statistics = self.render_groups(scene, views, next, |drawing, group| {
            let count = group.len();
            pictures.resize_with(pictures.len().max(count), Picture::default);
            let statistics = drawing.pictures(group, &mut pictures[..count])?;
            pictures[..count].iter_mut().zip(&mut numbers).try_for_each(|(picture, number)| take(number, picture))?;
            Ok(statistics)
        });
        self.spare_pictures = pictures;
        statistics
    }

    /// Renders straight into the caller's `arrays`: for each view in turn, one for each of [`Settings::results`].
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn render_arrays(
        &mut self,
        scene: &Scene,
        views: &[View],
        next: Option<(&Scene, &View)>,
        arrays: &mut [&mut [u32]],
    ) -> Result<(Statistics, Vec<Vec<Annotation>>)> {
        views.iter().try_for_each(View::validate)?;
        let lengths = Vec::from_iter(self.settings.results().map(|result| result.words(self.settings.size)));
        let fit = arrays.iter().map(|array| array.len()).eq(lengths.repeat(views.len()));
        require(fit, "the arrays", "one for each result of each view, at the picture's size")?;
        let (mut arrays, mut annotations) = (arrays.iter_mut().map(|array| &mut **array), Vec::new());
        let statistics = self.render_groups(scene, views, next, |drawing, group| {
            let own = Vec::from_iter(arrays.by_ref().take(group.len() * lengths.len()));
            drawing.arrays(group, own, &mut annotations)
        })?;
        Ok((statistics, annotations))
    }

    /// Has the next frame draw all that does not depend on its view, too.
    ///
    /// For benchmarks, and no part of the API.
    #[doc(hidden)]
    pub fn forget_light(&mut self) {
        self.kept.forget_light();
    }

    /// Renders to a texture of the renderer's device. No picture is read back.
    ///
    /// The CPU device has drawn the frame when this returns. A GPU draws it afterwards, but is first waited for where the
    /// host needs a count from it: of transparent layers in a large picture, or of a kernel's draws as on Metal.
    ///
    /// The target's size and format stand in for the settings' size and encoding: floating-point formats get
    /// [`Encoding::Linear`](crate::Encoding::Linear), and all others end up holding sRGB. There are no extra outputs,
    /// but a target can have [depth](RenderTarget::with_depth).
    pub fn render_to(&mut self, scene: &Scene, view: &View, target: impl Into<RenderTarget>) -> Result<PendingFrame> {
        let target = target.into();
        target.validate()?;
        require(self.settings.aovs.is_empty(), "the list of extra outputs", "empty to render to a texture")?;
        let size = target.color.size();
        let view = self.framed(scene, view, size)?;
        let targets = Targets { size, color: Some(target.color), depth_buffer: target.depth, outputs: Vec::new() };
        self.draw(scene, &[], None, |Drawing { call, .. }| call.submit(call.group(&[view], size)?, targets, &mut []))
    }

    /// What [`Self::render_views`] would do. No picture is drawn.
    ///
    /// ```
    /// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
    /// println!("{}", renderer.explain(&scene, &[tegula::View::auto()])?.plan);
    /// # Ok::<(), tegula::Error>(())
    /// ```
    pub fn explain(&mut self, scene: &Scene, views: &[View]) -> Result<Explanation> {
        require(!views.is_empty(), "the number of views", "at least 1")?;
        self.draw(scene, views, None, |Drawing { call, canvas, .. }| {
            let group = call.group(views, call.settings.size)?;
            let targets = canvas.provide(call.device, call.settings, group.len())?;
            Ok(Explanation { technique: call.recipe.technique, plan: call.plan(group, targets)? })
        })
    }

    #[cfg(test)]
    pub(crate) fn resident(&mut self) -> &mut Resident {
        &mut self.resident
    }

    /// Cuts `views` into groups, and has `draw` render each.
    fn render_groups<E: From<Error>>(
        &mut self,
        scene: &Scene,
        views: &[View],
        next: Next<'_>,
        mut draw: impl FnMut(&mut Drawing<'_>, Started) -> Result<Statistics, E>,
    ) -> Result<Statistics, E> {
        self.draw(scene, views, next, |drawing| {
            let (mut total, mut rest, mut started, mut most) = (None, views, VecDeque::new(), 1);
            loop {
                while !rest.is_empty() && started.len() < most {
                    let next = drawing.call.group(rest, drawing.call.settings.size).and_then(|group| {
                        (rest, most) = (&rest[group.len()..], drawing.most_started(&group));
                        let is_alone = most == 1 || (rest.is_empty() && started.is_empty());
                        if is_alone { Ok(Started::Waiting(group)) } else { drawing.start(group) }
                    });
                    // A failure takes its turn, so the pictures before it are still handed over.
                    rest = if next.is_ok() { rest } else { &[] };
                    started.push_back(next);
                }
                let Some(group) = started.pop_front() else { break };
                let drawn = group.map_err(E::from).and_then(|group| draw(drawing, group));
                let drawn = drawn.inspect_err(|_| drawing.abandon(started.drain(..).flatten()))?;
                total = Some(total.into_iter().fold(drawn, Statistics::after));
            }
            Ok(total.unwrap_or(Statistics { technique: drawing.call.recipe.technique, ..Statistics::default() }))
        })
    }

    fn framed(&mut self, scene: &Scene, view: &View, size: [u32; 2]) -> Result<View> {
        let view = view.or_world_up(self.settings.world_up);
        let inputs = (scene.revision(), view, size);
        match self.framed {
            Some((known, framed)) if known == inputs => Ok(framed),
            _ => Ok(self.framed.insert((inputs, view.framed(scene, size)?)).1),
        }
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("device", &self.device)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
