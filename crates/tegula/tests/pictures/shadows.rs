//! Shadows with known places and areas.

use tegula::device::Family;
use tegula::glam::{DAffine3, DVec2, DVec3, Vec3};
use tegula::scene::{AlphaMode, Light, Material};
use tegula::{Lens, Renderer, Scene, Sun, View};

use crate::support::{
    add, at, difference, levels, measured, on_each_device, plain, radiance, scaled, sphere, square, stripes,
    with_each_technique,
};

const SIDE: usize = 128;

fn matte() -> Material {
    Material::dielectric(Vec3::splat(0.8), 1.0)
}

/// A floor of side 4 in the plane z = 0, and at height 1 above (1, 0) a square of side 0.5. All is put in `place`.
fn stage(place: DAffine3, caster: impl FnOnce(&mut Scene) -> Material) -> Scene {
    let mut scene = Scene::new();
    add(&mut scene, square(), matte(), place * scaled(4.0));
    let material = caster(&mut scene);
    add(&mut scene, square(), material, place * at(1.0, 0.0, 1.0) * scaled(0.5));
    scene
}

/// Looks down at the floor from below the square.
fn from_above(place: DAffine3) -> View {
    let [eye, target] = [0.5, 0.0].map(|z| place.transform_point3(DVec3::Z * z));
    View::look_at(eye, target).with_lens(Lens::Orthographic { height: 4.0 * place.matrix3.x_axis.length() })
}

/// How much of its light each pixel loses to shadows.
fn darkness(renderer: &mut Renderer, scene: &Scene, view: &View) -> Vec<f64> {
    renderer.settings.size = [SIDE as u32; 2];
    let [lit, shaded] = [false, true].map(|shadows| {
        renderer.settings.shadows = shadows;
        radiance(renderer, scene, view)
    });
    lit.iter().zip(shaded).map(|(lit, shaded)| if lit.x > 1e-3 { 1.0 - shaded.x / lit.x } else { 0.0 }).collect()
}

/// The shadow on the floor has this centre and area, and nothing is dark beyond `reach` of that centre.
#[track_caller]
fn assert_shadow(darkness: &[f64], center: [f64; 2], area: f64, reach: f64) {
    let (pixel, center) = (4.0 / SIDE as f64, DVec2::from(center));
    let place =
        |index: usize| DVec2::new((index % SIDE) as f64 + 0.5, (SIDE - index / SIDE) as f64 - 0.5) * pixel - 2.0;
    let sum: f64 = darkness.iter().sum();
    let middle = darkness.iter().enumerate().map(|(index, dark)| place(index) * *dark).sum::<DVec2>() / sum;
    let found = sum * pixel * pixel;
    assert!(middle.distance(center) < 0.4 * pixel && (found / area - 1.0).abs() < 0.04, "{found} around {middle}");
    let outside = darkness
        .iter()
        .enumerate()
        .filter(|&(index, _)| (place(index) - center).abs().max_element() > reach + 2.0 * pixel);
    assert_eq!(outside.filter(|(_, dark)| **dark > 0.003).count(), 0);
}

#[test]
fn the_suns_shadow_has_its_place_and_area_at_any_scale_and_with_any_cascades() {
    let cases =
        [(DAffine3::IDENTITY, None), (scaled(1e-6), Some(4)), (scaled(1e9), Some(1)), (at(1e7, -3e6, 2e6), Some(3))];
    with_each_technique(|renderer| {
        renderer.settings.sun = Sun::Travelling(Vec3::new(-1.5, 0.5, -1.0));
        for (place, cascades) in cases {
            renderer.settings.cascades = cascades;
            assert_shadow(&darkness(renderer, &stage(place, |_| matte()), &from_above(place)), [-0.5, 0.5], 0.25, 0.25);
        }
    });
}

