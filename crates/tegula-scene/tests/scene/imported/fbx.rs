//! FBX.

use tegula_scene::LoadErrorKind::Invalid;
use tegula_scene::glam::{Vec2, Vec4};
use tegula_scene::{AlphaMode, Scene, UvSet};

use super::{area, assert_bounds, assert_fails, drawn, load, pixel, png, warnings};
use crate::{assert_says, folder_with};

/// FBX's ticks in a second.
const SECOND: u64 = 46_186_158_000;

const Z_UP_IN_CENTIMETRES: &str = r#"P: "UpAxis", "int", "Integer", "",2
P: "FrontAxis", "int", "Integer", "",1
P: "FrontAxisSign", "int", "Integer", "",-1
P: "UpAxisSign", "int", "Integer", "",1
P: "CoordAxis", "int", "Integer", "",0
P: "CoordAxisSign", "int", "Integer", "",1
P: "UnitScaleFactor", "double", "Number", "",1"#;

const IN_METRES: &str = r#"P: "UnitScaleFactor", "double", "Number", "",100"#;

/// A square of 2 by 2 as two faces, each with a material. `links` are pairs of ids, and a property for some.
fn document(settings: &str, objects: &str, links: &[(u32, u32, &str)]) -> String {
    let link = |&(from, to, property): &(u32, u32, &str)| match property {
        "" => format!("C: \"OO\",{from},{to}\n"),
        _ => format!("C: \"OP\",{from},{to}, \"{property}\"\n"),
    };
    let links = String::from_iter([(2, 0, ""), (1, 2, ""), (3, 2, ""), (4, 2, "")].iter().chain(links).map(link));
    format!(
        r#"; FBX 7.4.0 project file
FBXHeaderExtension: {{ FBXVersion: 7400 }}
GlobalSettings: {{ Properties70: {{ {settings} }} }}
Objects: {{
Geometry: 1, "Geometry::square", "Mesh" {{
Vertices: *12 {{ a: 0,0,0,2,0,0,2,2,0,0,2,0 }}
PolygonVertexIndex: *6 {{ a: 0,1,-3,0,2,-4 }}
LayerElementUV: 0 {{ MappingInformationType: "AllSame" ReferenceInformationType: "Direct" UV: *2 {{ a: 0.5,0.25 }} }}
LayerElementColor: 0 {{ MappingInformationType: "AllSame" ReferenceInformationType: "Direct"
Colors: *4 {{ a: 1,0,1,0 }} }}
LayerElementMaterial: 0 {{ MappingInformationType: "ByPolygon" Materials: *2 {{ a: 0,1 }} }}
}}
Model: 2, "Model::sail", "Mesh" {{ }}
Material: 3, "Material::cloth", "" {{ ShadingModel: "lambert" }}
Material: 4, "Material::glass", "" {{ ShadingModel: "phong" Properties70: {{
P: "DiffuseColor", "Color", "", "A",0,0.5,1
P: "SpecularColor", "Color", "", "A",1,1,1
P: "ShininessExponent", "Number", "", "A",30
P: "TransparentColor", "Color", "", "A",1,1,1
P: "TransparencyFactor", "Number", "", "A",0.75
}} }}
{objects}
}}
Connections: {{
{links}}}
"#
    )
}

/// A curve from 0 to `end` over a second, and the node with the id `id` that holds it.
fn curve(id: u32, end: f32) -> String {
    format!(
        r#"AnimationCurveNode: {id}, "AnimCurveNode::", "" {{ }}
AnimationCurve: {}, "AnimCurve::", "" {{ KeyTime: *2 {{ a: 0,{SECOND} }} KeyValueFloat: *2 {{ a: 0,{end} }}
KeyAttrFlags: *1 {{ a: 4 }} KeyAttrDataFloat: *4 {{ a: 0,0,0,0 }} KeyAttrRefCount: *1 {{ a: 2 }} }}
"#,
        id + 1
    )
}

