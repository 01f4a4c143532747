//! Which files a model may read, and how much memory it may take.

use std::fs;
use std::path::Path;

use serde_json::json;
use tegula_scene::{LoadError, LoadErrorKind, LoadOptions, Scene};

use super::{Model, red_png, warnings};
use crate::images::webp;
use crate::{assert_says, folder_with};

/// Loads a model in `folder`/model that names this buffer and this image.
fn load(folder: &Path, [buffer, image]: [&str; 2], root: Option<&Path>) -> Result<Scene, LoadError> {
    let mut model = textured(image);
    model.json["buffers"][0]["uri"] = buffer.into();
    fs::write(folder.join("model/m.gltf"), model.json.to_string()).unwrap();
    Scene::load_with(
        folder.join("model/m.gltf"),
        &root.into_iter().fold(LoadOptions::new(), LoadOptions::with_asset_root),
    )
}

fn textured(image: &str) -> Model {
    Model::triangle().with_material(json!({"emissiveTexture": {"index": 0}}), json!({"uri": image}))
}

fn folder() -> tempfile::TempDir {
    let (data, image) = (textured("").data, red_png());
    folder_with(&[
        ("model/in.bin", &data),
        ("model2/out.bin", &data),
        ("model/in.png", &image),
        ("model2/out.png", &image),
    ])
}

#[test]
fn an_image_may_lie_outside_the_folder_and_a_buffer_needs_the_asset_root() {
    let folder = folder();
    let top = folder.path();
    assert_eq!(load(top, ["in.bin", "../model2/out.png"], None).unwrap().images().len(), 1);
    let absolute = top.join("model2/out.bin");
    for buffer in ["../model2/out.bin", "..%2Fmodel2%5COUT.bin", absolute.to_str().unwrap()] {
        let error = load(top, [buffer, "in.png"], None).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::Forbidden);
        assert_says(error, &["--asset-root"]);
        assert_eq!(load(top, [buffer, "in.png"], Some(top)).unwrap().instance_count(), 1);
    }
    assert_eq!(load(top, ["../absent.bin", "in.png"], None).unwrap_err().kind(), LoadErrorKind::Forbidden);
}

#[test]
fn the_asset_root_confines_images_too() {
    let folder = folder();
    let scene = load(folder.path(), ["in.bin", "../model2/out.png"], Some(&folder.path().join("model"))).unwrap();
    assert!(scene.images().is_empty());
    assert_says(warnings(&scene), &["out.png", "--asset-root"]);
    assert_says(
        load(folder.path(), ["in.bin", "in.png"], Some(&folder.path().join("absent"))).unwrap_err(),
        &["asset root"],
    );
}

#[cfg(unix)]
#[test]
fn links_are_resolved() {
    let folder = folder();
    let top = folder.path();
    std::os::unix::fs::symlink("../model2", top.join("model/link")).unwrap();
    for root in [None, Some(&*top.join("model"))] {
        assert_eq!(load(top, ["link/out.bin", "in.png"], root).unwrap_err().kind(), LoadErrorKind::Forbidden);
    }
    assert!(load(top, ["in.bin", "link/out.png"], Some(&top.join("model"))).unwrap().images().is_empty());

    // A download cache: the model and its buffer are links into one store.
    load(top, ["in.bin", "in.png"], None).unwrap();
    fs::create_dir(top.join("cache")).unwrap();
    for name in ["m.gltf", "in.bin"] {
        std::os::unix::fs::symlink(top.join("model").join(name), top.join("cache").join(name)).unwrap();
    }
    assert_eq!(Scene::load(top.join("cache/m.gltf")).unwrap().instance_count(), 1);
}

#[test]
fn a_texture_is_found_under_the_name_that_another_system_gave_it() {
    let names = [
        ("model/Maps/Wood.PNG", "maps\\wood.png"),
        ("model/cafe\u{301}.png", "CAF\u{c9}.png"),
        ("model/caf\u{e9}.png", "caf%E9.png"),
        ("model/wood.png", "C:\\Users\\Artist\\wood.png"),
        ("model/textures/wood.png", "file:///D:/work/wood.png"),
    ];
    for (file, uri) in names {
        let folder = folder_with(&[("model/in.bin", &textured("").data), (file, &red_png())]);
        let scene = load(folder.path(), ["IN.BIN", uri], Some(folder.path())).unwrap();
        assert_eq!((scene.images().len(), &*warnings(&scene)), (1, ""));
    }
}

