//! Each material extension against the formulas of its specification, in f64.

use std::f64::consts::PI;

use tegula::glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};
use tegula::scene::{
    Anisotropy, Clearcoat, Environment, Iridescence, Light, Material, Sheen, Specular, SpecularGlossiness,
    Transmission, Volume,
};
use tegula::{Background, EnvironmentLight, Scene, Sun, View};

use crate::reference::{arriving, ggx, reflected};
use crate::support::{
    add, assert_near, at, direction, head_on, levels, on_each_device, radiance, scaled, square, stripes, swatches,
    unlit, with_each_technique,
};

/// The eye is along +Z.
#[derive(Clone, Copy, Debug)]
struct Setting {
    normal: DVec3,
    to_light: DVec3,
}

impl Setting {
    fn half(self) -> DVec3 {
        (self.to_light + DVec3::Z).normalize()
    }

    fn n_dot_l(self) -> f64 {
        self.normal.dot(self.to_light).max(0.0)
    }

    /// Appendix B's `specular_brdf`, times the cosine of the light.
    fn specular(self, roughness: f32) -> f64 {
        reflected(&Material::metal(Vec3::ONE, roughness), self.normal, DVec3::Z, self.to_light).x
    }

    /// KHR_materials_specular's `fresnel_mix`, of which the core dielectric is a case.
    fn dielectric(self, material: &Material, fresnel: DVec3, specular: f64) -> DVec3 {
        color_of(material) / PI * self.n_dot_l() * (1.0 - fresnel.max_element()) + fresnel * specular
    }

    fn schlick(self, f0: DVec3) -> DVec3 {
        f0 + (1.0 - f0) * (1.0 - self.half().z).powi(5)
    }
}

fn color_of(material: &Material) -> DVec3 {
    material.base_color.truncate().as_dvec3()
}

pub(crate) fn part<T: Default>(change: impl FnOnce(&mut T)) -> Option<T> {
    let mut part = T::default();
    change(&mut part);
    Some(part)
}

fn color(random: &mut fastrand::Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32())
}

/// Lights random materials by a sun from a few sides, and holds them to `expected`.
#[track_caller]
fn check(
    extend: impl Fn(&mut Material, &mut fastrand::Rng),
    tolerance: f64,
    expected: impl Fn(&Material, Setting) -> DVec3,
) {
    let mut random = fastrand::Rng::with_seed(5);
    let samples = Vec::from_iter((0..60).map(|_| {
        let mut material = Material::dielectric(color(&mut random), 0.2 + 0.8 * random.f32());
        extend(&mut material, &mut random);
        (material, direction(&mut random, 0.2))
    }));
    on_each_device(|renderer| {
        let scene = swatches(renderer, &samples);
        for to_light in [DVec3::Z, DVec3::new(0.6, 0.0, 0.8), DVec3::new(0.0, -0.96, -0.28)] {
            (renderer.settings.sun, renderer.settings.sun_intensity) = (Sun::Travelling(-to_light.as_vec3()), 1.0);
            for (found, (material, normal)) in radiance(renderer, &scene, &head_on()).into_iter().zip(&samples) {
                let setting = Setting { normal: *normal, to_light };
                assert_near(found, expected(material, setting), tolerance, (setting, material));
            }
        }
    });
}

#[test]
fn ior_and_specular_set_what_a_dielectric_reflects() {
    let extend = |material: &mut Material, random: &mut fastrand::Rng| {
        (material.ior, material.metallic) = ([0.0, 1.0, 1.33, 2.4][random.usize(..4)], random.f32() * 0.5);
        material.specular =
            part(|specular: &mut Specular| (specular.factor, specular.color) = (random.f32(), color(random) * 9.0));
    };
    check(extend, 0.005, |material, setting| {
        let (ior, specular, lobe) =
            (f64::from(material.ior), material.specular.unwrap(), setting.specular(material.roughness));
        let f0 = (specular.color.as_dvec3() * ((ior - 1.0) / (ior + 1.0)).powi(2)).min(DVec3::ONE);
        let dielectric = setting.dielectric(material, setting.schlick(f0) * f64::from(specular.factor), lobe);
        dielectric.lerp(setting.schlick(color_of(material)) * lobe, material.metallic.into())
    });
}