/// The square's top corners follow a bone that rises by 4 along Z, while a shape pulls its first corner 6 to the left.
pub(super) fn sample() -> String {
    let objects = r#"Model: 10, "Model::bone", "LimbNode" { }
Deformer: 11, "Deformer::", "Skin" { }
Deformer: 12, "SubDeformer::", "Cluster" { Indexes: *2 { a: 2,3 } Weights: *2 { a: 1,1 }
Transform: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 } TransformLink: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 } }
Deformer: 13, "Deformer::", "BlendShape" { }
Deformer: 14, "SubDeformer::pull", "BlendShapeChannel" { DeformPercent: 0 FullWeights: *1 { a: 100 } }
Geometry: 15, "Geometry::pull", "Shape" { Indexes: *1 { a: 0 } Vertices: *3 { a: -6,0,0 } }
AnimationStack: 16, "AnimStack::wave", "" { }
AnimationLayer: 17, "AnimLayer::", "" { }
"#;
    let wired = [(10, 0), (11, 1), (12, 11), (10, 12), (13, 1), (14, 13), (15, 14), (17, 16), (20, 17), (22, 17)];
    let driven = [(20, 10, "Lcl Translation"), (21, 20, "d|Z"), (22, 14, "DeformPercent"), (23, 22, "d|DeformPercent")];
    let links = Vec::from_iter(wired.map(|(from, to)| (from, to, "")).into_iter().chain(driven));
    document(IN_METRES, &[objects, &curve(20, 4.0), &curve(22, 100.0)].concat(), &links)
}

/// A triangle of 1 m in the binary encoding.
pub(super) fn binary_triangle() -> Vec<u8> {
    fn node(file: &mut Vec<u8>, name: &str, values: &[Vec<u8>], children: &dyn Fn(&mut Vec<u8>)) {
        let start = file.len();
        file.extend([0, values.len(), values.concat().len()].into_iter().flat_map(|size| (size as u32).to_le_bytes()));
        file.extend([&[name.len() as u8], name.as_bytes(), &values.concat()].concat());
        children(file);
        file.extend([0; 13]);
        let end = file.len() as u32;
        file[start..][..4].copy_from_slice(&end.to_le_bytes());
    }
    let id = |id: u64| [&b"L"[..], &id.to_le_bytes()].concat();
    let text = |text: &str| [b"S", &(text.len() as u32).to_le_bytes()[..], text.as_bytes()].concat();
    let array = |kind: u8, count: u32, data: Vec<u8>| {
        [vec![kind], [count, 0, data.len() as u32].map(u32::to_le_bytes).concat(), data].concat()
    };
    let mut file = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
    node(&mut file, "Objects", &[], &|file| {
        node(file, "Geometry", &[id(1), text("\0\x01Geometry"), text("Mesh")], &|file| {
            let points = [0, 0, 0, 100, 0, 0, 0, 100, 0].map(|x| f64::from(x).to_le_bytes());
            node(file, "Vertices", &[array(b'd', 9, points.concat())], &|_| {});
            node(file, "PolygonVertexIndex", &[array(b'i', 3, [0, 1, -3].map(i32::to_le_bytes).concat())], &|_| {});
        });
        node(file, "Model", &[id(2), text("\0\x01Model"), text("Mesh")], &|_| {});
    });
    node(&mut file, "Connections", &[], &|file| {
        [(2, 0), (1, 2)].into_iter().for_each(|(from, to)| node(file, "C", &[text("OO"), id(from), id(to)], &|_| {}));
    });
    [file, vec![0; 13]].concat()
}

#[test]
fn the_unit_and_the_up_axis_bring_a_model_to_metres_with_y_up() {
    assert_bounds(&load(document(Z_UP_IN_CENTIMETRES, "", &[])), [0.0, 0.0, -0.02], [0.02, 0.0, 0.0]);
    assert_bounds(&load(binary_triangle()), [0.0; 3], [1.0, 1.0, 0.0]);
}

