//! Skins and morph targets, against the same vertices moved by hand.

use serde_json::json;
use tegula::glam::{DAffine3, Quat, Vec3};
use tegula::scene::{Material, Primitive};
use tegula::{Culling, Scene, Sun, View};

use crate::glb::Glb;
use crate::support::{add, covered, levels, with_each_technique};
use crate::techniques::assert_alike;

const CORNERS: [Vec3; 3] = [Vec3::new(-0.5, -0.5, 0.0), Vec3::new(0.5, -0.5, 0.0), Vec3::new(0.0, 0.5, 0.0)];
const LIFT: Vec3 = Vec3::new(0.0, 0.4, 0.2);
const TILT: Vec3 = Vec3::new(0.6, 0.0, 0.0);
/// Of the sixth joint at each corner. The other five stand still, and share the rest.
const SHARES: [f32; 3] = [1.0, 0.75, 1.0];
const TRAVEL: Vec3 = Vec3::new(30.0, 0.0, 0.0);

/// A triangle with a morph target and six joints. In one second the target comes in, and the last joint turns and leaves.
pub(crate) fn rigged(has_normals: bool) -> Scene {
    let mut glb = Glb::default();
    let joints = [[0_u8, 1, 2, 3], [4, 5, 0, 0]].map(|set| glb.accessor("VEC4", 3, 5121, &set.repeat(3)));
    let [positions, normals, lifts, tilts] =
        [CORNERS, [Vec3::Z; 3], [Vec3::ZERO, Vec3::ZERO, LIFT], [TILT; 3]].map(|vectors| glb.floats(&vectors));
    let weights =
        [SHARES.map(|share| [(1.0 - share) / 5.0; 4]), SHARES.map(|share| [(1.0 - share) / 5.0, share, 0.0, 0.0])]
            .map(|set| glb.floats(&set));
    let ramp = glb.floats(&[0.0_f32, 1.0]);
    let (turns, moves) = (glb.floats(&[Quat::IDENTITY, Quat::from_rotation_x(0.8)]), glb.floats(&[Vec3::ZERO, TRAVEL]));
    let mut attributes = json!({
        "POSITION": positions,
        "JOINTS_0": joints[0], "WEIGHTS_0": weights[0], "JOINTS_1": joints[1], "WEIGHTS_1": weights[1],
    });
    let mut target = json!({"POSITION": lifts});
    if has_normals {
        (attributes["NORMAL"], target["NORMAL"]) = (normals.into(), tilts.into());
    }
    let channels = [(0, "weights"), (6, "rotation"), (6, "translation")].into_iter().zip(0..);
    let channels = Vec::from_iter(
        channels.map(|((node, path), sampler)| json!({"sampler": sampler, "target": {"node": node, "path": path}})),
    );
    let samplers = [ramp, turns, moves].map(|output| json!({"input": ramp, "output": output}));
    glb.load(json!({
    // Joints alone place a skinned mesh.
    "nodes": [{"mesh": 0, "skin": 0, "translation": [0, 99, 0]}, {}, {}, {}, {}, {}, {}],
    "skins": [{"joints": [1, 2, 3, 4, 5, 6]}],
    "meshes": [{"primitives": [{"attributes": attributes, "targets": [target]}]}],
    "animations": [{"channels": channels, "samplers": samplers}],
        }))
}

fn posed_by_hand(time: f32, has_normals: bool) -> Scene {
    let turn = Quat::from_rotation_x(0.8 * time);
    let mut corners = CORNERS;
    corners[2] += LIFT * time;
    let positions = [0, 1, 2].map(|at| corners[at].lerp(turn * corners[at] + TRAVEL * time, SHARES[at]).to_array());
    let normals = SHARES.map(|share| {
        let blended = tegula::glam::Mat3::IDENTITY * (1.0 - share) + tegula::glam::Mat3::from_quat(turn) * share;
        (blended.inverse().transpose() * (Vec3::Z + TILT * time)).to_array()
    });
    let mut scene = Scene::new();
    let shape = Primitive::builder(positions);
    add(&mut scene, if has_normals { shape.normals(normals) } else { shape }, Material::default(), DAffine3::IDENTITY);
    scene
}

#[test]
fn a_posed_mesh_is_drawn_culled_and_framed_where_its_joints_and_targets_put_it() {
    for has_normals in [true, false] {
        let mut scene = rigged(has_normals);
        with_each_technique(|renderer| {
            (renderer.settings.sun, renderer.settings.culling) = (Sun::KEY_LIGHT, Culling::Occlusion);
            let times = [0.0, 0.1, 0.02];
            let views = times
                .map(|time| View::auto().framed(&posed_by_hand(time, has_normals), renderer.settings.size).unwrap());
            let expected =
                [0, 1, 2].map(|index| levels(renderer, &posed_by_hand(times[index], has_normals), &views[index]));
            for ((time, view), expected) in times.into_iter().zip(views).zip(expected) {
                scene.pose(tegula::scene::AnimationId::from_index(0), time.into()).unwrap();
                assert_alike(&levels(renderer, &scene, &view), &expected, time);
                assert!(covered(&expected) > 50.0 && covered(&levels(renderer, &scene, &View::auto())) > 20.0);
            }
        });
    }
}

#[test]
fn sparse_targets_move_a_mesh_as_the_same_in_full_do() {
    let moves: [&[(u32, [f32; 3])]; 3] =
        [&[(2, [0.0, 0.4, 0.0]), (7, [0.3, 0.0, 0.2])], &[(2, [0.5, 0.0, 0.0])], &[(14, [0.0, -0.6, 0.0])]];
    let morphed = |is_sparse: bool| {
        let mut glb = Glb::default();
        let positions = Vec::from_iter((0..5_u8).flat_map(|x| CORNERS.map(|corner| corner + Vec3::X * f32::from(x))));
        let targets = moves.map(|moves| {
            let (places, values): (Vec<_>, Vec<_>) = moves.iter().copied().unzip();
            let mut full = [[0.0; 3]; 15];
            moves.iter().for_each(|&(place, value)| full[place as usize] = value);
            json!({"POSITION": if is_sparse { glb.sparse(15, &places, &values) } else { glb.floats(&full) }})
        });
        let primitive = json!({"attributes": {"POSITION": glb.floats(&positions)}, "targets": targets});
        glb.load(json!({"nodes": [{"mesh": 0}], "meshes": [{"primitives": [primitive], "weights": [1, -0.5, 0.75]}]}))
    };
    crate::support::on_each_device(|renderer| {
        renderer.settings.sun = Sun::KEY_LIGHT;
        let [sparse, full] = [true, false].map(|is_sparse| levels(renderer, &morphed(is_sparse), &View::auto()));
        assert!(sparse == full && covered(&full) > 100.0);
    });
}
