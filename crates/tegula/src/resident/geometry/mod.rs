//! A scene's meshes on the device: models, which are made of parts, whose vertices and indices lie in pages.

mod layout;
mod locality;
mod meshlets;
mod morphs;
mod packing;
mod page;
mod recipes;
mod rig;
mod seams;
mod simplify;
mod submesh;

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
pub(super) use locality::curve_through;
pub(crate) use page::Page;
use submesh::TriangleNumbers;
use tegula_device::{Buffer, Device};
use tegula_scene::{Bounds, CustomMaterial, MaterialId, MeshId, NodeId, Scene, Topology};

use self::packing::Layout;
use self::recipes::Recipe;
use self::rig::Rig;
use crate::{Result, Settings};

/// So many parts of removed models cost a frame next to nothing.
const MOST_IDLE_PARTS: usize = 1024;

/// A clone shares the buffers.
#[derive(Clone)]
pub(crate) struct Geometry {
    preparation: Preparation,
    /// With tessellation, the last is the pool that it fills.
    pub pages: Vec<Page>,
    /// In the order of `records`.
    pub parts: Vec<Part>,
    pub models: Vec<Model>,
    /// Each node's model, if it has instances.
    models_of_nodes: Vec<u32>,
    pub records: Vec<tegula_shading::geometry::Primitive>,
    /// The same on the device.
    pub primitives: Buffer,
    pub meshlets: Buffer,
    /// The same on the host, for the buffer that follows when models are added.
    meshlet_records: Arc<Vec<tegula_shading::meshlets::Meshlet>>,
}

/// What is built beside the meshes as they are.
#[derive(Clone, Copy)]
pub(super) struct Preparation {
    has_levels: bool,
    tessellates: bool,
}

/// What an instance shows: a mesh with its levels of detail. A deformed node has a model to itself.
#[derive(Clone)]
pub(crate) struct Model {
    /// Those of all authored levels. Simplified and tessellated parts follow them.
    pub parts: Range<usize>,
    /// What was subtracted from its positions, so that transforming them does not round them further.
    pub origin: DVec3,
    /// Around its finest level, in the mesh's space.
    pub bounds: Bounds,
    /// Whether a height map or a material's own shader moves any of it.
    pub is_displaced: bool,
    mesh: MeshId,
    rig: Option<Rig>,
    /// `None` once no node shows it. Its parts then only keep their numbers.
    recipe: Option<Recipe>,
    /// If so, it must be uploaded without them once it is a crowd.
    has_meshlets: bool,
}

/// A primitive at one level of detail, or a run of the triangles of one that is larger than a page.
#[derive(Clone)]
pub(crate) struct Part {
    pub model: usize,
    pub page: usize,
    pub indices: Range<u32>,
    pub material: MaterialId,
    pub layout: Layout,
    pub topology: Topology,
    pub is_lit: bool,
    /// In the mesh's space, as it is posed and tessellated.
    pub bounds: Bounds,
    /// The shares of the picture between which its model shows it.
    pub coverage: [f32; 2],
    /// The parts that simplify it, from the finest on.
    pub levels: Range<usize>,
    /// How far it is from the part that it simplifies, in the mesh's space.
    pub error: f32,
    pub sections: Sections,
    /// Its mesh, and its primitive's place in that.
    source: (MeshId, usize),
    triangle_numbers: TriangleNumbers,
    /// How far tessellation can bend it out of its box.
    bulge: f64,
}

/// What a kernel takes a part apart into. Each section may need a draw of its own.
#[derive(Clone, Copy)]
pub(crate) enum Sections {
    Whole,
    Meshlets {
        first: u32,
        count: u32,
    },
    /// With the part that draws them from the pool.
    Patches {
        groups: u32,
        tessellated: usize,
    },
}

impl Preparation {
    pub(super) fn of(settings: &Settings) -> Self {
        Self { has_levels: settings.lod, tessellates: settings.tessellation.is_some() }
    }
}

impl Geometry {
    /// Uploads the models that `old` lacks. Its meshes must still be the scene's.
    pub(super) fn upload(old: Option<Self>, device: &Device, scene: &Scene, wanted: Preparation) -> Result<Self> {
        // The pool of tessellation has to be the last page.
        let old = old.filter(|old| old.serves(wanted) && !wanted.tessellates && !old.is_scattered());
        let preparation = old.as_ref().map_or(wanted, |old| old.preparation);
        let mut geometry = layout::upload(old, device, scene, preparation)?;
        geometry.refit_all(scene);
        geometry.pose(device, scene, scene.deformed_nodes())?;
        Ok(geometry)
    }

    /// Levels of detail stay once they are built, so that turning them off and on again costs nothing.
    pub(super) fn serves(&self, wanted: Preparation) -> bool {
        self.preparation.tessellates == wanted.tessellates && (self.preparation.has_levels || !wanted.has_levels)
    }

