//! Which models a scene needs, and which of those the device has already.

use std::collections::HashMap;

use glam::DVec3;
use tegula_scene::{MeshId, NodeId, Scene};

use super::{Model, Preparation};

/// A mesh that lies this many times its own size from its origin is stored relative to its middle.
const FAR_FROM_ORIGIN: f64 = 16.0;
/// Each meshlet of each instance needs a slot for a command. Crowds are small on the screen, and are culled whole.
pub(super) const MOST_INSTANCES_WITH_MESHLETS: usize = 64;
/// Above every share of the picture.
const ANY_COVERAGE: f32 = 2.0;

/// What the nodes that share a model have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub mesh: MeshId,
    /// A mesh that the scene has released has none.
    primitives: usize,
    /// The lower levels, each with the bits of the coverage below which it shows.
    levels: Vec<(Option<MeshId>, u32)>,
    pub deformed: Option<NodeId>,
}

/// Each distinct recipe with the number of its instances, and each node's place among them.
pub(super) fn recipes_of(scene: &Scene, preparation: Preparation) -> (Vec<(Recipe, usize)>, Vec<u32>) {
    let deformed: HashMap<usize, NodeId> = scene.deformed_nodes().map(|node| (node.index(), node)).collect();
    let (mut recipes, mut known) = (Vec::<(Recipe, usize)>::new(), HashMap::new());
    let mut places = vec![u32::MAX; scene.nodes().len()];
    for (index, node) in scene.nodes().iter().enumerate() {
        let Some(mesh) = node.mesh.filter(|_| node.instance_count() > 0) else { continue };
        let levels = node.lower_levels.iter().filter(|_| preparation.has_levels).flat_map(|levels| levels.iter());
        let levels = levels.map(|level| (level.mesh, level.below_coverage.to_bits())).collect();
        let recipe =
            Recipe { mesh, primitives: scene[mesh].primitives.len(), levels, deformed: deformed.get(&index).copied() };
        let place = *known.entry(recipe).or_insert_with_key(|recipe| {
            recipes.push((recipe.clone(), 0));
            recipes.len() - 1
        });
        recipes[place].1 += node.instance_count();
        places[index] = place as u32;
    }
    (recipes, places)
}

impl Recipe {
    /// Each authored level that shows anything, with the shares of the picture between which it does.
    pub(super) fn meshes(&self) -> impl Iterator<Item = (MeshId, [f32; 2])> {
        let lower = self.levels.iter().map(|&(mesh, below)| (mesh, f32::from_bits(below)));
        let ends = lower.clone().map(|(_, below)| below).chain([0.0]);
        let all = [(Some(self.mesh), ANY_COVERAGE)].into_iter().chain(lower).zip(ends);
        all.filter_map(|((mesh, below), from)| Some((mesh?, [from, below])))
    }

    /// Along each axis, either 0 or a number so close to all the mesh's coordinates that subtracting it is exact.
    pub(super) fn origin(&self, scene: &Scene) -> DVec3 {
        let Some(bounds) = scene[self.mesh].bounds().filter(|_| self.deformed.is_none()) else { return DVec3::ZERO };
        let center = bounds.center().as_vec3().as_dvec3();
        let is_far = center.abs().cmpgt(DVec3::splat(bounds.size().max_element() * FAR_FROM_ORIGIN));
        DVec3::select(is_far, center, DVec3::ZERO)
    }
}

/// Returns the number of each recipe's model, and the recipes whose models are yet to be appended. Models that none
/// claims lose their recipes.
pub(super) fn claim<'a>(
    models: &mut [Model],
    recipes: &'a [(Recipe, usize)],
) -> (Vec<usize>, Vec<&'a (Recipe, usize)>) {
    let held = models.iter_mut().zip(0..).filter_map(|(model, number)| Some((model.recipe.take()?, number)));
    let (known, mut missing) = (HashMap::<Recipe, usize>::from_iter(held), Vec::new());
    let number_of = |wanted: &'a (Recipe, usize)| {
        let suits = |&number: &usize| !models[number].has_meshlets || wanted.1 <= MOST_INSTANCES_WITH_MESHLETS;
        let Some(number) = known.get(&wanted.0).copied().filter(suits) else {
            missing.push(wanted);
            return models.len() + missing.len() - 1;
        };
        models[number].recipe = Some(wanted.0.clone());
        number
    };
    let numbers = recipes.iter().map(number_of).collect();
    models.iter_mut().filter(|model| model.recipe.is_none()).for_each(|model| model.rig = None);
    (numbers, missing)
}
