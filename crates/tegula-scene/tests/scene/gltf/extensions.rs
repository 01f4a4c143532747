//! Points and lines, the optional parts of materials, variants and levels of detail.

use serde_json::{Value, json};
use tegula_scene::glam::{Vec3, Vec4};
use tegula_scene::{Level, LoadOptions, Material, MeshId, Scene, Topology};

use super::{Model, red_png, warnings};
use crate::assert_says;

#[test]
fn points_and_lines_become_lists_and_have_no_triangles() {
    let cases: [(u32, Topology, &[u32]); 4] = [
        (0, Topology::Points, &[0, 1, 2]),
        (1, Topology::Lines, &[0, 1]),
        (2, Topology::Lines, &[0, 1, 1, 2, 2, 0]),
        (3, Topology::Lines, &[0, 1, 1, 2]),
    ];
    for (mode, topology, indices) in cases {
        let mut model = Model::triangle();
        model.primitive()["mode"] = mode.into();
        let primitive = model.load_primitive();
        assert_eq!((primitive.topology(), &**primitive.indices()), (topology, indices));
        assert_eq!((primitive.triangles().len(), primitive.triangle_count(), primitive.is_lit()), (0, 0, false));
        assert!(model.with_floats("NORMAL", &[[0.0, 1.0, 0.0]; 3]).load_primitive().is_lit());
    }
}

/// The triangle with one material extension. Each of `maps` is given texture 0.
fn extended(name: &str, mut properties: Value, maps: &[&str]) -> (Material, Scene) {
    maps.iter().for_each(|&map| properties[format!("{map}Texture")] = json!({"index": 0, "scale": 0.5}));
    let material = json!({"extensions": {format!("KHR_materials_{name}"): properties}});
    let scene = Model::triangle().with_embedded_image(material, &red_png()).load();
    assert_eq!(scene.materials()[1].textures().count(), maps.len(), "{name}");
    (scene.materials()[1].clone(), scene)
}

#[test]
fn every_property_of_each_material_extension_arrives() {
    let color = Vec3::new(0.1, 0.2, 0.3);
    let (coat_maps, rgb) = (["clearcoat", "clearcoatRoughness", "clearcoatNormal"], color.to_array());
    let (material, scene) =
        extended("clearcoat", json!({"clearcoatFactor": 0.1, "clearcoatRoughnessFactor": 0.2}), &coat_maps);
    assert_eq!(material.clearcoat.map(|p| (p.factor, p.roughness, p.normal_scale)), Some((0.1, 0.2, 0.5)));
    assert!(scene.meshes()[0].primitives[0].tangents().is_some());

    let (material, _) = extended(
        "sheen",
        json!({"sheenColorFactor": rgb, "sheenRoughnessFactor": 0.4}),
        &["sheenColor", "sheenRoughness"],
    );
    assert_eq!(material.sheen.map(|p| (p.color, p.roughness)), Some((color, 0.4)));
    let (material, _) = extended(
        "specular",
        json!({"specularFactor": 0.4, "specularColorFactor": rgb}),
        &["specular", "specularColor"],
    );
    assert_eq!(material.specular.map(|p| (p.factor, p.color)), Some((0.4, color)));
    assert_eq!([0.0, 0.5, 2.4].map(|ior| extended("ior", json!({"ior": ior}), &[]).0.ior), [0.0, 1.0, 2.4]);
    let (material, _) = extended("transmission", json!({"transmissionFactor": 0.9}), &["transmission"]);
    assert_eq!(material.transmission.map(|p| p.factor), Some(0.9));
    assert_eq!(extended("dispersion", json!({"dispersion": 0.6}), &[]).0.dispersion, 0.6);
    let (material, _) = extended(
        "diffuse_transmission",
        json!({"diffuseTransmissionFactor": 0.4, "diffuseTransmissionColorFactor": rgb}),
        &["diffuseTransmission", "diffuseTransmissionColor"],
    );
    assert_eq!(material.diffuse_transmission.map(|p| (p.factor, p.color)), Some((0.4, color)));

    let volume = json!({"thicknessFactor": 2, "attenuationDistance": 3, "attenuationColor": rgb});
    let volume = extended("volume", volume, &["thickness"]).0.volume.unwrap();
    assert_eq!((volume.thickness, volume.attenuation_distance, volume.attenuation_color), (2.0, Some(3.0), color));
    let film = json!({"iridescenceFactor": 0.5, "iridescenceIor": 2, "iridescenceThicknessMinimum": 3, "iridescenceThicknessMaximum": 4});
    let film = extended("iridescence", film, &["iridescence", "iridescenceThickness"]).0.iridescence.unwrap();
    assert_eq!((film.factor, film.ior, film.min_thickness, film.max_thickness), (0.5, 2.0, 3.0, 4.0));
    let (material, _) =
        extended("anisotropy", json!({"anisotropyStrength": 0.6, "anisotropyRotation": 2}), &["anisotropy"]);
    assert_eq!(material.anisotropy.map(|p| (p.strength, p.rotation)), Some((0.6, 2.0)));

    let older = json!({"diffuseFactor": [1, 0, 0, 0.5], "specularFactor": rgb, "glossinessFactor": 0.75});
    let (material, _) = extended("pbrSpecularGlossiness", older, &["diffuse", "specularGlossiness"]);
    assert_eq!(material.specular_glossiness.map(|p| (p.specular, p.glossiness)), Some((color, 0.75)));
    assert_eq!(
        (material.base_color, material.metallic, material.roughness),
        (Vec4::new(1.0, 0.0, 0.0, 0.5), 0.0, 0.25)
    );
}

