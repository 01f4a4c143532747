//! What framing measures: what can be seen, and the subject.

use std::f32::consts::{PI, TAU};

use tegula_scene::glam::{DAffine3, DVec3, Vec3};
use tegula_scene::{AlphaMode, Material, Mesh, Node, Primitive, Scene, Topology};

type Corners = Vec<[f32; 3]>;

/// A square at the height 0 that faces up.
fn square(middle: [f32; 2], side: f32) -> Corners {
    let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [1.0, -1.0]];
    corners.map(|[x, z]| [middle[0] + x * side / 2.0, 0.0, middle[1] + z * side / 2.0]).into()
}

/// An ellipsoid that faces outward.
fn ball(middle: [f32; 3], size: [f32; 3]) -> Corners {
    let at = |ring: u8, step: u8| {
        let (down, around) = (PI * f32::from(ring) / 8.0, TAU * f32::from(step % 8) / 8.0);
        let direction = Vec3::new(down.sin() * around.sin(), down.cos(), down.sin() * around.cos());
        (Vec3::from(middle) + direction * Vec3::from(size) / 2.0).to_array()
    };
    let cell = |(y, x)| [at(y, x), at(y + 1, x), at(y + 1, x + 1), at(y, x), at(y + 1, x + 1), at(y, x + 1)];
    (0..64).map(|number| (number / 8, number % 8)).flat_map(cell).collect()
}

fn thing() -> Corners {
    ball([3.0, 1.0, 0.0], [2.0; 3])
}

fn inside_out(mut corners: Corners) -> Corners {
    corners.reverse();
    corners
}

fn add(scene: &mut Scene, corners: Corners, topology: Topology, material: Material) {
    let primitive = Primitive::builder(corners).topology(topology).material(scene.add_material(material).unwrap());
    let mesh = scene.add_mesh(Mesh::new([primitive.build().unwrap()])).unwrap();
    scene.add_node(Node::new().with_mesh(mesh)).unwrap();
}

fn scene_of(surfaces: impl IntoIterator<Item = Corners>) -> Scene {
    let mut scene = Scene::new();
    surfaces.into_iter().for_each(|corners| add(&mut scene, corners, Topology::Triangles, Material::default()));
    scene
}

fn blended(alpha: f32) -> Material {
    let mut material = Material::default();
    (material.alpha_mode, material.base_color.w) = (AlphaMode::Blend, alpha);
    material
}

fn subject_length(scene: &Scene) -> f64 {
    (scene.subject().bounds().unwrap().size().max_element() * 10.0).round() / 10.0
}

fn cloud_on_sphere(count: usize, middle: Vec3, radius: f32) -> Corners {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let point = |_| {
        let (z, around) = (2.0 * random.f32() - 1.0, TAU * random.f32());
        let across = (1.0 - z * z).sqrt();
        (middle + Vec3::new(across * around.cos(), across * around.sin(), z) * radius).to_array()
    };
    (0..count).map(point).collect()
}

fn cloud(points: &[Corners]) -> Scene {
    let mut scene = Scene::new();
    add(&mut scene, points.concat(), Topology::Points, Material::default());
    scene
}

#[test]
fn what_cannot_be_seen_does_not_count() {
    let (point, line) = (vec![[900.0; 3]; 3], vec![[0.0; 3], [100.0, 200.0, 300.0], [300.0, 600.0, 900.0]]);
    let mut scene = scene_of([[thing(), point.clone(), line.clone()].concat(), point, line]);
    add(&mut scene, square([0.0; 2], 500.0), Topology::Triangles, blended(0.0));
    assert_eq!(scene.seen().bounds(), scene_of([thing()]).bounds());
    assert_eq!(scene.meshes()[0].primitives[0].triangle_count(), 130);

    let needle = vec![[0.0; 3], [1e-3, 0.0, 0.0], [0.0, 1e6, 0.0]];
    assert_eq!(scene_of([[thing(), needle].concat()]).seen().bounds().unwrap().max.y, 1e6);
}

