//! Blended surfaces, whose order of drawing must not matter.

use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{AlphaMode, Light, Material, Primitive};
use tegula::{Lens, Scene};

use crate::support::{
    add, assert_near, at, head_on, measured, on_each_device, radiance, scaled, square, unlit, with_each_technique,
};

fn pane(color: Vec3, alpha: f32) -> Material {
    let mut material = unlit(color.extend(alpha));
    (material.alpha_mode, material.double_sided) = (AlphaMode::Blend, true);
    material
}

/// Panes with this alpha, from back to front, over black.
fn blend(colors: impl IntoIterator<Item = Vec3>, alpha: f32) -> DVec3 {
    colors.into_iter().fold(Vec3::ZERO, |behind, color| behind.lerp(color, alpha)).as_dvec3()
}

#[test]
fn crossing_panes_are_right_on_both_sides_of_the_crossing() {
    let mut scene = Scene::new();
    for (color, angle) in [(Vec3::X, 0.4), (Vec3::Z, -0.4)] {
        add(
            &mut scene,
            square(),
            pane(color, 0.5),
            DAffine3::from_rotation_y(angle) * DAffine3::from_scale(DVec3::splat(4.0)),
        );
    }
    with_each_technique(|renderer| {
        for msaa in [1, 4] {
            (renderer.settings.size, renderer.settings.msaa) = ([2, 1], msaa);
            let pixels = radiance(renderer, &scene, &head_on());
            assert_near(pixels[0], blend([Vec3::Z, Vec3::X], 0.5), 0.002, "red in front");
            assert_near(pixels[1], blend([Vec3::X, Vec3::Z], 0.5), 0.002, "blue in front");
        }
    });
}

/// One mesh of panes in shuffled order, each cut into a fan of many triangles, and their colours from back to front.
fn shuffled_stack(count: usize, alpha: f32) -> (Scene, Vec<Vec3>) {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let colors: Vec<Vec3> = (0..count).map(|_| Vec3::new(random.f32(), random.f32(), random.f32())).collect();
    let mut order = Vec::from_iter(0..count);
    random.shuffle(&mut order);
    let (mut positions, mut tints) = (Vec::new(), Vec::new());
    for (layer, step) in order.into_iter().flat_map(|layer| (0..12).map(move |step| (layer, step))) {
        let z = layer as f32 * 0.05;
        let rim = |step: i32| (step as f32 * std::f32::consts::TAU / 12.0).sin_cos();
        positions.extend([(0.01, 0.003), rim(step), rim((step + 1) % 12)].map(|(x, y)| [3.0 * x, 3.0 * y, z]));
        tints.extend([colors[layer].extend(1.0).to_array(); 3]);
    }
    let mut scene = Scene::new();
    add(&mut scene, Primitive::builder(positions).colors(tints), pane(Vec3::ONE, alpha), DAffine3::IDENTITY);
    (scene, colors)
}

#[test]
fn eight_layers_are_exact_in_any_order_even_where_each_sample_meets_another_triangle() {
    let (scene, colors) = shuffled_stack(8, 0.4);
    with_each_technique(|renderer| {
        for (msaa, merges) in [(1, true), (4, true), (4, false)] {
            (renderer.settings.size, renderer.settings.msaa, renderer.settings.merge_passes) = ([3, 3], msaa, merges);
            for pixel in radiance(renderer, &scene, &head_on()) {
                assert_near(pixel, blend(colors.iter().copied(), 0.4), 0.003, msaa);
            }
        }
    });
}

#[test]
fn layers_that_find_no_room_still_count() {
    let (scene, colors) = shuffled_stack(60, 0.02);
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        // Keeping only the sixteen that fit would give less than half of this.
        assert_near(radiance(renderer, &scene, &head_on())[0], blend(colors.iter().copied(), 0.02), 0.08, "sixty");
    });
}

#[test]
fn of_too_many_layers_the_nearest_are_kept() {
    let (scene, colors) = shuffled_stack(90, 0.5);
    on_each_device(|renderer| {
        renderer.settings.size = [1, 1];
        assert_near(radiance(renderer, &scene, &head_on())[0], blend(colors.iter().copied(), 0.5), 0.003, "ninety");
    });
}