#[test]
fn a_part_without_effect_is_absent_and_the_others_have_their_defaults() {
    for name in ["clearcoat", "sheen", "ior", "transmission", "iridescence", "anisotropy"] {
        assert_eq!(extended(name, json!({}), &[]).0, Material::default());
    }
    let film = extended("iridescence", json!({"iridescenceFactor": 1}), &[]).0.iridescence.unwrap();
    assert_eq!((film.ior, film.min_thickness, film.max_thickness), (1.3, 100.0, 400.0));
    assert_eq!(extended("specular", json!({}), &[]).0.specular.map(|p| (p.factor, p.color)), Some((1.0, Vec3::ONE)));
    assert_eq!(extended("volume", json!({}), &[]).0.volume.unwrap().attenuation_distance, None);
    let (_, scene) = extended("anisotropy", json!({"anisotropyStrength": 1}), &[]);
    assert_eq!(scene.meshes()[0].primitives[0].tangents().unwrap()[0], [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_variant_is_chosen_by_name() {
    let mut model = Model::triangle();
    model.json["materials"] = json!([{"name": "plain"}, {"name": "red"}]);
    model.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "Bare"}, {"name": "Red"}]}});
    model.primitive()["material"] = 0.into();
    model.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    let load = |variant| Scene::from_bytes(model.glb(), &LoadOptions::new().with_variant(variant));
    let name = |scene: Scene| scene[scene.meshes()[0].primitives[0].material()].name.clone().unwrap();
    assert_eq!([model.load(), load("Bare").unwrap(), load("Red").unwrap()].map(name), ["plain", "plain", "red"]);
    assert_says(load("Blue").unwrap_err(), &["Blue", "Bare", "Red"]);
}

#[test]
fn lower_levels_are_meshes_of_one_instance() {
    let mut model = Model::triangle();
    let mesh = model.json["meshes"][0].clone();
    model.add("meshes", mesh);
    model.json["nodes"] = json!([{"mesh": 0, "extensions": {"MSFT_lod": {"ids": [1]}}}, {"mesh": 1}]);
    let levels = |model: &Model| model.load().nodes()[0].lower_levels.as_deref().unwrap_or_default().to_vec();
    let coarse = Some(MeshId::from_index(1));
    assert_eq!((levels(&model), model.load().instance_count()), (vec![Level::new(coarse, 0.25)], 1));
    model.json["nodes"][0]["extras"] = json!({"MSFT_screencoverage": [0.5, 0.01]});
    assert_eq!(levels(&model), [Level::new(coarse, 0.5), Level::new(None, 0.01)]);
    model.json["nodes"][1]["scale"] = json!([2, 2, 2]);
    assert_eq!(levels(&model), []);
    assert_says(warnings(&model.load()), &["node 0", "levels of detail", "transform"]);
}

#[test]
fn json_that_other_viewers_forgive_loads_with_a_warning() {
    let mut model = Model::triangle();
    model.json["buffers"][0]["uri"] =
        format!("data:;base64,{}", base64_simd::STANDARD.encode_to_string(&model.data)).into();
    let faults =
        [r#""children":null,"#, r#""camera":-1,"#, r#""mesh":7,"#, r#""name":"\"NaN","extras":[NaN,-Infinity],"#];
    for fault in faults {
        let text = model.json.to_string().replace(r#""mesh":0"#, &format!(r#"{fault}"mesh":0"#));
        let scene = Scene::from_bytes(text, &LoadOptions::new()).unwrap();
        assert_eq!((scene.instance_count(), scene.warnings().len()), (1, 1), "{fault}");
        assert!(scene.nodes()[0].name.as_ref().is_none_or(|name| name == "\"NaN"));
    }
}

#[test]
fn a_model_is_moved_to_the_centre_that_it_is_relative_to() {
    let mut model = Model::triangle();
    model.json["extensionsRequired"] = json!(["CESIUM_RTC"]);
    model.json["extensions"] = json!({"CESIUM_RTC": {"center": [4e6, 0.125, -5e6]}});
    assert_eq!(model.load().bounds().unwrap().max.to_array(), [4e6 + 1.0, 1.125, -5e6]);
}

#[test]
fn splats_are_points_of_their_base_colour_unless_they_are_faint() {
    let color = |space: &str| {
        let mut model = Model::triangle()
            .with_floats("KHR_gaussian_splatting:SH_DEGREE_0_COEF_0", &[[9.0, 0.0, -9.0]; 3])
            .with_floats("KHR_gaussian_splatting:OPACITY", &[[0.9], [0.01], [0.3]]);
        model.json["extensionsRequired"] = json!(["KHR_gaussian_splatting"]);
        model.primitive()["mode"] = 0.into();
        model.primitive()["extensions"] = json!({"KHR_gaussian_splatting": {"colorSpace": space}});
        let points = model.load_primitive();
        assert_eq!(**points.positions(), [[0.0; 3], [0.0, 1.0, 0.0]]);
        points.colors().unwrap()[0].map(|value| (value * 1000.0).round())
    };
    assert_eq!(color("srgb_rec709_display"), [1000.0, 214.0, 0.0, 1000.0]);
    assert_eq!(color("lin_rec709_display"), [1000.0, 500.0, 0.0, 1000.0]);
}

#[test]
fn points_without_a_colour_or_a_material_are_grey() {
    let grey = |mut model: Model| {
        model.primitive()["mode"] = 0.into();
        model.load()[model.load_primitive().material()].base_color.x
    };
    assert_eq!([Model::triangle(), Model::triangle().with_floats("COLOR_0", &[[0.5; 3]; 3])].map(grey), [0.25, 1.0]);
}
