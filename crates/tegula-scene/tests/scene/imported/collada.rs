//! COLLADA.

use tegula_scene::LoadErrorKind::{Invalid, TooLarge, Unsupported};
use tegula_scene::glam::{Vec3, Vec4};
use tegula_scene::{AlphaMode, LoadOptions, Scene, Topology, UvSet, Wrap};

use super::{area, assert_bounds, assert_fails, drawn, load, pixel, png, warnings, zip};
use crate::{assert_says, folder_with};

const SQUARE: &str = r##"<polylist material="m"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#st" offset="1" set="0"/><input semantic="TEXCOORD" source="#st" offset="2" set="3"/>
<vcount>4</vcount><p>0 0 1 1 0 1 2 0 1 3 0 1</p></polylist>"##;

const SHOWN: &str = r##"<instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="m" target="#paint"><bind_vertex_input semantic="UV" input_set="3"/></instance_material>
</technique_common></bind_material></instance_geometry>"##;

const TEXTURED: &str = r#"<lambert><diffuse><texture texture="sampler" texcoord="UV"/></diffuse></lambert>"#;

/// The first four points are a square of 4 by 4, and the others one of 2 by 2 within it.
fn document(shader: &str, primitives: &str, nodes: &str, more: &str) -> String {
    format!(
        r##"<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{more}
<library_images><image id="i"><init_from>maps/a%20b.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON>
<newparam sid="surface"><surface type="2D"><init_from>i</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>surface</source><wrap_s>MIRROR</wrap_s></sampler2D></newparam>
<technique sid="t">{shader}</technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="R&amp;D"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array>0 0 0 4 0 0 4 4 0 0 4 0 1 1 0 3 1 0 3 3 0 1 3 0</float_array></source>
<source id="st"><float_array>0 0 9 0.25 1 9</float_array><technique_common><accessor stride="3"/></technique_common>
</source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
{primitives}</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"##
    )
}

fn with_shader(shader: &str) -> String {
    document(shader, SQUARE, &format!("<node>{SHOWN}</node>"), "")
}

fn with_primitives(primitives: &str) -> String {
    document("<lambert/>", primitives, &format!("<node>{SHOWN}</node>"), "")
}

fn with_nodes(nodes: &str, more: &str) -> String {
    document("<lambert/>", SQUARE, nodes, more)
}