#[test]
fn specular_glossiness_gives_f0_and_roughness() {
    let extend = |material: &mut Material, random: &mut fastrand::Rng| {
        material.specular_glossiness = part(|older: &mut SpecularGlossiness| {
            (older.specular, older.glossiness) = (color(random), 0.8 * random.f32())
        });
    };
    check(extend, 0.005, |material, setting| {
        let older = material.specular_glossiness.unwrap();
        setting.dielectric(
            material,
            setting.schlick(older.specular.as_dvec3()),
            setting.specular(1.0 - older.glossiness),
        )
    });
}

#[test]
fn a_clear_coat_lies_over_the_material_and_its_emission() {
    let extend = |material: &mut Material, random: &mut fastrand::Rng| {
        (material.metallic, material.emissive) = (random.f32(), color(random) * 0.1);
        material.clearcoat =
            part(|coat: &mut Clearcoat| (coat.factor, coat.roughness) = (random.f32(), 0.15 + 0.5 * random.f32()));
    };
    check(extend, 0.005, |material, setting| {
        let (coat, base) =
            (material.clearcoat.unwrap(), reflected(material, setting.normal, DVec3::Z, setting.to_light));
        let fresnel = 0.04 + 0.96 * (1.0 - setting.normal.z).powi(5);
        (base + material.emissive.as_dvec3())
            .lerp(DVec3::splat(setting.specular(coat.roughness)), f64::from(coat.factor) * fresnel)
    });
}

/// The Charlie distribution and visibility, times the cosine of the light.
fn sheen(roughness: f64, normal: DVec3, to_eye: DVec3, to_light: DVec3) -> f64 {
    let (alpha, n_dot_l, n_dot_v) = (roughness * roughness, normal.dot(to_light), normal.dot(to_eye));
    let [a, b, c, d, e] =
        [(21.5473, 25.3245), (3.82987, 3.32435), (0.19823, 0.16801), (-1.97760, -1.27393), (-4.32054, -4.85967)]
            .map(|(rough, smooth)| rough + (smooth - rough) * (1.0 - alpha).powi(2));
    let l = |x: f64| a / (1.0 + b * x.powf(c)) + d * x + e;
    let lambda = |cosine: f64| if cosine < 0.5 { l(cosine).exp() } else { (2.0 * l(0.5) - l(1.0 - cosine)).exp() };
    let sine_squared = 1.0 - normal.dot((to_eye + to_light).normalize()).powi(2);
    let distribution = (2.0 + 1.0 / alpha) * sine_squared.powf(0.5 / alpha) / (2.0 * PI);
    if n_dot_l > 0.0 { distribution / ((1.0 + lambda(n_dot_v) + lambda(n_dot_l)) * 4.0 * n_dot_v) } else { 0.0 }
}

#[test]
fn sheen_adds_its_lobe_and_dims_what_lies_below_by_its_albedo() {
    let dress = |material: &mut Material, random: &mut fastrand::Rng| {
        material.sheen =
            part(|sheen: &mut Sheen| (sheen.color, sheen.roughness) = (color(random) * 0.6, 0.3 + 0.7 * random.f32()));
    };
    let albedo = |roughness: f64, cosine: f64| {
        let to_eye = DVec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
        let light = |index: u32| {
            let (z, azimuth) = ((f64::from(index % 24) + 0.5) / 24.0, (f64::from(index / 24) + 0.5) / 24.0 * PI);
            DVec3::new((1.0 - z * z).sqrt() * azimuth.cos(), (1.0 - z * z).sqrt() * azimuth.sin(), z)
        };
        ((0..576).map(|index| sheen(roughness, DVec3::Z, to_eye, light(index))).sum::<f64>() * 2.0 * PI / 576.0)
            .min(1.0)
    };
    let expected = |material: &Material, setting: Setting| {
        let (color, roughness) =
            material.sheen.map(|sheen| (sheen.color.as_dvec3(), f64::from(sheen.roughness))).unwrap();
        let left = |cosine: f64| 1.0 - color.max_element() * albedo(roughness, cosine.max(0.01));
        let base = reflected(material, setting.normal, DVec3::Z, setting.to_light);
        color * sheen(roughness, setting.normal, DVec3::Z, setting.to_light)
            + base * left(setting.normal.z).min(left(setting.n_dot_l()))
    };
    // The shader's albedo is a fit. Over a base that reflects nothing, only the lobe is left.
    check(dress, 0.05, expected);
    let bare = |material: &mut Material, random: &mut fastrand::Rng| {
        (material.base_color, material.specular) = (Vec4::W, part(|specular: &mut Specular| specular.factor = 0.0));
        dress(material, random);
    };
    check(bare, 0.005, |material, setting| {
        let own = material.sheen.unwrap();
        own.color.as_dvec3() * sheen(own.roughness.into(), setting.normal, DVec3::Z, setting.to_light)
    });
}

