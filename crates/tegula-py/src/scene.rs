//! A scene that Python's threads share. Readers take a snapshot, and an edit copies a scene that is being read.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rayon::ThreadPool;
use serde_json::{Value, json};
use tegula::View;
use tegula::glam::{Affine3, Mat4};
use tegula::scene::{
    AnimationId, Image, LightId, Material, MaterialId, Mesh, MeshId, Node, NodeId, Placement, SceneError,
};
use tegula_job::Options;

use crate::arrays::{Geometry, Parts, affine, items, parts_of, rows};
use crate::camera::Camera;
use crate::error::{Result, invalid};
use crate::light::LightFields;
use crate::material::{change_material, describe_material};
use crate::process::{GilCell, PerProcess, in_background, new_pool};

type Rows = [[f64; 4]; 4];

#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct Scene(GilCell<Arc<tegula::Scene>>);

impl Scene {
    pub(crate) fn snapshot(&self, py: Python<'_>) -> Arc<tegula::Scene> {
        self.0.with(py, |scene| scene.clone())
    }

    fn edit<T>(&self, py: Python<'_>, edit: impl FnOnce(&mut tegula::Scene) -> Result<T>) -> Result<T> {
        self.0.with(py, |scene| edit(Arc::make_mut(scene)))
    }

    /// For edits that may generate tangents, which must not reach the global pool.
    fn edit_on_pool<T: Send>(
        &self,
        py: Python<'_>,
        edit: impl FnOnce(&mut tegula::Scene) -> Result<T> + Send,
    ) -> Result<T> {
        // The GIL is held meanwhile, so this must not queue behind other threads' loads.
        static POOL: PerProcess<ThreadPool> = PerProcess::new();
        let pool = POOL.get(py, || new_pool(Some(1)))?;
        self.edit(py, |scene| pool.install(|| edit(scene)))
    }

    fn make(py: Python<'_>, make: impl FnOnce() -> Result<tegula::Scene> + Send) -> Result<Self> {
        Ok(Self(GilCell::new(in_background(py, make)?.into())))
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Self(GilCell::new(Arc::default()))
    }