/// A square whose top two corners follow a joint that has moved by 1 along Z since it was bound.
pub(super) fn sample() -> String {
    let skin = r##"<library_controllers><controller id="c"><skin source="#g">
<bind_shape_matrix>2 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>
<source id="n"><Name_array>bone</Name_array></source><source id="w"><float_array>1</float_array></source>
<source id="b"><float_array>1 0 0 0 0 1 0 0 0 0 1 -5 0 0 0 1</float_array></source>
<joints><input semantic="JOINT" source="#n"/><input semantic="INV_BIND_MATRIX" source="#b"/></joints>
<vertex_weights><input semantic="JOINT" source="#n" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
<vcount>0 0 1 1</vcount><v>0 0 0 0</v></vertex_weights></skin></controller></library_controllers>"##;
    let shown = SHOWN.replace("instance_geometry", "instance_controller").replace("#g", "#c");
    let nodes = format!(r#"<node sid="bone"><translate>0 0 6</translate></node><node>{shown}</node>"#);
    document(TEXTURED, SQUARE, &nodes, skin)
}

#[test]
fn a_skin_poses_its_mesh_and_without_its_joint_leaves_the_bind_shape() {
    assert_bounds(&load(sample()), [0.0; 3], [8.0, 4.0, 1.0]);
    let scene = load(sample().replace("sid=\"bone\"", ""));
    assert_bounds(&scene, [0.0; 3], [8.0, 4.0, 0.0]);
    assert_says(warnings(&scene), &["skin is left out", "\"bone\""]);
}

#[test]
fn the_unit_and_the_up_axis_bring_a_model_to_metres_with_y_up() {
    let asset = |axis| format!(r#"<asset><unit meter="0.5"/><up_axis>{axis}</up_axis></asset>"#);
    let nodes = format!("<node><translate>0 0 2</translate>{SHOWN}</node>");
    assert_bounds(&load(with_nodes(&nodes, &asset("Y_UP"))), [0.0, 0.0, 1.0], [2.0, 2.0, 1.0]);
    assert_bounds(&load(with_nodes(&nodes, &asset("Z_UP"))), [0.0, 1.0, -2.0], [2.0, 1.0, 0.0]);
    assert_bounds(&load(with_nodes(&nodes, &asset("X_UP"))), [-2.0, 0.0, 1.0], [0.0, 2.0, 1.0]);
}

#[test]
fn transforms_apply_from_the_last_and_instances_share_their_mesh() {
    let library = format!(r#"<library_nodes><node id="tile"><scale>0.5 1 1</scale>{SHOWN}</node></library_nodes>"#);
    let nodes = r##"<node name="a"><translate>10 0 0</translate><rotate>0 0 1 90</rotate><instance_node url="#tile"/>
        </node><node><matrix>1 0 0 7 0 1 0 0 0 0 1 3 0 0 0 1</matrix><instance_node url="#tile"/></node>"##;
    let scene = load(with_nodes(nodes, &library));
    assert_bounds(&scene, [6.0, 0.0, 0.0], [10.0, 4.0, 3.0]);
    assert_eq!((scene.instance_count(), scene.meshes().len()), (2, 1));
    assert_eq!(scene[scene.find_node("tile").unwrap()].parent, scene.find_node("a"));
}

#[test]
fn each_kind_of_primitive_covers_its_area_and_faces_the_front() {
    let cases = [
        ("triangles", "<p>0 1 2 0 2 3</p>", 16.0),
        ("polylist", "<vcount>3 4</vcount><p>0 1 2 4 5 6 7</p>", 12.0),
        ("polygons", "<p>0 1 2 3</p><p>4 5 6 7</p>", 20.0),
        ("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", 12.0),
        ("trifans", "<p>0 1 2 3</p>", 16.0),
        ("tristrips", "<p>0 1 3 2</p>", 16.0),
    ];
    let input = r##"<input semantic="VERTEX" source="#v"/>"##;
    for (kind, lists, wanted) in cases {
        assert_eq!(area(drawn(&load(with_primitives(&format!("<{kind}>{input}{lists}</{kind}>"))))[0].0), wanted);
    }
    for (kind, ends) in [("lines", 4), ("linestrips", 6)] {
        let scene = load(with_primitives(&format!("<{kind}>{input}<p>0 1 2 3</p></{kind}>")));
        assert_eq!((drawn(&scene)[0].0.topology(), drawn(&scene)[0].0.indices().len()), (Topology::Lines, ends));
    }
}

#[test]
fn only_faces_that_are_written_for_each_side_are_one_sided() {
    let faces = |list| format!(r##"<triangles><input semantic="VERTEX" source="#v"/><p>{list}</p></triangles>"##);
    let scene = load(with_primitives(&["0 1 2", "1 0 2", "4 5 6"].map(faces).concat()));
    assert_eq!(Vec::from_iter(drawn(&scene).iter().map(|(_, material)| material.double_sided)), [false, false, true]);
}

#[test]
fn vertex_colours_are_srgb() {
    let colored = r##"<source id="c"><float_array>1 0.5 0</float_array></source><triangles>
        <input semantic="VERTEX" source="#v"/><input semantic="COLOR" source="#c" offset="1"/>
        <p>0 0 1 0 2 0</p></triangles>"##;
    let color = drawn(&load(with_primitives(colored)))[0].0.colors().unwrap()[0];
    assert!(Vec4::from(color).abs_diff_eq(Vec4::new(1.0, 0.214, 0.0, 1.0), 1e-3), "{color:?}");
}

#[test]
fn an_effect_gives_colour_gloss_and_emission() {
    let scene = load(with_shader(
        "<phong><emission><color>0 0 0.5 1</color></emission><diffuse><color>0.5 0.25 0 1</color></diffuse>
        <shininess><float>30</float></shininess></phong>",
    ));
    let material = drawn(&scene)[0].1;
    assert_eq!((material.name.as_deref(), material.base_color), (Some("R&D"), Vec4::new(0.5, 0.25, 0.0, 1.0)));
    assert_eq!((material.emissive, material.roughness, material.metallic), (Vec3::Z / 2.0, 0.5, 0.0));
    let scene = load(with_shader("<constant><emission><color>0 1 0 1</color></emission></constant>"));
    assert_eq!((drawn(&scene)[0].1.unlit, drawn(&scene)[0].1.base_color), (true, Vec4::new(0.0, 1.0, 0.0, 1.0)));
}

#[test]
fn transparency_follows_its_mode_and_never_hides_a_surface() {
    let cases =
        [("A_ONE", "0 0 0 0.5", 0.5, 0.25), ("RGB_ZERO", "1 1 1 0", 0.25, 0.75), ("A_ONE", "1 1 1 1", 0.0, 1.0)];
    for (mode, color, factor, wanted) in cases {
        let scene = load(with_shader(&format!(
            r#"<lambert><transparent opaque="{mode}"><color>{color}</color></transparent>
            <transparency><float>{factor}</float></transparency></lambert>"#
        )));
        let material = drawn(&scene)[0].1;
        assert_eq!((material.base_color.w, material.alpha_mode == AlphaMode::Blend), (wanted, wanted < 1.0));
    }
}

#[test]
fn a_texture_is_found_beside_the_file_in_its_archive_or_within_it() {
    let (file, red) = (with_shader(TEXTURED), png([255, 0, 0, 255]));
    let folder = folder_with(&[("a.dae", file.as_bytes()), ("maps/a b.png", &red)]);
    let hex = String::from_iter(red.iter().map(|byte| format!("{byte:02X}")));
    let manifest = b"<dae_root>./in/a.dae</dae_root>";
    let scenes = [
        Scene::load(folder.path().join("a.dae")).unwrap(),
        load(zip(&[("a.dae", file.as_bytes()), ("maps/a b.png", &red)])),
        load(zip(&[
            ("b.dae", b"?"),
            ("manifest.xml", manifest),
            ("in/a.dae", file.as_bytes()),
            ("in/maps/A B.png", &red),
        ])),
        load(file.replace("maps/a%20b.png", &format!("<hex format=\"PNG\">{hex}</hex>"))),
    ];
    for scene in &scenes {
        let (primitive, material) = drawn(scene)[0];
        assert_eq!(pixel(scene, material.base_color_map), [255, 0, 0, 255]);
        assert_eq!(material.base_color_map.unwrap().sampler.wrap_u, Wrap::MirroredRepeat);
        assert_eq!(primitive.uvs(UvSet::First).unwrap()[0], [0.25, 0.0]);
    }
}

#[test]
fn a_texture_keeps_to_the_asset_root_and_off_the_network() {
    let file = with_shader(TEXTURED).replace("maps/a%20b.png", "../secret.png");
    let folder = folder_with(&[("in/a.dae", file.as_bytes()), ("secret.png", &png([9; 4]))]);
    let confined = LoadOptions::new().with_asset_root(folder.path().join("in"));
    let scene = Scene::load_with(folder.path().join("in/a.dae"), &confined).unwrap();
    assert_says(warnings(&scene), &["secret.png", "--asset-root"]);
    assert!(scene.images().is_empty());
    assert_says(warnings(&load(file.replace("..", "https://example.invalid"))), &["never fetched"]);
}

#[test]
fn what_is_left_out_is_named() {
    let nodes =
        r##"<node><instance_camera url="#c"/><instance_light url="#l"/><instance_geometry url="b.dae#g"/></node>"##;
    let scene = load(with_nodes(nodes, "<library_animations><animation><channel/></animation></library_animations>"));
    assert_says(warnings(&scene), &["cameras", "lights", "animations", "b.dae#g", "other documents"]);
}

#[test]
fn nodes_may_be_deep_but_neither_circular_nor_doubled_without_end() {
    let deep = format!("{}{SHOWN}{}", "<node>".repeat(50_000), "</node>".repeat(50_000));
    assert_eq!(load(with_nodes(&deep, "")).nodes().len(), 50_000);
    assert_fails(with_nodes(r##"<node id="a"><instance_node url="#a"/></node>"##, ""), Invalid, &["cycle"]);
    let doubling =
        |n| format!(r#"<node id="n{n}">{}</node>"#, format!(r##"<instance_node url="#n{}"/>"##, n + 1).repeat(2));
    assert_fails(with_nodes(&String::from_iter((0..60).map(doubling)), ""), TooLarge, &["copies of nodes"]);
}

#[test]
fn entities_are_never_expanded() {
    for entity in [r#"<!ENTITY a "aa"><!ENTITY b "&a;&a;">"#, r#"<!ENTITY b SYSTEM "secret.txt">"#] {
        let file = sample().replace("<COLLADA", &format!("<!DOCTYPE COLLADA [{entity}]><COLLADA"));
        assert_fails(file.replace("R&amp;D", "&b;"), Unsupported, &["entities"]);
    }
}

#[test]
fn an_error_names_its_line_and_cause() {
    assert_fails(sample().replace("3 0 1</p>", "8 0 1</p>"), Invalid, &["line 21, <p>", "index 8", "8 vertices"]);
    assert_fails(sample().replace("</mesh>", ""), Invalid, &["line 21", "invalid XML"]);
    assert_fails(sample().replace("<vcount>4", "<vcount>4000000000"), Invalid, &["<vcount>", "more corners"]);
}
