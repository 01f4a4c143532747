//! One call to the renderer: its views in groups, each of which is one frame of the device.

use std::collections::HashSet;

use tegula_device::backend::HostRows;
use tegula_device::{Buffer, Device, Report};
use tegula_graph::{Graph, Plan, Pool};
use tegula_scene::Topology;

use crate::frame::{Casting, Detail, Frame, Illumination, ShadowMaps, Strip, SunMaps, Targets, Viewers};
use crate::passes::{Passes, Rooms};
use crate::resident::Current;
use crate::technique::{self, Recipe};
use crate::view::{Camera, Points};
use crate::{
    Culling, CustomPass, DebugView, Error, PendingFrame, PointSize, Result, Settings, Statistics, Technique, View,
};

/// The sun's maps of all the views of a group. Two views with four cascades each fit, so stereo is one group.
const MOST_SUN_LAYERS: usize = 8;

/// What outlives a call, beside the scene.
#[derive(Default)]
pub(super) struct Kept {
    /// The memory of transient attachments.
    pool: Pool,
    /// The same for the graphs that count transparent layers, which would else push a frame's out.
    counting_pool: Pool,
    /// Whether the last call had any such graph.
    has_counted: bool,
    shadow_maps: ShadowMaps,
    global_light: Option<Illumination>,
    calls: u64,
}

impl Kept {
    /// Has the next frame compute all that does not depend on its view.
    pub(super) fn forget_light(&mut self) {
        self.shadow_maps.forget();
        self.global_light = None;
    }
}

pub(super) struct Call<'a> {
    pub device: &'a Device,
    pub settings: &'a Settings,
    custom_passes: &'a [CustomPass],
    pub resident: Current<'a>,
    pub recipe: Recipe,
    /// How far apart the points of the scene's largest cloud are, if their size follows from that.
    point_spacing: Option<f64>,
    kept: &'a mut Kept,
    /// Where the culling kernel marks the instances that it draws, and those that the host drew.
    drawn_in_kernel: Buffer,
    drawn_on_host: HashSet<u32>,
    /// What counting the transparent layers of the next frame has cost.
    counting: Vec<Report>,
}

/// Views that are drawn at once.
#[derive(Default)]
pub(super) struct ViewGroup {
    cameras: Vec<Camera>,
    /// Those of each camera, if the sun casts shadows.
    sun_maps: Vec<SunMaps>,
}

/// What one frame of a group draws.
struct Part {
    cameras: Vec<Camera>,
    targets: Targets,
    strip: Option<Strip>,
}

impl ViewGroup {
    pub(super) fn len(&self) -> usize {
        self.cameras.len()
    }

    /// Whether one texture holds these maps beside the group's own.
    fn has_room_for(&self, maps: &SunMaps) -> bool {
        let is_shared = self.sun_maps.iter().all(|own| own.cameras == maps.cameras);
        let fits = (self.sun_maps.len() + 1) * maps.cameras.len() <= MOST_SUN_LAYERS;
        self.sun_maps.iter().all(|own| own.shape() == maps.shape()) && (is_shared || fits)
    }
}

impl<'a> Call<'a> {
    pub(super) fn new(
        device: &'a Device,
        (settings, custom_passes): (&'a Settings, &'a [CustomPass]),
        resident: Current<'a>,
        kept: &'a mut Kept,
    ) -> Result<Self> {
        kept.calls += 1;
        if !std::mem::take(&mut kept.has_counted) {
            kept.counting_pool = Pool::new();
        }
        // Each call has its own, since several can be under way.
        let marks =
            resident.scene.hierarchy.as_ref().map_or(0, |_| (resident.source.instance_count() as u64).div_ceil(32));
        let drawn_in_kernel = device.create_buffer("drawn instances", 4 + 4 * marks)?;
        let recipe = technique::choose(settings, device.capabilities(), resident.lights.local().1)?;
        let has_points = || resident.scene.geometry.parts.iter().any(|part| part.topology == Topology::Points);
        let is_measured = settings.point_size == PointSize::Auto && has_points();
        let point_spacing = is_measured.then(|| resident.source.seen().point_spacing()).flatten();
        Ok(Self {
            device,
            settings,
            custom_passes,
            resident,
            recipe,
            point_spacing,
            kept,
            drawn_in_kernel,
            drawn_on_host: HashSet::new(),
            counting: Vec::new(),
        })
    }