#[test]
fn point_and_spot_lights_cast_shadows_from_cubes_and_from_single_maps() {
    let (scene, view) = (stage(DAffine3::IDENTITY, |_| matte()), from_above(DAffine3::IDENTITY));
    with_each_technique(|renderer| {
        // The first falls on three faces of a cube. The last is far enough to see the scene in one map.
        for (light, center, side) in [
            (Light::point(DVec3::new(2.0, -1.0, 2.0)), [0.0, 1.0], 1.0),
            (Light::point(DVec3::new(1.5, 0.5, 1.5)).with_range(20.0), [0.0, -1.0], 1.5),
            (Light::spot(DVec3::new(1.0, 0.0, 2.0), Vec3::NEG_Z, 0.7, 0.8), [1.0, 0.0], 1.0),
            (Light::point(DVec3::new(11.0, 0.0, 11.0)), [0.0, 0.0], 0.55),
        ] {
            renderer.settings.lights = vec![light.with_intensity(30.0)];
            assert_shadow(&darkness(renderer, &scene, &view), center, side * side, side / 2.0);
        }
    });
}

#[test]
fn only_the_four_strongest_lights_cast_and_a_bulb_lets_its_light_out() {
    let (mut scene, view) = (stage(DAffine3::IDENTITY, |_| matte()), from_above(DAffine3::IDENTITY));
    let red = Light::point(DVec3::new(1.0, 0.0, 2.0)).with_color(Vec3::X).with_intensity(10.0);
    let mut bulb = matte();
    bulb.emissive = Vec3::ONE;
    add(&mut scene, sphere(6), bulb, DAffine3::from_translation(red.position) * scaled(0.1));
    on_each_device(|renderer| {
        let blue = |intensity| Light::point(DVec3::new(-1.0, 1.0, 0.7)).with_color(Vec3::Z).with_intensity(intensity);
        renderer.settings.lights = vec![blue(11.0), blue(9.0), blue(12.0), blue(13.0), red];
        assert_shadow(&darkness(renderer, &scene, &view), [1.0, 0.0], 1.0, 0.5);
        renderer.settings.lights[1].intensity = 14.0;
        assert!(darkness(renderer, &scene, &view).iter().all(|&dark| dark == 0.0));
    });
}

#[test]
fn cut_outs_and_blended_surfaces_cast_their_shape() {
    on_each_device(|renderer| {
        renderer.settings.sun = Sun::Travelling(Vec3::new(-1.0, 0.0, -1.0));
        for alpha_mode in [AlphaMode::Mask { cutoff: 0.5 }, AlphaMode::Blend] {
            let scene = stage(DAffine3::IDENTITY, |scene| {
                let mut material = matte();
                (material.base_color_map, material.alpha_mode) = (stripes(scene, &[[255; 4], [0; 4]]), alpha_mode);
                material
            });
            assert_shadow(&darkness(renderer, &scene, &from_above(DAffine3::IDENTITY)), [-0.125, 0.0], 0.125, 0.25);
        }
    });
}

#[test]
fn a_surface_does_not_shade_itself_at_any_slope_and_a_shadow_touches_its_caster() {
    let mut ball = Scene::new();
    add(&mut ball, sphere(48), matte(), DAffine3::IDENTITY);
    let mut wall = Scene::new();
    add(&mut wall, square(), matte(), scaled(4.0));
    add(
        &mut wall,
        square(),
        matte(),
        at(0.0, 0.0, 0.2) * DAffine3::from_rotation_y(1.571) * DAffine3::from_scale(DVec3::new(0.4, 1.0, 1.0)),
    );
    on_each_device(|renderer| {
        for way in [Vec3::new(-1.0, 0.0, -0.05), Vec3::new(-1.0, -1.0, -0.2), Vec3::new(-0.3, 0.2, -1.0)] {
            (renderer.settings.sun, renderer.settings.lights) = (Sun::Travelling(way), Vec::new());
            let mut floor = Scene::new();
            add(&mut floor, square(), matte(), scaled(4.0));
            assert!(darkness(renderer, &floor, &from_above(DAffine3::IDENTITY)).iter().all(|&dark| dark < 0.003));
            for light in [None, Some(Light::point(-way.normalize().as_dvec3() * 1.7))] {
                renderer.settings.lights = Vec::from_iter(light);
                let [lit, shaded] = [false, true].map(|shadows| {
                    renderer.settings.shadows = shadows;
                    radiance(renderer, &ball, &View::look_at([1.0, 1.0, 4.0], [0.0; 3]))
                });
                assert!(lit.iter().zip(shaded).all(|(lit, shaded)| lit.x - shaded.x < 0.01), "{way} {light:?}");
            }
        }
        (renderer.settings.sun, renderer.settings.lights) = (Sun::Travelling(Vec3::new(-1.0, 0.0, -1.0)), Vec::new());
        assert!(darkness(renderer, &wall, &from_above(DAffine3::IDENTITY))[SIDE * SIDE / 2 + SIDE / 2 - 1] > 0.99);
    });
}