fn film(ior: f64, base_f0: DVec3, nanometres: f64, cosine: f64) -> DVec3 {
    let inside = (1.0 - (1.0 - cosine * cosine) / (ior * ior)).sqrt();
    let schlick = |from: f64, to: f64, cosine: f64| {
        let f0 = ((from - to) / (from + to)).powi(2);
        f0 + (1.0 - f0) * (1.0 - cosine).powi(5)
    };
    let base_ior = base_f0.map(|f0| (1.0 + f0.sqrt()) / (1.0 - f0.sqrt()));
    let (top, bottom) = (schlick(1.0, ior, cosine), base_ior.map(|base| schlick(ior, base, inside)));
    let shift = base_ior.map(|base| if base < ior { 2.0 * PI } else { PI });
    let sensitivity = |order: f64| {
        let phase = 2.0 * PI * order * 2.0 * ior * nanometres * inside * 1e-9;
        let peak = |height: f64, place: f64, variance: f64, shift: f64| {
            height
                * (2.0 * PI * variance).sqrt()
                * (place * phase + order * shift).cos()
                * (-phase * phase * variance).exp()
                / 1.0685e-7
        };
        let x = peak(5.4856e-13, 1.6810e6, 4.3278e9, shift.x) + peak(9.7470e-14, 2.2399e6, 4.5282e9, shift.x);
        let xyz =
            DVec3::new(x, peak(4.4201e-13, 1.7953e6, 9.3046e9, shift.y), peak(5.2481e-13, 2.2084e6, 6.6121e9, shift.z));
        DMat3::from_cols_array(&[
            3.2404542, -0.969266, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.041556, 1.0572252,
        ]) * xyz
    };
    let both = (bottom * top).clamp(DVec3::splat(1e-5), DVec3::splat(0.9999));
    let returning = (1.0 - top).powi(2) * bottom / (1.0 - both);
    let waves: DVec3 = [1.0, 2.0]
        .map(|order| (returning - (1.0 - top)) * both.powf(order / 2.0) * 2.0 * sensitivity(order))
        .iter()
        .sum();
    (top + returning + waves).max(DVec3::ZERO)
}

#[test]
fn a_thin_film_replaces_the_fresnel_term() {
    let extend = |material: &mut Material, random: &mut fastrand::Rng| {
        material.metallic = random.f32();
        material.iridescence = part(|film: &mut Iridescence| {
            (film.factor, film.ior, film.max_thickness) =
                (random.f32(), 1.1 + random.f32(), 50.0 + 900.0 * random.f32())
        });
    };
    check(extend, 0.01, |material, setting| {
        let (own, lobe) = (material.iridescence.unwrap(), setting.specular(material.roughness));
        let fresnel = |f0| {
            setting
                .schlick(f0)
                .lerp(film(own.ior.into(), f0, own.max_thickness.into(), setting.normal.z), own.factor.into())
        };
        setting
            .dielectric(material, fresnel(DVec3::splat(0.04)), lobe)
            .lerp(fresnel(color_of(material)) * lobe, material.metallic.into())
    });
}

