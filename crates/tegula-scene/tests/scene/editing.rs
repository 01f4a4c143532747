//! Hierarchy, bounds, and finding what changed.

use std::f64::consts::FRAC_PI_4;

use tegula_scene::glam::{Affine3, DAffine3, DVec3, Vec3};
use tegula_scene::{ImageId, Light, Material, MaterialId, Mesh, MeshId, Node, NodeId, Primitive, Scene};
use tegula_scene::{SceneError, Texture};

fn scene_with_triangle() -> (Scene, MeshId) {
    let mut scene = Scene::new();
    let triangle = Primitive::builder([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]).build().unwrap();
    let mesh = scene.add_mesh(Mesh::new([triangle])).unwrap();
    (scene, mesh)
}

fn along_x(distance: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::X * distance)
}

fn places(scene: &Scene) -> Vec<f64> {
    scene.instances().map(|instance| instance.world_from_mesh.translation.x).collect()
}

#[test]
fn a_millimetre_survives_at_the_radius_of_the_earth() {
    let (mut scene, mesh) = scene_with_triangle();
    let far = scene.add_node(Node::new().with_transform(along_x(6_378_137.0))).unwrap();
    scene.add_node(Node::new().with_parent(far).with_mesh(mesh).with_transform(along_x(0.001))).unwrap();
    assert!((places(&scene)[0] - 6_378_137.001).abs() < 1e-8);
}

#[test]
fn instances_keep_their_numbers_in_any_range() {
    let (mut scene, mesh) = scene_with_triangle();
    let copies = [1.0, 2.0, 3.0].map(|x| Affine3::from_translation(Vec3::X * x));
    scene.add_node(Node::new().with_mesh(mesh)).unwrap();
    scene.add_node(Node::new()).unwrap();
    scene.add_node(Node::new().with_mesh(mesh).with_instances([])).unwrap();
    scene.add_node(Node::new().with_mesh(mesh).with_instances(copies).with_transform(along_x(10.0))).unwrap();
    assert_eq!(places(&scene), [0.0, 11.0, 12.0, 13.0]);
    for start in 0..6 {
        assert!(scene.instances_in(start..99).eq(scene.instances().skip(start)));
    }
}

#[test]
fn a_move_changes_just_what_hangs_below_the_node() {
    let (mut scene, mesh) = scene_with_triangle();
    let shown = Node::new().with_mesh(mesh);
    let parent = scene.add_node(shown.clone()).unwrap();
    (0..3000).for_each(|_| _ = scene.add_node(shown.clone()).unwrap());
    let child = scene.add_node(shown.with_parent(parent).with_transform(along_x(1.0))).unwrap();
    scene.add_light(Light::point(DVec3::ZERO), None).unwrap();
    let carried = scene.add_light(Light::point(DVec3::X), Some(child)).unwrap();
    assert_eq!(scene.bounds().unwrap().max.x, 2.0);

    let before = scene.revision();
    scene.set_transform(parent, along_x(5.0)).unwrap();
    let changes = scene.changes_since(before);
    assert_eq!(Vec::from_iter(changes.instances()), [0..1, 3001..3002]);
    assert_eq!(Vec::from_iter(changes.lights()), [carried]);
    assert!(!changes.structure() && changes.materials().next().is_none());
    assert_eq!(scene.light(carried).unwrap().position.x, 7.0);
    assert_eq!(scene.bounds().unwrap().max.x, 7.0);

    let none = scene.changes_since(scene.revision());
    assert!(none.instances().next().is_none() && !none.any_lights());
}

#[test]
fn a_deep_chain_moves_in_one_batch_given_in_any_order() {
    const DEPTH: usize = 100_000;
    let (mut scene, mesh) = scene_with_triangle();
    let mut tip = scene.add_node(Node::new()).unwrap();
    for _ in 1..DEPTH {
        tip = scene.add_node(Node::new().with_parent(tip)).unwrap();
    }
    scene.add_node(Node::new().with_parent(tip).with_mesh(mesh)).unwrap();
    scene.set_transforms((0..DEPTH).rev().map(|index| (NodeId::from_index(index), along_x(1.0)))).unwrap();
    assert_eq!(places(&scene), [DEPTH as f64]);
}

