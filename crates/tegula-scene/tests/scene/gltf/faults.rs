//! Broken files, and content that is not drawn.

use serde_json::{Value, json};
use tegula_scene::{LoadErrorKind, LoadOptions, Scene};

use super::{Model, red_png, warnings};
use crate::{assert_says, with_damage};

/// The triangle with one property set; `path` is separated by slashes.
fn with(path: &str, value: Value) -> Model {
    let mut model = Model::triangle();
    *path.split('/').fold(&mut model.json, |json, key| match key.parse::<usize>() {
        Ok(index) => &mut json[index],
        Err(_) => &mut json[key],
    }) = value;
    model
}

#[test]
fn each_error_names_its_cause() {
    let cases = [
        ("nodes/0/mesh", json!(4), "node 0: mesh 4 is out of range"),
        ("nodes/0/children", json!([4]), "node 4 is out of range"),
        ("nodes/0/children", json!([0]), "cycle: node 0"),
        ("nodes/0/scale", json!("big"), "nodes[0].scale"),
        ("scenes/0/nodes", json!([4]), "node 4 is out of range"),
        ("meshes/0/primitives/0/material", json!(0), "material 0 is out of range"),
        ("meshes/0/primitives/0/mode", json!(9), "9 is not a primitive mode"),
        ("accessors/0/count", json!(4), "accessor 0: 4 elements"),
        ("accessors/0/count", json!(u64::MAX), "reach past"),
        ("accessors/0/byteOffset", json!(u64::MAX), "reach past"),
        ("accessors/0/componentType", json!(5), "5 is not a component type"),
        ("accessors/0/type", json!("VEC2"), "POSITION: accessor 0: the type is \"VEC2\", but must be VEC3"),
        ("bufferViews/0/byteStride", json!(4), "stride of 4"),
        ("bufferViews/0/byteLength", json!(400), "reaches past the 36 bytes of buffer 0"),
        ("buffers/0/uri", json!("data:;base64,*"), "not valid base64"),
        ("asset/version", json!("1.0"), "glTF 1.0"),
        ("asset/minVersion", json!("2.1"), "glTF 2.1"),
        ("extensionsRequired", json!(["KHR_texture_transform", "ACME_magic"]), "required extension ACME_magic"),
    ];
    for (path, value, cause) in cases {
        assert_says(with(path, value).try_load().unwrap_err(), &[cause]);
    }
    let mut model = Model::triangle();
    model.indices(&[0, 1, 3]);
    assert_says(model.try_load().unwrap_err(), &["mesh 0, primitive 0", "index 3 is out of range"]);
}

#[test]
fn absurd_counts_are_refused_before_they_are_allocated() {
    let unbacked = |count: u64| with("accessors/0", json!({"componentType": 5126, "type": "VEC3", "count": count}));
    assert_eq!(unbacked(3 << 40).try_load().unwrap_err().kind(), LoadErrorKind::TooLarge);

    let mut repeated = unbacked(999_999);
    repeated.json["meshes"][0]["primitives"] = vec![repeated.primitive().clone(); 10_000].into();
    assert_eq!(repeated.try_load().unwrap_err().kind(), LoadErrorKind::TooLarge);
}

#[test]
fn an_unknown_optional_extension_is_named_in_a_warning() {
    assert_says(warnings(&with("extensionsUsed", json!(["ACME_magic"])).load()), &["ACME_magic"]);
}

#[test]
fn warnings_are_few_and_hold_no_control_characters() {
    let names: Vec<_> = (0..1000).map(|number| format!("\u{1b}[2J{number}")).collect();
    let scene = with("extensionsUsed", names.into()).load();
    assert_eq!(scene.warnings().len(), 101);
    assert_says(&scene.warnings()[100], &["900 more"]);
    assert!(!scene.summary().to_string().contains('\u{1b}'));
}

#[test]
fn a_truncated_file_fails_and_a_damaged_one_fails_or_is_valid() {
    let mut model = Model::triangle().with_embedded_image(json!({"normalTexture": {"index": 0}}), &red_png());
    model.indices(&[0, 1, 2]);
    let sparse = json!({"count": 1, "indices": {"bufferView": 3, "componentType": 5121}, "values": {"bufferView": 0}});
    model.json["accessors"][0]["sparse"] = sparse;
    let glb = model.glb();
    let mut survivors = 0;
    with_damage(&glb, |bytes| {
        let Ok(scene) = Scene::from_bytes(bytes, &LoadOptions::new()) else { return };
        assert_eq!(bytes.len(), glb.len());
        survivors += 1;
        crate::assert_valid(&scene);
    });
    assert!(survivors > 100, "only {survivors} damaged files got past the parser");
}

#[test]
fn what_a_mesh_can_do_without_is_left_out_with_a_warning() {
    let mut model = Model::triangle()
        .with_embedded_image(json!({"normalTexture": {"index": 0}}), &red_png())
        .with_floats("NORMAL", &[[0.0, 0.0, 1.0]; 3])
        .with_floats("TANGENT", &[[0.0, 1.0, 0.0]; 3]);
    model.primitive()["targets"] = json!([{"NORMAL": model.floats(&[[0.0; 4]; 3])}]);
    let instancing = json!({"attributes": {"TRANSLATION": 0, "_COLOR_0": 0}});
    let extensions = json!({"KHR_lights_punctual": {"light": 5}, "EXT_mesh_gpu_instancing": instancing});
    model.json["nodes"][0] = json!({"mesh": 0, "camera": 4, "extensions": extensions});
    assert_eq!(model.load_primitive().tangents().unwrap()[0][..3], [1.0, 0.0, 0.0]);
    let subjects = ["TANGENT is left", "NORMAL of morph target 0 is left", "camera 4", "light 5", "colours of its"];
    assert_says(warnings(&model.load()), &subjects);
}

#[test]
fn a_name_cannot_reorder_a_line_of_text() {
    let summary = with("asset/generator", json!("a\u{202e}b\u{2028}")).load().summary().to_string();
    assert_says(summary, &[r"a\u{202e}b\u{2028}"]);
}

#[test]
fn the_memory_limit_counts_what_a_renderer_copies() {
    let fits = |model: &Model| match Scene::from_bytes(model.glb(), &LoadOptions::new().with_max_memory(8 << 20)) {
        Ok(_) => true,
        Err(error) => {
            assert_says(error, &["renderer's copies", "--max-memory"]);
            false
        }
    };
    let mut crowd = Model::triangle().with_floats("POSITION", &super::TRIANGLE.repeat(1000));
    crowd.json["nodes"] = vec![json!({"mesh": 0}); 500].into();
    crowd.json["scenes"][0]["nodes"] = (0..500).collect();
    assert!(fits(&crowd));
    crowd.primitive()["targets"] = json!([{"POSITION": 1}]);
    assert!(!fits(&crowd));

    let mut forest = Model::triangle();
    let places = forest.floats(&[[0.0; 3]; 1000]);
    forest.json["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": places}}});
    assert!(fits(&forest));
    forest.json["meshes"][0]["primitives"] = vec![forest.primitive().clone(); 100].into();
    assert!(!fits(&forest));
}