#[test]
fn anisotropy_stretches_the_lobe_along_the_turned_tangent_or_its_map() {
    let (mut scene, rotations) = (Scene::new(), [0.0, 0.5, 2.0, 0.3]);
    let map = stripes(&mut scene, &[[128, 255, 128, 255]]);
    for (index, rotation) in rotations.into_iter().enumerate() {
        let mut material = Material::metal(Vec3::ONE, 0.4);
        material.anisotropy = part(|own: &mut Anisotropy| {
            (own.strength, own.rotation, own.map) = (0.8, rotation, map.filter(|_| index == 3))
        });
        add(
            &mut scene,
            square().tangents([[1.0, 0.0, 0.0, 1.0]; 4]).normals([[0.0, 0.0, 1.0]; 4]),
            material,
            at(index as f64 - 1.5, 0.0, 0.0),
        );
    }
    let to_light = DVec3::new(0.48, 0.36, 0.8);
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.sun, renderer.settings.sun_intensity) =
            ([4, 1], Sun::Travelling(-to_light.as_vec3()), 1.0);
        for (index, found) in radiance(renderer, &scene, &head_on()).into_iter().enumerate() {
            let (turn, strength) =
                if index == 3 { (PI / 2.0 - 1.0 / 255.0, 0.8 * 128.0 / 255.0) } else { (0.0, 0.8_f64) };
            let (across, along) = (0.16, 0.16 + 0.84 * strength * strength);
            let light = DMat3::from_rotation_z(-f64::from(rotations[index]) - turn) * to_light;
            let half = (light + DVec3::Z).normalize();
            let distribution = 1.0
                / (PI
                    * along
                    * across
                    * ((half.x / along).powi(2) + (half.y / across).powi(2) + half.z * half.z).powi(2));
            let visibility = 0.5 / (light.z + (light * DVec3::new(along, across, 1.0)).length());
            assert_near(found, DVec3::splat(distribution * visibility * light.z), 0.005, index);
        }
    });
}

pub(crate) fn glass(color: Vec3, roughness: f32, thickness: f32) -> Material {
    let mut material = Material::dielectric(color, roughness);
    material.transmission = part(|through: &mut Transmission| through.factor = 1.0);
    material.volume = part(|body: &mut Volume| body.thickness = thickness);
    material
}

/// Red to the left of x = 0 and white to the right, at z = -2.
fn wall() -> Scene {
    let mut scene = Scene::new();
    for (x, color) in [(-5.0, Vec4::new(1.0, 0.0, 0.0, 1.0)), (5.0, Vec4::ONE)] {
        add(&mut scene, square(), unlit(color), at(x, 0.0, -2.0) * scaled(10.0));
    }
    scene
}

#[test]
fn glass_passes_what_it_neither_reflects_nor_absorbs_and_shows_other_glass() {
    let (mut panes, mut block) = (wall(), wall());
    add(&mut panes, square(), glass(Vec3::ONE, 0.0, 0.0), scaled(9.0));
    add(&mut panes, square(), glass(Vec3::new(0.9, 0.5, 0.2), 0.0, 0.0), at(0.0, 0.0, -1.0) * scaled(9.0));
    let mut amber = glass(Vec3::ONE, 0.0, 0.1);
    amber.volume = part(|body: &mut Volume| {
        (body.thickness, body.attenuation_distance, body.attenuation_color) =
            (0.1, Some(0.45), Vec3::new(0.9, 0.5, 0.2));
    });
    add(&mut block, square(), amber, scaled(9.0));
    with_each_technique(|renderer| {
        let tint = DVec3::new(0.9, 0.5, 0.2);
        for (scene, passed, msaa) in [(&panes, tint * 0.96 * 0.96, 1), (&block, tint * tint * 0.96, 4)] {
            renderer.settings.msaa = msaa;
            let pixels = radiance(renderer, scene, &head_on());
            assert_near(pixels[24 * 64 + 50], passed, 0.005, "over white");
            assert_near(pixels[24 * 64 + 10], passed * DVec3::X, 0.005, "over red");
        }
    });
}

#[test]
fn views_of_rough_glass_are_drawn_together_and_see_nothing_of_each_other() {
    let mut scene = wall();
    add(&mut scene, square(), glass(Vec3::ONE, 0.6, 0.5), scaled(9.0));
    let views = [-1.5, 1.5, 0.0].map(|x| View::look_at([x, 0.3, 2.0], [x, 0.0, 0.0]));
    on_each_device(|renderer| {
        let expected = views.map(|view| renderer.render(&scene, &view).unwrap());
        let compare = |index: usize, picture: &mut tegula::Picture| {
            assert!(*picture == expected[index], "view {index}");
            Ok::<(), tegula::Error>(())
        };
        let statistics = renderer.render_views(&scene, &views, compare).unwrap();
        assert_eq!(statistics.device.passes.iter().filter(|pass| pass.label.contains("compose")).count(), 1);
    });
}