#[test]
fn images_and_geometry_share_the_memory_limit() {
    // An image of 1 MiB, and 30,000 flat-shaded vertices of a little less.
    let image = webp(512, 512, &[9; 1 << 20]);
    let with_image = Model::triangle().with_embedded_image(json!({"emissiveTexture": {"index": 0}}), &image);
    let large = vec![[0.0; 3]; 30_000];
    let models = [
        with_image.clone(),
        Model::triangle().with_floats("POSITION", &large),
        with_image.with_floats("POSITION", &large),
    ];
    let load = |model: &Model, bytes| Scene::from_bytes(model.glb(), &LoadOptions::new().with_max_memory(bytes));
    assert_eq!(models.each_ref().map(|model| load(model, 3 << 19).is_ok()), [true, true, false]);
    for model in &models {
        let error = load(model, 1 << 19).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::TooLarge);
        assert_says(error, &["--max-memory"]);
    }
}

#[test]
fn a_scene_lists_the_files_that_it_depends_on() {
    let folder = folder();
    let top = folder.path().canonicalize().unwrap();
    let scene = load(&top, ["IN.BIN", "../model2/out.png"], None).unwrap();
    assert_eq!(scene.files(), ["model/m.gltf", "model/in.bin", "model2/out.png"].map(|name| top.join(name)));
    assert!(scene.missing_files().is_empty() && Model::triangle().load().files().is_empty());
    let scene = load(&top, ["in.bin", "not%20yet.png"], None).unwrap();
    assert_eq!((scene.files().len(), scene.missing_files()), (2, &[top.join("model/not yet.png")][..]));
}

#[test]
fn a_file_url_is_confined_like_a_path() {
    let folder = folder();
    let top = folder.path();
    let url = |name: &str| format!("file:///{}", top.join(name).to_str().unwrap().trim_start_matches('/'));
    assert_says(load(top, [&url("model2/out.bin"), "in.png"], None).unwrap_err(), &["--asset-root"]);
    let scene = load(top, [&url("model/in.bin"), &url("model2/out.png")], Some(&top.join("model"))).unwrap();
    assert_says(warnings(&scene), &["out.png", "--asset-root"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_a_writer() {
    let folder = folder();
    let (top, pipe) = (folder.path(), folder.path().join("model/pipe"));
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_says(warnings(&load(top, ["in.bin", "pipe"], None).unwrap()), &["pipe", "not a regular file"]);
    for error in
        [load(top, ["pipe", "in.png"], None).err(), Scene::load(&pipe).err(), tegula_scene::load_cameras(&pipe).err()]
    {
        assert_says(error.unwrap(), &["pipe", "not a regular file"]);
    }
}

#[test]
fn an_image_file_past_the_memory_limit_is_not_read() {
    let folder = folder_with(&[("large.png", &[red_png(), vec![0; 1 << 17]].concat())]);
    let options = LoadOptions::new().with_folder(folder.path()).with_max_memory(1 << 16);
    assert_says(Scene::from_bytes(textured("large.png").glb(), &options).unwrap_err(), &["large.png", "--max-memory"]);
}

#[test]
fn json_in_a_japanese_code_page_or_with_a_stray_byte_finds_its_texture() {
    // The second byte of the first character is that of a backslash.
    let name = "表示.png";
    let mut model = textured(name);
    model.json["buffers"][0]["uri"] = "in.bin".into();
    let text = model.json.to_string();
    let with_stray_byte = [b"{\"extras\":\"\xE9\",", &text.as_bytes()[1..]].concat();
    for file in [&*encoding_rs::SHIFT_JIS.encode(&text).0, &with_stray_byte] {
        let folder = folder_with(&[("m.gltf", file), ("in.bin", &model.data), (name, &red_png())]);
        assert_eq!(Scene::load(folder.path().join("m.gltf")).unwrap().images().len(), 1);
    }
}
