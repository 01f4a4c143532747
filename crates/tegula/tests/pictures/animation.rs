//! Skins and morph targets, against the same vertices moved by hand.

use serde_json::json;
use tegula::glam::{DAffine3, Quat, Vec3};
use tegula::scene::{LoadOptions, Material, Primitive};
use tegula::{Culling, Scene, Sun, View};

use crate::support::{add, covered, levels, with_each_technique};
use crate::techniques::assert_alike;

const CORNERS: [Vec3; 3] = [Vec3::new(-0.5, -0.5, 0.0), Vec3::new(0.5, -0.5, 0.0), Vec3::new(0.0, 0.5, 0.0)];
const LIFT: Vec3 = Vec3::new(0.0, 0.4, 0.2);
const TILT: Vec3 = Vec3::new(0.6, 0.0, 0.0);
/// Of the sixth joint at each corner. The other five stand still, and share the rest.
const SHARES: [f32; 3] = [1.0, 0.75, 1.0];
const TRAVEL: Vec3 = Vec3::new(30.0, 0.0, 0.0);

/// A triangle with a morph target and six joints. In one second the target comes in, and the last joint turns and leaves.
fn rigged() -> Scene {
    let (mut bytes, mut views, mut accessors) = (Vec::<u8>::new(), Vec::new(), Vec::new());
    let mut accessor = |shape: &str, count: usize, component: u32, data: &[u8]| {
        views.push(json!({"buffer": 0, "byteOffset": bytes.len(), "byteLength": data.len()}));
        accessors
            .push(json!({"bufferView": views.len() - 1, "componentType": component, "count": count, "type": shape}));
        bytes.extend(data);
        accessors.len() - 1
    };
    let joints = [[0_u8, 1, 2, 3], [4, 5, 0, 0]].map(|set| accessor("VEC4", 3, 5121, &set.repeat(3)));
    let mut floats = |shape, count, values: &[f32]| accessor(shape, count, 5126, bytemuck::cast_slice(values));
    let [positions, normals, lifts, tilts] = [CORNERS, [Vec3::Z; 3], [Vec3::ZERO, Vec3::ZERO, LIFT], [TILT; 3]]
        .map(|vectors| floats("VEC3", 3, bytemuck::cast_slice(&vectors)));
    let weights =
        [SHARES.map(|share| [(1.0 - share) / 5.0; 4]), SHARES.map(|share| [(1.0 - share) / 5.0, share, 0.0, 0.0])]
            .map(|set| floats("VEC4", 3, set.as_flattened()));
    let ramp = floats("SCALAR", 2, &[0.0, 1.0]);
    let turns = floats("VEC4", 2, bytemuck::cast_slice(&[Quat::IDENTITY, Quat::from_rotation_x(0.8)]));
    let moves = floats("VEC3", 2, bytemuck::cast_slice(&[Vec3::ZERO, TRAVEL]));
    let attributes = json!({
        "POSITION": positions, "NORMAL": normals,
        "JOINTS_0": joints[0], "WEIGHTS_0": weights[0], "JOINTS_1": joints[1], "WEIGHTS_1": weights[1],
    });
    let channels = [(0, "weights"), (6, "rotation"), (6, "translation")].into_iter().zip(0..);
    let channels = Vec::from_iter(
        channels.map(|((node, path), sampler)| json!({"sampler": sampler, "target": {"node": node, "path": path}})),
    );
    let samplers = [ramp, turns, moves].map(|output| json!({"input": ramp, "output": output}));
    let mut text = json!({
        "asset": {"version": "2.0"},
        // Joints alone place a skinned mesh.
        "nodes": [{"mesh": 0, "skin": 0, "translation": [0, 99, 0]}, {}, {}, {}, {}, {}, {}],
        "skins": [{"joints": [1, 2, 3, 4, 5, 6]}],
        "meshes": [{"primitives": [{"attributes": attributes, "targets": [{"POSITION": lifts, "NORMAL": tilts}]}]}],
        "animations": [{"channels": channels, "samplers": samplers}],
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": bytes.len()}],
    })
    .to_string();
    text += &" ".repeat(text.len().next_multiple_of(4) - text.len());
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + bytes.len()), word(text.len()), *b"JSON"];
    let file = [header.as_flattened(), text.as_bytes(), &word(bytes.len()), b"BIN\0", &bytes].concat();
    Scene::from_bytes(file, &LoadOptions::new()).unwrap()
}

fn posed_by_hand(time: f32) -> Scene {
    let turn = Quat::from_rotation_x(0.8 * time);
    let mut corners = CORNERS;
    corners[2] += LIFT * time;
    let positions = [0, 1, 2].map(|at| corners[at].lerp(turn * corners[at] + TRAVEL * time, SHARES[at]).to_array());
    let normals = SHARES.map(|share| {
        let blended = tegula::glam::Mat3::IDENTITY * (1.0 - share) + tegula::glam::Mat3::from_quat(turn) * share;
        (blended.inverse().transpose() * (Vec3::Z + TILT * time)).to_array()
    });
    let mut scene = Scene::new();
    add(&mut scene, Primitive::builder(positions).normals(normals), Material::default(), DAffine3::IDENTITY);
    scene
}

#[test]
fn a_posed_mesh_is_drawn_culled_and_framed_where_its_joints_and_targets_put_it() {
    let mut scene = rigged();
    assert!(scene.warnings().is_empty());
    with_each_technique(|renderer| {
        (renderer.settings.sun, renderer.settings.culling) = (Sun::KEY_LIGHT, Culling::Occlusion);
        let times = [0.0, 0.1, 0.02];
        let views = times.map(|time| View::auto().framed(&posed_by_hand(time), renderer.settings.size).unwrap());
        let expected = [0, 1, 2].map(|index| levels(renderer, &posed_by_hand(times[index]), &views[index]));
        for ((time, view), expected) in times.into_iter().zip(views).zip(expected) {
            scene.pose(scene.find_animation("0").unwrap(), time.into()).unwrap();
            assert_alike(&levels(renderer, &scene, &view), &expected, time);
            assert!(covered(&expected) > 50.0 && covered(&levels(renderer, &scene, &View::auto())) > 20.0);
        }
    });
}
