//! What the model targets share: loading, and checking that a scene keeps its promises.
//!
//! Each target puts its format's signature before the fuzzer's bytes, so the seeds lack it.

use std::path::Path;

use tegula_scene::{AnimationId, LoadOptions, Primitive, Scene, UvSet};

/// Far below the fuzzer's own limit, so that an allocation which evades the budget shows.
const MAX_MEMORY: u64 = 16 << 20;

/// Loads a model, which can read the files in `folder` and no others. It must be refused or be valid.
pub fn load(bytes: &[u8], folder: Option<&Path>) {
    let options = LoadOptions::new().with_max_memory(MAX_MEMORY);
    let options = folder.into_iter().fold(options, LoadOptions::with_asset_root);
    let Ok(mut scene) = Scene::from_bytes(bytes, &options) else { return };
    scene.meshes().iter().flat_map(|mesh| &mesh.primitives).for_each(check);
    for image in scene.images() {
        assert!(image.decode().ok().is_none_or(|pixels| pixels.len() == image.decoded_len()));
    }
    for animation in 0..scene.animations().len() {
        scene.pose(AnimationId::from_index(animation), 0.5).unwrap();
    }
    for node in scene.deformed_nodes() {
        let joints = scene.deformation(node).unwrap().mesh_from_joints;
        let sets = scene[scene[node].mesh.unwrap()].primitives.iter().flat_map(Primitive::influences);
        let largest = sets.flat_map(|set| set.joints.as_flattened()).max().map_or(0, |&joint| usize::from(joint));
        assert!(joints.is_empty() || largest < joints.len());
        assert!(joints.iter().all(|joint| joint.is_finite()));
    }
    assert!(scene.summary().to_string().chars().all(|character| character == '\n' || !character.is_control()));
}

fn check(primitive: &Primitive) {
    let count = primitive.vertex_count();
    assert!(primitive.indices().iter().all(|&index| (index as usize) < count));
    assert!(primitive.indices().len().is_multiple_of(primitive.topology().corners()));
    check_array(primitive.positions(), count);
    check_array(primitive.normals(), count);
    primitive.uvs(UvSet::First).into_iter().for_each(|uvs| check_array(uvs, count));
    let weights = primitive.influences().iter().map(|set| &set.weights);
    weights.chain(primitive.tangents()).chain(primitive.colors()).for_each(|array| check_array(array, count));
    let offsets = primitive.morph_targets().iter().flat_map(|t| [&t.positions, &t.normals, &t.tangents]);
    offsets.flatten().for_each(|array| check_array(array, count));
}

fn check_array<const N: usize>(array: &[[f32; N]], count: usize) {
    assert_eq!(array.len(), count);
    assert!(array.as_flattened().iter().all(|value| value.is_finite()));
}
