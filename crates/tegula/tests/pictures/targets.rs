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

#[test]
fn a_targets_depth_and_the_frames_matrix_give_the_points_that_the_depth_output_measures() {
    let (scene, eye) = (tangle(), DVec3::new(2.0, 7.0, 9.0));
    on_each_device(|renderer| {
        for (lens, msaa, culling) in
            [(PERSPECTIVE, 4, Culling::Occlusion), (Lens::Orthographic { height: 9.0 }, 1, Culling::Auto)]
        {
            let (view, settings) = (View::look_at(eye, [0.0; 3]).with_lens(lens), &mut renderer.settings);
            (settings.size, settings.msaa, settings.culling, settings.aovs) = (SIZE, msaa, culling, vec![Aov::Depth]);
            let expected = renderer.render(&scene, &view).unwrap();

            renderer.settings.aovs.clear();
            let [color, depth] =
                [Format::Rgba8Unorm, Format::Depth32Float].map(|format| texture(renderer, format, SIZE, 1));
            let frame = renderer.render_to(&scene, &view, RenderTarget::new(&color).with_depth(&depth)).unwrap();
            let (mut colors, mut depths) = (vec![[0_u8; 4]; 64 * 48], vec![0.0_f32; 64 * 48]);
            renderer.device().read_texture(&color, &mut colors).unwrap();
            renderer.device().read_texture(&depth, &mut depths).unwrap();
            assert!(colors == expected.rgba8().unwrap());
            assert!(depths.contains(&0.0) && depths.iter().filter(|&&depth| depth > 0.0).count() > 1000);

            for (index, (&depth, &distance)) in depths.iter().zip(expected.depth().unwrap()).enumerate() {
                let [x, y] = [(index % 64, 32.0), (index / 64, 24.0)].map(|(at, half)| (at as f64 + 0.5) / half - 1.0);
                let point = frame.clip_from_world().inverse().project_point3(DVec3::new(x, -y, depth.into()));
                let found = if depth > 0.0 { (eye - point).dot(eye.normalize()) } else { 0.0 };
                assert!((found - f64::from(distance)).abs() < 1e-4, "{found} for {distance} at {index} with {lens:?}");
            }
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
