//! Scenes, transforms, instancing, lights and cameras.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use serde_json::json;
use tegula_scene::glam::{DVec3, Vec3};
use tegula_scene::{LightKind, LoadErrorKind, LoadOptions, Projection, Scene};

use super::{Model, warnings};
use crate::assert_says;

/// A quarter turn about Y, which takes +X to -Z and -Z to -X.
const QUARTER_TURN: [f32; 4] = [0.0, FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2];

#[track_caller]
fn assert_unit_x_lands_at(scene: &Scene, expected: &[[f64; 3]]) {
    let found: Vec<_> = scene.instances().map(|instance| instance.world_from_mesh.transform_point3(DVec3::X)).collect();
    let close = found.iter().zip(expected).all(|(found, &expected)| found.abs_diff_eq(expected.into(), 1e-6));
    assert!(close && found.len() == expected.len(), "{found:?}");
}

#[test]
fn parts_and_matrices_compose_from_the_root_down() {
    let mut model = Model::triangle();
    model.json["scenes"][0]["nodes"] = json!([1]);
    model.json["nodes"] = json!([
        {"mesh": 0, "translation": [0, 0, 1], "rotation": QUARTER_TURN, "scale": [3, 1, 1]},
        {"children": [0], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -2, 0, 10_000_000.25, 0, 0, 1]},
    ]);
    let scene = model.load();
    assert_unit_x_lands_at(&scene, &[[10_000_000.25, 0.0, 4.0]]);
    let instance = scene.instances().next().unwrap();
    assert!(instance.is_mirrored());
    assert_eq!(scene[instance.node].source_index, Some(0));
}

#[test]
fn instance_transforms_apply_before_the_node() {
    let mut model = Model::triangle();
    let attributes = json!({
        "TRANSLATION": model.floats(&[[0.0, 1.0, 0.0], [0.0, 2.0, 0.0]]),
        "ROTATION": model.floats(&[[0.0, 0.0, 0.0, 1.0], QUARTER_TURN]),
        "SCALE": model.floats(&[[1.0; 3], [3.0, 1.0, 1.0]]),
    });
    model.json["nodes"][0] =
        json!({"mesh": 0, "scale": [2, 2, 2], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}});
    assert_unit_x_lands_at(&model.load(), &[[2.0, 2.0, 0.0], [0.0, 4.0, -6.0]]);
    model.json["accessors"][3]["count"] = 1.into();
    assert_says(model.try_load().unwrap_err(), &["node 0", "differ in count"]);
}

#[test]
fn only_the_chosen_scene_is_read() {
    let mut model = Model::triangle();
    model.json["meshes"] = json!([model.json["meshes"][0], {"primitives": [{"attributes": {"POSITION": 99}}]}]);
    model.json["nodes"] = json!([{"mesh": 1}, {"mesh": 0}]);
    model.json["scenes"] = json!([{"nodes": [0]}, {"nodes": [1]}, {}]);
    model.json["scene"] = 1.into();
    let load = |scene| Scene::from_bytes(model.glb(), &LoadOptions::new().with_scene(scene));
    assert_eq!(model.load().instance_count(), 1);
    assert_eq!(load(2).unwrap().instance_count(), 0);
    assert_says(load(0).unwrap_err(), &["accessor 99"]);
    assert_says(load(3).unwrap_err(), &["scene 3", "the file has 3"]);
}

#[test]
fn a_file_without_scenes_or_nodes_shows_what_it_has() {
    let mut model = Model::triangle();
    for list in ["scenes", "nodes"] {
        model.json.as_object_mut().unwrap().remove(list);
        assert_eq!(model.load().instance_count(), 1);
    }
}

#[test]
fn a_chain_of_100_000_nodes_loads() {
    let mut model = Model::triangle();
    let links = (1..100_000).map(|next| json!({"children": [next], "translation": [1, 0, 0]}));
    model.json["nodes"] = links.chain([json!({"mesh": 0})]).collect();
    assert_unit_x_lands_at(&model.load(), &[[100_000.0, 0.0, 0.0]]);
}

