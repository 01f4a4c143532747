//! The stage's prims as nodes, with what they inherit from their ancestors.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3};
use openusd::sdf::Path;
use openusd::usd::Prim;

use super::materials::{self, Materials};
use super::{Import, MAX_DEPTH, damaged, meshes, shapes, transforms, values};
use crate::error::{Error, Result};
use crate::model::{Node, label, push};

/// The prims that any stage may have, each counted once for each of its sources. References can multiply a few
/// lines into any number of them. Instances count as one prim each.
const BASE_PRIMS: usize = 1 << 17;

/// The bytes of layers that allow one prim more.
const LAYER_BYTES_PER_PRIM: usize = 8;

/// About what `openusd` keeps for each source of a composed prim.
const PRIM_BYTES: usize = 4096;

pub(super) fn add(import: &mut Import, root_node: Option<usize>, layer_bytes: usize) -> Result<()> {
    let names = import.stage.root_prims().map_err(damaged)?;
    let most_prims = BASE_PRIMS + layer_bytes / LAYER_BYTES_PER_PRIM;
    let (materials, meshes, prototypes) = Default::default();
    let mut walker = Walker { import, materials, meshes, prototypes, root_node, prims: 0, most_prims };
    for name in names {
        let prim = walker.import.stage.prim(Path::abs_root().append_path(name.as_str()).map_err(damaged)?);
        walker.prim(&prim, &Inherited { parent: root_node, binding: None, depth: 0, is_prototype: false })?;
    }
    Ok(())
}

#[derive(Clone)]
struct Inherited {
    parent: Option<usize>,
    /// The material of the nearest ancestor that has one.
    binding: Option<Prim>,
    depth: usize,
    /// Whether a point instancer names the prim or an ancestor. Those are drawn even if they are not defined.
    is_prototype: bool,
}

/// Nodes that are made once, and copied wherever they are wanted.
struct Subtree {
    nodes: Vec<Node>,
    /// The index that the first of them was made with.
    start: usize,
}

impl Subtree {
    /// Takes the nodes from `start` on out of the model.
    fn take(import: &mut Import, start: usize) -> Self {
        Self { nodes: import.model.nodes.split_off(start), start }
    }

    fn copy_to(&self, import: &mut Import, parent: Option<usize>, parent_from_copy: DAffine3) -> Result<()> {
        let first = import.model.nodes.len();
        for mut node in self.nodes.iter().cloned() {
            match node.parent.and_then(|own| own.checked_sub(self.start)) {
                Some(place) => node.parent = Some(first + place),
                None => (node.parent, node.parent_from_node) = (parent, parent_from_copy * node.parent_from_node),
            }
            import.model.add_node(node, import.host)?;
        }
        Ok(())
    }
}

struct Walker<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    materials: Materials,
    /// By the prim that all its instances share, and its material.
    meshes: HashMap<(Path, Option<Path>), usize>,
    /// What lies below an instance, by its prototype and the material that it inherits.
    prototypes: HashMap<(Path, Option<Path>), Subtree>,
    root_node: Option<usize>,
    prims: usize,
    most_prims: usize,
}

