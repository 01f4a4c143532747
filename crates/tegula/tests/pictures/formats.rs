//! One mesh in every format.

use serde_json::json;
use tegula::scene::LoadOptions;
use tegula::{EnvironmentLight, Scene, Sun, View};

use crate::glb::Glb;
use crate::support::{covered, difference, levels, on_each_device};

/// A tetrahedron without normals.
const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.25], [0.0, 1.5, 0.0], [0.25, 0.5, 1.0]];
const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];

fn lines<T, const N: usize>(items: [T; N], line: impl Fn(T) -> String) -> String {
    items.map(line).join("\n")
}

fn files() -> [(&'static str, Vec<u8>); 5] {
    let point = |[x, y, z]: [f32; 3]| format!("{x} {y} {z}");
    let obj = lines(CORNERS, |corner| format!("v {}", point(corner)))
        + "\n"
        + &lines(FACES, |[a, b, c]| format!("f {} {} {}", a + 1, b + 1, c + 1));
    let facet = |face: [u32; 3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}\nendloop\nendfacet",
            lines(face, |at| format!("vertex {}", point(CORNERS[at as usize])))
        )
    };
    let stl = format!("solid\n{}\nendsolid\n", lines(FACES, facet));
    let mut binary_stl = [&[0; 80][..], &4_u32.to_le_bytes()].concat();
    for face in FACES {
        let numbers = [[0.0; 3]].into_iter().chain(face.map(|at| CORNERS[at as usize])).flatten();
        binary_stl.extend(numbers.flat_map(f32::to_le_bytes).chain([0; 2]));
    }
    let header = |format: &str| {
        let axes = lines(["x", "y", "z"], |axis| format!("property float {axis}"));
        format!(
            "ply\nformat {format} 1.0\nelement vertex 4\n{axes}\nelement face 4\nproperty list uchar uint vertex_indices\nend_header\n"
        )
    };
    let ply = header("ascii") + &lines(CORNERS, point) + "\n" + &lines(FACES, |[a, b, c]| format!("3 {a} {b} {c}"));
    let mut binary_ply = header("binary_big_endian").into_bytes();
    binary_ply.extend(CORNERS.into_iter().flatten().flat_map(f32::to_be_bytes));
    binary_ply
        .extend(FACES.into_iter().flat_map(|face| [3].into_iter().chain(face.into_iter().flat_map(u32::to_be_bytes))));
    [
        ("OBJ", obj.into()),
        ("STL", stl.into()),
        ("binary STL", binary_stl),
        ("PLY", ply.into()),
        ("binary PLY", binary_ply),
    ]
}

#[test]
fn obj_stl_and_ply_give_the_picture_of_the_same_mesh_in_gltf() {
    let mut glb = Glb::default();
    let (positions, indices) = (glb.floats(&CORNERS), glb.accessor("SCALAR", 12, 5125, bytemuck::cast_slice(&FACES)));
    let meshes = [json!({"primitives": [{"attributes": {"POSITION": positions}, "indices": indices, "material": 0}]})];
    // As in the other formats. At the outline, a back face can win a sample.
    let grey = json!({"baseColorFactor": [0.25, 0.25, 0.25, 1], "metallicFactor": 0, "roughnessFactor": 0.6});
    let materials = [json!({"doubleSided": true, "pbrMetallicRoughness": grey})];
    let gltf = glb.load(json!({"nodes": [{"mesh": 0}], "meshes": meshes, "materials": materials}));
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.sun, settings.environment, settings.msaa) = (Sun::KEY_LIGHT, EnvironmentLight::Studio, 4);
        let expected = levels(renderer, &gltf, &View::auto());
        assert!(covered(&expected) > 300.0);
        for (format, file) in files() {
            let scene = Scene::from_bytes(file, &LoadOptions::new()).unwrap();
            assert!(difference(&levels(renderer, &scene, &View::auto()), &expected) <= 1, "{format}");
        }
    });
}
