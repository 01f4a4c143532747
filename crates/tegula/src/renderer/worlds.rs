//! Many posed copies of one scene. On the CPU device several are drawn side by side, since a small picture has too few
//! tiles for all cores. Each such lane has its own instances and shadow maps, and all share geometry and images.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use tegula_device::TILE_SIZE;
use tegula_scene::{NodeId, Scene, SceneError};

use super::Renderer;
use crate::error::require;
use crate::resident::Resident;
use crate::{Annotation, Picture, Result, Statistics, View};

/// Each lane has shadow maps of its own. Beyond this many, lanes get more threads instead.
const MOST_LANES: usize = 16;
/// With this many tiles for each thread, one world fills all cores.
const TILES_PER_THREAD: usize = 32;

/// Copies of a scene that differ in the transforms of some nodes, the links, and that each have their own views.
///
/// ```
/// use tegula::glam::DAffine3;
/// use tegula::{Renderer, Scene, View, Worlds};
///
/// let (scene, mut renderer) = (Scene::demo(), Renderer::new()?);
/// renderer.settings.size = [32, 32];
/// let mut worlds = Worlds::new([tegula::scene::NodeId::from_index(0)]);
/// for turn in [0.0, 0.5, 1.0] {
///     worlds.push([DAffine3::from_rotation_y(turn)], [View::look_at([0.0, 3.0, 9.0], [0.0; 3])]);
/// }
/// assert_eq!(renderer.render_worlds(&scene, &worlds)?.pictures.len(), 3);
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Worlds {
    links: Vec<NodeId>,
    has_world_poses: bool,
    each: Vec<World>,
}

/// What [`Renderer::render_worlds`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderedWorlds {
    /// For each world, a picture for each of its views.
    pub pictures: Vec<Vec<Picture>>,
    /// The work of all of them.
    pub statistics: Statistics,
}

#[derive(Clone, Debug)]
struct World {
    poses: Vec<DAffine3>,
    views: Vec<View>,
}

impl Worlds {
    /// None yet. A pose is a link's transform relative to its parent, as in [`Scene::set_transform`].
    pub fn new(links: impl IntoIterator<Item = NodeId>) -> Self {
        Self { links: links.into_iter().collect(), ..Self::default() }
    }

    /// Takes each pose as a link's transform into the world, as physics engines give it.
    #[must_use]
    pub fn with_world_poses(self) -> Self {
        Self { has_world_poses: true, ..self }
    }

    /// Adds a world with a pose for each link.
    pub fn push(&mut self, poses: impl IntoIterator<Item = DAffine3>, views: impl IntoIterator<Item = View>) {
        self.each.push(World { poses: poses.into_iter().collect(), views: views.into_iter().collect() });
    }

    /// Puts a scene into the pose of one world. A number that no world has changes nothing.
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn pose(&self, scene: &mut Scene, world: usize) -> Result<()> {
        self.check_links(scene)?;
        let poses = self.each.get(world).into_iter().flat_map(|world| &world.poses);
        let mut moves = Vec::from_iter(self.links.iter().copied().zip(poses.copied()));
        if !self.has_world_poses {
            return Ok(scene.set_transforms(moves)?);
        }
        let normalized = scene.normalization();
        let above_roots =
            DAffine3::from_translation(normalized.offset) * DAffine3::from_scale(DVec3::splat(normalized.scale));
        // Ancestors have lower ids.
        moves.sort_by_key(|&(link, _)| link);
        for (link, world_from_link) in moves {
            let parent = scene[link].parent.and_then(|parent| scene.world_from_node(parent)).unwrap_or(above_roots);
            scene.set_transform(link, parent.inverse() * world_from_link)?;
        }
        Ok(())
    }

    fn check_links(&self, scene: &Scene) -> Result<()> {
        match self.links.iter().find(|&&link| !scene.has_node(link)) {
            Some(link) => Err(SceneError::UnknownId { kind: "node", index: link.index() }.into()),
            None => Ok(()),
        }
    }

    fn validate(&self, scene: &Scene) -> Result<()> {
        self.check_links(scene)?;
        require(BTreeSet::from_iter(&self.links).len() == self.links.len(), "the links", "different nodes")?;
        for World { poses, views } in &self.each {
            let fit = poses.len() == self.links.len() && poses.iter().all(DAffine3::is_finite);
            require(fit, "a world's poses", "finite, and one for each link")?;
            views.iter().try_for_each(View::validate)?;
        }
        Ok(())
    }
}

