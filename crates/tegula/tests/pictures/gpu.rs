//! What a GPU needs to be used well: several views at once, few draws, and a choice of adapter.

use tegula::glam::{Affine3, DAffine3, DVec3, Vec3};
use tegula::scene::{Light, Material, Mesh, Node};
use tegula::{Aov, Background, Culling, DeviceChoice, DeviceOptions, EnvironmentLight, Error, Scene, Sun, View};

use crate::support::{add, at, difference, levels, measured, on_each_device, plain, scaled, skip_gpu, sphere, square};

fn gpu() -> Option<tegula::Renderer> {
    DeviceOptions::new(DeviceChoice::Gpu).open().inspect_err(skip_gpu).ok().map(plain)
}

/// Drivers differ in where they take a multisampled fragment's depth, and a pixel is many texels of the map here.
#[test]
fn under_msaa_a_floor_is_not_in_its_own_shadow() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::from_rotation_x(-std::f64::consts::FRAC_PI_2));
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa, renderer.settings.sun) = ([256, 256], 4, Sun::KEY_LIGHT);
        let view = View::look_at([0.9, 0.7, 1.6], [0.0; 3]);
        let expected = levels(renderer, &scene, &view);
        renderer.settings.shadows = true;
        assert!(difference(&levels(renderer, &scene, &view), &expected) <= 1);
    });
}

#[test]
fn views_in_layers_and_in_flight_give_the_pictures_of_single_ones() {
    let Some(mut renderer) = gpu() else { return };
    let mut scene = Scene::new();
    add(&mut scene, sphere(8), Material::dielectric(Vec3::new(0.8, 0.3, 0.2), 0.4), DAffine3::IDENTITY);
    add(&mut scene, sphere(4), Material::default(), at(1.5, 0.5, 0.0) * scaled(0.4));
    scene.add_light(Light::point(DVec3::new(0.0, 1.5, 1.0)).with_range(2.5), None).unwrap();
    let settings = &mut renderer.settings;
    (settings.size, settings.sun, settings.shadows) = ([150, 70], Sun::KEY_LIGHT, true);
    (settings.environment, settings.background) = (EnvironmentLight::Studio, Background::Environment);
    settings.aovs = vec![Aov::Depth, Aov::Normal, Aov::Instance];
    let views = View::auto().orbit(&scene, settings.size, 20).unwrap();
    for msaa in [1, 4] {
        renderer.settings.msaa = msaa;
        let (alone, mut taken) = (Vec::from_iter(views.iter().map(|view| measured(&mut renderer, &scene, view))), 0);
        let together = renderer.render_views(&scene, &views, |index, picture| {
            let expected = &alone[index].0;
            assert!(difference(picture.rgba8().unwrap(), expected.rgba8().unwrap()) <= 1, "view {index}");
            assert!(picture.instance() == expected.instance() && picture.normal() == expected.normal());
            assert!(picture.depth() == expected.depth() && index == taken, "view {index}");
            taken += 1;
            Ok::<(), Error>(())
        });
        let draws = |statistics: &tegula::Statistics| statistics.device.counters.draws_issued.unwrap();
        let (together, apart) = (draws(&together.unwrap()), alone.iter().map(|(_, it)| draws(it)).sum::<u64>());
        let has_multiview = renderer.device().backend().multiview_count(msaa) > 1;
        assert!(taken == 20 && (!has_multiview || 4 * together < 3 * apart), "{together} draws, and {apart} apart");
    }
}

#[test]
fn the_draws_that_reach_the_driver_follow_what_is_visible() {
    let Some(mut renderer) = gpu() else { return };
    renderer.settings.culling = Culling::Frustum;
    let [few, many] = [5000_u16, 40_000].map(|count| {
        let places = Vec::from_iter((0..count).map(|x| Affine3::from_translation(Vec3::X * 2.0 * f32::from(x))));
        let mut scene = Scene::new();
        let mesh = scene.add_mesh(Mesh::new([square().build().unwrap()])).unwrap();
        scene.add_node(Node::new().with_mesh(mesh).with_instances(places)).unwrap();
        let (_, statistics) = measured(&mut renderer, &scene, &View::look_at([9.0, 0.0, 9.0], [9.0, 0.0, 0.0]));
        assert!((3..9).contains(&statistics.instances_drawn));
        statistics.device.counters.draws_issued.unwrap()
    });
    assert!(few == many && many < 12, "{few} and {many}");
}

#[test]
fn an_adapter_is_named_by_its_number_or_its_name_and_never_gives_way_to_the_cpu() {
    let open = |choice, adapter: &str| DeviceOptions::new(choice).with_adapter(adapter).open().map(|it| it.info().name);
    assert!(open(DeviceChoice::Cpu, "0").is_err() && open(DeviceChoice::Auto, "no such GPU").is_err());
    for (index, name) in DeviceOptions::adapter_names().into_iter().enumerate() {
        assert_eq!(open(DeviceChoice::Auto, &index.to_string()).unwrap(), name);
        assert_eq!(open(DeviceChoice::Gpu, &name.to_uppercase()).unwrap(), name);
    }
}
