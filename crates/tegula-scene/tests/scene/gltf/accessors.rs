//! Accessor layouts and topologies.

use bytemuck::cast_slice;
use serde_json::json;
use tegula_scene::{LoadOptions, Scene, UvSet};

use super::{Model, TRIANGLE, corner_positions, warnings};
use crate::assert_says;

#[test]
fn each_component_type_reads_raw_and_normalized() {
    type Uv = [f32; 2];
    let cases: [(u32, &[u8], Uv, Uv); 5] = [
        (5120, cast_slice(&[-128i8, 127]), [-128.0, 127.0], [-1.0, 1.0]),
        (5121, &[51, 255], [51.0, 255.0], [0.2, 1.0]),
        (5122, cast_slice(&[-32767i16, 32767]), [-32767.0, 32767.0], [-1.0, 1.0]),
        (5123, cast_slice(&[13107u16, 65535]), [13107.0, 65535.0], [0.2, 1.0]),
        (5126, cast_slice(&[-2.5f32, 7.0]), [-2.5, 7.0], [-2.5, 7.0]),
    ];
    for (component, element, raw, normalized) in cases {
        for (flag, expected) in [(false, raw), (true, normalized)] {
            let mut model = Model::triangle();
            let accessor = json!({"componentType": component, "normalized": flag, "type": "VEC2", "count": 3});
            let accessor = model.accessor(&element.repeat(3), accessor);
            model.attribute("TEXCOORD_1", accessor);
            assert_eq!(**model.load_primitive().uvs(UvSet::Second).unwrap(), [expected; 3], "{component}");
        }
    }
}

#[test]
fn interleaved_elements_need_no_padding_after_the_last() {
    let mut model = Model::triangle();
    let data: [i16; 12] = [99, 1, 2, 3, 99, 4, 5, 6, 99, 7, 8, 0];
    let accessor = json!({"componentType": 5122, "type": "VEC3", "count": 3, "byteOffset": 2});
    let accessor = model.accessor(cast_slice(&data), accessor);
    model.json["bufferViews"][1]["byteStride"] = 8.into();
    model.attribute("POSITION", accessor);
    assert_eq!(**model.load_primitive().positions(), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 0.0]]);
}

#[test]
fn sparse_values_replace_stored_elements_or_zeros() {
    let mut model = Model::triangle();
    let (indices, values) = (model.view(cast_slice(&[9u16, 2])), model.view(cast_slice(&[5.0f32, 6.0, 7.0])));
    model.json["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": {"bufferView": indices, "byteOffset": 2, "componentType": 5123},
        "values": {"bufferView": values},
    });
    assert_eq!(**model.load_primitive().positions(), [TRIANGLE[0], TRIANGLE[1], [5.0, 6.0, 7.0]]);
    model.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    assert_eq!(**model.load_primitive().positions(), [[0.0; 3], [0.0; 3], [5.0, 6.0, 7.0]]);
    model.json["accessors"][0]["sparse"]["indices"]["byteOffset"] = 0.into();
    assert_says(model.try_load().unwrap_err(), &["accessor 0", "sparse", "index 9"]);
}

#[test]
fn indices_of_each_width_keep_their_order() {
    let widths: [(u32, &[u8]); 3] =
        [(5121, &[2, 0, 1]), (5123, cast_slice(&[2u16, 0, 1])), (5125, cast_slice(&[2u32, 0, 1]))];
    for (component, bytes) in widths {
        let mut model = Model::triangle();
        let accessor = model.accessor(bytes, json!({"componentType": component, "type": "SCALAR", "count": 3.0}));
        model.primitive()["indices"] = accessor.into();
        assert_eq!(**model.load_primitive().indices(), [2, 0, 1]);
    }
}

#[test]
fn strips_and_fans_follow_the_order_of_the_specification() {
    let positions = [0.0, 1.0, 2.0, 3.0, 4.0].map(|x| [x, x * x, 0.0]);
    for (mode, expected) in [(5, [0, 1, 2, 1, 3, 2, 2, 3, 4]), (6, [1, 2, 0, 2, 3, 0, 3, 4, 0])] {
        let mut model = Model::triangle().with_floats("POSITION", &positions);
        model.primitive()["mode"] = mode.into();
        assert_eq!(corner_positions(&model.load_primitive()), expected.map(|index| positions[index]));
    }
}

#[test]
fn rgb_colours_are_opaque() {
    let model = Model::triangle().with_floats("COLOR_0", &[[0.1, 0.2, 0.3]; 3]);
    assert_eq!(**model.load_primitive().colors().unwrap(), [[0.1, 0.2, 0.3, 1.0]; 3]);
}

#[test]
fn primitives_that_share_an_accessor_share_its_array() {
    let mut model = Model::triangle();
    let primitive = model.primitive().clone();
    model.json["meshes"][0]["primitives"] = json!([primitive, primitive]);
    let scene = model.load();
    let primitives = &scene.meshes()[0].primitives;
    assert!(primitives[0].positions().ptr_eq(primitives[1].positions()));
}

#[test]
fn a_triangle_with_an_infinite_corner_collapses_and_the_next_keeps_its_number() {
    let mut model =
        Model::triangle().with_floats("POSITION", &[[f32::INFINITY; 3], TRIANGLE[0], TRIANGLE[1], TRIANGLE[2]]);
    model.indices(&[0, 1, 2, 1, 2, 3]);
    assert_eq!(corner_positions(&model.load_primitive()), [[TRIANGLE[0]; 3], TRIANGLE].concat());
    assert_says(warnings(&model.load()), &["mesh 0", "positions", "not finite"]);
}

#[test]
fn small_miscounts_are_mended_with_a_warning() {
    let mut model = Model::triangle().with_floats("NORMAL", &[[1.0, 0.0, 0.0]]).with_floats("COLOR_0", &[[0.5; 4]; 4]);
    model.indices(&[0, 1, 2, 0]);
    let primitive = model.load_primitive();
    assert_eq!((primitive.triangle_count(), primitive.colors().unwrap().len()), (1, 3));
    assert_eq!(primitive.normals()[0], [0.0, 0.0, 1.0]);
    assert_says(warnings(&model.load()), &["NORMAL has 1", "COLOR_0 has 4", "whole triangle"]);
}

#[test]
fn equal_accessors_are_decoded_and_paid_for_once() {
    let mut model = Model::triangle().with_floats("POSITION", &[[1.0; 3]; 10_000]);
    model.indices(&[0, 1, 2]);
    let accessor = model.json["accessors"][1].clone();
    for _ in 0..20 {
        let mut primitive = model.primitive().clone();
        primitive["attributes"]["POSITION"] = model.add("accessors", accessor.clone()).into();
        model.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
    }
    let scene = Scene::from_bytes(model.glb(), &LoadOptions::new().with_max_memory(200_000)).unwrap();
    assert_eq!(scene.summary().triangles, 21);
}
