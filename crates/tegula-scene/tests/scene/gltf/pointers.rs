//! `KHR_animation_pointer` to what a plain channel cannot animate.

use serde_json::json;
use tegula_scene::glam::{Vec2, Vec3, Vec4};
use tegula_scene::{AnimationId, LightKind, Material, NodeId, Projection, Scene};

use super::{Model, TRIANGLE, red_png, warnings};

impl Model {
    /// Adds to the first animation a channel that goes from one value to another in two seconds.
    fn point<const N: usize>(&mut self, pointer: &str, from: [f32; N], to: [f32; N]) {
        let (input, output) = (self.floats(&[[0.0], [2.0]]), self.floats(&[from, to]));
        if self.json["animations"].is_null() {
            self.json["animations"] = json!([{"channels": [], "samplers": []}]);
        }
        let samplers = self.json["animations"][0]["samplers"].as_array_mut().unwrap();
        samplers.push(json!({"input": input, "output": output}));
        let target = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
        let channel = json!({"sampler": samplers.len() - 1, "target": target});
        self.json["animations"][0]["channels"].as_array_mut().unwrap().push(channel);
    }

    fn with_light(mut self, node: usize) -> Self {
        let light = json!({"type": "spot", "intensity": 3, "spot": {"innerConeAngle": 0.5}});
        self.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
        self.json["nodes"][node]["extensions"]["KHR_lights_punctual"] = json!({"light": 0});
        self
    }
}

fn posed(model: &Model, seconds: f64) -> Scene {
    let mut scene = model.load();
    assert_eq!((&*warnings(&scene), scene.animations()[0].duration()), ("", 2.0));
    scene.pose(AnimationId::from_index(0), seconds).unwrap();
    scene
}

fn material(scene: &Scene) -> &Material {
    &scene[scene.meshes()[0].primitives[0].material()]
}

#[test]
fn a_material_follows_its_pointers_and_returns_to_rest() {
    let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": {"scale": [2, 2]}}});
    let source = json!({
        "pbrMetallicRoughness": {"baseColorTexture": texture},
        "emissiveFactor": [1, 0.5, 0],
        "extensions": {"KHR_materials_clearcoat": {}},
    });
    let mut model = Model::triangle().with_embedded_image(source, &red_png());
    let mut point = |path: &str, to: f32| model.point(&format!("/materials/0/{path}"), [0.0], [to]);
    point("pbrMetallicRoughness/roughnessFactor", 9.0);
    point("extensions/KHR_materials_emissive_strength/emissiveStrength", 8.0);
    point("extensions/KHR_materials_clearcoat/clearcoatFactor", 1.0);
    model.point("/materials/0/pbrMetallicRoughness/baseColorFactor", [1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]);
    let offset = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
    model.point(offset, [0.0; 2], [1.0, 0.0]);

    let mut scene = posed(&model, 1.0);
    let found = material(&scene);
    assert_eq!((found.base_color, found.emissive), (Vec4::new(0.5, 0.5, 0.0, 1.0), Vec3::new(4.0, 2.0, 0.0)));
    assert_eq!((found.roughness, found.clearcoat.unwrap().factor), (1.0, 0.5));
    assert_eq!(found.base_color_map.unwrap().image_from_uv.transform_point2(Vec2::ONE), Vec2::new(2.5, 2.0));
    scene.reset_pose().unwrap();
    assert_eq!(material(&scene), material(&model.load()));
}

#[test]
fn lights_and_cameras_follow_their_pointers() {
    let mut model = Model::triangle().with_light(0);
    model.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    model.json["nodes"][0]["camera"] = 0.into();
    model.point("/extensions/KHR_lights_punctual/lights/0/intensity", [0.0], [10.0]);
    model.point("/extensions/KHR_lights_punctual/lights/0/spot/outerConeAngle", [0.5], [0.0]);
    model.point("/cameras/0/perspective/yfov", [0.5], [0.0]);
    let mut scene = posed(&model, 1.0);
    let light = scene.lights().next().unwrap();
    assert_eq!((light.intensity, light.kind), (5.0, LightKind::Spot { inner_angle: 0.25, outer_angle: 0.25 }));

    // The lens passes over a field of view of 0, and the animation over a light that is gone.
    scene.clear_lights();
    scene.pose(AnimationId::from_index(0), 2.0).unwrap();
    let lens = Projection::Perspective { fov_y: 0.25, aspect_ratio: None, near: 1.0, far: None };
    assert_eq!((scene.cameras().next().unwrap().projection, scene.lights().len()), (lens, 0));
}

#[test]
fn a_hidden_node_appears_with_its_children_and_their_lights() {
    let mut model = Model::triangle();
    let parent = json!({"children": [1], "extensions": {"KHR_node_visibility": {"visible": false}}});
    model.json["nodes"] = json!([parent, {"mesh": 0}]);
    model = model.with_light(1);
    model.point("/nodes/0/extensions/KHR_node_visibility/visible", [0.0], [1.0]);
    let state = |scene: &Scene| (scene.bounds().is_some(), scene.lights().next().unwrap().intensity);
    let mut scene = posed(&model, 2.0);
    assert_eq!([&model.load(), &posed(&model, 1.9), &scene].map(state), [(false, 0.0), (false, 0.0), (true, 3.0)]);
    let revision = scene.revision();
    scene.reset_pose().unwrap();
    let changes = scene.changes_since(revision);
    assert_eq!((state(&scene), changes.instances().count(), changes.any_lights()), ((false, 0.0), 1, true));
}

#[test]
fn one_weight_moves_and_the_others_keep_their_defaults() {
    let mut model = Model::triangle();
    let offsets = model.floats(&TRIANGLE);
    model.primitive()["targets"] = json!([{"POSITION": offsets}, {"POSITION": offsets}]);
    model.json["meshes"][0]["weights"] = json!([0.25, 0.25]);
    model.point("/nodes/0/weights/1", [0.0], [1.0]);
    assert_eq!(posed(&model, 1.0).morph_weights(NodeId::from_index(0)), [0.25, 0.5]);
}