#[test]
fn a_geometric_transform_moves_the_mesh_and_not_the_children() {
    let moved = r#""Mesh" { Properties70: { P: "GeometricTranslation", "Vector3D", "Vector", "",0,0,5
        P: "Lcl Translation", "Lcl Translation", "", "A",1,0,0 } }"#;
    let file = document(IN_METRES, r#"Model: 9, "Model::flag", "Null" { }"#, &[(9, 2, "")]);
    let scene = load(file.replace(r#""Mesh" { }"#, moved));
    assert_bounds(&scene, [1.0, 0.0, 5.0], [3.0, 2.0, 5.0]);
    assert_eq!(
        scene.world_from_node(scene.find_node("flag").unwrap()).unwrap().translation.to_array(),
        [1.0, 0.0, 0.0]
    );
    assert_eq!(drawn(&scene)[1].1.name.as_deref(), Some("glass"));
}

#[test]
fn each_face_has_its_material_and_its_colours() {
    let scene = load(document(IN_METRES, "", &[]));
    let [(first, cloth), (second, glass)] = drawn(&scene)[..] else { panic!("not two parts") };
    assert_eq!((area(first), area(second), first.colors().unwrap()[0]), (2.0, 2.0, [1.0, 0.0, 1.0, 1.0]));
    assert_eq!((cloth.alpha_mode, cloth.roughness, cloth.metallic), (AlphaMode::Opaque, 1.0, 0.0));
    assert_eq!((glass.base_color, glass.roughness), (Vec4::new(0.0, 0.5, 1.0, 0.25), 0.5));
    assert_eq!((glass.alpha_mode, scene.warnings()), (AlphaMode::Blend, &[][..]));
}

#[test]
fn vertex_colours_replace_the_stock_grey() {
    let colored = document(IN_METRES, "", &[]).replace("0,0.5,1", "0.8,0.8,0.8");
    let bare = colored.replace("LayerElementColor", "Unknown");
    assert_eq!([colored, bare].map(|file| drawn(&load(file))[1].1.base_color.x), [1.0, 0.8]);
}

#[test]
fn a_texture_is_embedded_or_beside_the_file_and_replaces_the_colours() {
    let green = png([0, 255, 0, 255]);
    let file = |content: &str| {
        let objects = format!(
            r#"Texture: 5, "Texture::t", "" {{ RelativeFilename: "maps\t.png"
            Properties70: {{ P: "Scaling", "Vector", "", "A",2,3,1 }} }}
            Video: 6, "Video::t", "Clip" {{ RelativeFilename: "maps\t.png" {content} }}"#
        );
        document(IN_METRES, &objects, &[(5, 4, "DiffuseColor"), (6, 5, "")])
    };
    let folder = folder_with(&[("a.fbx", file("").as_bytes()), ("maps/t.png", &green)]);
    let embedded = file(&format!("Content: , \"{}\"", base64_simd::STANDARD.encode_to_string(&green)));
    for scene in [Scene::load(folder.path().join("a.fbx")).unwrap(), load(embedded)] {
        let (primitive, material) = drawn(&scene)[1];
        assert_eq!(pixel(&scene, material.base_color_map), [0, 255, 0, 255]);
        assert_eq!((material.base_color.x, primitive.colors().is_none()), (1.0, true));
        let uv = Vec2::from(primitive.uvs(UvSet::First).unwrap()[0]);
        assert_eq!(material.base_color_map.unwrap().image_from_uv.transform_point2(uv), Vec2::new(1.0, 0.25));
    }
    assert_says(warnings(&load(file(""))), &["t.png", "came as bytes"]);
}

#[test]
fn an_animation_moves_the_skin_and_the_blend_shapes() {
    let mut scene = load(sample());
    assert_bounds(&scene, [0.0; 3], [2.0, 2.0, 0.0]);
    let wave = scene.find_animation("wave").unwrap();
    assert_eq!(scene[wave].duration(), 1.0);
    scene.pose(wave, 0.5).unwrap();
    assert_eq!(scene.morph_weights(scene.find_node("sail").unwrap()), [0.5]);
    assert_bounds(&scene, [-3.0, 0.0, 0.0], [2.0, 2.0, 2.0]);
    scene.reset_pose().unwrap();
    assert_bounds(&scene, [0.0; 3], [2.0, 2.0, 0.0]);
}

#[test]
fn what_is_left_out_is_named() {
    let objects = r#"NodeAttribute: 7, "NodeAttribute::", "Camera" { }
        NodeAttribute: 8, "NodeAttribute::", "Light" { }"#;
    let hidden = r#""Mesh" { Properties70: { P: "Visibility", "Visibility", "", "A",0 } }"#;
    let scene = load(document(IN_METRES, objects, &[]).replace(r#""Mesh" { }"#, hidden));
    assert_says(warnings(&scene), &["cameras", "lights", "hidden meshes"]);
    assert_eq!(scene.instance_count(), 0);
}

#[test]
fn an_error_names_its_cause() {
    let file = binary_triangle();
    assert_fails(&file[..file.len() / 2], Invalid, &["FBX", "cut short"]);
    let as_text = Vec::from_iter(file.iter().map(|&byte| if byte == 0 { b' ' } else { byte }));
    assert_fails(as_text, Invalid, &["FBX", "text mode"]);
}
