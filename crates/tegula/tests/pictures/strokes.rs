//! Points and lines.

use tegula::glam::{DAffine3, Vec3, Vec4};
use tegula::scene::{Material, Primitive, Topology};
use tegula::{Aov, Lens, PointSize, Scene, Sun, View};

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

#[test]
fn a_point_has_the_size_that_is_set_also_from_outside_the_picture() {
    let mut scene = Scene::new();
    for x in [0.0, 0.5 + 3.0 / 32.0] {
        let point = Primitive::builder([[x, 0.0, 0.0]]).topology(Topology::Points);
        add(&mut scene, point, unlit(Vec4::ONE), DAffine3::IDENTITY);
    }
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.point_size) = ([32, 32], PointSize::Pixels(10.0));
        assert_eq!(covered(&levels(renderer, &scene, &head_on())), 100.0 + 20.0);
    });
}

#[test]
fn automatic_points_close_their_gaps_near_and_far() {
    let mut scene = Scene::new();
    let floor = (0..100 * 100_u16).map(|at| [f32::from(at % 100) - 49.5, -16.0, -f32::from(at / 100)]);
    add(
        &mut scene,
        Primitive::builder(Vec::from_iter(floor)).topology(Topology::Points),
        unlit(Vec4::ONE),
        DAffine3::IDENTITY,
    );
    let view = View::look_at([0.0; 3], [0.0, 0.0, -1.0]).with_lens(Lens::Perspective { fov: 60.0 });
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.point_size) = ([128, 128], PointSize::Auto);
        let pixels = levels(renderer, &scene, &view);
        // The floor ends 18 rows below the middle.
        assert_eq!([covered(&pixels[..78 * 128]), covered(&pixels[88 * 128..])], [0.0, 40.0 * 128.0]);
    });
}

#[test]
fn a_point_shows_the_side_that_faces_the_eye() {
    let mut scene = Scene::new();
    let points = Primitive::builder([[-0.25, 0.0, 0.0], [0.25, 0.0, 0.0]]).topology(Topology::Points);
    let points = points.normals([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]);
    add(&mut scene, points, Material::dielectric(Vec3::ONE, 1.0), DAffine3::IDENTITY);
    with_each_technique(|renderer| {
        let settings = &mut renderer.settings;
        (settings.size, settings.sun, settings.aovs) = ([8, 8], Sun::Travelling(Vec3::NEG_Z), vec![Aov::Normal]);
        let (picture, _) = measured(renderer, &scene, &head_on());
        for pixel in [4 * 8 + 2, 4 * 8 + 6] {
            assert!(picture.rgba8().unwrap()[pixel][0] > 200 && picture.normal().unwrap()[pixel][2] > 0.999);
        }
    });
}
