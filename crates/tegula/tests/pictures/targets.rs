//! Rendering to the caller's textures, with depth.

use tegula::device::{Format, Texture, TextureDescriptor, Usage};
use tegula::glam::DVec3;
use tegula::{Aov, Culling, Error, Lens, RenderTarget, Renderer, Scene, View};

use crate::support::on_each_device;
use crate::techniques::{PERSPECTIVE, tangle};

const SIZE: [u32; 2] = [64, 48];

fn texture(renderer: &Renderer, format: Format, size: [u32; 2], samples: u32) -> Texture {
    let descriptor = TextureDescriptor::new("own", format, size).samples(samples).usage(Usage::Target);
    renderer.device().create_texture(descriptor).unwrap()
}

/// For each pixel, the distance that a target's depth and the frame's matrix give, and that of the depth output.
fn distances(renderer: &mut Renderer, eye: DVec3, lens: Lens) -> Vec<[f64; 2]> {
    let (scene, view) = (tangle(), View::look_at(eye, [0.0; 3]).with_lens(lens));
    (renderer.settings.size, renderer.settings.aovs) = (SIZE, vec![Aov::Depth]);
    let expected = renderer.render(&scene, &view).unwrap();

    renderer.settings.aovs.clear();
    let [color, depth] = [Format::Rgba8Unorm, Format::Depth32Float].map(|format| texture(renderer, format, SIZE, 1));
    let frame = renderer.render_to(&scene, &view, RenderTarget::new(&color).with_depth(&depth)).unwrap();
    let (mut colors, mut depths) = (vec![[0_u8; 4]; 64 * 48], vec![0.0_f32; 64 * 48]);
    renderer.device().read_texture(&color, &mut colors).unwrap();
    renderer.device().read_texture(&depth, &mut depths).unwrap();
    assert!(colors == expected.rgba8().unwrap());
    assert!(depths.contains(&0.0) && depths.iter().filter(|&&depth| depth > 0.0).count() > 1000);

    let of_pixel = |(index, (&depth, &distance)): (usize, (&f32, &f32))| {
        let [x, y] = [(index % 64, 32.0), (index / 64, 24.0)].map(|(at, half)| (at as f64 + 0.5) / half - 1.0);
        let point = frame.clip_from_world().inverse().project_point3(DVec3::new(x, -y, depth.into()));
        [if depth > 0.0 { (eye - point).dot(eye.normalize()) } else { 0.0 }, distance.into()]
    };
    depths.iter().zip(expected.depth().unwrap()).enumerate().map(of_pixel).collect()
}

#[test]
fn a_targets_depth_and_the_frames_matrix_give_the_points_that_the_depth_output_measures() {
    on_each_device(|renderer| {
        for (lens, msaa, culling) in
            [(PERSPECTIVE, 4, Culling::Occlusion), (Lens::Orthographic { height: 9.0 }, 1, Culling::Auto)]
        {
            (renderer.settings.msaa, renderer.settings.culling) = (msaa, culling);
            for [found, distance] in distances(renderer, DVec3::new(2.0, 7.0, 9.0), lens) {
                assert!((found - distance).abs() < 1e-4, "{found} for {distance} with {lens:?}");
            }
        }
    });
}

/// Its clipped corners snap by up to 1/512 of a pixel, and its far end is less than ten pixels below the horizon.
#[test]
fn a_floor_that_passes_under_the_eye_keeps_its_depth() {
    on_each_device(|renderer| {
        for [found, distance] in distances(renderer, DVec3::new(0.5, 1.6, 3.5), PERSPECTIVE) {
            assert!((found - distance).abs() <= 5e-4 * distance, "{found} for {distance}");
        }
    });
}

#[test]
fn textures_that_do_not_fit_their_place_in_a_target_are_refused() {
    on_each_device(|renderer| {
        let [color, depth] =
            [Format::Rgba8Unorm, Format::Depth16Unorm].map(|format| texture(renderer, format, SIZE, 1));
        for target in [
            RenderTarget::new(&depth),
            RenderTarget::new(&texture(renderer, Format::Rgba8Unorm, SIZE, 4)),
            RenderTarget::new(&color).with_depth(&color),
            RenderTarget::new(&color).with_depth(&texture(renderer, Format::Depth32Float, [64, 47], 1)),
            RenderTarget::new(&color).with_depth(&texture(renderer, Format::Depth32Float, SIZE, 4)),
        ] {
            let outcome = renderer.render_to(&Scene::new(), &View::auto(), target.clone());
            assert!(matches!(outcome, Err(Error::Invalid { .. })), "{target:?}");
        }
        let fitting = RenderTarget::new(&color).with_depth(&depth);
        renderer.render_to(&tangle(), &View::auto(), fitting).unwrap().wait().unwrap();
    });
}
