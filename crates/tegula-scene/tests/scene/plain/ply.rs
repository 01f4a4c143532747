//! PLY.

use tegula_scene::glam::Vec3;
use tegula_scene::{AlphaMode, Scene, Topology, UvSet};

use super::{CORNERS, FACES, areas, at_corners, primitive, try_load};
use crate::gltf::warnings;
use crate::images::rgb_png;
use crate::{assert_says, folder_with};

/// A header. Each element is its name and count, and then its properties, between commas.
fn header(format: &str, elements: &[&str]) -> String {
    let elements =
        String::from_iter(elements.iter().map(|element| format!("element {}\n", element.replace(", ", "\nproperty "))));
    format!("ply\nformat {format} 1.0\n{elements}end_header\n")
}

const VERTICES: &str = "vertex 4, float x, float y, float z";
const FACE: &str = "face 1, list uchar int vertex_indices";

/// A concave quadrilateral with an area of 4.
const DART: &str = "0 0 0\n4 0 0\n1 1 0\n0 4 0\n";

pub(super) fn text_tetrahedron() -> String {
    header("ascii", &[VERTICES, "face 4, list uint8 int32 vertex_index"])
        + &CORNERS.map(|[x, y, z]| format!("{x} {y} {z}\n")).concat()
        + &FACES.map(|[a, b, c]| format!("3 {a} {b} {c}\n")).concat()
}

/// With its faces first, and with an element and a property that mean nothing.
pub(super) fn binary_tetrahedron(big_endian: bool) -> Vec<u8> {
    let elements = [
        "face 4, list uchar ushort vertex_indices",
        "note 1, list uchar char text",
        "vertex 4, double x, double y, double z, char flags",
    ];
    let mut file =
        header(if big_endian { "binary_big_endian" } else { "binary_little_endian" }, &elements).into_bytes();
    for face in FACES {
        file.push(3);
        file.extend(
            face.map(u16::from).map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).as_flattened(),
        );
    }
    file.extend(b"\x02hi");
    for corner in CORNERS {
        file.extend(
            corner.map(f64::from).map(if big_endian { f64::to_be_bytes } else { f64::to_le_bytes }).as_flattened(),
        );
        file.push(0);
    }
    file
}

#[test]
fn concave_faces_strips_and_edges_join_the_vertices() {
    let dart = primitive(header("ascii", &[VERTICES, FACE]) + DART + "4 1 2 3 0");
    assert_eq!(areas(&dart), [Vec3::Z * 2.0; 2]);
    let strips = primitive(
        header("ascii", &[VERTICES, "tristrips 1, list int int vertex_indices"]) + DART + "8 1 2 0 3 -1 0 1 2",
    );
    assert_eq!(areas(&strips), [Vec3::Z * 2.0; 3]);
    let edges = primitive(header("ascii", &[VERTICES, "edge 1, int vertex1, int vertex2"]) + DART + "1 3");
    assert_eq!((edges.topology(), &**edges.positions()), (Topology::Lines, &[[4.0, 0.0, 0.0], [0.0, 4.0, 0.0]][..]));
}

#[test]
fn a_cloud_has_its_colours_in_any_type() {
    for (kind, values) in [
        ("uchar", "255 51 0 51"),
        ("ushort", "65535 13107 0 13107"),
        ("float", "1 0.2 0 0.2"),
        ("ushort", "255 51 0 51"),
        ("uint", "65535 13107 0 13107"),
        ("int", "255 51 0 51"),
    ] {
        let vertex =
            format!("vertex 1, float x, float y, float z, {kind} red, {kind} green, {kind} blue, {kind} alpha");
        let scene = try_load(header("ascii", &[&vertex, "face 0"]) + "1 2 3 " + values).unwrap();
        let cloud = &scene.meshes()[0].primitives[0];
        assert_eq!(
            (cloud.topology(), cloud.is_lit(), scene[cloud.material()].alpha_mode),
            (Topology::Points, false, AlphaMode::Blend)
        );
        let close =
            cloud.colors().unwrap()[0].iter().zip([1.0, 0.033_105, 0.0, 0.2]).all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(close, "{kind}: {:?}", cloud.colors().unwrap()[0]);
    }
}

