//! USD.

use std::io::Cursor;

use tegula_scene::LoadErrorKind::{Forbidden, Invalid, TooLarge};
use tegula_scene::glam::{Vec2, Vec3, Vec4};
use tegula_scene::{AlphaMode, LoadOptions, Scene, UvSet, Wrap};

use super::{area, assert_bounds, assert_fails, drawn, load, pixel, png, try_load, warnings, zip};
use crate::{assert_says, folder_with};

/// A square of 2 by 2, as two faces.
const SQUARE: &str = r#"point3f[] points = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)]
int[] faceVertexCounts = [3, 3]
int[] faceVertexIndices = [0, 1, 2, 0, 2, 3]
uniform token subdivisionScheme = "none"
"#;

fn layer(prims: &str) -> String {
    format!("#usda 1.0\n(\nmetersPerUnit = 1\ndefaultPrim = \"A\"\n)\n{prims}\n")
}

fn square(more: &str) -> String {
    format!("def Mesh \"A\" {{\n{SQUARE}{more}\n}}\n")
}

/// The square's first face has its colour for display, and its second a material with a texture.
pub(super) fn sample() -> String {
    layer(&square(
        r#"color3f[] primvars:displayColor = [(1, 0, 0)]
texCoord2f[] primvars:map = [(0, 0), (0.5, 0.25)] (interpolation = "faceVarying")
int[] primvars:map:indices = [0, 0, 0, 1, 1, 1]
def GeomSubset "Top" (customData = { int a = 1 }) {
int[] indices = [1]
rel material:binding = </A/Paint>
}
def Material "Paint" {
string inputs:set = "map"
token outputs:surface.connect = </A/Paint/Surface.outputs:surface>
def Shader "Surface" {
uniform token info:id = "UsdPreviewSurface"
color3f inputs:diffuseColor.connect = </A/Paint/Map.outputs:rgb>
float inputs:opacity.connect = </A/Paint/Map.outputs:r>
float inputs:roughness.connect = </A/Paint/Map.outputs:b>
float inputs:opacityThreshold = 0.25
float inputs:metallic.timeSamples = { 0: 0.75 }
}
def Shader "Map" {
uniform token info:id = "UsdUVTexture"
asset inputs:file = @./maps/t.png@
token inputs:wrapT = "clamp"
float4 inputs:scale = (0.5, 1, 0.25, 1)
float2 inputs:st.connect = </A/Paint/Place.outputs:result>
}
def Shader "Place" {
uniform token info:id = "UsdTransform2d"
float inputs:rotation = 90
float2 inputs:translation = (1, 0)
float2 inputs:in.connect = </A/Paint/Reader.outputs:result>
}
def Shader "Reader" {
uniform token info:id = "UsdPrimvarReader_float2"
string inputs:varname.connect = </A/Paint.inputs:set>
}
}"#,
    ))
}

pub(super) fn binary(text: &str) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    openusd::usdc::CrateWriter::write(&openusd::usda::parse(text).unwrap(), &mut file).unwrap();
    file.into_inner()
}

pub(super) fn package(text: &str) -> Vec<u8> {
    zip(&[("scene.usdc", &binary(text)), ("maps/t.png", &png([10, 20, 30, 255]))])
}

#[test]
fn the_unit_and_the_up_axis_bring_a_model_to_metres_with_y_up() {
    let file = layer(&square("")).replace("metersPerUnit = 1", "upAxis = \"Z\"");
    assert_bounds(&load(package(&file)), [0.0, 0.0, -0.02], [0.02, 0.0, 0.0]);
}