#[test]
fn the_subject_is_found_on_grounds_and_under_domes() {
    let (ground, dome) = (square([0.0; 2], 60.0), inside_out(ball([0.0; 3], [200.0; 3])));
    let tiles = (0..400u16).map(|tile| square([tile % 20, tile / 20].map(|step| f32::from(step) * 2.0 - 20.0), 1.9));
    let wall = ground.iter().map(|&[x, _, z]| [x, 30.0 - z, -30.0]);
    let settings = [
        vec![ground.clone()],
        vec![inside_out(ground.clone())],
        vec![ball([0.0, -1.0, 0.0], [80.0, 2.0, 80.0])],
        vec![dome.clone()],
        vec![inside_out(dome.clone())],
        vec![ground.clone(), dome],
        vec![ground.iter().copied().chain(wall).collect()],
        tiles.collect(),
    ];
    for (number, mut surfaces) in settings.into_iter().enumerate() {
        surfaces.push(thing());
        let lengths = [scene_of([surfaces.concat()]), scene_of(surfaces)].map(|scene| subject_length(&scene));
        assert_eq!(lengths, [2.0; 2], "setting {number}");
    }
}

#[test]
fn a_shadow_plane_may_be_smaller_than_a_ground() {
    let length = |material| {
        let mut scene = scene_of([thing()]);
        add(&mut scene, square([3.0, 0.0], 6.0), Topology::Triangles, material);
        subject_length(&scene)
    };
    assert_eq!([blended(0.5), Material::default()].map(length), [2.0, 6.0]);
}

#[test]
fn ordinary_models_and_far_apart_parts_are_their_own_subject() {
    let models = [
        vec![thing(), ball([500.0, 0.0, 0.0], [0.5; 3])],
        vec![ball([0.0; 3], [20.0; 3]), thing()],
        vec![ball([0.0, -30.0, 0.0], [60.0; 3]), thing()],
        vec![square([0.0; 2], 60.0), thing(), ball([-25.0, 1.0, 9.0], [2.0; 3])],
        vec![square([0.0; 2], 60.0), square([0.0; 2], 2.0)],
        vec![square([900.0, 0.0], 60.0), thing()],
    ];
    for (number, surfaces) in models.into_iter().enumerate() {
        assert!(!scene_of(surfaces).subject().is_cropped(), "model {number}");
    }
}

#[test]
fn the_subject_follows_an_edit() {
    let mut scene = scene_of([thing(), square([0.0; 2], 60.0)]);
    assert_eq!(subject_length(&scene), 2.0);
    let first = scene.instances().next().unwrap().node;
    scene.set_transform(first, DAffine3::from_scale(DVec3::splat(2.0))).unwrap();
    assert_eq!(subject_length(&scene), 4.0);
}

#[test]
fn stray_points_are_left_out_and_a_far_cluster_is_not() {
    for count in [2000, 100_000] {
        let body = cloud_on_sphere(count, Vec3::ZERO, 1.0);
        assert!(!cloud(std::slice::from_ref(&body)).subject().is_cropped());
        assert_eq!(subject_length(&cloud(&[body.clone(), cloud_on_sphere(count / 20, Vec3::ZERO, 40.0)])), 2.0);
        assert!(!cloud(&[body, cloud_on_sphere(count / 20, Vec3::X * 40.0, 0.3)]).subject().is_cropped());
    }
    let mut scene = scene_of([thing()]);
    add(&mut scene, vec![[90.0; 3]], Topology::Points, Material::default());
    assert_eq!(subject_length(&scene), 2.0);
}

#[test]
fn points_on_a_sphere_share_its_area() {
    for count in [2000, 100_000] {
        let spacing = cloud(&[cloud_on_sphere(count, Vec3::ZERO, 3.0)]).seen().point_spacing().unwrap();
        let share = spacing * spacing * count as f64 / f64::from(4.0 * PI * 9.0);
        assert!((0.85..1.15).contains(&share), "{share}");
    }
    assert_eq!(scene_of([thing()]).seen().point_spacing(), None);
}

#[test]
fn one_large_primitive_is_taken_apart_whether_its_subject_or_its_ground_has_the_triangles() {
    let (fine_thing, ground) = (thing().repeat(40), square([0.0; 2], 60.0));
    let fine_ground = (0..3600u16).flat_map(|at| square([at % 60, at / 60].map(|step| f32::from(step) - 30.0), 1.0));
    for corners in [[fine_thing, ground], [thing(), fine_ground.collect()]] {
        assert_eq!(subject_length(&scene_of([corners.concat()])), 2.0);
    }
}
