//! The meshes, materials and images that all copies of an added model share.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Scene;
use super::changes::Structure;
use crate::error::SceneError;
use crate::geometry::Mesh;
use crate::image::Image;
use crate::model::{ImageId, Material, MaterialId, MeshId};

/// Where a model's data lies in a scene. It keeps its ids when it is released, for the model's next copy.
#[derive(Clone, Debug)]
pub(super) struct Stock {
    /// The model's own, by which it is known again.
    structure: Structure,
    own_materials: Vec<Material>,
    images: Range<usize>,
    materials: Range<usize>,
    meshes: Range<usize>,
    is_released: bool,
}

impl Stock {
    fn has_structure_of(&self, model: &Scene) -> bool {
        let counts = (self.images.len(), self.meshes.len());
        self.structure == model.history.structure && counts == (model.images.len(), model.meshes.len())
    }

    pub(super) fn mesh(&self, own: MeshId) -> MeshId {
        MeshId::from_index(self.meshes.start + own.index())
    }

    pub(super) fn material_id(&self, own: MaterialId) -> MaterialId {
        MaterialId::from_index(self.materials.start + own.index())
    }

    pub(super) fn material(&self, own: &Material) -> Material {
        let mut material = own.clone();
        for texture in material.textures_mut() {
            texture.image = ImageId::from_index(self.images.start + texture.image.index());
        }
        material
    }
}

impl Scene {
    /// The place among the stocks of one that holds the data of `model`.
    pub(super) fn stock_of(&mut self, model: &Self) -> Result<usize, SceneError> {
        let is_known = |stock: &Stock| stock.has_structure_of(model) && stock.own_materials == model.materials;
        let place = self.stocks.iter().position(is_known).unwrap_or_else(|| self.reserve(model));
        if self.stocks[place].is_released {
            self.fill(place, model)?;
        }
        Ok(place)
    }

    /// Gives out the ids of a new stock. A model that differs from a known one only in its materials shares its images.
    fn reserve(&mut self, model: &Self) -> usize {
        fn append<T: Clone>(list: &mut Vec<T>, more: &[T]) -> Range<usize> {
            list.extend_from_slice(more);
            list.len() - more.len()..list.len()
        }
        let structure = model.history.structure;
        let relative = self.stocks.iter().find(|stock| stock.has_structure_of(model));
        let images = relative.map_or_else(|| append(&mut self.images, &model.images), |stock| stock.images.clone());
        self.stocks.push(Stock {
            structure,
            own_materials: model.materials.clone(),
            images,
            materials: append(&mut self.materials, &model.materials),
            meshes: append(&mut self.meshes, &vec![Mesh::new([]); model.meshes.len()]),
            is_released: true,
        });
        self.stocks.len() - 1
    }

    fn fill(&mut self, place: usize, model: &Self) -> Result<(), SceneError> {
        self.stocks[place].is_released = false;
        let stock = self.stocks[place].clone();
        self.history.restructure();
        self.images[stock.images.clone()].clone_from_slice(&model.images);
        for (index, material) in stock.materials.clone().zip(&model.materials) {
            self.set_material(MaterialId::from_index(index), stock.material(material))?;
        }
        for (index, mesh) in stock.meshes.clone().zip(&model.meshes) {
            let primitives =
                mesh.primitives.iter().map(|own| own.clone().with_material(stock.material_id(own.material())));
            self.meshes[index] = Mesh { name: mesh.name.clone(), primitives: primitives.collect() };
        }
        Ok(())
    }

    /// Lets go of the vertices and pixels of the models that have no copy left, unless other parts use them.
    pub(super) fn release_unused(&mut self) {
        let mut is_shown = vec![false; self.meshes.len()];
        for node in self.hierarchy.nodes() {
            let levels = node.lower_levels.iter().flat_map(|levels| levels.iter()).filter_map(|level| level.mesh);
            levels.chain(node.mesh).for_each(|mesh| is_shown[mesh.index()] = true);
        }
        let held = BTreeSet::from_iter(self.added.iter().filter(|it| self.has_node(it.root)).map(|it| it.stock));
        let mut is_kept = vec![true; self.materials.len()];
        for (place, stock) in self.stocks.iter_mut().enumerate() {
            stock.is_released |= !held.contains(&place) && !is_shown[stock.meshes.clone()].contains(&true);
            if stock.is_released {
                self.meshes[stock.meshes.clone()].fill(Mesh::new([]));
                is_kept[stock.materials.clone()].fill(false);
            }
        }
        for primitive in self.meshes.iter().flat_map(|mesh| &mesh.primitives) {
            is_kept[primitive.material().index()] = true;
        }
        let mut is_needed = vec![true; self.images.len()];
        for is_released in [true, false] {
            let stocks = self.stocks.iter().filter(|stock| stock.is_released == is_released);
            stocks.for_each(|stock| is_needed[stock.images.clone()].fill(!is_released));
        }
        let kept = self.materials.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept);
        kept.flat_map(|(material, _)| material.textures()).for_each(|map| is_needed[map.image.index()] = true);
        // A renderer tells by its size that an image has gone.
        for (image, is_needed) in self.images.iter_mut().zip(is_needed) {
            if !is_needed && (image.width(), image.height()) != (1, 1) {
                *image = Image::white();
            }
        }
    }
}