#[test]
fn a_preview_surface_brings_its_maps_with_their_channels_and_placement() {
    let folder = folder_with(&[("a.usda", sample().as_bytes()), ("maps/t.png", &png([10, 20, 30, 255]))]);
    for scene in [load(package(&sample())), Scene::load(folder.path().join("a.usda")).unwrap()] {
        let [(top, paint), (bottom, _)] = drawn(&scene)[..] else { panic!("not two parts") };
        assert_eq!(
            (bottom.colors().unwrap()[0], top.colors().is_none(), scene.warnings()),
            ([1.0, 0.0, 0.0, 1.0], true, &[][..])
        );
        assert_eq!((paint.base_color, paint.roughness, paint.metallic), (Vec4::new(0.5, 1.0, 0.25, 0.5), 0.25, 0.75));
        assert_eq!((paint.alpha_mode, paint.double_sided), (AlphaMode::Mask { cutoff: 0.25 }, false));
        assert_eq!(pixel(&scene, paint.base_color_map), [10, 20, 30, 10]);
        assert_eq!(pixel(&scene, paint.metallic_roughness_map), [255, 30, 255, 255]);
        let map = paint.base_color_map.unwrap();
        let read_at = map.image_from_uv.transform_point2(top.uvs(UvSet::First).unwrap()[0].into());
        assert!(read_at.abs_diff_eq(Vec2::new(0.75, 0.5), 1e-6) && map.sampler.wrap_v == Wrap::ClampToEdge);
    }
}

#[test]
fn colours_that_no_shader_reads_count_only_beside_the_stock_grey() {
    let painted = |color: &str| {
        let file =
            sample().replace("diffuseColor.connect = </A/Paint/Map.outputs:rgb>", &format!("diffuseColor = {color}"));
        let scene = load(file.replace("displayColor = [(1, 0, 0)]", "Color = [(0, 1, 0), (1, 0, 0)]"));
        let (primitive, material) = drawn(&scene)[0];
        (primitive.colors().map(|colors| colors[0]), material.base_color.x)
    };
    assert_eq!(painted("(0.8, 0.8, 0.8)"), (Some([1.0, 0.0, 0.0, 1.0]), 1.0));
    assert_eq!(painted("(0.5, 0.8, 0.8)"), (None, 0.5));
}

#[test]
fn operations_apply_from_the_last_and_may_be_inverted() {
    let scene = load(layer(&square(
        r#"double3 xformOp:translate = (0, 0, 5)
        float3 xformOp:translate:pivot = (2, 0, 0)
        float3 xformOp:rotateXYZ = (90, 0, 90)
        uniform token[] xformOpOrder =
            ["xformOp:translate", "xformOp:translate:pivot", "xformOp:rotateXYZ", "!invert!xformOp:translate:pivot"]"#,
    )));
    assert_bounds(&scene, [2.0, -2.0, 5.0], [2.0, 0.0, 7.0]);
}

#[test]
fn handedness_holes_and_sides_are_kept() {
    let scene =
        load(layer(&square("token orientation = \"leftHanded\"\nint[] holeIndices = [0]\nbool doubleSided = 1")));
    assert_eq!((area(drawn(&scene)[0].0), drawn(&scene)[0].1.double_sided), (-2.0, true));
}

#[test]
fn instances_share_their_mesh_and_only_the_chosen_variant_is_drawn() {
    let instance = |name, x| {
        format!(
            "def Xform \"{name}\" (instanceable = true\nreferences = </Tile>) {{\n\
             double3 xformOp:translate = ({x}, 0, 0)\nuniform token[] xformOpOrder = [\"xformOp:translate\"]\n}}\n"
        )
    };
    let tile = format!(
        "class \"Tile\" (variants = {{ string shape = \"flat\" }}\nvariantSets = \"shape\") {{\n\
         variantSet \"shape\" = {{\n\"flat\" {{\n{}}}\n\"round\" {{\ndef Sphere \"Ball\" {{}}\n}}\n}}\n}}\n",
        square("")
    );
    let file = layer(&[tile, instance("B", 0), instance("C", 5)].concat());
    for scene in [load(binary(&file)), load(file)] {
        assert_bounds(&scene, [0.0; 3], [7.0, 2.0, 0.0]);
        assert_eq!((scene.instance_count(), scene.meshes().len()), (2, 1));
    }
}

