//! FBX, USD, COLLADA, 3MF and OFF: what holds for all of them, and what their tests share.

mod collada;
mod fbx;
mod off;
mod threemf;
mod usd;

use std::io::{Cursor, Write};

use tegula_scene::glam::{DVec3, Vec2};
use tegula_scene::{LoadError, LoadErrorKind, LoadOptions, Material, Primitive, Scene, Texture};
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::{assert_says, assert_valid, folder_with, with_damage};

fn try_load(file: impl Into<Vec<u8>>) -> Result<Scene, LoadError> {
    Scene::from_bytes(file, &LoadOptions::new())
}

#[track_caller]
fn load(file: impl Into<Vec<u8>>) -> Scene {
    try_load(file).unwrap()
}

#[track_caller]
fn assert_fails(file: impl Into<Vec<u8>>, kind: LoadErrorKind, words: &[&str]) {
    let error = try_load(file).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert_says(error, words);
}

#[track_caller]
fn assert_bounds(scene: &Scene, min: [f64; 3], max: [f64; 3]) {
    let bounds = scene.bounds().unwrap();
    let is_at = |found: DVec3, wanted: [f64; 3]| found.abs_diff_eq(wanted.into(), 1e-5);
    assert!(is_at(bounds.min, min) && is_at(bounds.max, max), "{bounds:?}");
}

fn warnings(scene: &Scene) -> String {
    Vec::from_iter(scene.warnings().iter().map(ToString::to_string)).join("\n")
}

/// The primitives that are drawn, instance by instance, each with its material.
fn drawn(scene: &Scene) -> Vec<(&Primitive, &Material)> {
    let primitives = scene.instances().flat_map(|instance| &scene[instance.mesh].primitives);
    primitives.map(|primitive| (primitive, &scene[primitive.material()])).collect()
}

/// The area of a primitive's triangles as seen from +Z. Those that face away count against it.
fn area(primitive: &Primitive) -> f32 {
    let corner = |index: u32| Vec2::from_slice(&primitive.positions()[index as usize]);
    let triangles = primitive.indices().as_chunks::<3>().0.iter().map(|triangle| triangle.map(corner));
    triangles.map(|[a, b, c]| (b - a).perp_dot(c - a) / 2.0).sum()
}

/// A PNG of one pixel.
fn png(pixel: [u8; 4]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(&pixel).unwrap();
    file
}

fn pixel(scene: &Scene, map: Option<Texture>) -> Vec<u8> {
    scene[map.unwrap().image].decode().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated)).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn text_files() -> [String; 4] {
    [off::SAMPLE.into(), collada::sample(), fbx::sample(), usd::sample()]
}

fn all_files() -> impl Iterator<Item = Vec<u8>> {
    let packages = [threemf::package(&threemf::sample()), usd::package(&usd::sample())];
    let binaries = [fbx::binary_triangle(), usd::binary(&usd::sample())];
    text_files().map(String::into_bytes).into_iter().chain(packages).chain(binaries)
}

#[test]
fn content_decides_the_format_whatever_the_name() {
    let formats = ["OFF", "COLLADA 1.4.1", "FBX 7.4", "USD", "3MF", "USDZ", "FBX 7.4", "USD"];
    for (file, format) in all_files().zip(formats) {
        for name in ["model", "model.obj", "model.stl"] {
            let scene = Scene::load(folder_with(&[(name, &file)]).path().join(name)).unwrap();
            assert_eq!(scene.summary().source.unwrap().format, format);
            assert_eq!(scene.bounds(), load(file.clone()).bounds());
        }
    }
}

#[test]
fn without_a_material_a_shape_looks_as_in_stl_and_a_scene_as_in_gltf() {
    let color = |file: &[u8]| drawn(&load(file))[0].1.base_color;
    let stl = b"solid\nfacet\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid";
    assert_eq!(color(off::SAMPLE.replace(" 255 0 0", "").as_bytes()), color(stl));
    assert_eq!(color(off::SAMPLE.as_bytes()), Material::default().base_color);
    assert_eq!(color(&fbx::binary_triangle()), Material::default().base_color);
}

#[test]
fn text_loads_however_it_was_saved() {
    for text in text_files() {
        let (wanted, marked) = (load(text.clone()), format!("\u{feff}{text}"));
        let files = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n{}\n\n", text.replace('\n', " \t\n")).into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into_bytes(),
        ];
        for scene in files.map(load) {
            assert_eq!((scene.bounds(), scene.materials()), (wanted.bounds(), wanted.materials()));
        }
    }
}

#[test]
fn each_format_keeps_to_the_memory_limit() {
    for file in all_files() {
        // The file itself is within the limit.
        let options = LoadOptions::new().with_max_memory(file.len() as u64 + 100);
        let error = Scene::from_bytes(file, &options).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
        assert_says(error, &["--max-memory"]);
    }
}

#[test]
fn an_archive_is_held_to_its_unpacked_size() {
    let mut file = threemf::package(&(threemf::sample() + &" ".repeat(4 << 20)));
    let limited = LoadOptions::new().with_max_memory(1 << 20);
    assert!(file.len() < 1 << 15);
    assert_says(Scene::from_bytes(file.clone(), &limited).unwrap_err(), &["unpacked", "--max-memory"]);

    // The size of the first entry, in the archive's directory.
    let size = memchr::memmem::find(&file, b"PK\x01\x02").unwrap() + 24;
    file[size..][..4].copy_from_slice(&1000u32.to_le_bytes());
    assert_eq!(Scene::from_bytes(file, &limited).unwrap_err().kind(), LoadErrorKind::Invalid);
}

#[test]
fn a_plain_archive_is_refused_even_with_a_model_inside() {
    assert_fails(zip(&[("a.obj", b"v 0 0 0")]), LoadErrorKind::Unsupported, &["plain ZIP", "unpack"]);
}

#[test]
fn a_damaged_file_fails_or_is_valid() {
    for file in all_files() {
        with_damage(&file, |bytes| {
            if let Ok(mut scene) = try_load(bytes) {
                if !scene.animations().is_empty() {
                    _ = scene.pose(tegula_scene::AnimationId::from_index(0), 0.5);
                }
                assert_valid(&scene);
            }
        });
    }
}

/// A checksum catches damage to an archive, so this damages the model before it is packed.
#[test]
fn a_damaged_3mf_model_fails_or_is_valid() {
    with_damage(threemf::sample().as_bytes(), |bytes| try_load(threemf::package(bytes)).iter().for_each(assert_valid));
}