#[test]
fn lights_and_materials_change_without_the_structure() {
    let mut scene = Scene::new();
    scene.add_light(Light::point(DVec3::ZERO), None).unwrap();
    let red = scene.add_material(Material::dielectric(Vec3::X, 0.5)).unwrap();
    let before = scene.revision();
    scene.set_material(red, Material::metal(Vec3::X, 0.1)).unwrap();
    scene.clear_lights();
    let changes = scene.changes_since(before);
    assert_eq!(Vec::from_iter(changes.materials()), [red]);
    assert!(changes.any_lights() && !changes.structure());
}

#[test]
fn a_clone_is_never_mistaken_for_its_original() {
    let (mut scene, _) = scene_with_triangle();
    let mut clone = scene.clone();
    scene.set_material(MaterialId::DEFAULT, Material::dielectric(Vec3::X, 0.5)).unwrap();
    clone.set_material(MaterialId::DEFAULT, Material::dielectric(Vec3::Y, 0.5)).unwrap();
    assert_ne!(scene.revision(), clone.revision());
    assert!(clone.changes_since(scene.revision()).materials().eq([MaterialId::DEFAULT]));
    assert!(scene.meshes()[0].primitives[0].positions().ptr_eq(clone.meshes()[0].primitives[0].positions()));
    assert!(!clone.changes_since(scene.revision()).structure());
    for own in [&mut scene, &mut clone] {
        own.add_mesh(own.meshes()[0].clone()).unwrap();
    }
    assert!(clone.changes_since(scene.revision()).structure());
}

#[test]
fn bounds_touch_the_vertices_of_a_turned_mesh_and_skip_hidden_ones() {
    let (mut scene, mesh) = scene_with_triangle();
    assert_eq!(scene.bounds(), None);
    scene.add_node(Node::new().with_mesh(mesh).with_transform(DAffine3::from_rotation_z(FRAC_PI_4))).unwrap();
    scene
        .add_node(Node::new().with_mesh(mesh).with_transform(along_x(9.0) * DAffine3::from_scale(DVec3::ZERO)))
        .unwrap();
    assert!(scene.bounds().unwrap().max.abs_diff_eq(DVec3::new(1.0, 1.0, 0.0) * 0.5f64.sqrt(), 1e-12));
    let turned_back = scene.bounds_in(&DAffine3::from_rotation_z(-FRAC_PI_4)).unwrap();
    assert!(turned_back.max.abs_diff_eq(DVec3::new(1.0, 1.0, 0.0), 1e-12));
}

#[test]
fn a_refused_edit_leaves_no_trace() {
    let (mut scene, mesh) = scene_with_triangle();
    let node = scene.add_node(Node::new().with_mesh(mesh)).unwrap();
    let before = scene.revision();

    let error = scene.set_transforms([(node, along_x(1.0)), (NodeId::from_index(7), along_x(1.0))]);
    assert_eq!(error, Err(SceneError::UnknownId { kind: "node", index: 7 }));
    assert!(scene.set_transform(node, along_x(f64::NAN)).is_err());
    assert!(scene.add_node(Node::new().with_mesh(MeshId::from_index(1))).is_err());
    assert!(scene.add_light(Light::directional(Vec3::ZERO), None).is_err());
    let mut material = Material::default();
    material.emissive_map = Some(Texture::new(ImageId::from_index(0)));
    assert_eq!(scene.add_material(material), Err(SceneError::UnknownId { kind: "image", index: 0 }));
    assert_eq!((scene.revision(), places(&scene)), (before, vec![0.0]));
}
