//! The materials of OBJ files.

use tegula_scene::glam::{Vec2, Vec3, Vec4};
use tegula_scene::{AlphaMode, LoadOptions, Material, Scene, Texture, Wrap};

use crate::gltf::warnings;
use crate::images::rgb_png;
use crate::{assert_says, assert_valid, folder_with, with_damage};

const BODY: &str = "\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl old oak\nf 1/1 2/2 3/3";

fn load(libraries: &str, files: &[(&str, &[u8])]) -> Scene {
    let model = format!("mtllib {libraries}{BODY}");
    Scene::load(folder_with(&[files, &[("m.obj", model.as_bytes())]].concat()).path().join("m.obj")).unwrap()
}

fn with_statements(statements: &str, files: &[(&str, &[u8])]) -> (Material, Scene) {
    let library = format!("newmtl old oak\n{statements}");
    let scene = load("the lib.mtl", &[files, &[("the lib.mtl", library.as_bytes())]].concat());
    (scene[scene.meshes()[0].primitives[0].material()].clone(), scene)
}

fn pixels(scene: &Scene, texture: Option<Texture>) -> Vec<u8> {
    scene[texture.unwrap().image].decode().unwrap()
}

#[test]
fn phong_factors_become_gltf_s() {
    let (found, _) = with_statements("Kd 0.1 0.2 0.3\nKs 1\nNs 30\nKe 2\nd 0.5\nTr 0.9", &[]);
    assert_eq!((found.base_color, found.emissive), (Vec4::new(0.1, 0.2, 0.3, 0.5), Vec3::splat(2.0)));
    assert_eq!((found.metallic, found.roughness, found.alpha_mode), (0.0, 0.5, AlphaMode::Blend));
    let (found, _) = with_statements("Ns 30\nPr 0.2\nPm 1", &[]);
    assert_eq!((found.metallic, found.roughness, found.alpha_mode), (1.0, 0.2, AlphaMode::Opaque));
    assert_eq!(["Tr 0", "Tr 0.25", "Tr 1"].map(|line| with_statements(line, &[]).0.base_color.w), [1.0, 0.75, 1.0]);
}

#[test]
fn a_map_has_options_and_a_name_with_spaces() {
    let statements = "Kd 0 0 0\nmap_Kd -s 2 3 -o 0.5 0.25 0 -clamp on Maps\\100% oak.png";
    let (found, scene) = with_statements(statements, &[("maps/100% oak.png", &rgb_png(1, 1, &[1, 2, 3]))]);
    assert_eq!((pixels(&scene, found.base_color_map), found.base_color), (vec![1, 2, 3, 255], Vec4::ONE));
    // The file's (1, 1) goes to (2.5, 3.25), and v is turned over before and after.
    let map = found.base_color_map.unwrap();
    assert_eq!(
        (map.image_from_uv.transform_point2(Vec2::X), map.sampler.wrap_u),
        (Vec2::new(2.5, -2.25), Wrap::ClampToEdge)
    );
}

#[test]
fn separate_maps_are_packed_as_gltf_has_them() {
    let (one, two) = (rgb_png(1, 1, &[10, 20, 30]), rgb_png(2, 1, &[40, 40, 40, 50, 50, 50]));
    let (found, scene) = with_statements("map_Kd 1\nmap_d 2\nmap_Pr 2\nmap_Pm 1", &[("1", &one), ("2", &two)]);
    assert_eq!(pixels(&scene, found.base_color_map), [10, 20, 30, 40, 10, 20, 30, 50]);
    assert_eq!(pixels(&scene, found.metallic_roughness_map), [255, 40, 20, 255, 255, 50, 20, 255]);
}

#[test]
fn a_bump_map_is_heights_if_it_is_grey_and_normals_if_not() {
    let normals = |image: Vec<u8>| {
        let (found, scene) = with_statements("map_Bump -bm 2 b.png", &[("b.png", &image)]);
        assert_eq!(found.normal_scale, 2.0);
        pixels(&scene, found.normal_map)
    };
    assert_eq!(normals(rgb_png(1, 1, &[100, 128, 250])), [100, 128, 250, 255]);
    // A step from black to white over two of 200 pixels rises by 1% of the width: 45 degrees.
    let step = Vec::from_iter((0..200).flat_map(|x| [if x < 100 { 0 } else { 255 }; 3]));
    assert_eq!(normals(rgb_png(200, 1, &step))[98 * 4..100 * 4], [128, 128, 255, 255, 37, 128, 218, 255]);
}

