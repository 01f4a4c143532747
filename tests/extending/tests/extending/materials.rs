//! Users' materials.

use tegula::glam::{DVec3, Vec2, Vec3};
use tegula::scene::{AlphaMode, CustomMaterial, Light, Material, MaterialId};
use tegula::{Aov, Culling, Error, GlobalLight, Picture, Renderer, Scene, Sun, View};
use tegula_extending::{flag, in_toon, outline, outlines, toon, waving, yard};

use crate::support::{TECHNIQUES, head_on, renderers, share_apart};

/// A flag of side 1 around `place`, facing +Z.
fn add_flag(scene: &mut Scene, place: [f64; 3], change: impl Fn(&mut Material)) -> MaterialId {
    let mut cloth = waving(yard::stripes(scene).unwrap(), 0.0);
    change(&mut cloth);
    yard::add(scene, cloth, place, |uv| Vec3::new(uv.x - 0.5, 0.5 - uv.y, 0.0)).unwrap().1
}

fn blow(cloth: &mut Material, time: f32, swing: f32, reach: f32) {
    let own = cloth.custom.take().unwrap();
    cloth.custom = Some(own.with_parameters(flag::WIND, &flag::Wind { time, swing }).with_reach(reach));
}

/// What the middle of a pixel of a picture from [`head_on`] shows of such a flag at the origin.
fn uv_of(index: usize) -> Vec2 {
    (Vec2::new((index % 128) as f32 - 63.5, (index / 128) as f32 - 47.5)) / 64.0 + 0.5
}

fn render(renderer: &mut Renderer, scene: &Scene) -> Picture {
    renderer.render(scene, &head_on()).unwrap()
}

#[test]
fn the_guides_picture_is_the_same_on_both_devices_under_every_technique() {
    let (scene, mut first) = (yard::scene(in_toon, |pattern| waving(pattern, 0.3)).unwrap(), None);
    for mut renderer in renderers() {
        renderer.passes.push(outlines(1.0).unwrap());
        (renderer.settings.msaa, renderer.settings.size) = (4, [192, 160]);
        renderer.settings.lights.push(Light::point(DVec3::new(0.4, 0.9, 0.8)));
        for technique in TECHNIQUES {
            renderer.settings.technique = technique;
            let picture = renderer.render(&scene, &yard::view()).unwrap();
            let apart = share_apart(first.get_or_insert_with(|| picture.clone()), &picture);
            assert!(apart < 0.01, "{apart} with {technique:?} on {:?}", renderer.device().info().kind);
        }
    }
}

#[test]
fn extra_outputs_have_the_moved_vertices_the_holes_and_the_materials_own_map() {
    for (mut renderer, color) in renderers().zip([false, true]).chain(renderers().zip([true, false])) {
        (renderer.settings.aovs, renderer.settings.color) = (vec![Aov::Depth, Aov::Albedo, Aov::Primitive], color);
        let mut scene = Scene::new();
        let cloth = add_flag(&mut scene, [0.0; 3], |_| ());
        // The last swings farther than it may.
        for (time, swing, reach) in [(0.0, 0.12, 0.12), (0.4, 0.2, 0.2), (0.4, 0.2, 0.05)] {
            let mut material = scene[cloth].clone();
            blow(&mut material, time, swing, reach);
            scene.set_material(cloth, material).unwrap();
            let picture = render(&mut renderer, &scene);
            for (index, (&depth, albedo)) in picture.depth().unwrap().iter().zip(picture.albedo().unwrap()).enumerate()
            {
                let uv = uv_of(index);
                let is_there = uv.cmpgt(Vec2::ZERO).all() && uv.y < 1.0 && uv.x < 0.75 + 0.5 * (uv.y - 0.5).abs();
                let moved = (swing * uv.x * (9.0 * uv.x + 2.0 * uv.y - 4.0 * time).sin()).clamp(-reach, reach);
                let expected = if is_there { 5.0 - moved } else { 0.0 };
                assert!((depth - expected).abs() < 0.012, "{depth} for {expected} at {uv}");
                assert_eq!(albedo[1] > 0.5, is_there && (uv.y - 0.5).abs() < 1.0 / 6.0, "at {uv}");
            }
        }
    }
}

