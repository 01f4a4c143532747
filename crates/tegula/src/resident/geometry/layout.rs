//! Decides which models a scene needs, gives each of their submeshes a place in a page, and uploads them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::DVec3;
use rayon::prelude::*;
use tegula_device::Device;
use tegula_scene::{Bounds, MeshId, NodeId, Scene, Topology};
use tegula_shading::geometry as shader;
use tegula_shading::meshlets::MESHLET_TRIANGLES;
use tegula_shading::tessellation::{PATCHES_PER_GROUP, POOL_STRIDE};

use super::packing::Layout;
use super::page::{Page, Placed, Shelves};
use super::rig::RestPoses;
use super::submesh::{self, Submesh};
use super::{Geometry, Model, Part, Preparation, Sections, meshlets, seams, simplify};
use crate::Result;

/// A mesh that lies this many times its own size from its origin is stored relative to its middle.
const FAR_FROM_ORIGIN: f64 = 16.0;
/// With fewer meshlets, testing them costs about what it saves.
const LEAST_MESHLETS: u32 = 8;
/// Each meshlet of each instance needs a slot for a command. Crowds are small on the screen, and are culled whole.
const MOST_INSTANCES_WITH_MESHLETS: usize = 64;
/// Above every share of the picture.
const ANY_COVERAGE: f32 = 2.0;

/// What the nodes that share a model have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Recipe {
    mesh: MeshId,
    /// The lower levels, each with the bits of the coverage below which it shows.
    levels: Vec<(Option<MeshId>, u32)>,
    deformed: Option<NodeId>,
}

/// A submesh, and then its simplified versions.
type Chain<'a> = Vec<Submesh<'a>>;

/// The models and parts so far.
struct Builder<'a> {
    preparation: Preparation,
    shelves: Shelves,
    models: Vec<Model>,
    parts: Vec<Part>,
    records: Vec<shader::Primitive>,
    /// One for each part that has vertices of its own.
    placed: Vec<Placed<'a>>,
    meshlet_count: u32,
}

pub(super) fn upload(device: &Device, scene: &Scene, preparation: Preparation) -> Result<Geometry> {
    let (recipes, models_of_nodes) = recipes_of(scene, preparation);
    let shelves = Shelves::new(device, preparation.tessellates);
    let meshes = BTreeSet::from_iter(recipes.iter().flat_map(|(recipe, _)| recipe.meshes()).map(|(mesh, _)| mesh));
    let chains: BTreeMap<MeshId, Vec<Chain<'_>>> =
        meshes.into_par_iter().map(|mesh| (mesh, chains_of(scene, mesh, shelves.page_words(), preparation))).collect();

    let (models, parts, records, placed) = Default::default();
    let mut builder = Builder { preparation, shelves, models, parts, records, placed, meshlet_count: 0 };
    for (recipe, instances) in &recipes {
        builder.add_model(scene, recipe, &chains, *instances);
    }
    let mut pages = builder.shelves.pages(device)?;
    builder.placed.par_iter().try_for_each(|placed| pages[placed.page].write(device, placed))?;
    let with_meshlets = builder
        .placed
        .par_iter()
        .filter(|placed| matches!(builder.parts[placed.part].sections, Sections::Meshlets { .. }));
    let meshlets: Vec<_> = with_meshlets.flat_map(meshlets::of).collect();
    if preparation.tessellates {
        builder.prepare_tessellation(device, &mut pages)?;
    }
    let mut rest_poses = RestPoses::default();
    for placed in builder.placed.chunk_by(|a, b| builder.parts[a.part].model == builder.parts[b.part].model) {
        let model = builder.parts[placed[0].part].model;
        if recipes[model].0.deformed.is_some() {
            builder.models[model].rig = Some(rest_poses.rig(device, placed)?);
        }
    }
    Ok(Geometry {
        preparation,
        pages,
        primitives: device.create_buffer_with("primitives", &builder.records)?,
        meshlets: device.create_buffer_with("meshlets", &meshlets)?,
        records: builder.records,
        parts: builder.parts,
        models: builder.models,
        models_of_nodes,
    })
}

