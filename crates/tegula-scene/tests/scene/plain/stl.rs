//! STL.

use super::{CORNERS, FACES, primitive, try_load};
use crate::assert_says;
use crate::gltf::warnings;

/// Its stored normals are wrong, as those of many files are.
pub(super) fn text_tetrahedron() -> String {
    let vertex = |index: u8| CORNERS[usize::from(index)].map(|value| format!(" {value:e}")).concat();
    let loops = FACES.map(|face| face.map(|index| format!("vertex{}\n", vertex(index))).concat());
    let facets = loops.map(|vertices| format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n"));
    format!("solid vertex model\n{}endsolid vertex model\n", facets.concat())
}

pub(super) fn binary_tetrahedron(header: &[u8], spare: u16) -> Vec<u8> {
    let mut file = header.to_vec();
    file.resize(80, b' ');
    file.extend(4u32.to_le_bytes());
    for face in FACES {
        file.extend([0; 12]);
        file.extend(face.iter().flat_map(|&index| CORNERS[usize::from(index)]).flat_map(f32::to_le_bytes));
        file.extend(spare.to_le_bytes());
    }
    file
}

#[test]
fn each_solid_is_a_node_in_any_case_and_layout() {
    let text = text_tetrahedron();
    let one_line = text.replace(" vertex model", "").replace('\n', " ");
    let scene = try_load(format!("{text}solid empty\nendsolid\n{}{one_line}", text.to_uppercase())).unwrap();
    let names = Vec::from_iter(scene.nodes().iter().map(|node| node.name.as_deref()));
    assert_eq!((names, scene.summary().triangles), (vec![Some("vertex model"), Some("VERTEX MODEL"), None], 12));
}

#[test]
fn each_convention_for_colours_is_read() {
    let color = |header: &[u8], spare| primitive(binary_tetrahedron(header, spare)).colors().map(|colors| colors[0]);
    assert_eq!(color(b"", 0x8000 | 31), Some([0.0, 0.0, 1.0, 1.0]));
    assert_eq!(color(b"", 31), None);
    assert_eq!(color(b"COLOR=\0\xff\0\xff", 31), Some([1.0, 0.0, 0.0, 1.0]));
    assert_eq!(color(b"COLOR=\0\xff\0\xff", 0x8000), Some([0.0, 1.0, 0.0, 1.0]));
    let meshlab = b"COLOR=\x7f\x7f\x7f MATERIAL=\x7f\x7f\x7f ";
    assert_eq!([color(meshlab, 0x8000 | 31), color(meshlab, 0)], [Some([1.0, 0.0, 0.0, 1.0]), None]);
}

#[test]
fn a_count_that_is_left_blank_is_mended_and_a_truncated_file_fails() {
    let mut file = binary_tetrahedron(b"solid", 0);
    assert_says(try_load(&file[..200]).unwrap_err(), &["truncated", "2 of 4"]);
    file[80] = 0;
    let scene = try_load(file).unwrap();
    assert_eq!(scene.summary().triangles, 4);
    assert_says(warnings(&scene), &["counts 0"]);
    assert_says(try_load("solid\nfacet\nouter loop\nvertex 0 0 0\n").unwrap_err(), &["truncated"]);
    assert_says(try_load("solid\nfacet\nouter loop\nvertex 0 0").unwrap_err(), &["line 4", "three numbers"]);
}

#[test]
fn facets_that_are_all_black_have_no_colour() {
    assert!(primitive(binary_tetrahedron(b"", 0x8000)).colors().is_none());
    assert!(primitive(binary_tetrahedron(b"COLOR=\0\0\0\xff", 0x8000)).colors().is_none());
    let mut one_is_blue = binary_tetrahedron(b"", 0x8000);
    one_is_blue[84 + 48] = 31;
    assert_eq!(primitive(one_is_blue).colors().unwrap()[3], [0.0, 0.0, 0.0, 1.0]);
}
