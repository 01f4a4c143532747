//! 3MF.

use tegula_scene::LoadErrorKind::{Invalid, Unsupported};
use tegula_scene::glam::Vec4;
use tegula_scene::{AlphaMode, UvSet, Wrap};

use super::{assert_bounds, assert_fails, drawn, load, pixel, png, warnings, zip};
use crate::assert_says;

const RELATIONSHIPS: &[u8] = br#"<Relationships><Relationship Target="/3D/main.model" Id="r"
Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;

pub(super) fn package(model: &(impl AsRef<[u8]> + ?Sized)) -> Vec<u8> {
    zip(&[("3D/main.model", model.as_ref()), ("_rels/.rels", RELATIONSHIPS), ("3D/t.png", &png([0, 0, 255, 255]))])
}

/// A triangle of 10 cm in four paints, within an assembly that is moved and turned.
pub(super) fn sample() -> String {
    r##"<model unit="centimeter" xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02"
requiredextensions="m"><metadata name="Application">Lathe</metadata><resources>
<basematerials id="1"><base name="red" displaycolor="#FF0000"/><base name="glass" displaycolor="#00FF0033"/>
</basematerials><m:colorgroup id="2"><m:color color="#FF0000"/><m:color color="#0000FFFF"/></m:colorgroup>
<m:texture2d id="3" path="/3D/t.png" tilestyleu="clamp"/>
<m:texture2dgroup id="4" texid="3"><m:tex2coord u="0.5" v="0.25"/></m:texture2dgroup>
<object id="5" name="wedge" pid="1" pindex="0"><mesh>
<vertices><vertex x="0" y="0" z="0"/><vertex x="10" y="0" z="0"/><vertex x="0" y="0" z="10"/></vertices><triangles>
<triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="1" v3="2" p1="1"/>
<triangle v1="0" v2="1" v3="2" pid="2" p1="0" p2="1" p3="1"/><triangle v1="0" v2="1" v3="2" pid="4" p1="0"/>
</triangles></mesh></object>
<object id="6" name="set"><components><component objectid="5" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/>
</components></object>
</resources><build><item objectid="6" transform="1 0 0 0 1 0 0 0 1 100 0 0"/></build></model>"##
        .into()
}

#[test]
fn the_build_is_a_tree_of_components_in_metres_with_its_own_axes() {
    let scene = load(package(&sample()));
    assert_bounds(&scene, [1.0, 0.0, 0.0], [1.0, 0.1, 0.1]);
    assert_eq!(scene[scene.find_node("wedge").unwrap()].parent, scene.find_node("set"));
    assert_eq!((scene.summary().source.unwrap().generator.as_deref(), scene.warnings()), (Some("Lathe"), &[][..]));
    let in_millimetres = load(package(&sample().replace("unit=\"centimeter\"", "")));
    assert_bounds(&in_millimetres, [0.1, 0.0, 0.0], [0.1, 0.01, 0.01]);
}

#[test]
fn a_triangle_has_its_own_property_or_its_objects() {
    let scene = load(package(&sample()));
    let [(_, red), (_, glass), (graded, _), (mapped, textured)] = drawn(&scene)[..] else { panic!("not four parts") };
    assert_eq!((red.name.as_deref(), red.base_color), (Some("red"), Vec4::new(1.0, 0.0, 0.0, 1.0)));
    assert_eq!((glass.base_color, glass.alpha_mode), (Vec4::new(0.0, 1.0, 0.0, 0.2), AlphaMode::Blend));
    assert_eq!(graded.colors().unwrap()[..2], [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
    assert_eq!(mapped.uvs(UvSet::First).unwrap()[0], [0.5, 0.75]);
    assert_eq!(pixel(&scene, textured.base_color_map), [0, 0, 255, 255]);
    assert_eq!(textured.base_color_map.unwrap().sampler.wrap_u, Wrap::ClampToEdge);
}

#[test]
fn a_composite_mixes_its_materials_and_layers_show_the_top_one() {
    let groups = r#"<m:compositematerials id="7" matid="1" matindices="0 1"><m:composite values="3 1"/>
        </m:compositematerials><m:multiproperties id="8" pids="1 7"><m:multi pindices="1 0"/></m:multiproperties>"#;
    let file = sample().replace("</resources>", &format!("{groups}</resources>")).replace("pid=\"4\"", "pid=\"8\"");
    let scene = load(package(&file));
    assert!(drawn(&scene)[2].0.colors().unwrap().contains(&[0.75, 0.25, 0.0, 0.8]));
    assert_says(warnings(&scene), &["lower layers"]);
}

#[test]
fn an_object_may_lie_in_another_part() {
    let main = r#"<model xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
        requiredextensions="p" unit="meter"><resources><object id="5"><components>
        <component p:path="/3D/Objects/a.model" objectid="5"/></components>
        </object></resources><build><item objectid="5"/></build></model>"#;
    let scene = load(zip(&[("3D/3dmodel.model", main.as_bytes()), ("3D/Objects/a.model", sample().as_bytes())]));
    assert_bounds(&scene, [0.0; 3], [10.0, 0.0, 10.0]);
    assert_says(warnings(&scene), &["t.png", "no such file"]);
}

#[test]
fn what_is_left_out_is_named() {
    let file = sample().replace("</mesh>", "<b:beamlattice/></mesh>").replace("p1=\"1\"", "p1=\"7\" paint_color=\"4\"");
    assert_says(warnings(&load(package(&file))), &["beamlattice", "painted", "group 1"]);
}

#[test]
fn an_error_names_its_part_and_cause() {
    let changed = |from, to| package(&sample().replace(from, to));
    assert_fails(changed("v3=\"2\"/>", "v3=\"3\"/>"), Invalid, &["/3D/main.model", "line 9", "index 3"]);
    assert_fails(changed("objectid=\"5\"", "objectid=\"6\""), Invalid, &["cycle"]);
    assert_fails(changed("objectid=\"5\"", "objectid=\"9\""), Invalid, &["no object 9"]);
    assert_fails(changed("material/2015/02", "securecontent/2019/04"), Unsupported, &["required", "securecontent"]);
}