/// A long floor under a long roof, whose shadow ends at x = 0 and runs through every cascade.
fn avenue() -> Scene {
    let mut scene = Scene::new();
    add(&mut scene, square(), matte(), scaled(200.0));
    add(&mut scene, square(), matte(), at(-47.0, 0.0, 3.0) * DAffine3::from_scale(DVec3::new(100.0, 200.0, 1.0)));
    scene
}

#[test]
fn cascades_leave_no_seam_and_their_edges_stay_put_while_the_camera_moves() {
    let scene = avenue();
    on_each_device(|renderer| {
        renderer.settings.sun = Sun::Travelling(Vec3::new(-1.0, 0.3, -1.0));
        let view = View::look_at([0.0, -90.0, 1.5], [0.0, -80.0, 0.0])
            .with_up(DVec3::Z)
            .with_lens(Lens::Perspective { fov: 50.0 });
        let dark = darkness(renderer, &scene, &view);
        for row in dark.chunks(SIDE).skip(47).take(70) {
            assert!(
                row[..60].iter().all(|&dark| dark > 0.997) && row[68..].iter().all(|&dark| dark < 0.003),
                "{row:.2?}"
            );
        }
        // Texels are wider than pixels here. A step of whole pixels shifts the picture, and changes nothing in it.
        renderer.settings.cascades = Some(8);
        let [before, after] = [0.0, 5.0].map(|pixels| {
            let eye = DVec3::new(pixels * 0.01 / SIDE as f64, 7.0, 1.0);
            darkness(
                renderer,
                &scene,
                &View::look_at(eye, eye - DVec3::Z).with_lens(Lens::Orthographic { height: 0.01 }),
            )
        });
        assert!(before[..SIDE].iter().filter(|&&dark| (0.1..0.9).contains(&dark)).count() >= 1);
        assert!(before[5..SIDE].iter().zip(&after).all(|(a, b)| (a - b).abs() < 0.02));
    });
}

#[test]
fn amplified_maps_equal_maps_drawn_one_by_one_and_fetch_fewer_vertices() {
    let mut scene = stage(DAffine3::IDENTITY, |_| matte());
    add(&mut scene, sphere(30), matte(), at(-0.5, 0.0, 0.5) * scaled(0.5));
    let view = View::look_at([0.0, -2.5, 1.5], [0.0; 3]).with_up(DVec3::Z).with_lens(Lens::Perspective { fov: 60.0 });
    on_each_device(|renderer| {
        let settings = &mut renderer.settings;
        (settings.sun, settings.shadows, settings.cascades) =
            (Sun::Travelling(Vec3::new(-1.0, 0.3, -1.0)), true, Some(4));
        settings.lights = vec![Light::point(DVec3::new(0.2, 0.0, 1.2))];
        let [(expected, alone), (found, together)] = [false, true].map(|amplify| {
            renderer.settings.amplify = amplify;
            let (picture, statistics) = measured(renderer, &scene, &view);
            (picture.rgba8().unwrap().to_vec(), statistics.device.counters.vertices_fetched)
        });
        assert!(
            difference(&found, &expected) == 0
                && together.zip(alone).is_none_or(|(together, alone)| together * 3 < alone * 2)
        );
        for family in [Family::Common1, Family::Apple6] {
            let restricted = &mut plain(renderer.device().restricted_to(family));
            restricted.settings = renderer.settings.clone();
            assert!(difference(&levels(restricted, &scene, &view), &expected) <= 1);
        }
    });
}

