//! Direct light against glTF's formulas.

use tegula::Sun;
use tegula::glam::{DVec3, Vec3};
use tegula::scene::Material;

use crate::reference::reflected;
use crate::support::{assert_near, direction, head_on, on_each_device, radiance, swatches};

/// Half floats keep 11 bits, and normals are stored in 16, which matters on the flank of a highlight.
const TOLERANCE: f64 = 0.005;

#[test]
fn sunlight_is_reflected_as_appendix_b_says() {
    let mut random = fastrand::Rng::with_seed(2);
    let samples = Vec::from_iter((0..400).map(|index| {
        let color = Vec3::new(random.f32(), random.f32(), random.f32());
        let mut material = Material::metal(color, 0.15 + 0.85 * random.f32());
        material.metallic = [0.0, 1.0, random.f32()][index % 3];
        // Some face away from the eye, as a normal map can make them.
        (material, direction(&mut random, -0.2))
    }));
    on_each_device(|renderer| {
        let scene = swatches(renderer, &samples);
        for to_light in [DVec3::Z, DVec3::new(0.6, 0.0, 0.8), DVec3::new(0.0, -1.0, 0.0), DVec3::new(-0.6, 0.0, -0.8)] {
            renderer.settings.sun = Sun::Travelling(-to_light.as_vec3());
            renderer.settings.sun_intensity = 3.0;
            for (found, sample @ (material, normal)) in radiance(renderer, &scene, &head_on()).into_iter().zip(&samples)
            {
                assert_near(
                    found,
                    3.0 * reflected(material, *normal, DVec3::Z, to_light),
                    TOLERANCE,
                    (sample, to_light),
                );
            }
        }
    });
}

#[test]
fn mirrors_and_grazing_angles_give_finite_light() {
    let normals = [DVec3::Z, DVec3::X, DVec3::NEG_Z];
    let samples = normals.map(|normal| [0.0, 1.0].map(|roughness| (Material::metal(Vec3::ONE, roughness), normal)));
    on_each_device(|renderer| {
        let scene = swatches(renderer, samples.as_flattened());
        for way in [Vec3::NEG_Z, Vec3::Z, Vec3::NEG_X] {
            (renderer.settings.sun, renderer.settings.sun_intensity) = (Sun::Travelling(way), f32::MAX);
            let pixels = radiance(renderer, &scene, &head_on());
            assert!(pixels.iter().all(|pixel| pixel.is_finite() && pixel.min_element() >= 0.0), "{pixels:?}");
        }
    });
}