#[test]
fn names_in_a_legacy_code_page_find_their_files() {
    for (page, name) in [(encoding_rs::WINDOWS_1251, "дуб.png"), (encoding_rs::SHIFT_JIS, "表面.png")] {
        let library = [b"newmtl old oak\nmap_Kd ", &*page.encode(name).0].concat();
        assert_eq!(load("m.mtl", &[("m.mtl", &library), (name, &rgb_png(1, 1, &[0; 3]))]).images().len(), 1);
    }
}

#[test]
fn libraries_may_be_several_in_a_folder_renamed_or_missing() {
    let (library, image) = (b"newmtl old oak\nmap_Kd oak.png", rgb_png(1, 1, &[0; 3]));
    let scene = load("a.mtl lib/b.mtl", &[("a.mtl", b""), ("lib/b.mtl", library), ("lib/oak.png", &image)]);
    assert_eq!((scene.images().len(), &*warnings(&scene)), (1, ""));
    assert_says(warnings(&load("old.mtl", &[("m.mtl", library)])), &["old.mtl", "replaced", "oak.png"]);
    assert_says(warnings(&load("m.mtl", &[("m.mtl", b"")])), &["old oak", "no library"]);
    assert_says(warnings(&load("old.mtl", &[])), &["old.mtl", "left out"]);
}

#[test]
fn a_library_outside_the_folder_needs_the_asset_root() {
    let model = format!("mtllib ../m.mtl{BODY}");
    let folder = folder_with(&[("m.mtl", b"newmtl old oak"), ("model/m.obj", model.as_bytes())]);
    let path = folder.path().join("model/m.obj");
    assert_says(Scene::load(&path).unwrap_err(), &["m.mtl", "--asset-root"]);
    assert_eq!(
        Scene::load_with(&path, &LoadOptions::new().with_asset_root(folder.path())).unwrap().materials().len(),
        2
    );
}

#[test]
fn a_damaged_library_gives_a_valid_scene() {
    let model = format!("mtllib m.mtl{BODY}");
    let folder = folder_with(&[("t", &rgb_png(1, 1, &[0; 3]))]);
    let options = LoadOptions::new().with_asset_root(folder.path());
    with_damage(b"newmtl old oak\nKd 1 2e1 3\nNs 10\nd 0.5\nbump -bm 1e9 -s 2 3e37 -o 1 t\nmap_d t", |bytes| {
        std::fs::write(folder.path().join("m.mtl"), bytes).unwrap();
        assert_valid(&Scene::from_bytes(&*model, &options).unwrap());
    });
}

#[test]
fn a_material_is_found_in_another_spelling_and_a_library_without_being_named() {
    for name in ["OLD_Oak", "old\u{a0}oak"] {
        let library = format!("newmtl other\nnewmtl {name}\nKd 0.5");
        let folder = folder_with(&[("m.obj", format!("o name\0{BODY}").as_bytes()), ("m.mtl", library.as_bytes())]);
        let scene = Scene::load(folder.path().join("m.obj")).unwrap();
        assert_eq!((scene[scene.meshes()[0].primitives[0].material()].base_color.x, &*warnings(&scene)), (0.5, ""));
    }
}

#[test]
fn a_model_does_not_vanish_for_its_opacity() {
    let (found, scene) = with_statements("d 0", &[]);
    assert_eq!((found.base_color.w, found.alpha_mode), (1.0, AlphaMode::Opaque));
    assert_says(warnings(&scene), &["`d 0`"]);
    let scene = load("m.mtl\nusemtl frame", &[("m.mtl", b"newmtl old oak\nd 0\nnewmtl frame")]);
    assert_eq!(scene[scene.meshes()[0].primitives[0].material()].base_color.w, 0.0);
}

#[test]
fn a_texture_takes_the_place_of_vertex_colours() {
    let model = format!("mtllib m.mtl{}", BODY.replace("v 1 0 0", "v 1 0 0 0.5 0.5 0.5"));
    let has_colors = |image: &str| {
        let (library, png) = (b"newmtl old oak\nmap_Kd t.png", rgb_png(1, 1, &[0; 3]));
        let folder = folder_with(&[("source/m.obj", model.as_bytes()), ("source/m.mtl", library), (image, &png)]);
        Scene::load(folder.path().join("source/m.obj")).unwrap().meshes()[0].primitives[0].colors().is_some()
    };
    assert_eq!(["source/t.png", "textures/t.png", "other.png"].map(has_colors), [false, false, true]);
}

