//! Skins and morph targets, applied here as a shader would.

use serde_json::json;
use tegula_scene::glam::{DAffine3, DQuat, DVec3, Mat4, Vec3};
use tegula_scene::{AnimationId, Bounds, NodeId, Scene};

use super::{Model, TRIANGLE, warnings};
use crate::assert_says;

fn first() -> NodeId {
    NodeId::from_index(0)
}

/// The world positions of the corners of the first instance.
fn deformed(scene: &Scene) -> Vec<DVec3> {
    let instance = scene.instances().next().unwrap();
    let (primitive, pose) = (&scene[instance.mesh].primitives[0], scene.deformation(instance.node).unwrap());
    let corner = |&vertex: &u32| {
        let vertex = vertex as usize;
        let targets = primitive.morph_targets().iter().zip(&pose.morph_weights);
        let offset: Vec3 =
            targets.map(|(target, weight)| Vec3::from(target.positions.as_ref().unwrap()[vertex]) * weight).sum();
        let morphed = Vec3::from(primitive.positions()[vertex]) + offset;
        let joints =
            primitive.influences().iter().flat_map(|set| set.joints[vertex].into_iter().zip(set.weights[vertex]));
        let moved =
            joints.map(|(joint, weight)| pose.mesh_from_joints[usize::from(joint)].transform_point3(morphed) * weight);
        let point = moved.reduce(|sum, part| sum + part).unwrap_or(morphed).as_dvec3();
        assert_holds(pose.primitive_bounds[0], point);
        instance.world_from_mesh.transform_point3(point)
    };
    primitive.indices().iter().map(corner).inspect(|&point| assert_holds(scene.bounds().unwrap(), point)).collect()
}

#[track_caller]
fn assert_holds(bounds: Bounds, point: DVec3) {
    assert!(point.clamp(bounds.min, bounds.max).abs_diff_eq(point, 1e-4), "{point} is outside {bounds:?}");
}

#[track_caller]
fn assert_corners(scene: &Scene, expected: [[f64; 3]; 3]) {
    let found = deformed(scene);
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b.into(), 1e-5)), "{found:?}");
}

