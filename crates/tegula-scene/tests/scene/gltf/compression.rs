//! Draco and meshopt geometry, and textures from extensions.

use bytemuck::cast_slice;
use draco_core::{DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute};
use meshoptimizer_rs::Workspace;
use meshoptimizer_rs::codec::{self, IndexEncoding, VertexEncoding};
use serde_json::{Value, json};
use tegula_scene::glam::Vec3;
use tegula_scene::{LoadErrorKind, LoadOptions, Scene};

use super::{Model, corner_positions, red_png, warnings};
use crate::images::{solid_ktx2, webp};
use crate::{assert_says, with_damage};

const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
const INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];

/// The square, with byte colours whose red and green are its x and y.
fn draco_model(compression_level: i32) -> Model {
    let mut mesh = draco_core::Mesh::new();
    let colors = SQUARE.map(|[x, y, _]| [x as u8 * 255, y as u8 * 255, 51]);
    let attributes = [
        (GeometryAttributeType::Position, DataType::Float32, cast_slice(&SQUARE)),
        (GeometryAttributeType::Color, DataType::Uint8, colors.as_flattened()),
    ];
    for (kind, data_type, bytes) in attributes {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, 3, data_type, false, 4);
        attribute.buffer_mut().write(0, bytes);
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&INDICES);
    let (mut encoder, mut options, mut stream) = (MeshEncoder::new(), EncoderOptions::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    options.set_compression_level(compression_level);
    encoder.encode(&options, &mut stream).unwrap();

    let mut model = Model::triangle();
    let view = model.view(stream.data());
    model.json["accessors"] = json!([
        {"componentType": 5126, "type": "VEC3", "count": 4},
        {"componentType": 5121, "type": "VEC3", "count": 4, "normalized": true},
        {"componentType": 5123, "type": "SCALAR", "count": 6},
    ]);
    let attributes = json!({"POSITION": 0, "COLOR_0": 1});
    let extensions = json!({"KHR_draco_mesh_compression": {"bufferView": view, "attributes": attributes}});
    *model.primitive() = json!({"attributes": attributes, "indices": 2, "extensions": extensions});
    model.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    model
}

#[test]
fn a_draco_stream_gives_its_triangles_and_attributes() {
    for level in [0, 7] {
        let primitive = draco_model(level).load_primitive();
        assert_eq!((primitive.triangle_count(), primitive.vertex_count()), (2, 4));
        assert!(SQUARE.iter().all(|corner| primitive.positions().contains(corner)));
        assert_eq!(**primitive.normals(), [[0.0, 0.0, 1.0]; 4]);
        assert_eq!(
            **primitive.colors().unwrap(),
            Vec::from_iter(primitive.positions().iter().map(|&[x, y, _]| [x, y, 0.2, 1.0]))
        );
    }
}

#[test]
fn a_draco_stream_may_not_outgrow_its_accessors() {
    let mut model = draco_model(7);
    model.json["accessors"][2]["count"] = 0.into();
    assert_says(model.try_load().unwrap_err(), &["mesh 0", "Draco", "faces"]);
    model.json["accessors"][2]["count"] = (1u64 << 40).into();
    assert_eq!(model.try_load().unwrap_err().kind(), LoadErrorKind::TooLarge);
}