#[test]
fn a_face_s_colour_and_coordinates_hold_for_its_own_corners() {
    let faces = "face 2, list uchar int vertex_indices, uchar red, uchar green, uchar blue";
    let found = primitive(header("ascii", &[VERTICES, faces]) + DART + "3 0 1 2 255 0 0\n3 0 2 3 0 0 255");
    assert_eq!(
        at_corners(&found, found.colors().unwrap()),
        [[[1.0, 0.0, 0.0, 1.0]; 3], [[0.0, 0.0, 1.0, 1.0]; 3]].concat()
    );

    let header = header("ascii", &[VERTICES, &format!("{FACE}, list uchar float texcoord")]);
    let file =
        header.replace("element v", "comment TextureFile My Scan.png\nelement v") + DART + "3 0 1 2 6 0 0 1 0 0 0.25";
    let folder = folder_with(&[("m.ply", file.as_bytes()), ("My Scan.png", &rgb_png(1, 1, &[0; 3]))]);
    let scene = Scene::load(folder.path().join("m.ply")).unwrap();
    let found = &scene.meshes()[0].primitives[0];
    assert_eq!(at_corners(found, found.uvs(UvSet::First).unwrap()), [[0.0, 1.0], [1.0, 1.0], [0.0, 0.75]]);
    assert!(scene[found.material()].base_color_map.is_some());
}

#[test]
fn an_edge_has_its_own_colour() {
    let edges = "edge 2, int vertex1, int vertex2, uchar red, uchar green, uchar blue";
    let found = primitive(header("ascii", &[VERTICES, edges]) + DART + "0 1 255 0 0\n1 2 0 0 255");
    let expected = [[[1.0, 0.0, 0.0, 1.0]; 2], [[0.0, 0.0, 1.0, 1.0]; 2]].concat();
    assert_eq!((found.topology(), at_corners(&found, found.colors().unwrap())), (Topology::Lines, expected));
}

#[test]
fn points_that_a_depth_camera_missed_do_not_move_the_bounds() {
    let scene = try_load(header("ascii", &[VERTICES]) + "nan nan nan\n5 5 5\n-nan 0 inf\n6 7 8").unwrap();
    assert_eq!(scene.summary().bounds, Some([[5.0; 3], [6.0, 7.0, 8.0]]));
}

#[test]
fn a_cloud_that_lost_a_byte_keeps_its_other_points() {
    let vertex = "vertex 1000, float x, float y, float z, float nx, float ny, float nz";
    let mut file = header("binary_little_endian", &[vertex]).into_bytes();
    let start = file.len();
    file.extend((0..1000).flat_map(|x| [x as f32, 1.0, 2.0, 0.6, 0.0, 0.8]).flat_map(f32::to_le_bytes));
    file.remove(start + 500 * 24 + 5);
    let scene = try_load(file).unwrap();
    let expected = Vec::from_iter((0..1000).filter(|&x| x != 500).map(|x| [x as f32, 1.0, 2.0]));
    assert_eq!(**scene.meshes()[0].primitives[0].positions(), expected);
    assert_says(warnings(&scene), &["999 of 1000"]);
}

#[test]
fn faults_name_their_place() {
    let error = |elements: &[&str], body: &str| try_load(header("ascii", elements) + body).unwrap_err();
    assert_says(error(&[VERTICES, FACE], &format!("{DART}3 0 1 4")), &["face 0", "index 4 is out of range"]);
    assert_says(error(&[VERTICES], "0 0 0\n0 x 0"), &["vertex 1", "line 9", "\"x\""]);
    assert_says(error(&["vertex 999999999999, float x, float y, float z"], DART), &["vertex 4", "truncated"]);
    assert_says(try_load("ply\n*element face 1\nend_header").unwrap_err(), &["line 2", "not understood"]);
    assert_says(error(&["vertex 1, real x"], ""), &["line 4", "\"real\""]);
}

#[test]
fn faint_splats_are_left_out_and_compressed_ones_refused() {
    let file = |names: &[&str], body: &str| {
        let properties = String::from_iter(names.iter().map(|name| format!("property float {name}\n")));
        format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n{body}")
    };
    let splats = file(&["x", "y", "z", "f_dc_0", "f_dc_1", "f_dc_2", "opacity"], "1 2 3 0 0 0 -1\n90 0 0 0 0 0 -6");
    assert_eq!(try_load(splats).unwrap().bounds().unwrap().max.to_array(), [1.0, 2.0, 3.0]);
    assert_says(try_load(file(&["packed_position"], "1\n2")).unwrap_err(), &["compressed splat"]);
}