#[test]
fn a_body_bends_rays_by_snells_law_and_roughness_blurs_them() {
    let sine = 0.6_f64;
    on_each_device(|renderer| {
        let mut greens = |material| {
            let mut scene = wall();
            add(&mut scene, square(), material, DAffine3::from_rotation_y(sine.asin()) * scaled(2.0));
            Vec::from_iter(radiance(renderer, &scene, &head_on())[24 * 64..][..64].iter().map(|pixel| pixel.y))
        };
        // The ray turns towards -x, so the wall's edge seems to lie to the right.
        let bent = greens(glass(Vec3::ONE, 0.0, 0.5));
        let edge = 64.0 - bent.iter().sum::<f64>() / bent[63];
        assert!((edge - 32.0 - 48.0 * (sine.asin() - (sine / 1.5).asin()).sin()).abs() < 0.1, "{edge}");
        let [sharp, blurred] = [0.0, 0.5].map(|roughness| {
            greens(glass(Vec3::ONE, roughness, 0.0)).iter().filter(|green| (0.1..0.8).contains(*green)).count()
        });
        assert!(sharp == 0 && blurred > 8, "{sharp} {blurred}");
    });
}

#[test]
fn a_light_behind_rough_glass_shows_through_its_lobe() {
    let to_light = DVec3::new(0.28, 0.0, -0.96);
    on_each_device(|renderer| {
        let scene = swatches(renderer, &[(glass(Vec3::new(1.0, 0.5, 0.25), 0.6, 0.0), DVec3::Z)]);
        (renderer.settings.sun, renderer.settings.sun_intensity, renderer.settings.shadows) =
            (Sun::Travelling(-to_light.as_vec3()), 1.0, true);
        let (alpha_squared, half) = (0.6_f64.powi(4), DVec3::new(0.28, 0.0, 1.96).normalize());
        let visibility = 1.0 / (2.0 * (0.96 + (alpha_squared + (1.0 - alpha_squared) * 0.96 * 0.96).sqrt()));
        let expected = DVec3::new(1.0, 0.5, 0.25) * 0.96 * ggx(half.z, alpha_squared) * visibility * 0.96;
        assert_near(radiance(renderer, &scene, &head_on())[0], expected, 0.005, "");
    });
}

#[test]
fn thin_glass_keeps_a_transparent_background_and_tints_a_coloured_one() {
    on_each_device(|renderer| {
        let scene = swatches(
            renderer,
            &[(glass(Vec3::ONE, 0.0, 0.0), DVec3::Z), (glass(Vec3::new(1.0, 0.225, 0.0), 0.3, 0.0), DVec3::Z)],
        );
        assert_eq!(Vec::from_iter(levels(renderer, &scene, &head_on()).iter().map(|pixel| pixel[3])), [10, 255]);
        renderer.settings.background = Background::Color([255; 3]);
        assert!(
            crate::support::difference(
                &levels(renderer, &scene, &head_on()),
                &[[250, 250, 250, 255], [250, 128, 0, 255]]
            ) <= 1
        );
    });
}

#[test]
fn white_materials_with_any_extension_vanish_in_even_light() {
    let white = || Material::dielectric(Vec3::ONE, 0.5);
    let mut materials = [(); 5].map(|()| white());
    materials[0].clearcoat = part(|coat: &mut Clearcoat| (coat.factor, coat.roughness) = (1.0, 0.3));
    materials[1].sheen = part(|sheen: &mut Sheen| (sheen.color, sheen.roughness) = (Vec3::ONE, 0.5));
    materials[2].ior = 2.5;
    materials[3].specular = part(|specular: &mut Specular| specular.factor = 0.3);
    materials[4] = glass(Vec3::ONE, 0.4, 0.2);
    let samples = Vec::from_iter(
        materials
            .iter()
            .flat_map(|material| [DVec3::Z, DVec3::new(0.96, 0.0, 0.28)].map(|normal| (material.clone(), normal))),
    );
    on_each_device(|renderer| {
        renderer.settings.environment =
            EnvironmentLight::Panorama(Environment::from_rgb(2, 1, vec![[0.5; 3]; 2]).unwrap());
        renderer.settings.background = Background::Environment;
        for sample in samples.chunks(2) {
            let scene = swatches(renderer, sample);
            radiance(renderer, &scene, &head_on())
                .into_iter()
                .for_each(|found| assert_near(found, DVec3::splat(0.5), 0.01, sample));
        }
    });
}

