//! One call to the renderer: its views in groups, each of which is one frame of the device.

use std::collections::HashSet;

use tegula_device::{Buffer, Device, Texture};
use tegula_graph::{Graph, Plan, Pool};

use super::RenderTarget;
use crate::frame::{Detail, Frame, ShadowMaps, SunMaps, Viewers};
use crate::passes::Passes;
use crate::picture::OutputPass;
use crate::resident::Current;
use crate::technique::{self, Recipe};
use crate::view::Camera;
use crate::{DebugView, Error, PendingFrame, Result, Settings, Statistics, View};

/// The sun's maps of all the views of a group. Two views with four cascades each fit, so stereo is one group.
const MOST_SUN_LAYERS: usize = 8;

pub(super) struct Call<'a> {
    pub device: &'a Device,
    pub settings: &'a Settings,
    pub resident: Current<'a>,
    pub recipe: Recipe,
    pool: &'a mut Pool,
    shadow_maps: &'a mut ShadowMaps,
    /// Where the culling kernel marks the instances that it draws, and those that the host drew.
    drawn_in_kernel: Buffer,
    drawn_on_host: HashSet<u32>,
}

/// Views that are drawn at once.
#[derive(Default)]
pub(super) struct ViewGroup {
    cameras: Vec<Camera>,
    /// Each one's, if the sun casts shadows.
    sun_maps: Vec<SunMaps>,
}

/// Where a group goes: its target, and the targets of each pass of extra outputs.
pub(super) type Destination<'a> = (RenderTarget, &'a [(OutputPass, Vec<Texture>)]);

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
        settings: &'a Settings,
        resident: Current<'a>,
        kept: &'a mut (Pool, ShadowMaps),
    ) -> Result<Self> {
        let (pool, shadow_maps) = kept;
        shadow_maps.forget();
        // Each call has its own, since several can be under way.
        let marks =
            resident.scene.hierarchy.as_ref().map_or(0, |_| (resident.source.instance_count() as u64).div_ceil(32));
        let drawn_in_kernel = device.create_buffer("drawn instances", 4 + 4 * marks)?;
        let recipe = technique::choose(settings, device.capabilities(), resident.lights.local().1)?;
        Ok(Self {
            device,
            settings,
            resident,
            recipe,
            pool,
            shadow_maps,
            drawn_in_kernel,
            drawn_on_host: HashSet::new(),
        })
    }

    fn has_shadows(&self) -> bool {
        let shows_light = matches!(self.settings.debug_view, None | Some(DebugView::Tiles));
        self.settings.shadows && shows_light && !self.resident.scene.keys.are_all_unlit()
    }

    /// The first of `views`, and as many of the next as can be drawn with it.
    pub(super) fn group(&self, views: &[View], size: [u32; 2]) -> Result<ViewGroup> {
        let settings = self.settings;
        // What follows the size on the screen differs from view to view, so such views share no vertices.
        let shares_geometry = !settings.lod && settings.tessellation.is_none() && settings.common_quality().is_some();
        // Refraction blurs a whole target, which would mix the pictures in it.
        let most = if shares_geometry && !self.resident.scene.keys.any_transmits() {
            Viewers::most_stacked(self.device, settings)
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
            let camera = Camera::new(&view.framed(self.resident.source, size)?, size, bounds)?;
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

    /// With `taken`, the colours go to those bytes, and need not stay in their target.
    pub(super) fn submit(
        &mut self,
        group: ViewGroup,
        destination: Destination<'_>,
        taken: Option<&mut [u8]>,
    ) -> Result<PendingFrame> {
        let color = destination.0.color.texture.clone();
        let (mut commands, clip_from_world) = (self.device.command_buffer(), group.cameras[0].clip_from_world());
        let (plan, shadow_bytes) = self.declare(group, destination, |graph, pool| graph.record(pool, &mut commands))?;
        let statistics = Statistics {
            technique: self.recipe.technique,
            passes_declared: plan.passes.len() as u64,
            commands_recorded: commands.command_count() as u64,
            attachment_bytes_allocated: plan.cost.attachment_bytes_allocated + shadow_bytes,
            instances_total: self.resident.source.instance_count() as u64,
            instances_drawn: self.drawn_on_host.len() as u64,
            ..Statistics::default()
        };
        if self.resident.scene.hierarchy.is_some() {
            commands.read_back(&self.drawn_in_kernel, 0..4)?;
        }
        let submission = match taken {
            Some(bytes) => commands.submit_and_take(&color, bytes)?,
            None => commands.submit()?,
        };
        Ok(PendingFrame { submission, statistics, clip_from_world })
    }

    /// Has the technique declare a frame, and hands the graph to `bake`. Also returns the bytes of its shadow maps.
    pub(super) fn declare(
        &mut self,
        ViewGroup { cameras, sun_maps }: ViewGroup,
        (target, outputs): Destination<'_>,
        bake: impl FnOnce(Graph<'_, Error>, &mut Pool) -> Result<Plan>,
    ) -> Result<(Plan, u64)> {
        let Self { device, settings, resident, .. } = *self;
        let shadows =
            if self.has_shadows() { self.shadow_maps.plan(device, resident, &cameras, &sun_maps)? } else { None };
        let shadow_bytes =
            shadows.iter().flat_map(|shadows| shadows.layers()).map(|layers| layers.texture.descriptor().bytes()).sum();
        let (detail, viewers) = (Detail::new(&cameras[0], settings), Viewers::stacked(cameras, settings));
        let frame = Frame {
            device,
            settings,
            resident,
            viewers,
            detail,
            shadows,
            target: target.color,
            depth_target: target.depth,
            outputs,
            drawn_instances: &self.drawn_in_kernel,
        };
        let mut passes = Passes::new(&frame)?;
        self.drawn_on_host.extend(passes.culled_on_host().iter().map(|drawn| drawn.instance));
        (self.recipe.declare)(&mut passes);
        Ok((bake(passes.finish()?, self.pool)?, shadow_bytes))
    }
}