#[test]
fn a_point_instancer_places_its_prototypes() {
    let scene = load(layer(&format!(
        "def PointInstancer \"P\" {{\nrel prototypes = </P/A>\nint[] protoIndices = [0, 0, 0]\n\
         point3f[] positions = [(0, 0, 1), (0, 0, 3), (0, 0, 9)]\nfloat3[] scales = [(1, 1, 1), (2, 1, 1), (1, 1, 1)]\n\
         int64[] invisibleIds = [2]\n{}}}",
        square("")
    )));
    assert_bounds(&scene, [0.0, 0.0, 1.0], [4.0, 2.0, 3.0]);
    assert_eq!((scene.instance_count(), scene.meshes().len()), (2, 1));
}

#[test]
fn solids_have_their_sizes_and_face_outwards() {
    let cases = [
        ("Cube", "double size = 4", [2.0; 3]),
        ("Sphere", "double radius = 3", [3.0; 3]),
        ("Cylinder", "token axis = \"X\"\ndouble height = 6", [3.0, 1.0, 1.0]),
        ("Cone", "token axis = \"Y\"\ndouble radius = 2", [2.0, 1.0, 2.0]),
        ("Capsule", "", [0.5, 0.5, 1.0]),
    ];
    for (kind, sizes, reach) in cases {
        let scene = load(layer(&format!("def {kind} \"A\" {{\n{sizes}\n}}")));
        assert_bounds(&scene, reach.map(|x| -x), reach);
        let solid = drawn(&scene)[0].0;
        for triangle in solid.indices().as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| Vec3::from(solid.positions()[index as usize]));
            assert!((b - a).cross(c - a).dot(a) > -1e-6 && a.dot(solid.normals()[triangle[0] as usize].into()) > 0.0);
        }
    }
}

#[test]
fn what_is_hidden_is_not_drawn_and_what_is_left_out_is_named() {
    for hidden in [square("token visibility = \"invisible\""), square("token purpose = \"guide\"")] {
        assert_eq!(load(layer(&hidden)).instance_count(), 0);
    }
    let others =
        ["Camera", "SphereLight", "Skeleton", "BasisCurves"].map(|kind| format!("def {kind} \"{kind}\" {{}}\n"));
    let moving =
        square("double xformOp:rotateX.timeSamples = { 0: 0, 9: 90 }\ntoken[] xformOpOrder = [\"xformOp:rotateX\"]");
    let scene = load(layer(&(others.concat() + &moving.replace("none", "catmullClark"))));
    assert_says(warnings(&scene), &["cameras", "lights", "skeletons", "BasisCurves", "animations", "control meshes"]);
    assert_bounds(&scene, [0.0; 3], [2.0, 2.0, 0.0]);
}

#[test]
fn other_layers_are_confined_like_buffers() {
    let (referring, part) = (|to: &str| layer(&format!("def \"A\" (references = @{to}@) {{}}")), sample());
    let folder = folder_with(&[
        ("in/near.usda", referring("parts/a.usd").as_bytes()),
        ("in/parts/a.usd", &binary(&part)),
        ("in/parts/maps/t.png", &png([1; 4])),
        ("in/far.usda", referring("../a.usda").as_bytes()),
        ("a.usda", part.as_bytes()),
    ]);
    let near = Scene::load(folder.path().join("in/near.usda")).unwrap();
    assert_eq!((near.instance_count(), near.files().len(), near.warnings()), (1, 3, &[][..]));
    let far = folder.path().join("in/far.usda");
    assert_eq!(Scene::load(&far).unwrap_err().kind(), Forbidden);
    assert_eq!(Scene::load_with(far, &LoadOptions::new().with_asset_root(folder.path())).unwrap().instance_count(), 1);

    // A package reads nothing outside itself.
    let outside = folder.path().join("a.usda").display().to_string();
    let scene = load(zip(&[("a.usda", referring(&outside).as_bytes())]));
    assert_says(warnings(&scene), &["layer is left out", "the archive has no such file"]);
    assert_eq!(
        load(zip(&[("a.usda", referring("b/c.usda").as_bytes()), ("b/c.usda", part.as_bytes())])).instance_count(),
        1
    );
}