#[test]
fn a_small_shadow_keeps_its_shape_on_a_vast_plain() {
    let mut scene = Scene::new();
    add(&mut scene, square(), matte(), scaled(40_000.0));
    add(&mut scene, square(), matte(), at(1.0, 0.0, 1.0) * scaled(0.5));
    let parallel = from_above(DAffine3::IDENTITY);
    let mut converging = View::look_at([0.0, 0.0, 4.0], [0.0; 3])
        .with_lens(Lens::Perspective { fov: 2.0 * 0.5_f64.atan().to_degrees() });
    converging.near = Some(3.5);
    let lamp = Light::point(DVec3::new(2.0, -1.0, 2.0)).with_intensity(30.0);
    // These are stronger, and reach nothing.
    let distant = Light::point(DVec3::Z * 50.0).with_intensity(100.0).with_range(2.0);
    on_each_device(|renderer| {
        for view in [parallel, converging] {
            (renderer.settings.sun, renderer.settings.lights) =
                (Sun::Travelling(Vec3::new(-0.5, 0.25, -1.0)), Vec::new());
            assert_shadow(&darkness(renderer, &scene, &view), [0.5, 0.25], 0.25, 0.25);
            (renderer.settings.sun, renderer.settings.lights) =
                (Sun::None, vec![distant, distant, distant, distant, lamp]);
            assert_shadow(&darkness(renderer, &scene, &view), [0.0, 1.0], 1.0, 0.5);
        }
    });
}

#[test]
fn maps_are_kept_until_their_casters_light_or_fit_change() {
    on_each_device(|renderer| {
        let mut scene = Scene::new();
        add(&mut scene, square(), matte(), scaled(4.0));
        let (caster, paint) = add(&mut scene, square(), matte(), at(1.0, 0.0, 1.0) * scaled(0.5));
        let lamp = scene.add_light(Light::point(DVec3::new(1.0, 1.0, 2.0)), None).unwrap();
        (renderer.settings.sun, renderer.settings.shadows) = (Sun::Travelling(Vec3::new(-1.5, 0.5, -1.0)), true);
        let mut view = View::look_at([0.0, -3.0, 6.0], [0.0; 3]);
        // How many passes drew maps. A new renderer, which has kept nothing, gives the same picture.
        let redrawn = |renderer: &mut Renderer, scene: &Scene, view: &View| {
            let (picture, statistics) = measured(renderer, scene, view);
            let mut fresh = plain(renderer.device().clone());
            fresh.settings = renderer.settings.clone();
            assert!(picture == measured(&mut fresh, scene, view).0);
            statistics.device.passes.iter().filter(|pass| pass.label.contains("shadow")).count()
        };
        let all = redrawn(renderer, &scene, &view);
        renderer.settings.exposure = 1.0;
        assert!(all >= 2 && redrawn(renderer, &scene, &view) == 0);
        renderer.settings.sun = Sun::Travelling(Vec3::new(-1.0, 0.0, -1.0));
        assert!((1..all).contains(&redrawn(renderer, &scene, &view)));
        scene.set_light(lamp, Light::point(DVec3::new(0.5, 1.0, 2.0)), None).unwrap();
        assert!((1..all).contains(&redrawn(renderer, &scene, &view)));
        scene.set_transform(caster, at(0.5, 0.0, 1.0) * scaled(0.5)).unwrap();
        assert_eq!(redrawn(renderer, &scene, &view), all);
        let mut clear = matte();
        (clear.base_color.w, clear.alpha_mode) = (0.0, AlphaMode::Mask { cutoff: 0.5 });
        scene.set_material(paint, clear).unwrap();
        assert_eq!(redrawn(renderer, &scene, &view), all);
        view = View::look_at([0.0, -0.3, 0.4], [0.0; 3]);
        assert!(redrawn(renderer, &scene, &view) > 0 && redrawn(renderer, &scene, &view) == 0);
    });
}
