//! JSON lists of point lights.

use tegula_scene::glam::{DVec3, Vec3};
use tegula_scene::{Light, load_point_lights, parse_point_lights};

use crate::{assert_says, with_damage};

#[test]
fn a_list_reads_alike_in_every_encoding() {
    let text = "[\r\n{\"position\": [1, 2, 3], \"color\": [1, 0.5, 0], \"intensity\": 4, \"range\": 5},\r\n\
                {\"position\": [0, 0, 0], \"name\": \"caf\u{e9}\"}]\r\n";
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 7] = [
        encoding_rs::SHIFT_JIS.encode(&text.replace("caf\u{e9}", "表")).0.into(),
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|character| character as u8).collect(),
    ];
    let first = Light::point(DVec3::new(1.0, 2.0, 3.0)).with_color(Vec3::new(1.0, 0.5, 0.0));
    let expected = [first.with_intensity(4.0).with_range(5.0), Light::point(DVec3::ZERO)];
    let folder = tempfile::tempdir().unwrap();
    for file in files {
        std::fs::write(folder.path().join("lights.json"), file).unwrap();
        assert_eq!(load_point_lights(folder.path().join("lights.json")).unwrap(), expected);
    }
}

#[test]
fn errors_name_the_file_the_entry_and_the_cause() {
    let second = |entry: &str| parse_point_lights(&format!(r#"[{{"position": [0, 0, 0]}}, {entry}]"#)).unwrap_err();
    assert_says(second(r#"{"color": [1, 1, 1]}"#), &["light 1", "missing field `position`"]);
    assert_says(second(r#"{"position": [1, 1]}"#), &["light 1", "position", "length 2"]);
    assert_says(second(r#"{"position": [1, 1, 1], "colour": [1, 0, 0]}"#), &["light 1", "`colour`"]);
    assert_says(second(r#"{"position": [1, 1, 1], "range": -1}"#), &["light 1", "range", "above 0"]);
    assert_says(second(r#"{"position": [1, 1, 1], "type": "spot"}"#), &["light 1", "spot"]);
    assert_says(second(r#"{"position": [1, NaN, 1]}"#), &["line 1", "[1, NaN, 1]"]);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lights.json"), "[\n{,").unwrap();
    assert_says(load_point_lights(folder.path().join("lights.json")).unwrap_err(), &["lights.json", "line 2"]);
}

#[test]
fn a_damaged_list_is_refused_or_gives_valid_lights() {
    with_damage(br#"[{"position": [1, 2, 3e30], "color": [1, 0.5, 0], "intensity": 4e30, "range": 5}]"#, |bytes| {
        let lights = parse_point_lights(&String::from_utf8_lossy(bytes));
        assert!(lights.iter().flatten().all(|light| light.validate().is_ok()));
    });
}
