//! Materials and textures.

use std::f32::consts::FRAC_PI_2;

use serde_json::{Value, json};
use tegula_scene::glam::{Vec2, Vec3, Vec4};
use tegula_scene::{AlphaMode, Filter, Material, Sampler, Scene, UvSet, WarningKind, Wrap};

use super::{Model, red_png, warnings};
use crate::assert_says;

fn textured(material: Value) -> Model {
    Model::triangle().with_embedded_image(material, &red_png())
}

fn material(scene: &Scene) -> &Material {
    &scene[scene.meshes()[0].primitives[0].material()]
}

#[test]
fn absent_properties_have_the_defaults_of_the_specification() {
    for scene in [Model::triangle().load(), textured(json!({})).load()] {
        let found = material(&scene);
        assert_eq!((found.base_color, found.metallic, found.roughness), (Vec4::ONE, 1.0, 1.0));
        assert_eq!((found.emissive, found.alpha_mode, found.double_sided), (Vec3::ZERO, AlphaMode::Opaque, false));
        assert!(scene.images().is_empty() && scene.warnings().is_empty());
    }
    assert_eq!(material(&textured(json!({"alphaMode": "MASK"})).load()).alpha_mode, AlphaMode::Mask { cutoff: 0.5 });
}

#[test]
fn every_property_arrives() {
    let scene = textured(json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [0.1, 0.2, 0.3, 0.4], "metallicFactor": 0.5, "roughnessFactor": 0.6,
            "baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 0},
        },
        "normalTexture": {"index": 0, "scale": -2}, "occlusionTexture": {"index": 0, "strength": 0.7},
        "emissiveTexture": {"index": 0}, "emissiveFactor": [1, 0.5, 0],
        "alphaMode": "BLEND", "doubleSided": true,
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 8}},
    }))
    .load();
    let found = material(&scene);
    assert_eq!((found.base_color, found.metallic, found.roughness), (Vec4::new(0.1, 0.2, 0.3, 0.4), 0.5, 0.6));
    assert_eq!((found.normal_scale, found.occlusion_strength, found.emissive), (-2.0, 0.7, Vec3::new(8.0, 4.0, 0.0)));
    assert_eq!((found.alpha_mode, found.double_sided, found.textures().count()), (AlphaMode::Blend, true, 5));
    // The five maps share one image, a PNG that the file calls a JPEG.
    assert_eq!(Vec::from_iter(scene.images().iter().map(|image| image.decode().unwrap())), [[255, 0, 0, 255]]);
    assert_eq!(scene.meshes()[0].primitives[0].tangents().unwrap()[0], [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn given_tangents_count_only_beside_given_normals() {
    let model = textured(json!({"normalTexture": {"index": 0}})).with_floats("TANGENT", &[[0.0, 1.0, 0.0, -1.0]; 3]);
    assert_eq!(model.load_primitive().tangents().unwrap()[0], [1.0, 0.0, 0.0, 1.0]);
    let model = model.with_floats("NORMAL", &[[0.0, 0.0, 1.0]; 3]);
    assert_eq!(model.load_primitive().tangents().unwrap()[0], [0.0, 1.0, 0.0, -1.0]);
}

#[test]
fn an_unlit_material_reads_only_its_base_colour() {
    let scene = textured(json!({"normalTexture": {"index": 0}, "extensions": {"KHR_materials_unlit": {}}})).load();
    assert!(material(&scene).unlit && scene.images().is_empty());
}

#[test]
fn a_texture_transform_scales_then_turns_then_shifts_and_overrides_the_set() {
    let transform = json!({"offset": [10, 20], "rotation": FRAC_PI_2, "scale": [2, 3], "texCoord": 1});
    let model = textured(json!({"emissiveTexture": {"index": 0, "extensions": {"KHR_texture_transform": transform}}}));
    let texture = material(&model.load()).emissive_map.unwrap();
    assert!(texture.image_from_uv.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(13.0, 18.0), 1e-5));
    assert_eq!(texture.uv_set, UvSet::Second);
    assert_says(warnings(&model.load()), &["TEXCOORD_1", "missing"]);
}

#[test]
fn a_higher_uv_set_takes_a_free_place() {
    let maps = json!({"emissiveTexture": {"index": 0, "texCoord": 1}, "occlusionTexture": {"index": 0, "texCoord": 3}});
    let model = textured(maps).with_floats("TEXCOORD_1", &[[1.0; 2]; 3]).with_floats("TEXCOORD_3", &[[3.0; 2]; 3]);
    let (scene, primitive) = (model.load(), model.load_primitive());
    let read = material(&scene).textures().map(|texture| primitive.uvs(texture.uv_set).unwrap()[0][0]);
    assert_eq!(Vec::from_iter(read), [3.0, 1.0]);
}

#[test]
fn sampler_codes_map_to_filters_and_wraps() {
    let mut model = textured(json!({"emissiveTexture": {"index": 0}}));
    model.json["textures"][0]["sampler"] = 0.into();
    let (near, linear) = (Filter::Nearest, Filter::Linear);
    let codes = [(9728, near, None), (9729, linear, None), (9985, linear, Some(near)), (9986, near, Some(linear))];
    for (code, min, mip) in codes {
        model.json["samplers"] = json!([{"magFilter": 9728, "minFilter": code, "wrapS": 33071, "wrapT": 33648}]);
        let expected =
            Sampler::default().with_filters(near, min, mip).with_wrap(Wrap::ClampToEdge, Wrap::MirroredRepeat);
        assert_eq!(material(&model.load()).emissive_map.unwrap().sampler, expected);
    }
}

#[test]
fn a_broken_texture_is_a_warning_and_does_not_make_the_surface_glow() {
    let glowing = json!({"emissiveTexture": {"index": 0}, "emissiveFactor": [1, 1, 1], "normalTexture": {"index": 5}});
    let scene = Model::triangle().with_embedded_image(glowing, b"not a picture").load();
    assert_eq!((material(&scene).textures().count(), material(&scene).emissive), (0, Vec3::ZERO));
    assert!(scene.warnings().iter().all(|warning| warning.kind() == WarningKind::Texture));
    assert_says(warnings(&scene), &["image 0", "unknown format", "normalTexture", "texture 5 is out of range"]);
}

#[test]
fn factors_out_of_range_are_clamped_with_a_warning() {
    let scene = textured(json!({"name": "Paint", "pbrMetallicRoughness": {"roughnessFactor": 7}})).load();
    assert_eq!(material(&scene).roughness, 1.0);
    assert_says(warnings(&scene), &["material 0 \"Paint\"", "roughnessFactor"]);
}

#[test]
fn tangents_are_not_generated_for_a_load_that_does_without() {
    let model = Model::triangle().with_embedded_image(json!({"normalTexture": {"index": 0}}), &red_png());
    let spare =
        tegula_scene::Scene::from_bytes(model.glb(), &tegula_scene::LoadOptions::new().without_tangents()).unwrap();
    assert!(model.load_primitive().tangents().is_some() && spare.meshes()[0].primitives[0].tangents().is_none());
}