#[test]
fn a_shared_node_is_copied_but_not_without_end() {
    let mut model = Model::triangle();
    let doubling = |levels| (1..=levels).map(|next| json!({"children": [next, next]})).chain([json!({"mesh": 0})]);
    model.json["nodes"] = doubling(2).collect();
    assert_eq!(model.load().instance_count(), 4);
    assert_says(warnings(&model.load()), &["node 1", "more than once"]);
    model.json["nodes"] = doubling(64).collect();
    assert_eq!(model.try_load().unwrap_err().kind(), LoadErrorKind::TooLarge);
}

#[test]
fn lights_follow_their_nodes_and_ignore_scale() {
    let mut model = Model::triangle();
    let lights =
        json!([{"type": "spot", "spot": {}, "color": [1, 0, 0], "intensity": 5, "range": 2}, {"type": "area"}]);
    model.json["extensions"] = json!({"KHR_lights_punctual": {"lights": lights}});
    let uses = |light| json!({"KHR_lights_punctual": {"light": light}});
    model.json["nodes"] = json!([
        {"translation": [1, 2, 3], "rotation": QUARTER_TURN, "scale": [9, 9, 9],
         "extensions": uses(0), "children": [1]},
        {"extensions": uses(1)},
    ]);
    let scene = model.load();
    let [spot] = Vec::from_iter(scene.lights())[..] else { panic!("expected one light") };
    assert_eq!(spot.kind, LightKind::Spot { inner_angle: 0.0, outer_angle: FRAC_PI_4 });
    assert_eq!((spot.position, spot.color, spot.intensity), (DVec3::new(1.0, 2.0, 3.0), Vec3::X, 5.0));
    assert!(spot.direction.abs_diff_eq(Vec3::NEG_X, 1e-6) && spot.range == Some(2.0));
    assert_says(warnings(&scene), &["light 1", "area"]);
}

#[test]
fn cameras_keep_the_order_of_the_file() {
    let mut model = Model::triangle();
    model.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}},
        {"type": "orthographic", "name": "Plan", "orthographic": {"xmag": 2, "ymag": 1, "znear": 0, "zfar": 9}},
    ]);
    model.json["nodes"] = json!([
        {"camera": 1, "children": [1], "translation": [0, 5, 0]},
        {"camera": 0, "name": "Side", "rotation": QUARTER_TURN, "scale": [4, 4, 4]},
    ]);
    let cameras: Vec<_> = model.load().cameras().collect();
    assert_eq!(
        cameras[0].projection,
        Projection::Perspective { fov_y: 0.5, aspect_ratio: None, near: 0.25, far: None }
    );
    assert_eq!(cameras[1].projection, Projection::Orthographic { width: 4.0, height: 2.0, near: 0.0, far: 9.0 });
    assert!(cameras[0].forward.abs_diff_eq(DVec3::NEG_X, 1e-6) && cameras[0].up.abs_diff_eq(DVec3::Y, 1e-6));
    assert_eq!(cameras[0].eye, DVec3::Y * 5.0);
    assert_eq!(model.load().summary().cameras, [Some("Side".into()), Some("Plan".into())]);
}

#[test]
fn the_summary_counts_shared_meshes_once_and_instances_each() {
    let mut model = Model::triangle();
    model.json["nodes"] = json!([{"mesh": 0, "children": [1]}, {"mesh": 0, "translation": [0, 0, 2]}]);
    let summary = serde_json::to_value(model.load().summary()).unwrap();
    assert_eq!([&summary["triangles"], &summary["instances"], &summary["instanced_triangles"]], [1, 2, 2]);
    assert_eq!(summary["bounds"], json!([[0.0, 0.0, 0.0], [1.0, 1.0, 2.0]]));
}

#[test]
fn a_hidden_node_hides_the_meshes_and_lights_below_it_but_no_camera() {
    let mut model = Model::triangle();
    let node = |visible: bool, children: &[usize]| {
        let extensions = json!({"KHR_node_visibility": {"visible": visible}, "KHR_lights_punctual": {"light": 0}});
        json!({"mesh": 0, "camera": 0, "children": children, "extensions": extensions})
    };
    model.json["nodes"] = json!([node(true, &[1]), node(false, &[2]), node(true, &[])]);
    model.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    model.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}});
    model.json["extensionsRequired"] = json!(["KHR_node_visibility"]);
    let summary = model.load().summary();
    assert_eq!((summary.nodes, summary.instances, summary.lights, summary.cameras.len()), (3, 1, 1, 3));
}
