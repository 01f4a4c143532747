//! Supersampled pictures against larger ones.

use tegula::glam::DVec3;
use tegula::{Aov, Background, DeviceChoice, DeviceOptions, Scene, Sun, View};

use crate::support::{assert_near, difference, levels, measured, on_each_device, plain, radiance};
use crate::techniques::tangle;

fn view() -> View {
    View::look_at([0.5, 1.6, 3.5], [0.0, 0.8, 0.0])
}

#[test]
fn a_pixel_is_the_mean_of_those_of_a_larger_picture_and_outputs_stay_as_they_are() {
    let scene = tangle();
    on_each_device(|renderer| {
        (renderer.settings.sun, renderer.settings.aovs) = (Sun::KEY_LIGHT, vec![Aov::Depth]);
        let depth = measured(renderer, &scene, &view()).0.depth().unwrap().to_vec();
        for factor in [2, 3] {
            (renderer.settings.size, renderer.settings.supersample) = ([64 * factor, 48 * factor], 1);
            let large = radiance(renderer, &scene, &view());
            (renderer.settings.size, renderer.settings.supersample) = ([64, 48], factor);
            for (index, pixel) in (0..).zip(radiance(renderer, &scene, &view())) {
                let at = |within: u32| {
                    (index / 64 * factor + within / factor) * 64 * factor + index % 64 * factor + within % factor
                };
                let sum: DVec3 = (0..factor * factor).map(|within| large[at(within) as usize]).sum();
                assert_near(pixel, sum / f64::from(factor * factor), 0.02, (index, factor));
            }
            assert!(measured(renderer, &scene, &view()).0.depth().unwrap() == depth);
        }
    });
}

#[test]
fn a_large_picture_is_drawn_in_strips_without_seams() {
    let (scene, renderer) = (tangle(), &mut plain(DeviceOptions::new(DeviceChoice::Cpu).open().unwrap()));
    let settings = &mut renderer.settings;
    (settings.sun, settings.model_lights, settings.background) =
        (Sun::KEY_LIGHT, false, Background::Color([10, 120, 250]));
    // Eight times as tall, it is taller than any texture.
    (settings.size, settings.supersample) = ([4, 2500], 8);
    let (strips, statistics) = measured(renderer, &scene, &view());
    renderer.settings.supersample = 6;
    let whole = levels(renderer, &scene, &view());
    let apart = strips.rgba8().unwrap().iter().zip(&whole).filter(|(a, b)| difference(&[**a], &[**b]) > 3).count();
    assert!(apart < 100, "{apart}");
    assert!(statistics.passes_declared > measured(renderer, &scene, &view()).1.passes_declared);
    assert_eq!(levels(renderer, &Scene::new(), &view())[0], [10, 120, 250, 255]);
}
