//! A frame as a request: what is asked for is the same whatever else is, and nothing else is worked on.

use tegula::device::Family;
use tegula::glam::{DAffine3, Vec3};
use tegula::scene::{AlphaMode, Image, Material, Texture};
use tegula::{Aov, Error, Picture, Renderer, Scene, Statistics, Sun, View};

use crate::support::{
    STILL_OUTPUTS, add, at, head_on, measured, on_each_device, plain, scaled, sphere, square, stripes,
    with_each_technique,
};
use crate::techniques::tangle;

/// Balls that cut through each other, on a floor that reaches behind the camera, and two squares in one plane.
fn solids() -> Scene {
    let mut scene = Scene::new();
    let mut striped = Material::dielectric(Vec3::ONE, 0.5);
    striped.base_color_map = stripes(&mut scene, &[[255, 0, 0, 255], [0, 90, 255, 255]]);
    add(&mut scene, sphere(40), striped, at(-0.5, 0.2, 0.0));
    add(&mut scene, sphere(6), Material::metal(Vec3::X, 0.3), at(0.6, 0.3, 0.2) * scaled(0.8));
    add(&mut scene, square(), Material::default(), at(0.0, -0.4, 0.0) * DAffine3::from_rotation_x(-1.5) * scaled(30.0));
    for _ in 0..2 {
        add(&mut scene, square(), Material::default(), at(1.5, 1.2, 1.0));
    }
    scene
}

fn view() -> View {
    View::look_at([0.5, 1.6, 3.5], [0.0, 0.2, 0.0])
}

fn have_equal_outputs(a: &Picture, b: &Picture) -> bool {
    (a.depth(), a.instance(), a.primitive()) == (b.depth(), b.instance(), b.primitive())
        && (a.normal(), a.albedo(), a.barycentric()) == (b.normal(), b.albedo(), b.barycentric())
}

fn passes(statistics: &Statistics) -> String {
    Vec::from_iter(statistics.device.passes.iter().map(|pass| pass.label.as_str())).join(", ")
}

fn without_color(renderer: &mut Renderer, scene: &Scene, view: &View) -> (Picture, Statistics) {
    renderer.settings.color = false;
    let drawn = measured(renderer, scene, view);
    renderer.settings.color = true;
    drawn
}

#[test]
fn outputs_alone_equal_those_beside_color() {
    let (solids, tangle) = (solids(), tangle());
    with_each_technique(|renderer| {
        renderer.settings.size = [150, 100];
        let cases: [(&Scene, u32, &[Aov]); 4] = [
            (&solids, 1, &[Aov::Depth, Aov::Instance]),
            (&solids, 1, &[Aov::Normal]),
            (&tangle, 1, &[Aov::Depth, Aov::Instance]),
            (&tangle, 4, STILL_OUTPUTS),
        ];
        for (scene, msaa, aovs) in cases {
            (renderer.settings.msaa, renderer.settings.aovs) = (msaa, aovs.to_vec());
            let (beside, alone) = (measured(renderer, scene, &view()).0, without_color(renderer, scene, &view()).0);
            assert!(have_equal_outputs(&beside, &alone), "{aovs:?} with {msaa} samples");
            assert!(beside.rgba8().is_some() && alone.rgba8().is_none() && alone.to_linear().is_none());
        }
    });
}

#[test]
fn each_output_is_the_same_whichever_others_are_asked_for() {
    let scene = tangle();
    on_each_device(|renderer| {
        renderer.settings.aovs = STILL_OUTPUTS.to_vec();
        let all = without_color(renderer, &scene, &view()).0;
        let mut alone = |aov| {
            renderer.settings.aovs = vec![aov];
            without_color(renderer, &scene, &view()).0
        };
        assert!(alone(Aov::Depth).depth() == all.depth() && alone(Aov::Instance).instance() == all.instance());
        assert!(alone(Aov::Primitive).primitive() == all.primitive() && alone(Aov::Albedo).albedo() == all.albedo());
    });
}