#[test]
fn depth_and_composition_are_bounded() {
    let nested = |depth| layer(&["def \"A\" {\n".repeat(depth), square(""), "}\n".repeat(depth)].concat());
    assert_eq!(load(nested(120)).instance_count(), 1);
    assert_fails(nested(100_000), TooLarge, &["levels"]);
    let doubling = |n| format!("def \"N{n}\" (references = [</N{0}>, </M{0}>]) {{}}\n", n + 1);
    let doubling = String::from_iter((0..30).map(doubling).map(|prim| prim.replacen('N', "M", 1) + &prim));
    assert_fails(layer(&doubling), TooLarge, &["sources of one prim"]);
    let through_ancestors = |n| format!("def \"N{n}\" (references = [</N{0}/a>, </N{0}/b>]) {{}}\n", n + 1);
    assert_fails(layer(&String::from_iter((0..30).map(through_ancestors))), TooLarge, &["sources of one prim"]);
    let twins = |n| ["a", "b"].map(|name| format!("def \"{name}\" (references = </N{n}>) {{}}\n")).concat();
    let through_children = layer(&String::from_iter((0..25).map(|n| format!("def \"N{n}\" {{\n{}}}\n", twins(n + 1)))));
    let error = Scene::from_bytes(through_children, &LoadOptions::new().with_max_memory(16 << 20)).unwrap_err();
    assert_says(error, &["its prims", "--max-memory"]);
    assert_fails(layer("def PointInstancer \"A\" {\nrel prototypes = </A>\n}"), TooLarge, &["levels of prims"]);
    assert_says(
        warnings(&load(layer("def \"A\" (references = </B>) {}\ndef \"B\" (references = </A>) {}"))),
        &["cycle"],
    );
}

#[test]
fn a_malformed_name_or_path_is_never_followed() {
    for name in ["B/}", "B{x}.y", "", ".."] {
        assert_fails(layer(&format!("def \"{name}\" {{}}")), Invalid, &[]);
        for file in
            [sample().replace("Paint>", &format!("{name}/}}>")), sample().replace("\"map\"", &format!("{name:?}"))]
        {
            assert_bounds(&load(file), [0.0; 3], [2.0, 2.0, 0.0]);
        }
    }
}

#[test]
fn a_long_string_or_comment_takes_no_stack() {
    let long = "ü\\n(".repeat(200_000);
    let file = layer(&square(&format!("/* {long} */\n# {long}\nstring note = \"{long}\"")));
    assert_eq!(load(file).instance_count(), 1);
}

/// A failed allocation would end the process, and no error could be returned.
#[test]
fn a_huge_count_anywhere_in_a_binary_layer_is_not_allocated() {
    let file = binary(&sample());
    let is_refused = |place: &usize| {
        let mut damaged = file.clone();
        damaged[*place..][..8].copy_from_slice(&(1u64 << 44).to_le_bytes());
        try_load(damaged).is_err()
    };
    assert!((0..file.len() - 8).filter(is_refused).count() > file.len() / 2);
}

#[test]
fn an_error_names_its_place_and_cause() {
    assert_fails(layer(&square("")).replace("2, 3]", "2, 4]"), Invalid, &["/A", "index 4", "4 points"]);
    assert_fails(layer(&square("")).replace("[3, 3]", "[3, 4]"), Invalid, &["/A", "7 corners"]);
    assert_fails(layer(&square("float $ = 3")), Invalid, &["a character"]);
    assert_fails(layer(&square("float = = 3")), Invalid, &["line 11", "invalid USD"]);
}