#[test]
fn a_pane_hides_a_highlight_that_overflows_half_floats() {
    let mut scene = Scene::new();
    add(&mut scene, square(), Material::default(), DAffine3::IDENTITY);
    add(&mut scene, square(), pane(Vec3::X, 1.0), at(0.0, 0.0, 1.0));
    with_each_technique(|renderer| {
        renderer.settings.size = [1, 1];
        renderer.settings.lights = vec![Light::point(DVec3::Z * 0.1).with_intensity(1e9); 3];
        assert_near(radiance(renderer, &scene, &head_on())[0], DVec3::X, 0.001, "the pane");
    });
}

#[test]
fn a_blended_surface_shows_over_an_opaque_one_at_equal_depth_but_not_from_behind() {
    let tilt = DAffine3::from_rotation_y(0.6) * DAffine3::from_rotation_x(0.3);
    let mut scene = Scene::new();
    add(
        &mut scene,
        square(),
        pane(Vec3::X, 0.5),
        tilt * DAffine3::from_rotation_z(0.7) * DAffine3::from_scale(DVec3::splat(5.0)),
    );
    add(&mut scene, square(), unlit(Vec4::new(0.0, 0.0, 1.0, 1.0)), tilt * DAffine3::from_scale(DVec3::splat(4.0)));
    add(&mut scene, square(), pane(Vec3::Y, 0.5), at(0.0, 0.0, -0.01) * tilt * DAffine3::from_scale(DVec3::splat(4.0)));
    with_each_technique(|renderer| {
        for msaa in [1, 4] {
            (renderer.settings.size, renderer.settings.msaa) = ([90, 70], msaa);
            for pixel in radiance(renderer, &scene, &head_on()) {
                assert_near(pixel, DVec3::new(0.5, 0.0, 0.5), 0.002, msaa);
            }
        }
    });
}

#[test]
fn a_picture_that_needs_several_windows_of_layers_has_no_seam() {
    let mut scene = Scene::new();
    for depth in 0..16 {
        add(&mut scene, square(), pane(Vec3::ONE, 0.25), at(0.0, 0.0, -f64::from(depth)) * scaled(400.0));
    }
    // A layer of a tile takes its room however few of its pixels the picture has.
    let view = head_on().with_lens(Lens::Orthographic { height: 0.25 });
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.merge_passes) = ([5500, 65], false);
        let pixels = radiance(renderer, &scene, &view);
        assert_near(pixels[0], blend([Vec3::ONE; 16], 0.25), 0.002, "sixteen layers");
        assert!(pixels.iter().all(|pixel| *pixel == pixels[0]));
        let plan = renderer.explain(&scene, &[view]).unwrap().plan;
        assert_eq!(plan.passes.iter().filter(|pass| pass.name == "transparency").count(), 2);
    });
}

#[test]
fn outside_tile_memory_layers_take_the_room_that_is_drawn_and_few_passes() {
    let (mut scene, colors) = shuffled_stack(8, 0.3);
    add(&mut scene, square(), pane(Vec3::ONE, 0.25), at(0.0, 0.0, -3.0) * scaled(99.0));
    let view = head_on().with_lens(Lens::Orthographic { height: 20.0 });
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.msaa, renderer.settings.merge_passes) = ([801, 601], 4, false);
        let pixels = radiance(renderer, &scene, &view);
        let over = |behind: Vec3, &color: &Vec3| behind.lerp(color, 0.3);
        assert_near(
            pixels[pixels.len() / 2],
            colors.iter().fold(Vec3::splat(0.25), over).as_dvec3(),
            0.004,
            "the stack",
        );
        assert_eq!([pixels[0], pixels[pixels.len() - 1]], [DVec3::splat(0.25); 2]);
        let plan = renderer.explain(&scene, &[view]).unwrap().plan;
        let layers = plan.resources.iter().find(|resource| resource.name == "layers").unwrap();
        // Room for all 32 layers would be 195 MiB.
        assert!(layers.bytes < 20 << 20, "{plan}");
        assert!(measured(renderer, &scene, &view).1.device.counters.passes_executed <= 12);
    });
}