    #[staticmethod]
    fn demo(py: Python<'_>) -> Result<Self> {
        Self::make(py, || Ok(tegula::Scene::demo()))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, words: Vec<OsString>) -> Result<Self> {
        Self::make(py, || Ok(Options::parse(&words)?.0.model.load(Some(&path))?))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8], folder: Option<PathBuf>, words: Vec<OsString>) -> Result<Self> {
        Self::make(py, || {
            let options = Options::parse(&words)?.0.model.for_library();
            Ok(tegula::Scene::from_bytes(
                bytes,
                &folder.into_iter().fold(options, |options, folder| options.with_folder(folder)),
            )?)
        })
    }

    fn copy(&self, py: Python<'_>) -> Self {
        Self(GilCell::new(self.snapshot(py)))
    }

    /// The JSON of one aspect.
    fn describe(&self, py: Python<'_>, aspect: &str) -> Result<String> {
        let scene = self.snapshot(py);
        let describe_node = |(index, node): (usize, &Node)| {
            let (parent, mesh) = (node.parent.map(NodeId::index), node.mesh.map(MeshId::index));
            let visible = scene.is_visible(NodeId::from_index(index));
            json!({"name": node.name, "parent": parent, "mesh": mesh, "source_index": node.source_index, "visible": visible})
        };
        in_background(py, || {
            let described: Value = match aspect {
                "info" => json!(scene.summary()),
                "bounds" => json!(scene.bounds().map(|bounds| [bounds.min.to_array(), bounds.max.to_array()])),
                "warnings" => scene.warnings().iter().map(ToString::to_string).collect(),
                "nodes" => scene.nodes().iter().enumerate().map(describe_node).collect(),
                "objects" => scene
                    .objects()
                    .iter()
                    .map(|it| json!([it.number, it.node.map(NodeId::index), it.name, it.label]))
                    .collect(),
                "instances" => scene.instances().map(|instance| instance.node.index()).collect(),
                "materials" => scene.materials().iter().map(describe_material).collect(),
                "lights" => scene.lights().map(|light| json!(LightFields::of(light))).collect(),
                "cameras" => scene.cameras().map(|camera| json!(Camera::from(View::through(&camera)))).collect(),
                "animations" => scene.animations().iter().map(|one| json!([one.name(), one.duration()])).collect(),
                _ => return Err(invalid("a scene has no such aspect")),
            };
            Ok(described.to_string())
        })
    }

    fn orbit(&self, py: Python<'_>, start: Camera, count: u32, size: [u32; 2], words: Vec<OsString>) -> Result<String> {
        let plan = Options::parse(&words)?.0.plan()?;
        let scene = self.snapshot(py);
        in_background(py, || {
            let views = plan.filled(start.view()?).orbit(&scene, size, count)?;
            Ok(serde_json::to_string(&Vec::from_iter(views.into_iter().map(Camera::from)))?)
        })
    }

    fn find_node(&self, py: Python<'_>, name: &str) -> Option<usize> {
        self.snapshot(py).find_node(name).map(NodeId::index)
    }

    fn transform(&self, py: Python<'_>, node: usize, in_world: bool) -> Result<Rows> {
        let (scene, id) = (self.snapshot(py), NodeId::from_index(node));
        let world_from_node = scene.world_from_node(id).filter(|_| scene.has_node(id));
        let world_from_node = world_from_node.ok_or(SceneError::UnknownId { kind: "node", index: node })?;
        Ok(rows(if in_world { world_from_node } else { scene[id].parent_from_node }))
    }

    fn mesh<'py>(&self, py: Python<'py>, index: usize) -> Result<Vec<Parts<'py>>> {
        let scene = self.snapshot(py);
        let mesh = scene.meshes().get(index).ok_or(SceneError::UnknownId { kind: "mesh", index })?;
        Ok(mesh.primitives.iter().map(|primitive| parts_of(py, primitive)).collect())
    }

    fn animations_of(&self, py: Python<'_>, node: usize) -> Result<Vec<usize>> {
        self.transform(py, node, false)?;
        Ok(self.snapshot(py).animations_of(NodeId::from_index(node)).map(AnimationId::index).collect())
    }

    fn structure_number(&self, py: Python<'_>) -> u64 {
        self.snapshot(py).structure_number()
    }

    fn assume_structure(&self, py: Python<'_>, number: u64) {
        self.0.with(py, |scene| Arc::make_mut(scene).assume_structure(number));
    }

    fn add_model(
        &self,
        py: Python<'_>,
        model: &Self,
        name: Option<String>,
        label: u32,
        parent: Option<usize>,
        transform: Rows,
    ) -> Result<usize> {
        let placement = name.into_iter().fold(Placement::new().with_label(label), Placement::with_name);
        let placement = parent.map(NodeId::from_index).into_iter().fold(placement, Placement::with_parent);
        let (model, placement) = (model.snapshot(py), placement.with_transform(affine(transform)?));
        self.edit_on_pool(py, |scene| Ok(scene.add_model(&model, placement)?.index()))
    }

    fn set_visible(&self, py: Python<'_>, node: usize, is_visible: bool) -> Result<()> {
        self.edit(py, |scene| Ok(scene.set_visible(NodeId::from_index(node), is_visible)?))
    }

    fn remove_node(&self, py: Python<'_>, node: usize) -> Result<()> {
        self.edit(py, |scene| Ok(scene.remove_node(NodeId::from_index(node))?))
    }

    /// Without a size, the bytes are those of a file.
    fn add_image(&self, py: Python<'_>, bytes: &[u8], size: Option<[u32; 2]>) -> Result<usize> {
        let image = py.detach(|| match size {
            Some([width, height]) => Image::from_rgba8(width, height, bytes),
            None => Image::from_encoded(bytes),
        })?;
        self.edit(py, |scene| Ok(scene.add_image(image).index()))
    }

    fn add_material(&self, py: Python<'_>, fields: &str) -> Result<usize> {
        let mut material = Material::default();
        change_material(&mut material, fields)?;
        self.edit(py, |scene| Ok(scene.add_material(material)?.index()))
    }

    fn set_material(&self, py: Python<'_>, index: usize, changes: &str) -> Result<()> {
        self.edit_on_pool(py, |scene| {
            let mut material =
                scene.materials().get(index).ok_or(SceneError::UnknownId { kind: "material", index })?.clone();
            change_material(&mut material, changes)?;
            Ok(scene.set_material(MaterialId::from_index(index), material)?)
        })
    }

    fn add_mesh(&self, py: Python<'_>, geometry: Geometry) -> Result<usize> {
        let mesh = Mesh::new([in_background(py, || geometry.build())?]);
        self.edit_on_pool(py, |scene| Ok(scene.add_mesh(mesh)?.index()))
    }

    /// `links` are the mesh and the parent. `instances` are 32-bit matrices.
    fn add_node(
        &self,
        py: Python<'_>,
        name: Option<String>,
        links: [Option<usize>; 2],
        transform: Rows,
        instances: Option<&[u8]>,
    ) -> Result<usize> {
        let mut node = Node::new().with_transform(affine(transform)?);
        (node.name, node.mesh, node.parent) =
            (name, links[0].map(MeshId::from_index), links[1].map(NodeId::from_index));
        let place = |rows: [f32; 16]| Affine3::from_mat4(Mat4::from_cols_array(&rows).transpose());
        node.node_from_instances = instances.map(|bytes| items(bytes).into_iter().map(place).collect());
        self.edit(py, |scene| Ok(scene.add_node(node)?.index()))
    }

    fn set_transform(&self, py: Python<'_>, node: usize, transform: Rows) -> Result<()> {
        self.edit(py, |scene| Ok(scene.set_transform(NodeId::from_index(node), affine(transform)?)?))
    }

    fn set_morph_weights(&self, py: Python<'_>, node: usize, weights: Vec<f32>) -> Result<()> {
        self.edit(py, |scene| Ok(scene.set_morph_weights(NodeId::from_index(node), &weights)?))
    }

    fn add_light(&self, py: Python<'_>, light: &str, node: Option<usize>) -> Result<usize> {
        self.edit(py, |scene| Ok(scene.add_light(LightFields::parse(light)?, node.map(NodeId::from_index))?.index()))
    }

    fn set_light(&self, py: Python<'_>, index: usize, light: &str, node: Option<usize>) -> Result<()> {
        let (id, light) = (LightId::from_index(index), LightFields::parse(light)?);
        self.edit(py, |scene| Ok(scene.set_light(id, light, node.map(NodeId::from_index))?))
    }

    fn clear_lights(&self, py: Python<'_>) {
        self.0.with(py, |scene| Arc::make_mut(scene).clear_lights());
    }

    fn pose(&self, py: Python<'_>, animation: usize, time: f64) -> Result<()> {
        self.edit(py, |scene| Ok(scene.pose(AnimationId::from_index(animation), time)?))
    }

    fn reset_pose(&self, py: Python<'_>) -> Result<()> {
        self.edit(py, |scene| Ok(scene.reset_pose()?))
    }
}