    fn shows_colors(&self) -> bool {
        self.settings.color && matches!(self.settings.debug_view, None | Some(DebugView::Tiles))
    }

    fn has_shadows(&self) -> bool {
        self.settings.shadows && self.shows_colors() && !self.resident.scene.keys.are_all_unlit()
    }

    /// How many of `wanted` views that share their geometry one frame can draw.
    fn most_at_once(&self, wanted: usize) -> usize {
        let (settings, scene) = (self.settings, self.resident.scene);
        if Viewers::stack_on(self.device) {
            return Viewers::most_stacked(self.device, settings, scene.keys.any_transmits());
        }
        // Multiview serves passes that draw surfaces straight to their targets. The others read tiles or neighbours.
        let is_forward = matches!(self.recipe.technique, Technique::Forward | Technique::ClusteredForward);
        let shades_plainly = is_forward && !scene.keys.any_is_layered() && self.custom_passes.is_empty();
        let has_hi_z = scene.hierarchy.is_some() && scene.culling == Culling::Occlusion;
        let suits = wanted > 1 && !has_hi_z && (shades_plainly || !settings.color);
        if suits { Viewers::most_in_layers(self.device, settings) } else { 1 }
    }

    /// The first of `views`, and as many of the next as can be drawn with it.
    pub(super) fn group(&self, views: &[View], size: [u32; 2]) -> Result<ViewGroup> {
        let settings = self.settings;
        // What follows the size on the screen differs from view to view, so such views share no vertices.
        let shares_geometry = !settings.lod && settings.tessellation.is_none() && settings.common_quality().is_some();
        let most = if shares_geometry && (settings.supersample == 1 || !settings.color) {
            self.most_at_once(views.len())
        } else {
            1
        };
        let (bounds, mut group) = (self.resident.scene.instances.bounds(), ViewGroup::default());
        let sun = self
            .resident
            .lights
            .directional_caster
            .zip(bounds)
            .filter(|(_, bounds)| self.has_shadows() && bounds.min != bounds.max);
        for view in views.iter().take(most) {
            let view = view.or_world_up(settings.world_up).framed(self.resident.source, size)?;
            let camera =
                Camera::with_points(&view, size, bounds, Points::new(settings.point_size, self.point_spacing, size))?;
            let maps =
                sun.map(|(sun, bounds)| SunMaps::fit(sun.direction, &camera, bounds, settings.cascades)).transpose()?;
            if maps.as_ref().is_some_and(|maps| !group.has_room_for(maps)) {
                break;
            }
            group.sun_maps.extend(maps);
            group.cameras.push(camera);
        }
        Ok(group)
    }

