//! The visual scene: its nodes, their transforms, and what they show.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::materials::Bindings;
use super::{Import, geometry, name_of, skins};
use crate::error::{Error, Result};
use crate::input::xml::Element;
use crate::model::{Node, push, walk};

/// What looking at one of a node's elements costs, each time that the node is copied.
const VISIT_BYTES: usize = 64;

/// The most controllers between a node and its geometry. A skin over a morph is two.
const MAX_CONTROLLERS: usize = 8;

pub(super) fn add<'a>(import: &mut Import<'a, '_>, root: Element<'a>, root_node: Option<usize>) -> Result<()> {
    let mut builder = Builder { import, shown: HashMap::new(), meshes: HashMap::new(), skins: Vec::new() };
    let chosen = root.child("scene").and_then(|scene| scene.child("instance_visual_scene"));
    let chosen = chosen.and_then(|instance| builder.import.follow(instance, "url", "visual_scene"));
    let Some(scene) = chosen.or_else(|| root.descendant("visual_scene")) else {
        return builder.show_all(root, root_node);
    };
    let mut placed = Vec::new();
    walk(scene.children_named("node").collect(), root_node, |element, parent| {
        let (node, children) = builder.node(element, parent)?;
        placed.push((element, node));
        Ok((node, children))
    })?;
    let Builder { import, skins, .. } = builder;
    skins::add(import, &skins, &placed)
}

struct Builder<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    /// The mesh of each instance of a geometry or controller that was met.
    shown: HashMap<Element<'a>, Option<usize>>,
    /// Materials belong to the instance, so a geometry is read once for each way of binding them.
    meshes: HashMap<(Element<'a>, Bindings), usize>,
    skins: Vec<skins::Pending<'a>>,
}

impl<'a> Builder<'_, 'a, '_> {
    /// Adds a node, and gives its children.
    fn node(&mut self, element: Element<'a>, parent: Option<usize>) -> Result<(usize, Vec<Element<'a>>)> {
        let (mut parent_from_node, mut meshes, mut children) = (DAffine3::IDENTITY, Vec::new(), Vec::new());
        for child in element.children() {
            self.import.host.spend(1, VISIT_BYTES, "its nodes")?;
            match child.name() {
                "node" => children.push(child),
                "instance_node" => children.extend(self.import.follow(child, "url", "node")),
                "instance_geometry" | "instance_controller" => meshes.extend(self.mesh(child)?),
                "instance_camera" => self.import.host.leave_out("cameras"),
                "instance_light" => self.import.host.leave_out("lights"),
                "skew" if child.numbers() != Some([0.0]) => self.import.host.leave_out("the skews of nodes"),
                "matrix" | "translate" | "rotate" | "scale" | "lookat" => match transform(child) {
                    Some(step) => parent_from_node *= step,
                    None => {
                        self.import.host.mended(format_args!("a <{}> that lacks numbers is left out", child.name()))
                    }
                },
                _ => {}
            }
        }
        let Import { model, host, .. } = self.import;
        let only_mesh = if meshes.len() == 1 { meshes.pop() } else { None };
        let node = model.add_node(Node { name: name_of(element), parent, parent_from_node, mesh: only_mesh }, *host)?;
        for mesh in meshes {
            let name = model.meshes[mesh].name.clone();
            model.add_node(Node { name, parent: Some(node), mesh: Some(mesh), ..Node::default() }, *host)?;
        }
        Ok((node, children))
    }

    /// Shows each geometry of a document that has no scene.
    fn show_all(&mut self, root: Element<'a>, parent: Option<usize>) -> Result<()> {
        for element in root.descendants().filter(|element| element.name() == "geometry") {
            let mesh = geometry::read(self.import, element, &Bindings::default())?;
            let node = Node { name: mesh.name.clone(), parent, ..Node::default() };
            let mesh = Some(push(&mut self.import.model.meshes, mesh));
            self.import.model.add_node(Node { mesh, ..node }, self.import.host)?;
        }
        Ok(())
    }

    fn mesh(&mut self, instance: Element<'a>) -> Result<Option<usize>> {
        if let Some(&mesh) = self.shown.get(&instance) {
            return Ok(mesh);
        }
        let mut mesh = None;
        if let Some((element, skin)) = self.geometry(instance)? {
            // A skinned mesh has joints of its own, so it is never shared.
            let key = (if skin.is_some() { instance } else { element }, Bindings::of(instance));
            if !self.meshes.contains_key(&key) {
                let made = geometry::read(self.import, element, &key.1)?;
                let made = push(&mut self.import.model.meshes, made);
                self.skins.extend(skin.map(|skin| skins::Pending { instance, skin, mesh: made }));
                self.meshes.insert(key.clone(), made);
            }
            mesh = Some(self.meshes[&key]);
        }
        self.shown.insert(instance, mesh);
        Ok(mesh)
    }

    /// The geometry that an instance leads to, and the skin on the way there.
    fn geometry(&mut self, instance: Element<'a>) -> Result<Option<(Element<'a>, Option<Element<'a>>)>> {
        if instance.name() == "instance_geometry" {
            return Ok(self.import.follow(instance, "url", "geometry").map(|geometry| (geometry, None)));
        }
        let (mut controller, mut skin) = (self.import.follow(instance, "url", "controller"), None);
        for _ in 0..MAX_CONTROLLERS {
            let Some(deformer) = controller.and_then(|found| found.child("skin").or(found.child("morph"))) else {
                return Ok(None);
            };
            match deformer.name() {
                "skin" => skin = skin.or(Some(deformer)),
                _ => self.import.host.leave_out("morph targets"),
            }
            let source = deformer.attribute("source").unwrap_or_default();
            controller =
                self.import.find("controller", &source).filter(|_| self.import.find("geometry", &source).is_none());
            if controller.is_none() {
                return Ok(self.import.follow(deformer, "source", "geometry").map(|geometry| (geometry, skin)));
            }
        }
        Err(instance.blame(Error::too_many("controllers over one geometry", MAX_CONTROLLERS)))
    }
}

/// A matrix as COLLADA writes it, row by row.
pub(super) fn from_rows(rows: &[f64]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_slice(rows).transpose())
}

fn transform(element: Element) -> Option<DAffine3> {
    Some(match element.name() {
        "translate" => DAffine3::from_translation(element.numbers()?.into()),
        "scale" => DAffine3::from_scale(element.numbers()?.into()),
        "rotate" => {
            let [x, y, z, degrees] = element.numbers()?;
            let axis = DVec3::new(x, y, z).try_normalize();
            axis.map_or(DAffine3::IDENTITY, |axis| DAffine3::from_axis_angle(axis, degrees.to_radians()))
        }
        "lookat" => {
            let numbers = element.numbers::<9>()?;
            let [eye, target, up] = [0, 3, 6].map(|start| DVec3::from_slice(&numbers[start..]));
            let back = (eye - target).normalize_or(DVec3::Z);
            let right = up.cross(back).normalize_or(back.any_orthonormal_vector());
            DAffine3::from_mat3_translation(DMat3::from_cols(right, back.cross(right), back), eye)
        }
        _ => from_rows(&element.numbers::<16>()?),
    })
}
