//! OBJ, STL and PLY, on files that the tests write.

mod facing;
mod mtl;
mod obj;
mod ply;
mod stl;

use tegula_scene::glam::Vec3;
use tegula_scene::{LoadError, LoadErrorKind, LoadOptions, Material, Primitive, Scene};

use crate::gltf::{Model, corner_positions};
use crate::{assert_says, assert_valid, folder_with, with_damage};

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, -0.25]];
const FACES: [[u8; 3]; 4] = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]];

fn try_load(file: impl AsRef<[u8]>) -> Result<Scene, LoadError> {
    Scene::from_bytes(file.as_ref(), &LoadOptions::new())
}

#[track_caller]
fn primitive(file: impl AsRef<[u8]>) -> Primitive {
    try_load(file).unwrap().meshes()[0].primitives[0].clone()
}

/// The value of an attribute at each corner.
fn at_corners<T: Copy>(primitive: &Primitive, attribute: &[T]) -> Vec<T> {
    primitive.indices().iter().map(|&index| attribute[index as usize]).collect()
}

/// The area vector of each triangle.
fn areas(primitive: &Primitive) -> Vec<Vec3> {
    let area = |&corners: &[[f32; 3]; 3]| {
        let [a, b, c] = corners.map(Vec3::from);
        (b - a).cross(c - a) / 2.0
    };
    corner_positions(primitive).as_chunks().0.iter().map(area).collect()
}

fn text_files() -> [String; 3] {
    [obj::tetrahedron(), stl::text_tetrahedron(), ply::text_tetrahedron()]
}

fn all_files() -> Vec<Vec<u8>> {
    let binary = [
        stl::binary_tetrahedron(b"solid, says this binary file", 0),
        ply::binary_tetrahedron(false),
        ply::binary_tetrahedron(true),
    ];
    text_files().map(String::into_bytes).into_iter().chain(binary).collect()
}

#[track_caller]
fn assert_same_as_gltf(scene: &Scene) {
    let mut model = Model::triangle().with_floats("POSITION", &CORNERS);
    model.indices(FACES.as_flattened());
    let (expected, found) = (model.load_primitive(), &scene.meshes()[0].primitives[0]);
    assert_eq!(corner_positions(found), corner_positions(&expected));
    assert_eq!(at_corners(found, found.normals()), at_corners(&expected, expected.normals()));
    assert_eq!(Vec::from_iter(scene.instances()), Vec::from_iter(model.load().instances()));
    let mut material = Material::dielectric(Vec3::splat(0.25), 0.6);
    material.double_sided = true;
    assert_eq!((&scene[found.material()], found.colors().is_none(), scene.warnings()), (&material, true, &[][..]));
}

#[test]
fn each_format_gives_the_scene_of_the_same_mesh_in_gltf_whatever_its_name() {
    for file in all_files() {
        for name in ["model", "model.OBJ", "model.stl", "model.glb"] {
            assert_same_as_gltf(&Scene::load(folder_with(&[(name, &file)]).path().join(name)).unwrap());
        }
    }
}

#[test]
fn text_loads_however_it_was_saved() {
    for text in text_files() {
        let marked = format!("\u{feff}{text}");
        let files = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace(' ', " \t").replace('\n', " \n\n ").into_bytes(),
            text.replace('.', ",").trim_end().into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into_bytes(),
        ];
        files.into_iter().for_each(|file| assert_same_as_gltf(&try_load(file).unwrap()));
    }
}

#[test]
fn a_model_far_from_the_origin_keeps_its_shape() {
    let scene =
        try_load("v 500000.001 4000000 0\nv 500000.002 4000000 0\nv 500000.001 4000000.001 0\nf 1 2 3").unwrap();
    let bounds = scene.bounds().unwrap();
    assert!((bounds.min.x - 500_000.001).abs() < 1e-8 && (bounds.size().y - 0.001).abs() < 1e-8, "{bounds:?}");
}

#[test]
fn other_files_are_refused_by_what_they_are() {
    assert_says(try_load("<!DOCTYPE html>").unwrap_err(), &["web page"]);
    assert_says(try_load(b"Kaydara FBX Binary  \0").unwrap_err(), &["FBX"]);
    assert_eq!(try_load("a letter\nto a friend").unwrap_err().kind(), LoadErrorKind::Unsupported);
    assert_says(
        Scene::from_bytes(obj::tetrahedron(), &LoadOptions::new().with_variant("red")).unwrap_err(),
        &["red", "none"],
    );
}

#[test]
fn each_format_keeps_to_the_memory_limit() {
    for file in all_files() {
        let error = Scene::from_bytes(file, &LoadOptions::new().with_max_memory(1000)).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::TooLarge);
    }
}

#[test]
fn a_damaged_file_fails_or_is_valid() {
    for file in all_files() {
        with_damage(&file, |bytes| try_load(bytes).iter().for_each(assert_valid));
    }
}

#[test]
fn only_stl_has_z_up() {
    assert_eq!(text_files().map(|file| try_load(file).unwrap().is_z_up()), [false, true, false]);
}
