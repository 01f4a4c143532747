//! OFF.

use tegula_scene::LoadErrorKind::{Invalid, Unsupported};
use tegula_scene::{AlphaMode, Scene, Topology, UvSet};

use super::{area, assert_bounds, assert_fails, drawn, load, warnings};
use crate::{assert_says, folder_with};

/// An arrowhead, which is concave, in red.
pub(super) const SAMPLE: &str = "# An arrowhead\nOFF\n5 1 0\n0 0 0\n1 1 0\n2 0 0\n2 2 0\n0 2 0\n5 0 1 2 3 4 255 0 0\n";

#[test]
fn a_concave_face_keeps_its_area_and_colour() {
    let scene = load(SAMPLE);
    let (primitive, material) = drawn(&scene)[0];
    assert_eq!((area(primitive), primitive.colors().unwrap()[0]), (3.0, [1.0, 0.0, 0.0, 1.0]));
    assert!(material.double_sided && scene.warnings().is_empty());
}

#[test]
fn the_counts_may_follow_the_keyword_or_stand_without_it() {
    for header in ["OFF3 1 0", "OFF 3 1 3", "OFF\n\n# counts\n3 1", "nOFF\n3\n3 1 0", "3 1 0"] {
        let file = format!("{header}\n0 0 0\n1,5 0 0 # a comment\n0 1 0\n3 0 1 2");
        let scene = Scene::load(folder_with(&[("a.off", file.as_bytes())]).path().join("a.off")).unwrap();
        assert_bounds(&scene, [0.0; 3], [1.5, 1.0, 0.0]);
    }
}

#[test]
fn the_letters_of_the_keyword_give_each_vertex_its_attributes() {
    let rest = "2 0 1 0 0 1 0 0.5 0.25 0.75";
    let scene = load(format!("STCN4OFF\n3 1 0\n0 0 0 {rest}\n2 0 0 {rest}\n0 2 0 {rest}\n3 0 1 2\n"));
    let (primitive, material) = drawn(&scene)[0];
    assert_bounds(&scene, [0.0; 3], [1.0, 1.0, 0.0]);
    assert_eq!(primitive.normals()[0], [0.0, 1.0, 0.0]);
    assert_eq!((primitive.colors().unwrap()[0], material.alpha_mode), ([0.0, 1.0, 0.0, 0.5], AlphaMode::Blend));
    assert_eq!(primitive.uvs(UvSet::First).unwrap()[0], [0.25, 0.25]);
}

#[test]
fn short_faces_are_lines_and_points_and_no_faces_are_a_cloud() {
    let topologies = |scene: &Scene| Vec::from_iter(drawn(scene).iter().map(|(primitive, _)| primitive.topology()));
    let scene = load("OFF\n2 2 0\n0 0 0\n1 0 0\n2 0 1\n1 0 7\n");
    assert_eq!(topologies(&scene), [Topology::Lines, Topology::Points]);
    assert_says(warnings(&scene), &["colour map"]);
    assert_eq!(topologies(&load("OFF\n2 0 0\n0 0 0\n1 0 0\n")), [Topology::Points]);
}

#[test]
fn a_mesh_far_from_the_origin_keeps_its_shape() {
    let scene = load("OFF\n3 1 0\n500000.001 4000000 0\n500000.002 4000000 0\n500000.001 4000000.001 0\n3 0 1 2");
    assert_bounds(&scene, [500_000.001, 4e6, 0.0], [500_000.002, 4_000_000.001, 0.0]);
}

#[test]
fn an_error_names_its_line_and_cause() {
    assert_fails(SAMPLE.replace("3 4 255", "3 5 255"), Invalid, &["line 9", "index 5", "5 vertices"]);
    assert_fails(SAMPLE.replace("1 1 0", "1 x 0"), Invalid, &["line 5", "\"x\""]);
    assert_fails(SAMPLE.replace("5 1 0", "5 2 0"), Invalid, &["ends before", "faces"]);
    assert_fails(SAMPLE.replace("5 1 0", "999999999999 1 0"), Invalid, &["too short", "999999999999"]);
    assert_fails("OFF BINARY\n\0\0\0\x03", Unsupported, &["binary OFF"]);
}
