//! Winding and normals that disagree.

use tegula_scene::glam::Vec3;
use tegula_scene::{Primitive, Scene};

use super::{areas, at_corners, primitive};
use crate::folder_with;
use crate::gltf::corner_positions;

const OCTAHEDRON: [&str; 6] = ["1 0 0", "0 1 0", "0 0 1", "-1 0 0", "0 -1 0", "0 0 -1"];
const OUTWARD: [[usize; 3]; 8] =
    [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]];

/// The octahedron's faces, with those turned over whose bit is set.
fn faces(turned: u8) -> Vec<[usize; 3]> {
    OUTWARD
        .iter()
        .zip(0..)
        .map(|(&[a, b, c], bit)| if turned >> bit & 1 == 1 { [a, c, b] } else { [a, b, c] })
        .collect()
}

fn obj(faces: &[[usize; 3]], has_normals: bool) -> String {
    let vertices = OCTAHEDRON.map(|point| format!("v {point}\nvn {point}\n")).concat();
    let corner = |index: usize| if has_normals { format!(" {0}//{0}", index + 1) } else { format!(" {}", index + 1) };
    vertices + "s 1\n" + &String::from_iter(faces.iter().map(|face| format!("f{}\n", face.map(corner).concat())))
}

/// Each normal lies along its position, as on a sphere, and points to the front of its triangle.
#[track_caller]
fn assert_smooth_and_facing(found: &Primitive) {
    let corners = at_corners(found, found.normals()).into_iter().zip(corner_positions(found));
    for ((normal, position), front) in corners.zip(areas(found).into_iter().flat_map(|area| [area; 3])) {
        let expected = Vec3::from(position) * front.dot(position.into()).signum();
        assert!(expected.abs_diff_eq(normal.into(), 1e-5), "{normal:?} at {position:?}");
    }
}

#[test]
fn any_mix_of_windings_is_smooth_with_given_normals_and_in_a_smoothing_group() {
    for turned in 0..=255 {
        for has_normals in [true, false] {
            assert_smooth_and_facing(&primitive(obj(&faces(turned), has_normals)));
        }
    }
}

#[test]
fn doubled_faces_of_a_smoothing_group_do_not_cancel() {
    for second in [0, 0b1001_0110, 255] {
        assert_smooth_and_facing(&primitive(obj(&[faces(0), faces(second)].concat(), false)));
    }
}

#[test]
fn normals_of_a_ply_may_point_to_either_side() {
    let properties = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat();
    let header = format!("ply\nformat ascii 1.0\nelement vertex 6\n{properties}element face 8\n");
    // The normals all point inward.
    let vertices = (0..6).map(|index| format!("{} {}\n", OCTAHEDRON[index], OCTAHEDRON[(index + 3) % 6]));
    let faces = faces(0b11).into_iter().map(|[a, b, c]| format!("3 {a} {b} {c}\n"));
    let body = String::from_iter(vertices.chain(faces));
    assert_smooth_and_facing(&primitive(format!("{header}property list uchar int vertex_indices\nend_header\n{body}")));

    let odd_one_out = primitive("v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nvn 0 0 -1\nf 1//1 2//2 3//1");
    assert_eq!(at_corners(&odd_one_out, odd_one_out.normals()), [[0.0, 0.0, 1.0]; 3]);
}

#[test]
fn a_one_sided_face_keeps_its_side_and_turns_its_normals() {
    let model = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nusemtl a\nf 1//1 2//1 3//1\nusemtl b\nf 3//1 2//1 1//1";
    let folder = folder_with(&[("m.obj", model), ("m.mtl", b"newmtl a\nnewmtl b")]);
    let scene = Scene::load(folder.path().join("m.obj")).unwrap();
    let sides = scene.meshes()[0].primitives.iter().map(|side| (areas(side)[0].z, side.normals()[0][2]));
    assert_eq!(Vec::from_iter(sides), [(0.5, 1.0), (-0.5, -1.0)]);
}
