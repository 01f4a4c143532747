//! Points and lines.

use tegula::glam::{DAffine3, Vec3, Vec4};
use tegula::scene::{Material, Primitive, Topology};
use tegula::{Aov, Lens, Scene, Sun, View};

use crate::support::{add, covered, head_on, levels, measured, on_each_device, unlit, with_each_technique};

#[test]
fn a_point_is_two_pixels_wide_and_a_line_one_and_without_normals_they_are_unlit() {
    let mut scene = Scene::new();
    let points =
        Primitive::builder([[-0.25, 0.25, 0.0], [0.25, 0.25, 0.0], [0.51, 0.0, 0.0]]).topology(Topology::Points);
    let mut glowing = Material::dielectric(Vec3::ONE, 0.5);
    glowing.emissive = Vec3::Z;
    add(&mut scene, points.colors([[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [1.0; 4]]), glowing, DAffine3::IDENTITY);
    let y = -0.25 + 1.0 / 64.0;
    let lines = Primitive::builder([[-0.25, y, 0.0], [0.0, y, 0.0], [0.25, y, 0.0]])
        .indices([2, 1, 0, 1])
        .topology(Topology::Lines);
    add(&mut scene, lines.normals([[0.0, 0.0, 1.0]; 3]), Material::dielectric(Vec3::ONE, 1.0), DAffine3::IDENTITY);
    with_each_technique(|renderer| {
        let settings = &mut renderer.settings;
        (settings.size, settings.sun, settings.shadows, settings.aovs) =
            ([32, 32], Sun::Travelling(Vec3::NEG_Z), true, vec![Aov::Primitive]);
        let (picture, _) = measured(renderer, &scene, &head_on());
        let (pixels, numbers) = (picture.rgba8().unwrap(), picture.primitive().unwrap());
        // The third point lies outside, and reaches in by a column.
        assert_eq!(covered(pixels), 4.0 + 4.0 + 2.0 + 16.0);
        assert_eq!([pixels[8 * 32 + 8], pixels[7 * 32 + 23]], [[255, 0, 255, 255], [0, 255, 255, 255]]);
        assert!((200..215).contains(&pixels[23 * 32 + 10][0]), "{:?}", pixels[23 * 32 + 10]);
        assert_eq!([8 * 32 + 8, 7 * 32 + 23, 23 * 32 + 10, 23 * 32 + 20].map(|index| numbers[index]), [0, 1, 1, 0]);
    });
}

#[test]
fn a_line_that_passes_the_eye_keeps_its_width() {
    let mut scene = Scene::new();
    let line = Primitive::builder([[0.0, -1.0, 50.0], [0.0, -1.0, -1e3]]).topology(Topology::Lines);
    add(&mut scene, line, unlit(Vec4::ONE), DAffine3::IDENTITY);
    on_each_device(|renderer| {
        renderer.settings.size = [33, 32];
        let pixels = levels(
            renderer,
            &scene,
            &View::look_at([0.0; 3], [0.0, 0.0, -1.0]).with_lens(Lens::Perspective { fov: 90.0 }),
        );
        assert!(covered(&pixels) == 16.0 && (16..32).all(|row| pixels[row * 33 + 16] == [255; 4]));
    });
}
