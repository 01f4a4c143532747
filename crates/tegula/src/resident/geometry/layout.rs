//! Gives each submesh of a scene's models a place in a page, and uploads it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use tegula_device::Device;
use tegula_scene::{Bounds, MeshId, Scene, Topology};
use tegula_shading::geometry as shader;
use tegula_shading::meshlets::MESHLET_TRIANGLES;
use tegula_shading::tessellation::{PATCHES_PER_GROUP, POOL_STRIDE};

use super::packing::Layout;
use super::page::{Page, Placed, Shelves};
use super::recipes::{MOST_INSTANCES_WITH_MESHLETS, Recipe, claim, recipes_of};
use super::rig::RestPoses;
use super::submesh::{self, Submesh};
use super::{Geometry, Model, Part, Preparation, Sections, meshlets, seams, simplify};
use crate::Result;

/// With fewer meshlets, testing them costs about what it saves.
const LEAST_MESHLETS: u32 = 8;
/// Each page needs draws of its own, which for many small ones cost more than their triangles.
const MOST_SMALL_PAGES: usize = 12;
const SMALL_PAGE_BYTES: u64 = 16 << 20;

/// A submesh, and then its simplified versions.
type Chain<'a> = Vec<Submesh<'a>>;

/// The models and parts so far.
struct Builder<'a> {
    preparation: Preparation,
    shelves: Shelves,
    /// The number of the first page that the shelves fill.
    first_page: usize,
    models: Vec<Model>,
    parts: Vec<Part>,
    records: Vec<shader::Primitive>,
    /// One for each part that has vertices of its own.
    placed: Vec<Placed<'a>>,
    meshlet_count: u32,
}

/// What `old` has and the scene still shows stays where it is. The rest goes to new pages.
pub(super) fn upload(
    old: Option<Geometry>,
    device: &Device,
    scene: &Scene,
    preparation: Preparation,
) -> Result<Geometry> {
    let (recipes, recipes_of_nodes) = recipes_of(scene, preparation);
    let (mut pages, parts, mut models, records, mut meshlets) =
        old.map(|old| (old.pages, old.parts, old.models, old.records, old.meshlet_records)).unwrap_or_default();
    give_up_small_pages(&pages, &parts, &mut models);
    let (numbers, missing) = claim(&mut models, &recipes);
    free_idle_pages(device, &mut pages, &parts, &models)?;

    let shelves = Shelves::new(device, preparation.tessellates);
    let meshes = BTreeSet::from_iter(missing.iter().flat_map(|(recipe, _)| recipe.meshes()).map(|(mesh, _)| mesh));
    let chains: BTreeMap<MeshId, Vec<Chain<'_>>> =
        meshes.into_par_iter().map(|mesh| (mesh, chains_of(scene, mesh, shelves.page_words(), preparation))).collect();

    let (first_page, meshlet_count) = (pages.len(), meshlets.len() as u32);
    let mut builder =
        Builder { preparation, shelves, first_page, models, parts, records, placed: Vec::new(), meshlet_count };
    for (recipe, instances) in missing {
        builder.add_model(scene, recipe, &chains, *instances);
    }
    if pages.is_empty() || !builder.placed.is_empty() {
        pages.extend(builder.shelves.pages(device)?);
    }
    builder.placed.par_iter().try_for_each(|placed| pages[placed.page].write(device, placed))?;
    let with_meshlets = builder
        .placed
        .par_iter()
        .filter(|placed| matches!(builder.parts[placed.part].sections, Sections::Meshlets { .. }));
    Arc::make_mut(&mut meshlets).par_extend(with_meshlets.flat_map(meshlets::of));
    if preparation.tessellates {
        builder.prepare_tessellation(device, &mut pages)?;
    }
    let mut rest_poses = RestPoses::default();
    for placed in builder.placed.chunk_by(|a, b| builder.parts[a.part].model == builder.parts[b.part].model) {
        let model = &mut builder.models[builder.parts[placed[0].part].model];
        if model.recipe.as_ref().is_some_and(|recipe| recipe.deformed.is_some()) {
            model.rig = Some(rest_poses.rig(device, placed)?);
        }
    }
    let model_of = |recipe: u32| numbers.get(recipe as usize).map_or(u32::MAX, |&number| number as u32);
    Ok(Geometry {
        preparation,
        pages,
        primitives: device.create_buffer_with("primitives", &builder.records)?,
        meshlets: device.create_buffer_with("meshlets", &meshlets)?,
        meshlet_records: meshlets,
        records: builder.records,
        parts: builder.parts,
        models: builder.models,
        models_of_nodes: recipes_of_nodes.into_iter().map(model_of).collect(),
    })
}

fn used_pages(parts: &[Part], models: &[Model]) -> BTreeSet<usize> {
    parts.iter().filter(|part| models[part.model].recipe.is_some()).map(|part| part.page).collect()
}

/// Where models that came one by one have left too many pages, has those of the smaller half packed into one again.
fn give_up_small_pages(pages: &[Page], parts: &[Part], models: &mut [Model]) {
    let bytes = |&page: &usize| pages[page].positions.size() + pages[page].indices.size();
    let mut small = Vec::from_iter(used_pages(parts, models).into_iter().filter(|page| bytes(page) < SMALL_PAGE_BYTES));
    if small.len() > MOST_SMALL_PAGES {
        small.sort_by_key(bytes);
        small.truncate(small.len() / 2);
        parts.iter().filter(|part| small.contains(&part.page)).for_each(|part| models[part.model].recipe = None);
    }
}

fn free_idle_pages(device: &Device, pages: &mut [Page], parts: &[Part], models: &[Model]) -> Result<()> {
    let used = used_pages(parts, models);
    if used.len() < pages.len() {
        let empty = Page::empty(device)?;
        pages
            .iter_mut()
            .zip(0..)
            .filter(|(_, number)| !used.contains(number))
            .for_each(|(page, _)| *page = empty.clone());
    }
    Ok(())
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
        let (origin, is_crowd) = (recipe.origin(scene), instances > MOST_INSTANCES_WITH_MESHLETS);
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
            recipe: Some(recipe.clone()),
            has_meshlets: false,
        });

        let has_meshlets = recipe.deformed.is_none() && !is_crowd;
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
        let (page, count) = (self.first_page + page, (submesh.indices.len() as u32 / 3).div_ceil(MESHLET_TRIANGLES));
        let sections = if has_meshlets && count >= LEAST_MESHLETS && primitive.topology() == Topology::Triangles {
            self.meshlet_count += count;
            self.models[model].has_meshlets = true;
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