#[test]
fn a_shadow_has_the_holes_and_follows_the_parameters() {
    for mut renderer in renderers() {
        // The flag is to the left of the picture, and its shadow on a wall in the middle.
        renderer.settings.sun = Sun::Travelling(Vec3::new(1.0, 0.0, -1.0));
        let mut scene = Scene::new();
        let cloth = add_flag(&mut scene, [-2.0, 0.0, 2.0], |cloth| blow(cloth, 0.0, 0.0, 0.3));
        let wall = |uv: Vec2| Vec3::new(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0);
        yard::add(&mut scene, Material::dielectric(Vec3::ONE, 1.0), [0.0; 3], wall).unwrap();
        let still = render(&mut renderer, &scene);
        let [middle, notch, tail] = [(64, 48), (90, 48), (86, 20)].map(|(x, y)| still.rgba8().unwrap()[y * 128 + x][0]);
        assert!(middle < 5 && notch > 150 && tail < 5, "{middle} {notch} {tail}");

        let mut material = scene[cloth].clone();
        blow(&mut material, 0.0, 0.3, 0.3);
        scene.set_material(cloth, material).unwrap();
        assert!(share_apart(&still, &render(&mut renderer, &scene)) > 0.01);
    }
}

#[test]
fn culling_keeps_what_moves_into_view_and_what_shows_through_a_hole() {
    let mut scene = Scene::new();
    add_flag(&mut scene, [0.0; 3], |cloth| blow(cloth, 0.0, 0.5, 0.5));
    yard::add(&mut scene, Material::default(), [0.42, 0.0, -1.0], |uv| Vec3::new(uv.x, -uv.y, 0.0) * 0.04).unwrap();
    // From above, only the crests of the waves reach into this one.
    let grazing = View::look_at([0.0, 5.0, 0.9], [0.0, 0.0, 0.9]).with_up([0.3, 0.0, 1.0]).with_lens(head_on().lens);
    for (mut renderer, view) in
        renderers().flat_map(|it| [head_on(), grazing].map(|view| (Renderer::with_device(it.device().clone()), view)))
    {
        (renderer.settings.size, renderer.settings.aovs, renderer.settings.color) =
            ([128, 96], vec![Aov::Instance], false);
        let [all, culled] = [Culling::None, Culling::Occlusion].map(|culling| {
            renderer.settings.culling = culling;
            renderer.render(&scene, &view).unwrap().instance().unwrap().to_vec()
        });
        assert!(all.contains(&if view == grazing { 1 } else { 2 }) && all == culled);
    }
}

#[test]
fn a_blended_one_shows_what_is_behind_it() {
    let mut scene = Scene::new();
    add_flag(&mut scene, [0.0; 3], |cloth| (cloth.alpha_mode, cloth.base_color.w) = (AlphaMode::Blend, 0.4));
    for mut renderer in renderers() {
        let picture = render(&mut renderer, &scene);
        let [middle, notch] = [64, 90].map(|x| picture.rgba8().unwrap()[48 * 128 + x]);
        assert!(middle[3].abs_diff(102) <= 1 && middle[0] > 50 && notch[3] == 0, "{middle:?} {notch:?}");
    }
}

#[test]
fn toon_light_falls_into_its_bands_also_where_it_bounces() {
    let scene = yard::scene(
        |_| in_toon(Material::dielectric(Vec3::splat(0.5), 1.0)),
        |_| in_toon(Material::dielectric(Vec3::splat(0.5), 1.0)),
    );
    for (mut renderer, global_light) in renderers().zip([GlobalLight::Bounced, GlobalLight::Off]) {
        (renderer.settings.encoding, renderer.settings.global_light) = (tegula::Encoding::Linear, global_light);
        let pixels = renderer.render(scene.as_ref().unwrap(), &yard::view()).unwrap().to_linear().unwrap();
        let bands = Vec::from_iter(pixels.iter().filter(|it| it[3] > 0.0).map(|it| (2.0 * it[0]).log2() * 1.5));
        assert!(bands.iter().all(|band| (band - band.round()).abs() < 0.01));
        assert!(std::collections::BTreeSet::from_iter(bands.iter().map(|band| band.round() as i32)).len() >= 4);
    }
}

#[test]
fn what_cannot_be_drawn_is_refused_or_warned_of() {
    let mut renderer = renderers().next().unwrap();
    let mut outcome = |change: &dyn Fn(&mut Material)| {
        let mut scene = Scene::new();
        add_flag(&mut scene, [0.0; 3], change);
        renderer.render(&scene, &head_on()).map(|_| renderer.warnings().join(" "))
    };
    for wrong in [CustomMaterial::new(&outline::MODULE), CustomMaterial::new(&7)] {
        assert!(matches!(outcome(&|cloth| cloth.custom = Some(wrong.clone())), Err(Error::Invalid { .. })));
    }
    let unbound = outcome(&|cloth| cloth.custom = Some(CustomMaterial::new(&toon::MODULE)));
    assert!(unbound.unwrap_err().to_string().contains("bands"));
    assert!(outcome(&|cloth| cloth.ior = 1.2).unwrap().contains("without its extensions"));

    let mut material = Material::default();
    material.custom = Some(CustomMaterial::new(&toon::MODULE).with_reach(f32::NAN));
    assert!(Scene::new().add_material(material).is_err());
}