/// The square, with normals that go through the octahedral filter.
fn meshopt_model(extension: &str, version: u8, index_mode: &str) -> Model {
    let (work, encoding) = (&mut Workspace::default(), VertexEncoding::new(version, 2).unwrap());
    let normals = codec::encode_filter_oct(4, 8, 16, [[0.6, 0.0, -0.8, 0.0]; 4].as_flattened(), work).unwrap();
    let indices = match index_mode {
        "TRIANGLES" => codec::encode_index_buffer(&INDICES, IndexEncoding::DEFAULT, work),
        _ => codec::encode_index_sequence(&INDICES, IndexEncoding::DEFAULT, work),
    };
    let streams = [
        (codec::encode_vertex_buffer(cast_slice(&SQUARE), 4, 12, encoding, work), 4, 12, "ATTRIBUTES", "NONE"),
        (codec::encode_vertex_buffer(&normals, 4, 8, encoding, work), 4, 8, "ATTRIBUTES", "OCTAHEDRAL"),
        (indices, 6, 2, index_mode, "NONE"),
    ];
    let mut model = Model::triangle();
    model.add("buffers", json!({"byteLength": 48, "extensions": {extension: {"fallback": true}}}));
    for (stream, count, stride, mode, filter) in streams {
        let view = model.view(&stream.unwrap());
        let Value::Object(mut stored) = model.json["bufferViews"][view].take() else { unreachable!() };
        let layout = json!({"count": count, "byteStride": stride, "mode": mode, "filter": filter});
        stored.extend(layout.as_object().unwrap().clone());
        model.json["bufferViews"][view] =
            json!({"buffer": 1, "byteLength": count * stride, "byteStride": stride, "extensions": {extension: stored}});
    }
    model.json["accessors"] = json!([
        {"bufferView": 1, "componentType": 5126, "type": "VEC3", "count": 4},
        {"bufferView": 2, "componentType": 5122, "type": "VEC3", "count": 4, "normalized": true},
        {"bufferView": 3, "componentType": 5123, "type": "SCALAR", "count": 6},
    ]);
    *model.primitive() = json!({"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2});
    model.json["extensionsRequired"] = json!([extension]);
    model
}

#[test]
fn meshopt_views_decode_in_each_version_and_mode() {
    for (extension, version, mode) in
        [("EXT_meshopt_compression", 0, "TRIANGLES"), ("KHR_meshopt_compression", 1, "INDICES")]
    {
        let primitive = meshopt_model(extension, version, mode).load_primitive();
        assert_eq!(corner_positions(&primitive), INDICES.map(|index| SQUARE[index as usize]));
        assert!(primitive.normals().iter().all(|&n| Vec3::from(n).abs_diff_eq(Vec3::new(0.6, 0.0, -0.8), 1e-4)));
    }
}

#[test]
fn a_meshopt_count_that_its_stream_cannot_hold_is_refused() {
    let mut model = meshopt_model("EXT_meshopt_compression", 0, "TRIANGLES");
    model.json["bufferViews"][1]["extensions"]["EXT_meshopt_compression"]["count"] = 100_000_000.into();
    assert_says(model.try_load().unwrap_err(), &["buffer view 1", "cannot hold"]);
}

#[test]
fn damaged_streams_fail_or_give_valid_scenes() {
    for mut model in [draco_model(0), draco_model(7), meshopt_model("KHR_meshopt_compression", 1, "TRIANGLES")] {
        let mut refusals = 0;
        with_damage(&model.data.clone(), |data| {
            model.data = data.to_vec();
            model.try_load().map_or_else(|_| refusals += 1, |scene| crate::assert_valid(&scene));
        });
        assert!(refusals > 100);
    }
}

#[test]
fn an_extension_s_image_comes_first_and_the_plain_one_is_its_fallback() {
    let blue = [0, 0, 255, 255];
    for (extension, file) in [("EXT_texture_webp", webp(1, 1, &blue)), ("KHR_texture_basisu", solid_ktx2(blue))] {
        let with_image = |file: &[u8]| -> Scene {
            let mut model = Model::triangle().with_embedded_image(json!({"emissiveTexture": {"index": 0}}), &red_png());
            let view = model.view(file);
            let source = model.add("images", json!({"bufferView": view}));
            model.json["textures"][0]["extensions"] = json!({extension: {"source": source}});
            model.json["extensionsUsed"] = json!([extension]);
            Scene::from_bytes(model.glb(), &LoadOptions::new()).unwrap()
        };
        let scene = with_image(&file);
        assert_eq!(
            (scene.images().len(), &scene.images()[0].decode().unwrap()[..4], &*warnings(&scene)),
            (1, &blue[..], "")
        );
        let scene = with_image(&file[..16]);
        assert_eq!(scene.images()[0].decode().unwrap(), [255, 0, 0, 255]);
        assert_says(warnings(&scene), &["image 1", "damaged"]);
    }
}