#[test]
fn a_face_with_a_back_of_its_own_is_one_sided() {
    let corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";
    let faces = "usemtl front\nf 1 2 3\nf 1 2 4\nf 2 4 1\ng other\nusemtl back\nf 6 5 7";
    let model = format!("mtllib m.mtl\n{corners}{}{faces}", corners.replace('0', "-0"));
    let folder = folder_with(&[("m.obj", model.as_bytes()), ("m.mtl", b"newmtl front\nnewmtl back")]);
    let scene = Scene::load(folder.path().join("m.obj")).unwrap();
    let parts = scene.meshes().iter().flat_map(|mesh| &mesh.primitives).map(|part| {
        let material = &scene[part.material()];
        (material.name.as_deref().unwrap(), material.double_sided, part.triangle_count())
    });
    assert_eq!(Vec::from_iter(parts), [("front", true, 2), ("front", false, 1), ("back", false, 1)]);
}

fn rgba_png(pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, pixels.len() as u32, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    file
}

#[test]
fn a_library_serves_a_model_that_names_none_of_its_materials() {
    let found = |library: &str| {
        let (model, image) = (format!("mtllib m.mtl{}", BODY.replace("usemtl old oak", "")), rgb_png(1, 1, &[0; 3]));
        let folder = folder_with(&[("m.obj", model.as_bytes()), ("m.mtl", library.as_bytes()), ("t.png", &image)]);
        let scene = Scene::load(folder.path().join("m.obj")).unwrap();
        assert_eq!(warnings(&scene), "");
        scene[scene.meshes()[0].primitives[0].material()].name.clone()
    };
    let libraries = ["newmtl a\nKd 1 0 0", "newmtl a\nnewmtl b\nmap_Kd t.png", "newmtl a\nnewmtl b"];
    assert_eq!(libraries.map(found), [Some("a".into()), Some("b".into()), None]);
}

#[test]
fn a_texture_is_found_in_the_folders_of_data_sets_and_not_in_another_model_s() {
    let is_found = |image: &str| {
        let (model, png) = (format!("mtllib m.mtl{BODY}"), rgb_png(1, 1, &[0; 3]));
        let library = b"newmtl old oak\nmap_Kd t.png";
        let folder = folder_with(&[("meshes/m.obj", model.as_bytes()), ("meshes/m.mtl", library), (image, &png)]);
        Scene::load(folder.path().join("meshes/m.obj")).unwrap().images().len() == 1
    };
    let places = ["materials/textures/t.png", "Images/t.png", "meshes/maps/T.png", "chair/t.png"];
    assert_eq!(places.map(is_found), [true, true, true, false]);
}

#[test]
fn a_colour_map_that_is_clear_in_places_cuts_holes() {
    let mode = |image: &[u8]| with_statements("map_Kd t.png", &[("t.png", image)]).0.alpha_mode;
    let of_alphas = |alphas: [u8; 2]| mode(&rgba_png(&alphas.map(|alpha| [9, 9, 9, alpha])));
    assert_eq!(of_alphas([0, 255]), AlphaMode::Mask { cutoff: 0.5 });
    assert_eq!([[255, 255], [0, 0], [90, 255]].map(of_alphas), [AlphaMode::Opaque; 3]);

    let mut keyed = Vec::new();
    let mut encoder = png::Encoder::new(&mut keyed, 2, 1);
    encoder.set_trns(vec![0, 7]);
    encoder.write_header().unwrap().write_image_data(&[7, 8]).unwrap();
    assert_eq!(mode(&keyed), AlphaMode::Mask { cutoff: 0.5 });
}

#[test]
fn an_ambient_map_is_the_colour_only_if_it_is_alone() {
    let files: [(&str, &[u8]); 2] = [("a", &rgb_png(1, 1, &[1; 3])), ("d", &rgb_png(1, 1, &[2; 3]))];
    let red = |statements| {
        let (found, scene) = with_statements(statements, &files);
        pixels(&scene, found.base_color_map)[0]
    };
    assert_eq!(["map_Ka a", "map_Kd d\nmap_Ka a"].map(red), [1, 2]);
}

#[test]
fn a_map_of_one_number_reads_the_channel_that_it_names() {
    let image = rgba_png(&[[200, 100, 50, 25]]);
    let read = |letter: &str| {
        let (found, scene) =
            with_statements(&format!("map_d -imfchan {letter} t\nmap_Pm -imfchan {letter} t"), &[("t", &image)]);
        [pixels(&scene, found.base_color_map)[3], pixels(&scene, found.metallic_roughness_map)[2]]
    };
    assert_eq!(["r", "g", "b", "m", "l"].map(read), [200, 100, 50, 25, 118].map(|value| [value; 2]));
}

#[test]
fn a_colour_may_be_given_in_cie_coordinates() {
    let (found, _) = with_statements("Kd xyz 0.4124 0.2126 0.0193", &[]);
    assert!(found.base_color.abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 1.0), 1e-3), "{}", found.base_color);
}
