//! Adding, hiding and removing models, and normalizing.

use tegula_scene::glam::{DAffine3, DVec3, Vec3};
use tegula_scene::{Image, Light, Material, Mesh, Node, NodeId, Normalize, Placement, Primitive, Scene, Texture};

use crate::{assert_says, assert_valid};

/// A textured triangle from the origin to (4, 2, 0), with a light.
fn model() -> Scene {
    let (mut model, mut paint) = (Scene::new(), Material::dielectric(Vec3::ONE, 0.5));
    paint.base_color_map = Some(Texture::new(model.add_image(Image::from_rgba8(2, 2, vec![9; 16]).unwrap())));
    let triangle =
        Primitive::builder([[0.0; 3], [4.0, 0.0, 0.0], [0.0, 2.0, 0.0]]).material(model.add_material(paint).unwrap());
    let mesh = model.add_mesh(Mesh::new([triangle.build().unwrap()])).unwrap();
    model.add_node(Node::new().with_name("sail").with_mesh(mesh)).unwrap();
    model.add_light(Light::point(DVec3::Z), None).unwrap();
    model
}

fn shifted(x: f64) -> Placement {
    Placement::new().with_transform(DAffine3::from_translation(DVec3::X * x))
}

#[test]
fn copies_share_their_data_and_a_repainted_one_shares_its_images() {
    let (own, mut scene) = (model(), model());
    let roots = [10.0, 20.0].map(|x| scene.add_model(&own, shifted(x).with_name("boat").with_label(3)).unwrap());
    assert_eq!((scene.meshes().len(), scene.images().len(), scene.instance_count()), (2, 2, 3));
    let added = &scene.meshes()[1].primitives[0];
    assert!(added.positions().ptr_eq(own.meshes()[0].primitives[0].positions()));
    assert_eq!(scene[added.material()].base_color_map.map(|map| map.image.index()), Some(1));
    assert_eq!(Vec::from_iter(scene.instances().map(|instance| scene.object_of(instance.node))), [0, 1, 2]);
    assert_eq!(Vec::from_iter(scene.lights().map(|light| light.position.x)), [0.0, 10.0, 20.0]);
    let second = &scene.objects()[1];
    assert_eq!(
        (second.number, second.node, second.name.as_deref(), second.label),
        (2, Some(roots[1]), Some("boat"), 3)
    );

    let mut repainted = own.clone();
    let paint = own.meshes()[0].primitives[0].material();
    repainted.set_material(paint, Material::metal(Vec3::X, 0.1)).unwrap();
    scene.add_model(&repainted, shifted(30.0)).unwrap();
    assert_eq!((scene.meshes().len(), scene.images().len()), (3, 2));
    assert_valid(&scene);
}

#[test]
fn a_removed_model_takes_its_lights_and_with_its_last_copy_its_data() {
    let (own, mut scene) = (model(), Scene::new());
    let table = scene.add_node(Node::new()).unwrap();
    let roots = [0.0, 10.0, 20.0].map(|x| scene.add_model(&own, shifted(x).with_parent(table)).unwrap());
    scene.remove_node(roots[1]).unwrap();
    scene.set_transform(table, DAffine3::from_translation(DVec3::X)).unwrap();
    assert_eq!(Vec::from_iter(scene.lights().map(|light| light.position.x)), [1.0, 21.0]);
    assert_eq!(Vec::from_iter(scene.objects().iter().map(|object| object.number)), [1, 3]);
    assert_says(scene.set_visible(roots[1], true).unwrap_err(), &["no node"]);
    scene.set_visible(roots[2], false).unwrap();
    assert_eq!(scene.bounds().unwrap().max.x, 5.0);

    scene.remove_node(table).unwrap();
    assert!(scene.objects().is_empty() && scene.find_node("sail").is_none() && scene.bounds().is_none());
    assert_eq!((scene.summary().vertices, scene.images()[0].width()), (0, 1));
    let materials = scene.materials().len();
    scene.add_model(&own, Placement::new()).unwrap();
    assert_eq!((scene.summary().vertices, scene.images()[0].width(), scene.materials().len()), (3, 2, materials));
}

#[test]
fn a_model_that_is_refused_leaves_no_trace() {
    let mut scene = Scene::new();
    assert_says(scene.add_model(&model(), shifted(f64::NAN)).unwrap_err(), &["finite"]);
    assert_says(
        scene.add_model(&model(), Placement::new().with_parent(NodeId::from_index(4))).unwrap_err(),
        &["no node 4"],
    );
    assert!(scene.meshes().is_empty() && scene.nodes().is_empty());
}

#[test]
fn normalizing_scales_the_longest_side_or_the_diameter_to_one() {
    let mut scene = model();
    let boxed = scene.normalize(Normalize::Box).unwrap();
    assert_eq!((boxed.scale, boxed.offset), (0.25, DVec3::new(-0.5, -0.25, 0.0)));
    assert_eq!(scene.bounds().unwrap().max, DVec3::new(0.5, 0.25, 0.0));
    assert!((scene.normalize(Normalize::Sphere).unwrap().scale - 0.5 / 5_f64.sqrt()).abs() < 1e-12);

    let mut outer = Scene::new();
    outer.add_model(&scene, Placement::new()).unwrap();
    assert_eq!((outer.bounds(), outer.lights().next()), (scene.bounds(), scene.lights().next()));
}
