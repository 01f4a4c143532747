//! The edges that cut-outs cut, under multisampling.

use tegula::Scene;
use tegula::glam::{DAffine3, Vec3};
use tegula::scene::{AlphaMode, Filter, Image, Material, Texture};

use crate::support::{add, covered, head_on, levels, square, with_each_technique};

/// A square that fills the view, and is there where `is_solid` says so of a texel's place in it.
fn cut_square(extension: bool, is_solid: impl Fn(f32, f32) -> bool) -> Scene {
    let place = |texel: u32| (texel as f32 + 0.5) / 512.0;
    let texel = |index: u32| [255, 255, 255, 255 * u8::from(is_solid(place(index % 512), place(index / 512)))];
    let mut scene = Scene::new();
    let image = scene.add_image(Image::from_rgba8(512, 512, Vec::from_iter((0..512 * 512).flat_map(texel))).unwrap());
    let (mut material, mut map) = (Material::dielectric(Vec3::ONE, 1.0), Texture::new(image));
    map.sampler.mag_filter = Filter::Nearest;
    (material.base_color_map, material.alpha_mode) = (Some(map), AlphaMode::Mask { cutoff: 0.5 });
    material.ior = if extension { 1.3 } else { 1.5 };
    add(&mut scene, square(), material, DAffine3::IDENTITY);
    scene
}

#[test]
fn a_cut_edge_covers_the_samples_that_lie_on_its_solid_side() {
    // It crosses each row of pixels a quarter, a half or three quarters of the way into column 4.
    for (quarters, extension) in [(1_u8, false), (2, true), (3, false)] {
        let scene = cut_square(extension, |u, _| u < (4.0 + f32::from(quarters) / 4.0) / 8.0);
        with_each_technique(|renderer| {
            (renderer.settings.size, renderer.settings.msaa) = ([8, 8], 4);
            for row in levels(renderer, &scene, &head_on()).chunks(8) {
                assert!(row[3][3] == 255 && row[4][3].abs_diff(64 * quarters) <= 1 && row[5][3] == 0, "{row:?}");
            }
        });
    }
}

#[test]
fn needles_that_are_thinner_than_a_pixel_keep_their_coverage() {
    let scene = cut_square(false, |u, v| (61.8 * u + 13.3 * v).fract() < 0.15);
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.msaa) = ([24, 24], 4);
        let share = covered(&levels(renderer, &scene, &head_on())) / 576.0;
        assert!((share - 0.15).abs() < 0.02, "{share}");
    });
}