    /// Whether so many models have come and gone that packing all anew pays.
    fn is_scattered(&self) -> bool {
        let gone = self.parts.iter().filter(|part| !self.shows(part)).count();
        gone > MOST_IDLE_PARTS.max(self.parts.len() / 2)
    }

    /// Whether any node still shows a part.
    pub(super) fn shows(&self, part: &Part) -> bool {
        self.models[part.model].recipe.is_some()
    }

    /// The mesh of a part, and the place of its primitive in that.
    pub(crate) fn source_of(&self, part: usize) -> (MeshId, usize) {
        self.parts[part].source
    }

    /// What tessellation writes to.
    pub(crate) fn pool(&self) -> Option<&Page> {
        self.pages.last().filter(|_| self.preparation.tessellates)
    }

    pub(super) fn model_of(&self, node: NodeId) -> &Model {
        &self.models[self.models_of_nodes[node.index()] as usize]
    }

    /// Gives each page the numbers that the primitive output tells, unless it has them.
    pub(super) fn number_elements(&mut self, device: &Device) -> Result<()> {
        for (number, page) in self.pages.iter_mut().enumerate().filter(|(_, page)| page.elements.is_none()) {
            let elements = device.create_buffer("elements", page.indices.size() / 3)?;
            for part in self.parts.iter().filter(|part| part.page == number && self.models[part.model].recipe.is_some())
            {
                device.write_buffer(&elements, u64::from(part.indices.start / 3) * 4, &part.elements())?;
            }
            page.elements = Some(elements);
        }
        Ok(())
    }

    /// Deforms these nodes' vertices on the device.
    pub(super) fn pose(&mut self, device: &Device, scene: &Scene, nodes: impl Iterator<Item = NodeId>) -> Result<()> {
        let mut dispatches = Vec::new();
        for node in nodes.filter(|&node| scene[node].instance_count() > 0) {
            let number = self.models_of_nodes[node.index()] as usize;
            if let Some((rig, deformation)) = self.models[number].rig.as_mut().zip(scene.deformation(node)) {
                dispatches.extend(rig.pose(device, deformation, &self.pages, &self.primitives)?);
                self.refit(scene, number);
            }
        }
        rig::run(device, &dispatches)
    }

    pub(super) fn refit_all(&mut self, scene: &Scene) {
        (0..self.models.len()).for_each(|model| self.refit(scene, model));
    }

    /// Fits the boxes of a model to its pose, and to how far its materials move it.
    fn refit(&mut self, scene: &Scene, number: usize) {
        let Some(model) = Some(&mut self.models[number]).filter(|model| model.recipe.is_some()) else { return };
        let height_of = |part: &Part| {
            let material = &scene[part.material];
            let mapped =
                material.height_map.filter(|_| self.preparation.tessellates).map(|_| material.height_scale.abs());
            mapped.into_iter().chain(material.custom.as_ref().map(CustomMaterial::reach)).map(f64::from).sum()
        };
        let height = self.parts[model.parts.clone()].iter().map(height_of).fold(0.0, f64::max);
        let posed = model.rig.as_ref().map(Rig::bounds).filter(|boxes| !boxes.is_empty());
        let posed_model = posed.and_then(|boxes| boxes.iter().copied().reduce(Bounds::union));
        model.bounds = posed_model.or(scene[model.mesh].bounds()).unwrap_or(model.bounds);
        model.is_displaced = height > 0.0;
        for root in model.parts.clone() {
            let Part { source: (mesh, primitive), bulge, .. } = self.parts[root];
            let bounds = match posed {
                None => grown(scene[mesh].primitives[primitive].bounds(), bulge),
                // A pose can stretch and bend any edge, but not beyond its box.
                Some(boxes) if mesh == model.mesh => {
                    let reach = if self.preparation.tessellates { boxes[primitive].size().length() } else { 0.0 };
                    grown(boxes[primitive], reach * seams::MOST_BULGE)
                }
                // Only the finest level has posed boxes, and the others stay near it.
                Some(_) => grown(model.bounds, model.bounds.size().length() / 2.0),
            };
            for part in self.parts[root].levels.clone().chain([root]) {
                self.parts[part].bounds = grown(bounds, height);
            }
        }
    }
}

impl Part {
    /// For each of its triangles, the number in its primitive of the triangle, line or point that it belongs to.
    fn elements(&self) -> Vec<u32> {
        let triangles_each = if self.topology == Topology::Triangles { 1 } else { 2 };
        (0..self.indices.len() as u32 / 3)
            .map(|triangle| self.triangle_numbers.get(triangle / triangles_each))
            .collect()
    }
}

impl Sections {
    pub(crate) fn count(self) -> u32 {
        match self {
            Self::Whole => 1,
            Self::Meshlets { count, .. } | Self::Patches { groups: count, .. } => count,
        }
    }
}

fn grown(bounds: Bounds, by: f64) -> Bounds {
    Bounds { min: bounds.min - by, max: bounds.max + by }
}
