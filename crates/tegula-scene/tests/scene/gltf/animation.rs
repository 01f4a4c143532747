//! Keyframes and posing.

use std::f64::consts::FRAC_PI_8;

use serde_json::json;
use tegula_scene::glam::{DQuat, DVec3};
use tegula_scene::{AnimationId, NodeId, Scene};

use super::{Model, warnings};
use crate::assert_says;

impl Model {
    /// Adds an animation of one channel.
    pub(super) fn animate<const N: usize>(
        &mut self,
        target: (usize, &str),
        how: &str,
        times: &[f32],
        values: &[[f32; N]],
    ) {
        let (input, output) = (self.floats(times.as_chunks::<1>().0), self.floats(values));
        let channels = json!([{"sampler": 0, "target": {"node": target.0, "path": target.1}}]);
        let samplers = json!([{"input": input, "output": output, "interpolation": how}]);
        self.add("animations", json!({"name": target.1, "channels": channels, "samplers": samplers}));
    }
}

/// Where the first animation puts a point of the first node.
fn place(scene: &mut Scene, time: f64, point: DVec3) -> DVec3 {
    scene.pose(AnimationId::from_index(0), time).unwrap();
    scene.instances().next().unwrap().world_from_mesh.transform_point3(point)
}

fn moving(how: &str, times: &[f32], xs: &[f32]) -> Scene {
    let mut model = Model::triangle();
    model.animate((0, "translation"), how, times, &Vec::from_iter(xs.iter().map(|&x| [x, 0.0, 0.0])));
    model.load()
}

#[test]
fn linear_keys_blend_and_hold_still_outside_their_times() {
    let mut scene = moving("LINEAR", &[1.0, 3.0, 4.0], &[10.0, 20.0, 0.0]);
    assert_eq!(scene.animations()[0].duration(), 4.0);
    assert_eq!(
        [-1.0, 1.5, 3.0, 3.25, 9.0].map(|time| place(&mut scene, time, DVec3::ZERO).x),
        [10.0, 12.5, 20.0, 15.0, 0.0]
    );
}

#[test]
fn a_step_comes_at_its_keyframe() {
    let mut scene = moving("STEP", &[0.0, 0.1], &[1.0, 2.0]);
    assert_eq!([0.0999, 0.1].map(|time| place(&mut scene, time, DVec3::ZERO).x), [1.0, 2.0]);
}

#[test]
fn a_spline_reproduces_a_cubic() {
    // t^3 from 1 to 3: values 1 and 27, slopes 3 and 27. The outer tangents have no effect.
    let mut scene = moving("CUBICSPLINE", &[1.0, 3.0], &[99.0, 1.0, 3.0, 27.0, 27.0, 99.0]);
    for time in [1.0, 1.5, 2.25, 3.0] {
        assert!((place(&mut scene, time, DVec3::ZERO).x - time.powi(3)).abs() < 1e-12);
    }
}

#[test]
fn rotations_take_the_short_way_at_an_even_pace_and_keep_the_other_parts() {
    let mut model = Model::triangle();
    model.json["nodes"][0] = json!({"mesh": 0, "scale": [2, 2, 2], "translation": [0, 0, 5]});
    let quarter_turn = (-DQuat::from_rotation_z(4.0 * FRAC_PI_8)).as_quat().to_array();
    model.animate((0, "rotation"), "LINEAR", &[0.0, 1.0], &[[0.0, 0.0, 0.0, 1.0], quarter_turn]);
    let expected = DVec3::new(2.0 * FRAC_PI_8.cos(), 2.0 * FRAC_PI_8.sin(), 5.0);
    assert!(place(&mut model.load(), 0.25, DVec3::X).abs_diff_eq(expected, 1e-6));
}

#[test]
fn posing_is_an_edit_and_undoes_the_animation_before() {
    let mut model = Model::triangle();
    model.animate((0, "translation"), "LINEAR", &[0.0], &[[7.0, 0.0, 0.0]]);
    model.animate((0, "scale"), "LINEAR", &[0.0], &[[3.0; 3]]);
    let mut scene = model.load();
    let (slide, grow) = (tegula_scene::AnimationId::from_index(0), scene.find_animation("scale").unwrap());
    assert_eq!((scene.find_animation("0"), scene.find_animation("walk")), (None, None));

    let loaded = scene.revision();
    scene.pose(slide, 0.0).unwrap();
    assert_eq!((scene.bounds().unwrap().max.x, scene.changes_since(loaded).instances().next()), (8.0, Some(0..1)));
    assert!(!scene.changes_since(loaded).structure());
    let posed = scene.revision();
    scene.pose(slide, 5.0).unwrap();
    assert_eq!(scene.revision(), posed);

    scene.pose(grow, 0.0).unwrap();
    assert_eq!(scene.bounds().unwrap().max.x, 3.0);
    scene.reset_pose().unwrap();
    assert_eq!(scene[NodeId::from_index(0)].parent_from_node, Default::default());
    assert!(scene.pose(slide, f64::NAN).is_err() && scene.pose(AnimationId::from_index(2), 0.0).is_err());
}

#[test]
fn a_broken_channel_is_a_warning() {
    assert_says(warnings(&moving("LINEAR", &[2.0, 1.0], &[0.0, 0.0])), &["animation 0", "channel 0", "rising"]);
    assert_says(warnings(&moving("CUBICSPLINE", &[0.0, 1.0], &[0.0, 0.0])), &["too few"]);
    assert_says(warnings(&moving("LINEAR", &[0.0], &[f32::NAN])), &["not finite"]);
}

#[test]
fn a_pointer_to_a_node_s_transform_moves_it_and_any_other_is_named_in_a_warning() {
    let pointing = |pointer: &str| {
        let mut model = Model::triangle();
        model.animate((0, ""), "LINEAR", &[0.0, 2.0], &[[0.0; 3], [8.0, 0.0, 0.0]]);
        model.json["extensionsUsed"] = json!(["KHR_animation_pointer"]);
        model.json["animations"][0]["channels"][0]["target"] =
            json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
        model.load()
    };
    let mut scene = pointing("/nodes/0/translation");
    assert_eq!((place(&mut scene, 0.5, DVec3::ZERO).x, &*warnings(&scene)), (2.0, ""));
    let mut scene = pointing("/materials/0/emissiveFactor");
    assert_eq!(place(&mut scene, 0.5, DVec3::ZERO), DVec3::ZERO);
    assert_says(warnings(&scene), &["KHR_animation_pointer", "/materials/0/emissiveFactor"]);
}

#[test]
fn a_chain_with_100_000_channels_and_materials_can_be_posed() {
    const COUNT: usize = 100_000;
    let mut model = Model::triangle();
    model.animate((0, "translation"), "STEP", &[0.0], &[[1.0, 0.0, 0.0]]);
    let each = |item: fn(usize) -> serde_json::Value| (0..COUNT).map(item).collect();
    model.json["nodes"] = each(|node| json!({"mesh": node, "children": Vec::from_iter(node + 1..COUNT.min(node + 2))}));
    model.json["meshes"] = each(|mesh| json!({"primitives": [{"attributes": {"POSITION": 0}, "material": mesh}]}));
    model.json["materials"] = each(|_| json!({}));
    model.json["animations"][0]["channels"] = each(|node| json!({"target": {"node": node, "path": "translation"}}));
    let mut scene = model.load();
    scene.pose(AnimationId::from_index(0), 0.0).unwrap();
    assert_eq!((scene.summary().materials, scene.bounds().unwrap().max.x), (COUNT, COUNT as f64 + 1.0));
}