/// Each distinct recipe with the number of its instances, and each node's place among them.
fn recipes_of(scene: &Scene, preparation: Preparation) -> (Vec<(Recipe, usize)>, Vec<u32>) {
    let deformed: HashMap<usize, NodeId> = scene.deformed_nodes().map(|node| (node.index(), node)).collect();
    let (mut recipes, mut known) = (Vec::<(Recipe, usize)>::new(), HashMap::new());
    let mut places = vec![u32::MAX; scene.nodes().len()];
    for (index, node) in scene.nodes().iter().enumerate() {
        let Some(mesh) = node.mesh.filter(|_| node.instance_count() > 0) else { continue };
        let levels = node.lower_levels.iter().filter(|_| preparation.has_levels).flat_map(|levels| levels.iter());
        let levels = levels.map(|level| (level.mesh, level.below_coverage.to_bits())).collect();
        let recipe = Recipe { mesh, levels, deformed: deformed.get(&index).copied() };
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
    fn meshes(&self) -> impl Iterator<Item = (MeshId, [f32; 2])> {
        let lower = self.levels.iter().map(|&(mesh, below)| (mesh, f32::from_bits(below)));
        let ends = lower.clone().map(|(_, below)| below).chain([0.0]);
        let all = [(Some(self.mesh), ANY_COVERAGE)].into_iter().chain(lower).zip(ends);
        all.filter_map(|((mesh, below), from)| Some((mesh?, [from, below])))
    }

    /// Along each axis, either 0 or a number so close to all the mesh's coordinates that subtracting it is exact.
    fn origin(&self, scene: &Scene) -> DVec3 {
        let Some(bounds) = scene[self.mesh].bounds().filter(|_| self.deformed.is_none()) else { return DVec3::ZERO };
        let center = bounds.center().as_vec3().as_dvec3();
        let is_far = center.abs().cmpgt(DVec3::splat(bounds.size().max_element() * FAR_FROM_ORIGIN));
        DVec3::select(is_far, center, DVec3::ZERO)
    }
}

fn chains_of(scene: &Scene, mesh: MeshId, page_words: usize, preparation: Preparation) -> Vec<Chain<'_>> {
    let primitives = scene[mesh].primitives.par_iter().enumerate();
    let submeshes: Vec<_> =
        primitives.flat_map_iter(|(place, primitive)| submesh::cut(primitive, place, page_words)).collect();
    let has_neighbours = submeshes.len() > 1;
    let chain = |submesh| {
        let levels = if preparation.has_levels { simplify::levels_of(&submesh, has_neighbours) } else { Vec::new() };
        [submesh].into_iter().chain(levels).collect()
    };
    submeshes.into_par_iter().map(chain).collect()
}

impl<'a> Builder<'a> {
    fn add_model(
        &mut self,
        scene: &Scene,
        recipe: &Recipe,
        chains: &'a BTreeMap<MeshId, Vec<Chain<'a>>>,
        instances: usize,
    ) {
        let origin = recipe.origin(scene);
        let authored = recipe.meshes().zip(0..);
        let roots = Vec::from_iter(
            authored.flat_map(|(level, number)| chains[&level.0].iter().map(move |chain| (chain, level, number))),
        );
        let parts = self.parts.len()..self.parts.len() + roots.len();
        let bounds = Bounds { min: origin, max: origin };
        self.models.push(Model {
            parts: parts.clone(),
            origin,
            bounds,
            is_displaced: false,
            mesh: recipe.mesh,
            rig: None,
        });

        let has_meshlets = recipe.deformed.is_none() && instances <= MOST_INSTANCES_WITH_MESHLETS;
        for &(chain, level, number) in &roots {
            self.add_part(&chain[0], level, number, has_meshlets && !self.preparation.tessellates);
        }
        for (root, (chain, level, number)) in parts.zip(roots) {
            let first = self.parts.len();
            for (submesh, number) in chain[1..].iter().zip(number + 1..) {
                self.add_part(submesh, level, number, has_meshlets);
            }
            self.parts[root].levels = first..self.parts.len();
        }
    }