impl Walker<'_, '_, '_> {
    fn prim(&mut self, prim: &Prim, inherited: &Inherited) -> Result<()> {
        if inherited.depth >= MAX_DEPTH {
            return Err(Error::too_many("levels of prims", MAX_DEPTH));
        }
        let kind = prim.type_name().map_err(damaged)?.map(|kind| kind.as_str().to_owned()).unwrap_or_default();
        if !self.is_drawn(prim, &kind, inherited)? {
            return Ok(());
        }
        let binding = materials::bound_to(self.import, prim)?.or_else(|| inherited.binding.clone());
        let transform = transforms::read(self.import, prim)?;
        let node = Node {
            name: prim.path().name().and_then(label),
            parent: if transform.ignores_ancestors { self.root_node } else { inherited.parent },
            parent_from_node: transform.parent_from_prim,
            mesh: self.mesh(prim, &kind, binding.as_ref()).map_err(|error| error.within(prim.path()))?,
        };
        let parent = Some(self.import.model.add_node(node, self.import.host)?);
        let inherited = Inherited { parent, binding, depth: inherited.depth + 1, ..*inherited };
        if kind == "PointInstancer" {
            return self.instances(prim, inherited);
        }
        let Some(prototype) = prim.prototype().map_err(damaged)? else { return self.children(prim, &inherited) };
        let key = (prototype, inherited.binding.as_ref().map(materials::shared_path).transpose()?);
        if !self.prototypes.contains_key(&key) {
            let start = self.import.model.nodes.len();
            self.children(prim, &inherited)?;
            self.prototypes.insert(key.clone(), Subtree::take(self.import, start));
        }
        self.prototypes[&key].copy_to(self.import, parent, DAffine3::IDENTITY)
    }

    fn children(&mut self, prim: &Prim, inherited: &Inherited) -> Result<()> {
        prim.children().map_err(damaged)?.iter().try_for_each(|child| self.prim(child, inherited))
    }

    fn is_drawn(&mut self, prim: &Prim, kind: &str, inherited: &Inherited) -> Result<bool> {
        let sources = prim.prim_index().graph().map_err(damaged)?.all_nodes().count().max(1);
        self.prims += sources;
        if self.prims > self.most_prims {
            return Err(Error::too_many("prims for a file of this size", self.most_prims));
        }
        self.import.host.spend(sources, PRIM_BYTES + prim.path().as_str().len(), "its prims")?;
        if ["Material", "Shader", "NodeGraph", "GeomSubset"].contains(&kind) || !prim.is_active().map_err(damaged)? {
            return Ok(false);
        }
        let is_concrete = prim.is_defined().map_err(damaged)? && !prim.is_abstract().map_err(damaged)?;
        if !is_concrete && !inherited.is_prototype
            || self.import.text(prim, "visibility")? == "invisible"
            || ["guide", "proxy"].contains(&&*self.import.text(prim, "purpose")?)
        {
            return Ok(false);
        }
        match kind {
            "Camera" => self.import.host.leave_out("cameras"),
            "Skeleton" | "SkelAnimation" | "BlendShape" => self.import.host.leave_out("skeletons and blend shapes"),
            _ if kind.contains("Light") => self.import.host.leave_out("lights"),
            "" | "Xform" | "Scope" | "SkelRoot" | "Mesh" | "Points" | "PointInstancer" => {}
            _ if shapes::KINDS.contains(&kind) => {}
            _ => self.import.host.leave_out(format_args!("prims of the type {kind}")),
        }
        Ok(true)
    }

    fn mesh(&mut self, prim: &Prim, kind: &str, binding: Option<&Prim>) -> Result<Option<usize>> {
        if !["Mesh", "Points"].contains(&kind) && !shapes::KINDS.contains(&kind) {
            return Ok(None);
        }
        let key = (materials::shared_path(prim)?, binding.map(materials::shared_path).transpose()?);
        if let Some(&mesh) = self.meshes.get(&key) {
            return Ok(Some(mesh));
        }
        let mesh = meshes::read(self.import, &mut self.materials, prim, kind, binding)?;
        Ok(Some(*self.meshes.entry(key).or_insert(push(&mut self.import.model.meshes, mesh))))
    }

    /// Makes the nodes of each prototype once, and copies them for each instance.
    fn instances(&mut self, instancer: &Prim, inherited: Inherited) -> Result<()> {
        let start = self.import.model.nodes.len();
        let mut prototypes = Vec::new();
        for path in instancer.relationship("prototypes").targets().map_err(damaged)? {
            if let Some(prototype) = self.import.target(path) {
                self.prim(&prototype, &Inherited { is_prototype: true, ..inherited.clone() })?;
            }
            prototypes.push(Subtree::take(self.import, start));
        }
        let import = &mut *self.import;
        let [positions, rotations, scales, ids, unseen] =
            ["positions", "orientations", "scales", "ids", "invisibleIds"].map(|name| import.numbers(instancer, name));
        let (positions, rotations, scales, ids) = (positions?, rotations?, scales?, ids?);
        let unseen: HashSet<i64> = unseen?.into_iter().map(|id| id as i64).collect();
        for (number, index) in import.indices(instancer, "protoIndices")?.into_iter().enumerate() {
            let (Some(nodes), Some(&position)) = (prototypes.get(index as usize), positions.as_chunks().0.get(number))
            else {
                import.host.mended("instances without a prototype or a position are left out");
                continue;
            };
            if unseen.contains(&ids.get(number).map_or(number as i64, |&id| id as i64)) {
                continue;
            }
            let parent_from_instance = DAffine3::from_scale_rotation_translation(
                scales.as_chunks().0.get(number).copied().map_or(DVec3::ONE, DVec3::from_array),
                rotations.as_chunks().0.get(number).copied().map(values::rotation).unwrap_or_default(),
                DVec3::from_array(position),
            );
            nodes.copy_to(import, inherited.parent, parent_from_instance)?;
        }
        Ok(())
    }
}