/// Six joints, of which joint `j` is at z = `j` and was bound at z = 1. The scene does not list them.
fn skinned() -> Model {
    let mut model = Model::triangle()
        .with_floats("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0], [2.0, 2.0, 2.0, 2.0], [0.0; 4]])
        .with_floats("WEIGHTS_1", &[[0.0; 4], [2.0, 0.0, 0.0, 0.0], [0.0; 4]]);
    for (name, joints) in [("JOINTS_0", [[5, 99, 0, 0], [0, 1, 2, 3], [2, 0, 0, 0]]), ("JOINTS_1", [[4, 0, 0, 0]; 3])] {
        let accessor =
            model.accessor(joints.as_flattened(), json!({"componentType": 5121, "type": "VEC4", "count": 3}));
        model.attribute(name, accessor);
    }
    let joints =
        Vec::from_iter((0..6).map(|z| model.add("nodes", json!({"name": z.to_string(), "translation": [0, 0, z]}))));
    let matrices = model.floats(&[Mat4::from_translation(Vec3::NEG_Z).to_cols_array(); 6]);
    model.add("skins", json!({"joints": joints, "inverseBindMatrices": matrices}));
    model.json["nodes"][0]["skin"] = 0.into();
    model
}

fn with_target(mut model: Model, offsets: [[f32; 3]; 3]) -> Model {
    let target = model.floats(&offsets);
    model.primitive()["targets"] = json!([{"POSITION": target}]);
    model
}

#[test]
fn joints_alone_place_a_skinned_mesh_and_weights_are_normalized_over_all_sets() {
    for scale in [[1, 1, 1], [-2, 3, 4], [0, 0, 0]] {
        let mut model = skinned();
        model.json["nodes"][0]["scale"] = json!(scale);
        model.json["nodes"][0]["translation"] = json!([5, 6, 7]);
        assert_corners(&model.load(), [[0.0, 0.0, 4.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
    }
}

#[test]
fn moving_a_joint_changes_the_deformation_and_no_vertex() {
    let mut scene = skinned().load();
    let before = scene.revision();
    scene.set_transform(scene.find_node("5").unwrap(), DAffine3::from_translation(DVec3::new(-3.0, 0.0, 1.0))).unwrap();
    let changes = scene.changes_since(before);
    assert_eq!((Vec::from_iter(changes.deformations()), changes.structure()), (vec![first()], false));
    assert_eq!(changes.instances().next(), Some(scene.instances_of(first())));
    assert_eq!((deformed(&scene)[0], scene.bounds().unwrap().min.x), (DVec3::new(-3.0, 0.0, 0.0), -3.0));
    assert_eq!(**scene.meshes()[0].primitives[0].positions(), TRIANGLE);
}

#[test]
fn bounds_hold_every_pose() {
    let mut scene = with_target(skinned(), [[1.0, 2.0, 3.0], [-2.0, 0.0, 1.0], [0.0; 3]]).load();
    let mut random = fastrand::Rng::with_seed(3);
    let mut vector = || DVec3::from_array([(); 3].map(|()| random.f64() * 4.0 - 2.0));
    for _ in 0..100 {
        let transform =
            |_| DAffine3::from_scale_rotation_translation(vector(), DQuat::from_scaled_axis(vector()), vector());
        scene.set_transforms((1..7).map(NodeId::from_index).zip((1..7).map(transform))).unwrap();
        scene.set_morph_weights(first(), &[vector().x as f32]).unwrap();
        assert_eq!(deformed(&scene).len(), 3);
    }
}

#[test]
fn a_skin_that_lacks_a_joint_is_left_out() {
    let mut model = skinned();
    model.json["skins"][0]["joints"] = json!([1, 2]);
    let scene = model.load();
    assert_eq!(scene.deformed_nodes().len(), 0);
    assert_says(warnings(&scene), &["skin 0", "joint 5"]);
}

#[test]
fn morph_weights_come_from_the_mesh_then_the_node_then_an_animation() {
    let mut model = with_target(Model::triangle(), [[0.0; 3], [0.0; 3], [0.0, 0.0, 4.0]]);
    let assert_weight = |scene: &Scene, weight: f64| {
        assert_corners(scene, [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 4.0 * weight]]);
        assert_eq!(scene.bounds().unwrap().size().z, 4.0 * weight.abs());
    };
    assert_weight(&model.load(), 0.0);
    model.json["meshes"][0]["weights"] = json!([0.5]);
    assert_weight(&model.load(), 0.5);
    model.json["nodes"][0]["weights"] = json!([-1]);
    model.animate((0, "weights"), "LINEAR", &[0.0, 1.0], &[[0.0], [1.0]]);
    let mut scene = model.load();
    scene.pose(AnimationId::from_index(0), 0.25).unwrap();
    assert_weight(&scene, 0.25);
    scene.reset_pose().unwrap();
    assert_weight(&scene, -1.0);
    assert!(scene.set_morph_weights(first(), &[1.0, 1.0]).is_err());
}

#[test]
fn flat_triangles_that_deform_share_no_vertex() {
    let mut model = Model::triangle();
    model.indices(&[0, 1, 2, 1, 2, 0]);
    let primitive = with_target(model, [[0.0; 3], [0.0; 3], [0.0, -1.0, 1.0]]).load_primitive();
    assert!(primitive.is_flat());
    assert_eq!(**primitive.indices(), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn offsets_stay_with_their_vertices_when_unused_ones_are_dropped() {
    let numbered = [0.0, 1.0, 2.0, 3.0].map(|number| [number; 3]);
    let mut model = Model::triangle()
        .with_floats("POSITION", &numbered)
        .with_floats("NORMAL", &[[0.0, 0.0, 1.0]; 4])
        .with_floats("TANGENT", &[[1.0, 0.0, 0.0, 1.0]; 4]);
    model.indices(&[3, 1, 2]);
    let offsets = model.floats(&numbered);
    model.primitive()["targets"] = json!([{"POSITION": offsets, "NORMAL": offsets, "TANGENT": offsets}]);
    let brushed = json!({"extensions": {"KHR_materials_anisotropy": {"anisotropyStrength": 1}}});
    model.primitive()["material"] = model.add("materials", brushed).into();
    let primitive = model.load_primitive();
    let target = &primitive.morph_targets()[0];
    for offsets in [&target.positions, &target.normals, &target.tangents] {
        assert_eq!([0, 1, 2].map(|vertex| offsets.as_ref().unwrap()[vertex]), **primitive.positions());
    }
}

#[test]
fn a_damaged_rig_fails_or_can_be_posed() {
    let mut model = with_target(skinned(), TRIANGLE);
    model.animate((0, "weights"), "CUBICSPLINE", &[0.0, 1.0], &[[0.5]; 6]);
    crate::with_damage(&model.glb(), |bytes| {
        let Ok(mut scene) = Scene::from_bytes(bytes, &Default::default()) else { return };
        if !scene.animations().is_empty() {
            scene.pose(tegula_scene::AnimationId::from_index(0), 0.5).unwrap();
        }
        crate::assert_valid(&scene);
    });
}

#[test]
fn a_skin_without_inverse_bind_matrices_was_bound_at_the_origin() {
    let mut model = skinned();
    model.json["skins"][0].as_object_mut().unwrap().remove("inverseBindMatrices");
    model.json["nodes"][0]["scale"] = json!([-2, 3, 4]);
    assert_corners(&model.load(), [[0.0, 0.0, 5.0], [1.0, 0.0, 2.0], [0.0, 1.0, 2.0]]);
}

#[test]
fn sparse_targets_take_memory_only_for_the_vertices_that_they_move() {
    const VERTICES: usize = 3000;
    let mut model = Model::triangle().with_floats("POSITION", &TRIANGLE.repeat(VERTICES / 3));
    model.indices(&[200, 201, 202, 201, 200, 7]);
    let (indices, values) = (model.view(&[201]), model.view(bytemuck::cast_slice(&[0f32, 0.0, 4.0])));
    let indices = json!({"bufferView": indices, "componentType": 5121});
    let sparse = json!({"count": 1, "indices": indices, "values": {"bufferView": values}});
    let target = json!({"componentType": 5126, "type": "VEC3", "count": VERTICES, "sparse": sparse});
    model.primitive()["targets"] =
        (0..100).map(|_| json!({"POSITION": model.add("accessors", target.clone())})).collect();
    model.json["meshes"][0]["weights"] = json!([0.5]);
    // In full, the targets would take 3.6 MB.
    let scene = Scene::from_bytes(model.glb(), &tegula_scene::LoadOptions::new().with_max_memory(200_000)).unwrap();
    assert_eq!(Vec::from_iter(deformed(&scene).iter().map(|corner| corner.z)), [0.0, 2.0, 0.0, 2.0, 0.0, 0.0]);
}
