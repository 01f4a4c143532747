//! OBJ geometry.

use std::f32::consts::FRAC_1_SQRT_2;

use tegula_scene::glam::Vec3;
use tegula_scene::{Topology, UvSet};

use super::{CORNERS, FACES, areas, at_corners, primitive, try_load};
use crate::assert_says;
use crate::gltf::{corner_positions, warnings};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

pub(super) fn tetrahedron() -> String {
    let vertices = CORNERS.map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    vertices.concat() + &FACES.map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)).concat()
}

#[test]
fn negative_indices_count_back_from_their_own_line() {
    let found = primitive(format!("{TRIANGLE}f -3 -2 \\\n -1 # first\nv 5 5 5\nf -1 1 -2"));
    assert_eq!(corner_positions(&found)[2..], [[0.0, 1.0, 0.0], [5.0; 3], [0.0; 3], [0.0, 1.0, 0.0]]);
}

#[test]
fn corners_share_a_vertex_where_all_three_indices_agree() {
    let found = primitive(format!("{TRIANGLE}vt 0 0.25\nvt 1\nvn 0 0 2\nf 1/1/1 2/1/1 3/1/1\nf 1/1/1 2/2/1 3/1/1"));
    assert_eq!((found.vertex_count(), found.normals()[0]), (4, [0.0, 0.0, 1.0]));
    assert_eq!(at_corners(&found, found.uvs(UvSet::First).unwrap())[3..5], [[0.0, 0.75], [1.0, 1.0]]);
}

#[test]
fn a_concave_polygon_is_covered_exactly_from_any_corner_in_any_plane() {
    let outline = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [2, 1], [1, 1], [1, 3], [0, 3]];
    for (start, axis, reversed) in (0..9).flat_map(|start| (0..6).map(move |case| (start, case % 3, case < 3))) {
        let vertices = outline.map(|[u, v]| {
            let mut position = [7, u, v];
            position.rotate_right(axis);
            format!("v {} {} {}\n", position[0], position[1], position[2])
        });
        let corners = (0..9).map(|step| format!(" {}", (start + if reversed { 9 - step } else { step }) % 9 + 1));
        let areas = areas(&primitive(format!("{}f{}", vertices.concat(), String::from_iter(corners))));
        let facing = if reversed { -1.0 } else { 1.0 };
        assert!(areas.iter().all(|area| area[axis] * facing >= 0.0));
        assert_eq!(areas.iter().sum::<Vec3>(), Vec3::AXES[axis] * facing * 7.0);
    }
}

#[test]
fn a_warped_polygon_leaves_no_hole() {
    let mut random = fastrand::Rng::with_seed(5);
    for count in [4, 5, 6].repeat(100) {
        let vertices = (0..count).map(|_| format!("v {} {} {}\n", random.f32(), random.f32(), random.f32()));
        let file = String::from_iter(vertices) + &"f 1 2 3 4 5 6"[..1 + 2 * count];
        assert_eq!(primitive(file).triangle_count(), count - 2);
    }
}

#[test]
fn a_smoothing_group_shares_normals_across_its_edges() {
    let normal_on_edge = |groups: [&str; 2]| {
        let found = primitive(format!("{TRIANGLE}v 0 0 1\ns {}\nf 1 2 3\ns {}\nf 1 4 2", groups[0], groups[1]));
        Vec3::from(at_corners(&found, found.normals())[0])
    };
    assert!(normal_on_edge(["1", "1"]).abs_diff_eq(Vec3::new(0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2), 1e-6));
    assert_eq!([["1", "2"], ["off", "1"], ["0", "0"]].map(normal_on_edge), [Vec3::Z; 3]);
}

#[test]
fn vertex_colours_are_srgb_in_either_range() {
    for color in ["1 0.2 0", "255 51 0"] {
        let found = primitive(format!("v 0 0 0\nv 1 0 0 {color}\nv 0 1 0 1\nf 1 2 3"));
        let [before, [r, g, b, alpha], after] = found.colors().unwrap()[..] else { panic!() };
        assert_eq!((before, after, [r, b, alpha]), ([1.0; 4], [1.0; 4], [1.0, 0.0, 1.0]));
        assert!((g - 0.033_105).abs() < 1e-6);
    }
}

#[test]
fn objects_and_groups_become_named_nodes_with_a_primitive_for_each_kind() {
    let scene = try_load(format!("{TRIANGLE}o left wing\nf 1 2 3\ng wire\nl 1 2 3\np 1 2\ng\nf 3 2 1")).unwrap();
    assert_eq!(Vec::from_iter(scene.nodes().iter().flat_map(|node| node.name.as_deref())), ["left wing", "wire"]);
    let primitives = scene.meshes().iter().flat_map(|mesh| &mesh.primitives);
    let kinds = Vec::from_iter(primitives.map(|part| (part.topology(), part.indices().len())));
    assert_eq!(kinds, [(Topology::Triangles, 6), (Topology::Lines, 4), (Topology::Points, 2)]);
}

#[test]
fn vertices_alone_are_a_cloud() {
    let cloud = primitive("vn 0 1 0\nv 1 2 3\nvn 1 0 0\nv 4 5 6");
    assert_eq!((cloud.topology(), &**cloud.normals()), (Topology::Points, &[[0.0, 1.0, 0.0], [1.0, 0.0, 0.0]][..]));
}

#[test]
fn faults_name_their_line() {
    for (face, cause) in
        [("f 1 2 4", "vertex 4 is out of range"), ("f 0 1 2", "\"0\""), ("f 1 2 -4", "\"-4\""), ("f 1 2 x", "\"x\"")]
    {
        assert_says(try_load(format!("{TRIANGLE}{face}")).unwrap_err(), &["line 4", cause]);
    }
    for line in ["f 1/1/1 2/2/2 3/3/3", "f 1 2", "v 1 two 3", "v\u{a0}1 2 3"] {
        assert_says(warnings(&try_load(format!("{TRIANGLE}{line}\nf 1 2 3")).unwrap()), &["line 4"]);
    }
}

#[test]
fn a_file_of_100_000_groups_loads() {
    let group = |x: u32| format!("g {x}\nv {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf -1 -2 -3\n");
    let scene = try_load(String::from_iter((0..100_000).map(group))).unwrap();
    assert_eq!((scene.instance_count(), scene.find_node("99999").unwrap().index()), (100_000, 99_999));
}

#[test]
fn bare_geometry_is_grey_and_vertex_colours_are_not_darkened() {
    let scene = try_load(format!("{TRIANGLE}p 1\n")).unwrap();
    assert_eq!(scene[scene.meshes()[0].primitives[0].material()].base_color.x, 0.25);
    let scene = try_load("v 0 0 0 1 0 0\nv 1 0 0\no red\np 1\no bare\np 2").unwrap();
    let factors = scene.meshes().iter().map(|mesh| scene[mesh.primitives[0].material()].base_color.x);
    assert_eq!(Vec::from_iter(factors), [1.0, 0.25]);
}