    /// The `taken` rows of the targets go to the host's memory, and need not stay there.
    pub(super) fn submit(
        &mut self,
        group: ViewGroup,
        targets: Targets,
        taken: &mut [HostRows<'_>],
    ) -> Result<PendingFrame> {
        self.try_submit(group, targets, taken).inspect_err(|_| self.kept.forget_light())
    }

    /// Waits for a frame of this call.
    pub(super) fn wait(&mut self, frame: PendingFrame) -> Result<Statistics> {
        frame.wait().inspect_err(|_| self.kept.forget_light())
    }

    /// What [`Self::submit`] would do.
    pub(super) fn plan(&mut self, group: ViewGroup, targets: Targets) -> Result<Plan> {
        let drawn = (self.kept.shadow_maps.clone(), self.kept.global_light.clone());
        let planned = self
            .parts_of(&group, targets)
            .and_then(|mut parts| self.declare(&group, parts.remove(0), |graph, _| Ok(graph.plan()?)));
        (self.kept.shadow_maps, self.kept.global_light) = drawn;
        Ok(planned?.0)
    }

    fn try_submit(&mut self, group: ViewGroup, targets: Targets, taken: &mut [HostRows<'_>]) -> Result<PendingFrame> {
        let (mut commands, clip_from_world) = (self.device.command_buffer(), group.cameras[0].clip_from_world());
        let (mut passes_declared, mut attachment_bytes_allocated) = (0, 0);
        for part in self.parts_of(&group, targets)? {
            let (plan, shadow_bytes) = self.declare(&group, part, |graph, pool| graph.record(pool, &mut commands))?;
            passes_declared += plan.passes.len() as u64;
            attachment_bytes_allocated =
                (plan.cost.attachment_bytes_allocated + shadow_bytes).max(attachment_bytes_allocated);
        }
        let statistics = Statistics {
            technique: self.recipe.technique,
            passes_declared,
            commands_recorded: commands.command_count() as u64,
            attachment_bytes_allocated,
            instances_total: self.resident.source.instance_count() as u64,
            instances_drawn: self.drawn_on_host.len() as u64,
            ..Statistics::default()
        };
        if self.resident.scene.hierarchy.is_some() {
            commands.read_back(&self.drawn_in_kernel, 0..4)?;
        }
        Ok(PendingFrame {
            submission: commands.submit_and_take(taken)?,
            statistics,
            earlier: std::mem::take(&mut self.counting),
            clip_from_world,
        })
    }

    /// The frames that fill `targets`: one, or with supersampling one for each strip of colour and one for the rest.
    fn parts_of(&self, group: &ViewGroup, targets: Targets) -> Result<Vec<Part>> {
        let (factor, camera) = (self.settings.supersample, &group.cameras[0]);
        if factor == 1 || targets.color.is_none() {
            return Ok(vec![Part { cameras: group.cameras.clone(), targets, strip: None }]);
        }
        let of_strip = |strip: Strip| {
            let camera = camera.magnified(factor, strip.rows.clone());
            let targets =
                Targets { size: camera.size, color: targets.color.clone(), depth_buffer: None, outputs: Vec::new() };
            Part { cameras: vec![camera], targets, strip: Some(strip) }
        };
        let reads_neighbours =
            self.resident.scene.keys.any_transmits() || self.custom_passes.iter().any(CustomPass::reads_neighbours);
        let strips = Strip::all(self.device, camera.size, factor, reads_neighbours)?;
        let mut parts = Vec::from_iter(strips.into_iter().map(of_strip));
        if targets.depth_buffer.is_some() || !targets.outputs.is_empty() {
            parts.push(Part {
                cameras: group.cameras.clone(),
                targets: Targets { color: None, ..targets },
                strip: None,
            });
        }
        Ok(parts)
    }

    /// Has the technique declare a frame, and hands the graph to `bake`. Also returns the bytes of its shadow maps.
    fn declare(
        &mut self,
        group: &ViewGroup,
        Part { cameras, targets, strip }: Part,
        bake: impl FnOnce(Graph<'_, Error>, &mut Pool) -> Result<Plan>,
    ) -> Result<(Plan, u64)> {
        let Self { device, settings, resident, .. } = *self;
        let detail = Detail::new(&group.cameras[0], settings);
        let shadows = if self.has_shadows() && targets.color.is_some() {
            let casting = Casting::new(resident, settings, &detail, self.kept.calls);
            self.kept.shadow_maps.plan(device, resident, &cameras, &group.sun_maps, &casting)?
        } else {
            None
        };
        let shadow_bytes =
            shadows.iter().flat_map(|shadows| shadows.layers()).map(|layers| layers.texture.descriptor().bytes()).sum();
        let (mut illumination, mut light_sources) = (None, None);
        if self.shows_colors() && targets.color.is_some() {
            light_sources = Illumination::plan(&mut self.kept.global_light, device, resident, settings)?;
            illumination.clone_from(&self.kept.global_light);
        }
        let viewers = Viewers::of_frame(device, cameras, resident.source, settings);
        let frame = Frame {
            device,
            settings,
            resident,
            viewers,
            detail,
            shadows,
            illumination,
            light_sources,
            strip,
            custom_passes: if self.shows_colors() && targets.color.is_some() { self.custom_passes } else { &[] },
            targets,
            drawn_instances: &self.drawn_in_kernel,
        };
        let (rooms, counting) = Rooms::count(&frame, &mut self.kept.counting_pool)?.unzip();
        self.kept.has_counted |= counting.is_some();
        self.counting.extend(counting);
        let mut passes = Passes::new(&frame, rooms)?;
        self.drawn_on_host.extend(passes.culled_on_host().iter().map(|drawn| drawn.instance));
        if frame.targets.color.is_some() {
            (self.recipe.declare)(&mut passes)?;
        }
        Ok((bake(passes.finish()?, &mut self.kept.pool)?, shadow_bytes))
    }
}