    /// Adds it to the last model.
    fn add_part(
        &mut self,
        submesh: &'a Submesh<'a>,
        (mesh, coverage): (MeshId, [f32; 2]),
        level: u32,
        has_meshlets: bool,
    ) {
        let (primitive, model) = (submesh.primitive, self.models.len() - 1);
        let (layout, (page, start)) = (Layout::of(primitive), self.shelves.place(submesh.words()));
        let count = (submesh.indices.len() as u32 / 3).div_ceil(MESHLET_TRIANGLES);
        let sections = if has_meshlets && count >= LEAST_MESHLETS && primitive.topology() == Topology::Triangles {
            self.meshlet_count += count;
            Sections::Meshlets { first: self.meshlet_count - count, count }
        } else {
            Sections::Whole
        };
        let origin = self.models[model].origin.as_vec3();
        self.placed.push(Placed { submesh, part: self.parts.len(), page, start, origin });
        self.records.push(shader::Primitive {
            first_position: start.positions,
            first_attribute: start.attributes,
            stride: layout.stride(),
            uv_sets: layout.uv_sets,
            material: primitive.material().index() as u32,
            level,
            origin_x: origin.x,
            origin_y: origin.y,
            origin_z: origin.z,
        });
        self.parts.push(Part {
            model,
            page,
            indices: start.indices..start.indices + submesh.indices.len() as u32,
            material: primitive.material(),
            layout,
            topology: primitive.topology(),
            is_lit: primitive.is_lit(),
            bounds: primitive.bounds(),
            coverage,
            levels: 0..0,
            error: submesh.error,
            sections,
            source: (mesh, submesh.place_in_mesh),
            triangle_numbers: submesh.numbers.clone(),
            bulge: 0.0,
        });
    }

    /// Finds where patches meet, and adds the pool with a part for each that can be drawn from it.
    fn prepare_tessellation(&mut self, device: &Device, pages: &mut Vec<Page>) -> Result<()> {
        let is_patched = |placed: &&Placed<'_>| {
            let part = &self.parts[placed.part];
            part.topology == Topology::Triangles && self.models[part.model].parts.contains(&placed.part)
        };
        let patched = Vec::from_iter(self.placed.iter().filter(is_patched));
        let surface_of =
            |placed: &Placed<'_>| (self.parts[placed.part].model, self.records[placed.part].level, placed.page);
        let surfaces = Vec::from_iter(patched.chunk_by(|a, b| surface_of(a) == surface_of(b)));
        let join = |surface: &[&Placed<'_>]| seams::upload(device, &pages[surface[0].page], surface);
        let bulges: Vec<f64> = surfaces.par_iter().map(|surface| join(surface)).collect::<Result<_>>()?;

        for (surface, bulge) in surfaces.into_iter().zip(bulges) {
            for &&Placed { part, submesh, .. } in surface {
                let groups = (submesh.indices.len() as u32 / 3).div_ceil(PATCHES_PER_GROUP);
                let (stride, uv_sets, record) = (POOL_STRIDE, 2, self.records[part]);
                self.records.push(shader::Primitive {
                    first_position: 0,
                    first_attribute: 0,
                    stride,
                    uv_sets,
                    ..record
                });
                self.parts.push(Part { page: pages.len(), levels: 0..0, ..self.parts[part].clone() });
                self.parts[part].sections = Sections::Patches { groups, tessellated: self.parts.len() - 1 };
                self.parts[part].bulge = bulge;
            }
        }
        pages.push(Page::pool(device)?);
        Ok(())
    }
}
