//! Skins, which put a mesh into the pose that its joints have in the scene.

use std::collections::HashMap;

use glam::DAffine3;

use super::Import;
use super::nodes::from_rows;
use super::sources::{self, Sources};
use crate::error::{Error, Result, unless_too_large};
use crate::input::excerpt;
use crate::input::xml::Element;
use crate::model::{Skin, push};

/// A skin that waits for all the nodes to be placed.
pub(super) struct Pending<'a> {
    pub instance: Element<'a>,
    pub skin: Element<'a>,
    pub mesh: usize,
}

/// Nodes by each name that a skin may call them. Two skeletons can have the same scoped ids.
type Joints<'a> = HashMap<String, Vec<(Element<'a>, usize)>>;

/// `placed` has each node's element and index. A skin that makes no sense is left out with a warning.
pub(super) fn add<'a>(
    import: &mut Import<'a, '_>,
    pending: &[Pending<'a>],
    placed: &[(Element<'a>, usize)],
) -> Result<()> {
    if pending.is_empty() {
        return Ok(());
    }
    let mut joints = Joints::new();
    for attribute in ["sid", "id", "name"] {
        for &(element, node) in placed {
            if let Some(name) = element.attribute(attribute) {
                joints.entry(name.into_owned()).or_default().push((element, node));
            }
        }
    }
    let owners = import.model.nodes.iter().enumerate().filter_map(|(index, node)| Some((node.mesh?, index)));
    let owners: HashMap<usize, usize> = owners.collect();
    for pending in pending {
        let bind_shape = pending.skin.child("bind_shape_matrix").and_then(Element::numbers::<16>);
        let bind_shape = bind_shape.map_or(DAffine3::IDENTITY, |rows| from_rows(&rows));
        let skin = unless_too_large(read(import, pending, &joints, bind_shape, owners[&pending.mesh]))?;
        let mesh = &mut import.model.meshes[pending.mesh];
        match skin {
            Ok(skin) => mesh.skin = Some(skin),
            Err(error) => {
                import.host.mended(format_args!("a skin is left out: {error}"));
                mesh.transform(bind_shape);
            }
        }
    }
    Ok(())
}

/// Points that no joint moves follow `owner`, the node that shows the mesh.
fn read<'a>(
    import: &Import<'a, '_>,
    &Pending { instance, skin, mesh }: &Pending<'a>,
    nodes: &Joints<'a>,
    bind_shape: DAffine3,
    owner: usize,
) -> Result<Skin> {
    let lacks = |what: &str| Error::invalid(format_args!("it lacks {what}"));
    let child = |owner: Element<'a>, name| owner.child(name).ok_or_else(|| lacks(name));
    let input = |owner: Element<'a>, semantic| sources::input(owner, semantic).ok_or_else(|| lacks(semantic));
    let (joints, influences) = (child(skin, "joints")?, child(skin, "vertex_weights")?);
    import.host.spend(skin.len(), 1, "its skins")?;
    let mut sources = Sources::of(skin);

    let names = sources.element(import, input(joints, "JOINT")?);
    let names = names.and_then(|names| names.child("Name_array").or_else(|| names.child("IDREF_array")));
    let matrices = sources.numbers(import, input(joints, "INV_BIND_MATRIX")?, 16)?;
    let roots = Vec::from_iter(instance.children_named("skeleton").filter_map(|url| import.find("node", &url.text())));
    let mut joints = Vec::new();
    for (place, name) in names.ok_or_else(|| lacks("the names of its joints"))?.text().split_whitespace().enumerate() {
        let named = nodes.get(name).ok_or_else(|| lacks(&format!("the joint {:?}", excerpt(name))))?;
        import.host.spend(named.len(), roots.len() + size_of::<DAffine3>(), "its joints")?;
        let in_skeleton = named.iter().find(|&&(element, _)| roots.iter().any(|root| root.holds(element)));
        let rows = matrices.vector::<16>(place).ok_or_else(|| lacks("a joint's matrix"))?;
        joints.push((in_skeleton.unwrap_or(&named[0]).1, from_rows(&rows) * bind_shape));
    }
    let own_joint = push(&mut joints, (owner, bind_shape)) as u32;

    let (joint_input, weight_input) = (input(influences, "JOINT")?, input(influences, "WEIGHT")?);
    let (joint_offset, weight_offset) = (sources::offset(joint_input)?, sources::offset(weight_input)?);
    let values = sources.numbers(import, weight_input, 1)?;
    let counts = child(influences, "vcount")?.list(import.host, sources::index)?;
    let indices = child(influences, "v")?.list(import.host, sources::index)?;
    let mut pairs = indices.chunks_exact(sources::indices_per_corner(influences)?);
    let point_count = import.model.meshes[mesh].points.len();
    import.host.spend(point_count + pairs.len(), size_of::<Vec<u32>>(), "its skin weights")?;
    let mut weights = Vec::new();
    for point in 0..point_count {
        let mut own = Vec::new();
        for _ in 0..counts.get(point).copied().unwrap_or(0) {
            let pair = pairs.next().ok_or_else(|| lacks("weights that it counts"))?;
            let [weight] = values.vector(pair[weight_offset] as usize).ok_or_else(|| lacks("a weight"))?;
            // The joint -1 is the bind shape itself.
            own.push((pair[joint_offset].min(own_joint), weight as f32));
        }
        weights.push(if own.iter().any(|&(_, weight)| weight > 0.0) { own } else { vec![(own_joint, 1.0)] });
    }
    Ok(Skin { joints, weights })
}