#[test]
fn each_map_of_an_extension_scales_its_factor_by_its_own_channel() {
    let (texel, to_srgb) = ([51, 102, 153, 204], Vec3::new(0.033_105, 0.132_868, 0.318_547));
    let mut scene = wall();
    let map = stripes(&mut scene, &[texel]);
    let [mut mapped, mut factored] = [(); 2].map(|()| Material::dielectric(Vec3::splat(0.8), 0.5));
    mapped.specular = part(|own: &mut Specular| (own.map, own.color_map, own.color) = (map, map, Vec3::splat(20.0)));
    factored.specular = part(|own: &mut Specular| (own.factor, own.color) = (0.8, to_srgb * 20.0));
    mapped.clearcoat =
        part(|own: &mut Clearcoat| (own.factor, own.roughness, own.map, own.roughness_map) = (1.0, 1.0, map, map));
    factored.clearcoat = part(|own: &mut Clearcoat| (own.factor, own.roughness) = (0.2, 0.4));
    mapped.sheen = part(|own: &mut Sheen| {
        (own.color, own.roughness, own.color_map, own.roughness_map) = (Vec3::ONE, 1.0, map, map)
    });
    factored.sheen = part(|own: &mut Sheen| (own.color, own.roughness) = (to_srgb, 0.8));
    mapped.iridescence = part(|own: &mut Iridescence| (own.factor, own.map, own.thickness_map) = (1.0, map, map));
    factored.iridescence = part(|own: &mut Iridescence| (own.factor, own.max_thickness) = (0.2, 220.0));
    mapped.transmission = part(|own: &mut Transmission| (own.factor, own.map) = (1.0, map));
    factored.transmission = part(|own: &mut Transmission| own.factor = 0.2);
    let body = |thickness, map| {
        part(|own: &mut Volume| {
            (own.thickness, own.thickness_map, own.attenuation_distance, own.attenuation_color) =
                (thickness, map, Some(0.5), Vec3::splat(0.5))
        })
    };
    (mapped.volume, factored.volume) = (body(1.0, map), body(0.4, None));
    let (_, id) = add(&mut scene, square(), mapped.clone(), at(5.0, 0.0, 0.0));
    let view = View::look_at([5.0, 0.0, 5.0], [5.0, 0.0, 0.0]);
    on_each_device(|renderer| {
        (renderer.settings.size, renderer.settings.sun) = ([1, 1], Sun::Travelling(Vec3::new(0.3, 0.2, -1.0)));
        let [found, expected] = [&mapped, &factored].map(|material| {
            scene.set_material(id, material.clone()).unwrap();
            radiance(renderer, &scene, &view)[0]
        });
        assert_near(found, expected, 0.003, "");
    });
}

#[test]
fn every_technique_gives_an_extended_surface_its_lights_in_front_of_a_plain_one() {
    let (mut scene, mut coated) = (Scene::new(), Material::dielectric(Vec3::new(0.2, 0.6, 0.9), 0.5));
    coated.clearcoat = part(|coat: &mut Clearcoat| coat.factor = 1e-6);
    add(&mut scene, square(), Material::default(), at(0.0, 0.0, -9.0) * scaled(9.0));
    add(&mut scene, square(), coated.clone(), DAffine3::IDENTITY);
    let light = Light::point(DVec3::new(0.2, 0.1, 0.5)).with_range(1.0);
    let (to_light, illuminance) = arriving(&light, DVec3::ZERO);
    with_each_technique(|renderer| {
        (renderer.settings.size, renderer.settings.lights) = ([1, 1], vec![light]);
        let found = radiance(renderer, &scene, &head_on())[0];
        assert_near(found, reflected(&coated, DVec3::Z, DVec3::Z, to_light) * illuminance, 0.005, "");
    });
}
