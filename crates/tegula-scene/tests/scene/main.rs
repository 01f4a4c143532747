//! Tests of the public API. They share one program, which links faster than many.

mod camera_lists;
mod demo;
mod editing;
mod environments;
mod extent;
mod geometry;
mod gltf;
mod images;
#[cfg(feature = "importers")]
mod imported;
mod light_lists;
mod models;
mod plain;
mod refusals;
mod transforms;

use tegula_scene::Scene;

/// A temporary folder that holds these files.
fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Checks what a scene promises a renderer: indices in range and finite numbers.
fn assert_valid(scene: &Scene) {
    for primitive in scene.meshes().iter().flat_map(|mesh| &mesh.primitives) {
        assert!(primitive.indices().iter().all(|&index| (index as usize) < primitive.normals().len()));
        let fours = primitive.tangents().into_iter().chain(primitive.colors()).flat_map(|all| all.as_flattened());
        let threes = [primitive.positions(), primitive.normals()].into_iter().flat_map(|all| all.as_flattened());
        assert!(fours.chain(threes).all(|value| value.is_finite()));
    }
    let joints = scene.deformed_nodes().flat_map(|node| scene.deformation(node).unwrap().mesh_from_joints);
    assert!(joints.into_iter().all(|joint| joint.is_finite()));
    assert!(scene.bounds().is_none_or(|bounds| bounds.size().is_finite()));
}

/// Calls `read` with every truncation of `file`, and with copies that have a few bytes changed.
fn with_damage(file: &[u8], mut read: impl FnMut(&[u8])) {
    (0..file.len()).for_each(|length| read(&file[..length]));
    let mut random = fastrand::Rng::with_seed(file.len() as u64);
    for _ in 0..2000 {
        let mut damaged = file.to_vec();
        for _ in 0..random.usize(1..4) {
            let byte = &mut damaged[random.usize(..file.len())];
            // A digit for a digit keeps JSON parsable, so that the damage reaches the checks behind the parser.
            *byte = if byte.is_ascii_digit() { random.u8(b'0'..=b'9') } else { random.u8(..) };
        }
        read(&damaged);
    }
}

#[track_caller]
fn assert_says(message: impl std::fmt::Display, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}
