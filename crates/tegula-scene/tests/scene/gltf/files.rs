//! Containers, URIs and the files behind them.

use std::fs;

use serde_json::{Value, json};
use tegula_scene::{LoadErrorKind, LoadOptions, Scene};

use super::{Model, TRIANGLE, red_png, warnings};
use crate::assert_says;

fn gltf_with_buffer(mut model: Model, uri: &str) -> String {
    model.json["buffers"][0]["uri"] = uri.into();
    model.json.to_string()
}

fn textured() -> Value {
    json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}})
}

#[test]
fn data_uris_load_in_each_spelling_and_text_encoding() {
    let model = Model::triangle();
    let base64 = base64_simd::STANDARD.encode_to_string(&model.data);
    let escaped: String = model.data.iter().map(|byte| format!("%{byte:02x}")).collect();
    for uri in [format!("data:application/octet-stream;base64,{base64}"), format!("DATA:,{escaped}")] {
        let text = format!("\u{feff}\r\n{}", gltf_with_buffer(model.clone(), &uri));
        for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
            let scene = Scene::from_bytes(bytes, &LoadOptions::new()).unwrap();
            assert_eq!(**scene.meshes()[0].primitives[0].positions(), TRIANGLE);
        }
    }
}

#[test]
fn file_names_are_found_escaped_or_not() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("maps")).unwrap();
    let names = [("maps/r\u{e9}d 1.png", "maps/r%C3%A9d%201.png"), ("maps/50%25.png", "maps\\50%25.png")];
    for (name, uri) in names {
        let model = Model::triangle().with_material(textured(), json!({"uri": uri}));
        fs::write(folder.path().join(name), red_png()).unwrap();
        fs::write(folder.path().join("the data.bin"), &model.data).unwrap();
        let text = gltf_with_buffer(model, "the data.bin");
        fs::write(folder.path().join("model.GLB"), &text).unwrap();

        let from_bytes = Scene::from_bytes(text.clone(), &LoadOptions::new().with_folder(folder.path()));
        for scene in [Scene::load(folder.path().join("model.GLB")), from_bytes] {
            assert_eq!(scene.unwrap().images()[0].decode().unwrap(), [255, 0, 0, 255]);
        }
        assert_eq!(Scene::from_bytes(text, &LoadOptions::new()).unwrap_err().kind(), LoadErrorKind::Forbidden);
    }
}

#[test]
fn a_missing_image_warns_and_a_missing_buffer_fails() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.gltf");
    fs::write(&path, Model::triangle().with_material(textured(), json!({"uri": "gone.png"})).glb()).unwrap();
    assert_says(warnings(&Scene::load(&path).unwrap()), &["gone.png"]);

    fs::write(&path, gltf_with_buffer(Model::triangle(), "gone.bin")).unwrap();
    let error = Scene::load(&path).unwrap_err();
    assert_eq!((error.kind(), error.path()), (LoadErrorKind::Io(std::io::ErrorKind::NotFound), Some(&*path)));
    assert_says(error, &["model.gltf", "gone.bin"]);
}

#[test]
fn urls_and_what_is_not_a_regular_file_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let options = LoadOptions::new().with_folder(folder.path());
    let error = |uri: &str| Scene::from_bytes(gltf_with_buffer(Model::triangle(), uri), &options).unwrap_err();

    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let address = server.local_addr().unwrap();
    for uri in [format!("http://{address}/data.bin"), format!("%5C%5C{address}\\data.bin")] {
        assert_says(error(&uri), &["never fetched"]);
    }
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);

    assert_says(error("."), &["folder"]);
    #[cfg(unix)]
    {
        let _socket = std::os::unix::net::UnixListener::bind(folder.path().join("socket")).unwrap();
        assert_says(error("socket"), &["not a regular file"]);
    }
}

#[test]
fn images_left_in_a_large_file_survive_its_removal_but_not_its_change() {
    let mut model = Model::triangle();
    model.view(&vec![0; 1 << 20]);
    let glb = model.with_embedded_image(textured(), &red_png()).glb();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.glb");

    fs::write(&path, &glb).unwrap();
    let scene = Scene::load(&path).unwrap();
    fs::remove_file(&path).unwrap();
    assert_eq!(**scene.meshes()[0].primitives[0].positions(), TRIANGLE);
    assert_eq!(scene.images()[0].decode().unwrap(), [255, 0, 0, 255]);

    fs::write(&path, &glb).unwrap();
    let scene = Scene::load(&path).unwrap();
    fs::write(&path, glb.repeat(2)).unwrap();
    assert_says(scene.images()[0].decode().unwrap_err(), &["changed"]);
}

#[test]
fn a_jpeg_that_ends_early_warns_and_one_with_bytes_after_its_end_does_not() {
    let whole = crate::images::jpeg_with_thumbnail();
    let load = |file: &[u8]| Model::triangle().with_embedded_image(textured(), file).load();
    for after in [0, 3, 1000] {
        assert_eq!(warnings(&load(&[&whole[..], &vec![0; after]].concat())), "");
    }
    let cut = &whole[..whole.len() - 8];
    assert_says(warnings(&load(cut)), &["image 0", "ends early"]);
    assert_eq!(load(cut).images()[0].decode().unwrap()[..4], load(&whole).images()[0].decode().unwrap()[..4]);

    let obj = b"mtllib m.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1";
    let folder = crate::folder_with(&[("m.obj", obj), ("m.mtl", b"newmtl a\nmap_Kd cut.jpg"), ("cut.jpg", cut)]);
    assert_says(warnings(&Scene::load(folder.path().join("m.obj")).unwrap()), &["cut.jpg", "ends early"]);
}
