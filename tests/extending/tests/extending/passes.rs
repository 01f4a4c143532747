//! Users' passes.

use tegula::glam::{Vec3, Vec4};
use tegula::scene::{AlphaMode, Material};
use tegula::{Aov, Background, CustomPass, Encoding, Error, Picture, Scene, Stage};
use tegula_extending::{haze, outlines, toon, yard};

use crate::support::{TECHNIQUES, head_on, renderers, share_apart};

const STAGES: [Stage; 3] = [Stage::Radiance, Stage::Hdr, Stage::Toned];

/// A square of side 1 that glows red, and over its right half a veil that glows green.
fn veiled_square() -> Scene {
    let mut scene = Scene::new();
    for (color, place) in
        [(Vec4::new(1.0, 0.0, 0.0, 1.0), [-0.5, 0.5, 0.0]), (Vec4::new(0.0, 1.0, 0.0, 0.25), [0.0, 0.5, 1.0])]
    {
        let mut material = Material::default();
        (material.base_color, material.unlit) = (color, true);
        material.alpha_mode = if color.w < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        yard::add(&mut scene, material, place, |uv| Vec3::new(uv.x, -uv.y, 0.0)).unwrap();
    }
    scene
}

fn plain_yard() -> Scene {
    yard::scene(|plain| plain, |_| Material::dielectric(Vec3::ONE, 1.0)).unwrap()
}

#[test]
fn each_stage_has_what_was_drawn_before_it() {
    // The square is 5 deep, so half of it becomes blue. The veil is fogged only once it is drawn.
    let veiled = [[0.375, 0.25, 0.375], [0.375, 0.125, 0.5], [0.375, 0.125, 0.5]];
    for mut renderer in renderers() {
        for ((stage, veiled), msaa) in STAGES.into_iter().zip(veiled).flat_map(|case| [(case, 1), (case, 4)]) {
            (renderer.settings.encoding, renderer.settings.msaa) = (Encoding::Linear, msaa);
            renderer.passes = vec![haze(stage, [0.0, 0.0, 1.0], 5.0).unwrap()];
            let pixels = renderer.render(&veiled_square(), &head_on()).unwrap().to_linear().unwrap();
            for (x, expected) in
                [(4, Vec4::ZERO), (48, Vec4::new(0.5, 0.0, 0.5, 1.0)), (80, Vec3::from(veiled).extend(1.0))]
            {
                let found = Vec4::from(pixels[48 * 128 + x]);
                assert!(found.abs_diff_eq(expected, 0.002), "{found} for {expected} at {stage:?}");
            }
        }
    }
}

#[test]
fn a_pass_that_reads_its_own_pixel_moves_no_bytes_and_is_in_the_plan() {
    let (scene, mut renderer) = (plain_yard(), renderers().next().unwrap());
    for (technique, msaa) in TECHNIQUES.into_iter().flat_map(|technique| [(technique, 1), (technique, 4)]) {
        (renderer.settings.technique, renderer.settings.msaa, renderer.settings.shadows) = (technique, msaa, false);
        let mut moved = |passes: Vec<CustomPass>| {
            renderer.passes = passes;
            let statistics = renderer.render_into(&scene, &yard::view(), &mut Picture::default()).unwrap();
            statistics.device.counters.attachment_bytes_moved.unwrap()
        };
        assert_eq!(moved(Vec::new()), 128 * 96 * 4);
        assert!(moved(vec![outlines(1.0).unwrap()]) > 128 * 96 * 4);
        assert_eq!(
            moved(STAGES.map(|stage| haze(stage, [1.0; 3], 9.0).unwrap()).into()),
            128 * 96 * 4,
            "{technique:?}"
        );
        assert!(renderer.explain(&scene, &[yard::view()]).unwrap().plan.to_string().contains("fog"));
    }
}

#[test]
fn a_pass_that_changes_nothing_leaves_the_picture_and_its_outputs() {
    let scene = plain_yard();
    for mut renderer in renderers() {
        (renderer.settings.aovs, renderer.settings.tone_map) = (vec![Aov::Depth], tegula::ToneMap::Neutral);
        for background in [Background::Transparent, Background::Color([30, 90, 200])] {
            (renderer.settings.background, renderer.passes) = (background, Vec::new());
            let without = renderer.render(&scene, &yard::view()).unwrap();
            renderer.passes = STAGES.map(|stage| haze(stage, [1.0; 3], 1e30).unwrap()).into();
            let with = renderer.render(&scene, &yard::view()).unwrap();
            assert!(share_apart(&with, &without) == 0.0 && with.depth() == without.depth());
        }
    }
}

#[test]
fn an_outline_has_its_width_at_any_supersampling() {
    for mut renderer in renderers() {
        renderer.passes.push(outlines(3.0).unwrap());
        for supersample in [1, 3] {
            renderer.settings.supersample = supersample;
            let picture = renderer.render(&veiled_square(), &head_on()).unwrap();
            let row = &picture.rgba8().unwrap()[48 * 128..][..64];
            assert_eq!(Vec::from_iter((0..64).filter(|&x| row[x][3] == 255 && row[x][0] < 50)), [29, 30, 31]);
        }
    }
}

#[test]
fn views_that_are_drawn_at_once_are_not_each_others_neighbours() {
    let (scene, mut renderer) = (plain_yard(), renderers().next().unwrap());
    (renderer.settings.size, renderer.passes) = ([64, 64], vec![outlines(6.0).unwrap()]);
    let views = [[0.3, 0.8, 1.0], [1.0, 0.6, 0.4]].map(|eye| tegula::View::look_at(eye, [0.0, 0.3, 0.0]));
    let alone = views.map(|view| renderer.render(&scene, &view).unwrap());
    let compare = |index: usize, picture: &mut Picture| {
        assert_eq!(picture.rgba8(), alone[index].rgba8());
        Ok::<(), Error>(())
    };
    renderer.render_views(&scene, &views, compare).unwrap();
}

#[test]
fn a_module_that_is_no_pass_is_refused() {
    assert!(matches!(CustomPass::new("toon", Stage::Hdr, &toon::MODULE), Err(Error::Invalid { .. })));
}