impl Renderer {
    /// Renders each world's views. The pictures are those that posing the scene and
    /// calling [`render_views`](Self::render_views) would give. The scene stays as it is, and is on the device once.
    pub fn render_worlds(&mut self, scene: &Scene, worlds: &Worlds) -> Result<RenderedWorlds> {
        self.settings.validate_all_but_lights()?;
        let mut pictures = vec![Picture::default(); worlds.each.iter().map(|world| world.views.len()).sum()];
        Picture::reshape_all(&mut pictures, &self.settings)?;
        let mut arrays = Vec::from_iter(pictures.iter_mut().flat_map(Picture::arrays_mut));
        let (statistics, annotations) = self.render_world_arrays(scene, worlds, &mut arrays)?;
        pictures.iter_mut().zip(annotations).for_each(|(picture, own)| picture.annotations = Some(own));
        let mut pictures = pictures.into_iter();
        let pictures = worlds.each.iter().map(|world| pictures.by_ref().take(world.views.len()).collect()).collect();
        Ok(RenderedWorlds { pictures, statistics })
    }

    /// The same into `arrays`, as [`render_arrays`](Self::render_arrays) takes them for all views in turn.
    ///
    /// For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn render_world_arrays(
        &mut self,
        scene: &Scene,
        worlds: &Worlds,
        mut arrays: &mut [&mut [u32]],
    ) -> Result<(Statistics, Vec<Vec<Annotation>>)> {
        worlds.validate(scene)?;
        self.settings.validate_all_but_lights()?;
        let results = self.settings.results().count();
        let shares =
            worlds.each.iter().map(|world| arrays.split_off_mut(..world.views.len() * results).unwrap_or_default());
        let left = Mutex::new(Vec::from_iter(shares).into_iter().enumerate());
        let work = |renderer: &mut Self, mut clone: Scene| {
            let mut done = Vec::new();
            while let Some((number, arrays)) = { left.lock().unwrap_or_else(PoisonError::into_inner).next() } {
                worlds.pose(&mut clone, number)?;
                done.push((number, renderer.render_arrays(&clone, &worlds.each[number].views, None, arrays)?));
            }
            Ok(done)
        };
        let mut done = if self.provide_lanes(scene, worlds) {
            let drawn = self.settings.for_device(false);
            let resident = self.resident.update(&self.device, scene, &drawn)?;
            let in_lane = |lane: &mut Self| {
                let clone = scene.clone();
                (lane.resident, lane.settings) =
                    (resident.twin(&lane.device, &clone, &drawn, false)?, self.settings.clone());
                let done = work(lane, clone);
                (lane.resident, lane.settings) = (Resident::default(), Default::default());
                done
            };
            let lanes: Result<Vec<_>> = self.lanes.par_iter_mut().with_max_len(1).map(in_lane).collect();
            lanes?.into_iter().flatten().collect()
        } else {
            work(self, scene.clone())?
        };
        done.sort_unstable_by_key(|&(number, _)| number);
        let (statistics, annotations): (Vec<_>, Vec<_>) = done.into_iter().map(|(_, results)| results).unzip();
        let total = statistics.into_iter().reduce(|earlier, later| later.after(earlier));
        Ok((total.unwrap_or_default(), annotations.into_iter().flatten().collect()))
    }

    /// Whether these worlds are best drawn in lanes, of which it then has the right number.
    fn provide_lanes(&mut self, scene: &Scene, worlds: &Worlds) -> bool {
        let threads = self.device.info().threads.unwrap_or(1);
        let most = MOST_LANES.min(worlds.each.len()).min(rayon::current_num_threads()).max(1);
        let threads_each = threads.div_ceil(most);
        let count = threads.div_ceil(threads_each);
        let tiles: usize = self.settings.size.map(|side| side.div_ceil(TILE_SIZE) as usize).iter().product();
        // Deforming and tessellating write to the geometry, which lanes share, and a user's pass may write to anything.
        let is_read_only =
            scene.deformed_nodes().len() == 0 && self.settings.tessellation.is_none() && self.passes.is_empty();
        if count < 2 || !is_read_only || tiles >= TILES_PER_THREAD * threads {
            return false;
        }
        if self.lanes.len() != count {
            self.lanes = (0..count).map_while(|_| self.device.lane(threads_each)).map(Self::with_device).collect();
        }
        !self.lanes.is_empty()
    }
}