#[test]
fn a_color_pass_that_sees_the_right_surfaces_writes_the_outputs_too() {
    let scene = solids();
    with_each_technique(|renderer| {
        let (_, bare) = measured(renderer, &scene, &view());
        renderer.settings.aovs = vec![Aov::Depth, Aov::Instance];
        let (_, shared) = measured(renderer, &scene, &view());
        assert!(!passes(&shared).contains("geometry"), "{}", passes(&shared));
        // One more triangle covers the picture, to turn depths into distances.
        assert_eq!(shared.device.counters.triangles_drawn, bare.device.counters.triangles_drawn.map(|count| count + 1));
        renderer.settings.msaa = 4;
        assert!(passes(&measured(renderer, &scene, &view()).1).contains("geometry"));
    });
}

#[test]
fn geometry_alone_has_no_shadow_maps_and_decodes_no_image() {
    // The image's header is whole, and its pixels are cut off.
    let mut bytes = Vec::new();
    let levels = Vec::from_iter((0..64 * 64_u32).map(|at| (at * at % 251) as u8));
    png::Encoder::new(&mut bytes, 64, 64).write_header().unwrap().write_image_data(&levels).unwrap();
    bytes.truncate(80);
    let (mut scene, mut material) = (Scene::new(), Material::default());
    material.base_color_map = Some(Texture::new(scene.add_image(Image::from_encoded(bytes).unwrap())));
    add(&mut scene, square(), material, DAffine3::IDENTITY);
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.sun, settings.shadows, settings.aovs) = (Sun::KEY_LIGHT, true, vec![Aov::Depth, Aov::Instance]);
        let (picture, statistics) = without_color(renderer, &scene, &head_on());
        assert!(picture.instance().unwrap().contains(&1) && renderer.warnings().is_empty());
        assert!(!passes(&statistics).contains("shadow"), "{}", passes(&statistics));
        let (_, statistics) = measured(renderer, &scene, &head_on());
        assert!(passes(&statistics).contains("shadow") && renderer.warnings().len() == 1);
    });
}

#[test]
fn holes_are_cut_by_the_full_image_however_small_it_is_seen() {
    // One column in four is solid, so every smaller level is a hole throughout.
    let texels = Vec::from_iter((0..1024).map(|at| [255, 255, 255, if at % 4 == 0 { 255 } else { 0 }]));
    let (mut scene, mut fence) = (Scene::new(), Material::default());
    (fence.base_color_map, fence.alpha_mode) = (stripes(&mut scene, &texels), AlphaMode::Mask { cutoff: 0.5 });
    add(&mut scene, square(), fence, DAffine3::from_rotation_z(0.3) * scaled(2.0));
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.aovs) = ([40, 40], vec![Aov::Instance]);
        let (picture, _) = measured(renderer, &scene, &head_on());
        let solid = picture.instance().unwrap().iter().filter(|&&id| id == 1).count();
        assert!(solid.abs_diff(40 * 40 / 4) < 40, "{solid}");
    });
}

#[test]
fn many_views_without_color_equal_single_ones_in_every_family() {
    let scene = solids();
    let views = view().orbit(&scene, [70, 50], 10).unwrap();
    on_each_device(|renderer| {
        for family in [Family::Apple7, Family::Common1] {
            let renderer = &mut plain(renderer.device().restricted_to(family));
            let settings = &mut renderer.settings;
            (settings.size, settings.color, settings.aovs) = ([70, 50], false, vec![Aov::Depth, Aov::Instance]);
            let mut expected = views.iter().map(|view| renderer.render(&scene, view).unwrap()).collect::<Vec<_>>();
            let compare = |index: usize, picture: &mut Picture| {
                assert!(std::mem::take(&mut expected[index]) == *picture, "view {index}");
                Ok::<(), Error>(())
            };
            renderer.render_views(&scene, &views, compare).unwrap();
        }
    });
}

#[test]
fn a_request_for_nothing_is_refused() {
    on_each_device(|renderer| {
        renderer.settings.color = false;
        assert!(matches!(renderer.render(&solids(), &view()), Err(Error::Invalid { .. })));
    });
}
