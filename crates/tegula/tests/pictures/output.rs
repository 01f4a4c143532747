//! Tone curves, the sRGB encoding, backgrounds and resolving.

use tegula::device::{Family, Format, TextureDescriptor, Usage};
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::AlphaMode;
use tegula::{Background, Scene, ToneMap, View};

use crate::reference::{aces, neutral, srgb};
use crate::support::{add, at, difference, glowing, head_on, levels, on_each_device, plain, square, swatches, unlit};

#[track_caller]
fn assert_shows([r, g, b, _]: [u8; 4], color: DVec3, case: impl std::fmt::Debug) {
    // Half a level is rounding. The rest covers the encoding's fit and a GPU's conversion to 8 bits.
    let found = DVec3::from([r, g, b].map(f64::from));
    assert!(found.abs_diff_eq(srgb(color), 0.7), "{found} is not {:.2} for {case:?}", srgb(color));
}

#[test]
fn tone_curves_follow_their_definitions() {
    let mut random = fastrand::Rng::with_seed(6);
    let colors = Vec::from_iter((0..600).map(|index| {
        let tint = if index % 2 == 0 { Vec3::ONE } else { Vec3::new(random.f32(), random.f32(), random.f32()) };
        // As the radiance attachment holds it.
        (tint * (index as f32 / 35.0 - 11.0).exp2()).map(|channel| half::f16::from_f32(channel).into())
    }));
    let samples = Vec::from_iter(colors.iter().map(|&color| (glowing(color / 4.0), DVec3::Z)));
    let curves: [(_, fn(_) -> _); 3] = [(ToneMap::Neutral, neutral), (ToneMap::Aces, aces), (ToneMap::None, |x| x)];
    on_each_device(|renderer| {
        let scene = swatches(renderer, &samples);
        renderer.settings.exposure = 2.0;
        for (tone_map, curve) in curves {
            renderer.settings.tone_map = tone_map;
            for (pixel, color) in levels(renderer, &scene, &head_on()).into_iter().zip(&colors) {
                assert_shows(pixel, curve(color.as_dvec3()), (tone_map, color));
            }
        }
    });
}

#[test]
fn a_background_colour_comes_out_exactly() {
    on_each_device(|renderer| {
        // The empty pixels lie beside a full one, so they are not only filled but also composed.
        let scene = swatches(renderer, &[(glowing(Vec3::ONE), DVec3::Z)]);
        (renderer.settings.size, renderer.settings.exposure) = ([3, 1], 1.0);
        renderer.settings.tone_map = ToneMap::Aces;
        for level in 0..86 {
            let [r, g, b] = [level, level + 85, level + 170];
            renderer.settings.background = Background::Color([r, g, b]);
            assert_eq!(levels(renderer, &scene, &head_on())[0], [r, g, b, 255]);
            assert_eq!(levels(renderer, &Scene::new(), &head_on())[0], [r, g, b, 255]);
        }
    });
}

#[test]
fn an_edge_has_straight_alpha_however_bright_its_surface_is() {
    let mut scene = Scene::new();
    add(&mut scene, square(), glowing(Vec3::new(1e30, 0.5, 0.0)), at(0.5, 0.0, 0.0));
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa) = ([1, 1], 4);
        let pixel = levels(renderer, &scene, &head_on())[0];
        assert!(matches!(pixel, [255, 187 | 188, 0, 127 | 128]), "{pixel:?}");
        renderer.settings.background = Background::Color([0; 3]);
        assert_shows(levels(renderer, &scene, &head_on())[0], DVec3::new(0.5, 0.25, 0.0), "over black");
    });
}

#[test]
fn blended_surfaces_are_laid_back_to_front_in_linear_light() {
    let mut scene = Scene::new();
    for (color, z) in [(Vec3::X, 2.0), (Vec3::Z, 0.0), (Vec3::Y, 1.0)] {
        let mut pane = unlit(color.extend(0.5));
        pane.alpha_mode = AlphaMode::Blend;
        add(&mut scene, square(), pane, at(0.0, 0.0, z));
    }
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        let pixel = levels(renderer, &scene, &head_on())[0];
        assert_shows(pixel, DVec3::new(0.5, 0.25, 0.125) / 0.875, "three panes");
        assert_eq!(pixel[3], 223);
    });
}

#[test]
fn unlit_colours_survive_the_neutral_curve() {
    let (muted, bright) = (Vec3::new(0.6, 0.2, 0.02), Vec3::new(1.0, 0.2, 0.0));
    on_each_device(|renderer| {
        renderer.settings.tone_map = ToneMap::Neutral;
        let beside_lit = swatches(renderer, &[(unlit(muted.extend(1.0)), DVec3::Z), (glowing(Vec3::ONE), DVec3::Z)]);
        assert_shows(levels(renderer, &beside_lit, &head_on())[0], muted.as_dvec3(), "beside a lit surface");
        let alone = swatches(renderer, &[(unlit(bright.extend(1.0)), DVec3::Z)]);
        assert_shows(levels(renderer, &alone, &head_on())[0], bright.as_dvec3(), "alone");
    });
}

#[test]
fn every_target_format_ends_up_holding_srgb() {
    let mut scene = Scene::new();
    add(&mut scene, square(), unlit(Vec4::new(0.5, 0.25, 0.0, 1.0)), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        for (format, red) in [(Format::Rgba8UnormSrgb, 0), (Format::Bgra8Unorm, 2), (Format::Bgra8UnormSrgb, 2)] {
            let device = renderer.device().clone();
            let target =
                device.create_texture(TextureDescriptor::new("window", format, [1, 1]).usage(Usage::Target)).unwrap();
            renderer.render_to(&scene, &head_on(), &target).unwrap().wait().unwrap();
            let mut pixel = [0_u8; 4];
            device.read_texture(&target, &mut pixel).unwrap();
            pixel.swap(0, red);
            assert_shows(pixel, DVec3::new(0.5, 0.25, 0.0), format);
        }
    });
}

#[test]
fn families_merging_and_culling_leave_the_picture_as_it_is() {
    let scene = Scene::demo();
    let view = View::through(&scene.cameras().next().unwrap());
    on_each_device(|renderer| {
        renderer.settings.msaa = 4;
        let expected = levels(renderer, &scene, &view);
        assert!(expected.iter().filter(|pixel| pixel[0] > 20).count() > expected.len() / 10);
        for family in [Family::Common1, Family::Common2] {
            let mut restricted = plain(renderer.device().restricted_to(family));
            restricted.settings.msaa = 4;
            assert!(difference(&levels(&mut restricted, &scene, &view), &expected) <= 1, "{family}");
        }
        (renderer.settings.merge_passes, renderer.settings.culling) = (false, tegula::Culling::None);
        assert_eq!(difference(&levels(renderer, &scene, &view), &expected), 0);
    });
}
