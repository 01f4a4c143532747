//! FBX's animation stacks. `ufbx` bakes their layers, Euler angles and splines into linear keyframes.

use std::collections::{BTreeMap, HashMap};

use super::{allocator, deformers, failure, index_of, vector};
use crate::error::Result;
use crate::host::{Host, ITEM_BYTES};
use crate::model::{Animation, Curve, Model, Track, label};

/// The property of a blend channel that holds its weight, from 0 to 100.
const WEIGHT: &str = "DeformPercent";

pub(super) fn add(scene: &ufbx::Scene, model: &mut Model, host: &mut dyn Host) -> Result<()> {
    let is_morphed = |node: &&ufbx::Node| {
        model.nodes[index_of(node)].mesh.is_some_and(|mesh| !model.meshes[mesh].morph_targets.is_empty())
    };
    let morphed = Vec::from_iter((&scene.nodes).into_iter().filter(is_morphed));
    for stack in &scene.anim_stacks {
        let options = ufbx::BakeOpts {
            temp_allocator: allocator(host),
            result_allocator: allocator(host),
            trim_start_time: true,
            ..Default::default()
        };
        let name = &stack.element.name;
        let baked = ufbx::bake_anim(scene, &stack.anim, options)
            .map_err(|error| failure(&error).within(format_args!("animation {:?}", &**name)))?;
        host.spend(baked.metadata.result_memory_used, 1, "its animations")?;
        host.spend(baked.nodes.len() + morphed.len(), ITEM_BYTES, "its animations")?;

        let mut tracks = BTreeMap::new();
        for node in &baked.nodes {
            let index = node.typed_id as usize;
            tracks.insert(index, Track { node: index, transform: Some(transform(node)), weights: None });
        }
        let weight_keys = weight_keys(scene, &baked, host);
        for node in &morphed {
            let (index, Some(mesh)) = (index_of(node), node.mesh.as_deref()) else { continue };
            if let Some(curve) = weights(mesh, &weight_keys, host)? {
                tracks.entry(index).or_insert(Track { node: index, ..Track::default() }).weights = Some(curve);
            }
        }
        // Modellers write a stack into every file, whether or not anything moves.
        if !tracks.is_empty() {
            model.animations.push(Animation { name: label(name), tracks: tracks.into_values().collect() });
        }
    }
    Ok(())
}

fn transform(node: &ufbx::BakedNode) -> [Curve; 3] {
    let of_vectors = |keys: &[ufbx::BakedVec3]| Curve {
        times: keys.iter().map(|key| key.time as f32).collect(),
        values: keys.iter().flat_map(|key| vector(key.value).as_vec3().to_array()).collect(),
    };
    let turns = node.rotation_keys.iter().map(|key| key.value);
    let rotation = Curve {
        times: node.rotation_keys.iter().map(|key| key.time as f32).collect(),
        values: turns.flat_map(|turn| [turn.x, turn.y, turn.z, turn.w].map(|value| value as f32)).collect(),
    };
    [of_vectors(&node.translation_keys), rotation, of_vectors(&node.scale_keys)]
}

/// The keyframes of each blend channel that has some, by its element. Warns of other properties that change.
fn weight_keys<'a>(
    scene: &ufbx::Scene,
    baked: &'a ufbx::BakedAnim,
    host: &mut dyn Host,
) -> HashMap<u32, &'a [ufbx::BakedVec3]> {
    let mut keys = HashMap::new();
    for element in &baked.elements {
        let kind = scene.elements[element.element_id as usize].type_;
        for property in element.props.iter().filter(|property| !property.keys.is_empty()) {
            if kind == ufbx::ElementType::BlendChannel && property.name == WEIGHT {
                keys.insert(element.element_id, &*property.keys);
            } else if !property.constant_value && kind != ufbx::ElementType::Mesh {
                // A mesh's own properties only repeat the weights of its channels.
                host.leave_out(format_args!("animations of the property {:?}", &*property.name));
            }
        }
    }
    keys
}

/// The weights of all a mesh's targets, at each time where one of them has a keyframe.
fn weights(mesh: &ufbx::Mesh, keys: &HashMap<u32, &[ufbx::BakedVec3]>, host: &dyn Host) -> Result<Option<Curve>> {
    let channels = deformers::channels(mesh).map(|channel| (channel.weight, keys.get(&channel.element.element_id)));
    let channels = Vec::from_iter(channels);
    let animated = || channels.iter().filter_map(|&(_, keys)| keys.copied());
    host.spend(channels.len() + animated().map(<[_]>::len).sum::<usize>(), size_of::<f64>(), "its animations")?;
    let mut times = Vec::from_iter(animated().flatten().map(|key| key.time));
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    host.spend(times.len(), channels.len() * size_of::<f32>(), "its animations")?;
    let mut curve = Curve::default();
    for time in times {
        curve.times.push(time as f32);
        let weights = channels.iter().map(|&(rest, keys)| keys.map_or(rest, |keys| value_at(keys, time) / 100.0));
        curve.values.extend(weights.map(|weight| weight as f32));
    }
    Ok((!curve.times.is_empty()).then_some(curve))
}

fn value_at(keys: &[ufbx::BakedVec3], time: f64) -> f64 {
    let passed = keys.partition_point(|key| key.time <= time);
    let (from, to) = (&keys[passed.saturating_sub(1)], &keys[passed.min(keys.len() - 1)]);
    let share = if to.time > from.time { (time - from.time) / (to.time - from.time) } else { 0.0 };
    from.value.x + (to.value.x - from.value.x) * share
}
