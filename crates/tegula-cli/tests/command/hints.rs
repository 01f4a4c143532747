//! Useless pictures: each says so, and the option that it names helps.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::batch::{batch, copy_model, record};
use crate::support::{devices, fail, folder, pixels, run, succeed};

/// Renders under `--strict`, and returns the report. Its warnings are those on standard error.
#[track_caller]
fn report(folder: &TempDir, words: &str) -> Value {
    let output = run(folder, &format!("render -o out.png --size 64x64 --strict --report r.json --device cpu {words}"));
    assert!(output.status.success(), "{output:?}");
    let report: Value = serde_json::from_slice(&fs::read(folder.path().join("r.json")).unwrap()).unwrap();
    // A driver may print lines of its own.
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(Value::from_iter(said.lines().filter_map(|line| line.strip_prefix("warning: "))), report["warnings"]);
    report
}

#[track_caller]
fn assert_hint(folder: &TempDir, words: &str, parts: &[&str]) {
    let warnings = &report(folder, words)["warnings"];
    assert_eq!(warnings.as_array().unwrap().len(), usize::from(!parts.is_empty()), "{words}: {warnings}");
    assert!(parts.iter().all(|part| warnings[0].as_str().unwrap().contains(part)), "{words}: {warnings}");
}

fn with_file(name: &str, text: &str) -> TempDir {
    let folder = folder(|_| {});
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

#[test]
fn only_an_empty_model_fails_under_strict() {
    let empty = folder(|model| model["scenes"][0]["nodes"] = json!([]));
    fail(&empty, "render model.gltf -o out.png --size 8x8 --strict", 1, "the model is empty");
    succeed(&empty, "render model.gltf -o out.png --size 8x8");

    let triangle = folder(|_| {});
    assert_hint(&triangle, "model.gltf", &[]);
    assert_hint(&triangle, "model.gltf --eye 0,0,5 --target 0,0,9", &["empty", "out of sight", "--eye"]);
    assert_hint(&triangle, "model.gltf --eye 0,0,-5 --target 0,0,0 --background #ffffff", &["empty", "background"]);
    assert_hint(&triangle, "model.gltf --eye 0,0,500", &["speck", "--eye"]);
}

#[test]
fn a_subject_on_a_huge_ground_asks_to_be_framed() {
    let ground = "v -90 0 -90\nv -90 0 90\nv 90 0 90\nv 90 0 -90\nf 5 6 7 8";
    let folder = with_file("m.obj", &format!("{TETRAHEDRON}{ground}"));
    assert_hint(&folder, "m.obj", &["speck", "--frame subject"]);
    assert_hint(&folder, "m.obj --frame subject", &[]);
}

#[test]
fn too_much_or_too_little_light_asks_for_metering() {
    let folder = with_file("m.obj", TETRAHEDRON);
    for background in ["transparent", "#ffffff", "environment"] {
        assert_hint(
            &folder,
            &format!("m.obj --sun-intensity 2048 --background {background}"),
            &["blown out", "--exposure auto"],
        );
    }
    assert_hint(&folder, "m.obj --sun-intensity 0.002 --environment none", &["black", "--exposure auto"]);
    assert_hint(&folder, "m.obj --shading unlit --clay #ffffff", &[]);
    for device in devices() {
        let metered = report(&folder, &format!("m.obj --sun-intensity 2048 --exposure auto --device {device}"));
        let picture = pixels(&folder.path().join("out.png"));
        assert!(metered["exposure"].as_f64().unwrap() < -6.0 && metered["warnings"] == json!([]));
        report(&folder, &format!("m.obj --sun-intensity 2048 --exposure {} --device {device}", metered["exposure"]));
        assert!(pixels(&folder.path().join("out.png")) == picture);
    }
}

#[test]
fn a_batch_records_hints_and_exposures_and_counts_what_it_passes_over() {
    let folder = with_file("m.obj", TETRAHEDRON);
    assert_eq!(batch(&folder, "m.obj --sun-intensity 2048 --size 32x32"), [1, 0, 0]);
    assert!(record(&folder)[0]["warnings"][0].as_str().unwrap().contains("blown out"));
    assert_eq!(batch(&folder, "m.obj --sun-intensity 2048 --size 32x32 --exposure auto"), [1, 0, 0]);
    assert!(record(&folder)[0]["exposure"].as_f64().unwrap() < -6.0 && record(&folder)[0]["warnings"] == json!([]));

    copy_model(&folder, "in/avatar.vrm");
    fs::write(folder.path().join("in/scene.blend"), "").unwrap();
    let said = run(&folder, "batch in -o out --size 8x8 --report r.json").stderr;
    assert!(String::from_utf8_lossy(&said).contains("2 files were passed over: 1 .bin, 1 .blend"));
    let report: Value = serde_json::from_slice(&fs::read(folder.path().join("r.json")).unwrap()).unwrap();
    assert_eq!((&report["rendered"], &report["passed_over"]), (&json!(1), &json!({"bin": 1, "blend": 1})));
}

#[test]
fn points_have_the_size_that_is_asked_for() {
    let folder = with_file("m.obj", "v 0 0 0");
    for device in devices() {
        report(&folder, &format!("m.obj --point-size 6 --device {device}"));
        let picture = pixels(&folder.path().join("out.png"));
        assert_eq!(picture.iter().filter(|&&pixel| pixel == [137, 137, 137, 255]).count(), 36);
    }
}

#[test]
fn a_huge_coordinate_is_the_model_s_fault_and_an_idle_angle_the_user_s() {
    let folder = with_file("m.obj", &TETRAHEDRON.replace("v 0 1 0", "v 0 3e38 0"));
    fail(&folder, "render m.obj -o out.png", 1, "m.obj: a coordinate");
    fail(&folder, "render m.obj -o out.png --orbit 2", 1, "m.obj: a coordinate");
    fail(&folder, "render model.gltf -o out.png --eye 0,0,5 --azimuth 10", 2, "--azimuth");
    fail(&folder, "render model.gltf -o out.png --elevation 91", 2, "elevation");
}
