//! Seeds, layouts and `tegula diff`. The Python tests read the sets as their users do.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{animated, fail, folder, names, pixels, run, succeed};

const SET: &str =
    "--size 24x16 --sphere 5 --elevations 10,60 --normalize box --fov 30..50 --distance 2..3 --look plain";

fn json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn draws_depend_on_the_seed_and_the_model_and_not_on_names_shards_or_outputs() {
    let (folder, words) = (folder(|_| {}), format!("{SET} --layout nerf --environment-rotation -90..90"));
    let path = folder.path();
    fs::copy(path.join("model.gltf"), path.join("twin.gltf")).unwrap();
    let frames = |set: &Path| {
        let list = json(set.join("transforms.json"));
        let draws =
            |frame: &Value| ["transform_matrix", "fl_x", "environment_rotation"].map(|key| frame[key].to_string());
        Vec::from_iter(list["frames"].as_array().unwrap().iter().map(draws))
    };
    succeed(&folder, &format!("render model.gltf -o one {words} --seed 1"));
    succeed(&folder, &format!("render model.gltf -o other {words} --seed 2"));
    let expected = frames(&path.join("one"));
    assert!(expected.iter().zip(frames(&path.join("other"))).all(|(a, b)| a.iter().zip(b).all(|(a, b)| *a != b)));

    let batch = format!("batch model.gltf twin.gltf -o all {words} --seed 1 --aov depth --report report.json");
    for (shard, rendered) in [("1/2", 1), ("0/1", 1), ("0/1", 0)] {
        succeed(&folder, &format!("{batch} --shard {shard}"));
        assert_eq!(json(path.join("report.json"))["rendered"], rendered);
    }
    for name in &names(path.join("all"))[1..] {
        assert_eq!(frames(&path.join("all").join(name)), expected);
    }
}

#[test]
fn a_transforms_file_gives_its_pictures_again() {
    let folder = folder(|model| model["materials"][0]["doubleSided"] = true.into());
    succeed(&folder, &format!("render model.gltf -o set {SET} --seed 1 --layout nerf"));
    succeed(
        &folder,
        "render model.gltf -o again.png --size 24x16 --look plain --normalize box --cameras set/transforms.json",
    );
    for number in 0..5 {
        let [first, again] =
            ["set/", "again."].map(|stem| pixels(&folder.path().join(format!("{stem}00{number}.png"))));
        assert_eq!(first, again);
        assert!(first.iter().any(|pixel| pixel[3] > 0));
    }
}

#[test]
fn a_batch_of_bop_sets_notices_a_file_that_is_missing_from_a_subfolder() {
    let (folder, batch) =
        (animated(), "batch model.gltf -o all --size 16x16 --fps 2 --layout bop --report report.json");
    succeed(&folder, batch);
    let set = folder.path().join("all").join(&names(folder.path().join("all"))[1]);
    fs::remove_file(set.join("train/000000/mask_visib/000001_000000.png")).unwrap();
    for rendered in [1, 0] {
        succeed(&folder, batch);
        assert_eq!(json(folder.path().join("report.json"))["rendered"], rendered);
    }
}

#[test]
fn bad_ranges_and_layouts_are_refused_before_anything_is_written() {
    let folder = folder(|_| {});
    fs::write(folder.path().join("flat.json"), r#"[{"eye": [0, 0, 3], "target": [0, 0, 0], "ortho": 2}]"#).unwrap();
    let before = names(&folder);
    for (words, status, cause) in [
        ("-o out.png --fov 50..30 --seed 1", 2, "from low to high"),
        ("-o out.png --fov 30..200 --seed 1", 2, "field of view"),
        ("-o out.png --distance 1..2", 2, "seed"),
        ("-o out.png --environment-rotation 0..360", 2, "seed"),
        ("-o out.png --distance 0", 2, "above 0"),
        ("-o out.png --sphere 4 --elevations 0,100", 2, "-90 to 90"),
        ("-o out.png --elevations 0,10", 2, "--sphere"),
        ("-o out.png --sphere 4 --eye 1,1,1", 2, "cannot be used with"),
        ("-o out.png --layout coco", 2, "folder"),
        ("-o out --layout yolo", 2, "coco"),
        ("-o out --layout nerf --ortho 2", 2, "orthographic"),
        ("-o out --layout bop --cameras flat.json", 1, "view 0"),
        ("-o out --layout coco --color off --aov depth", 2, "--color on"),
    ] {
        fail(&folder, &format!("render model.gltf {words}"), status, cause);
    }
    fail(&folder, "batch model.gltf -o out --layout coco --format gif", 2, "film");
    assert_eq!(names(&folder), before);
}

#[test]
fn diff_tells_pictures_and_folders_apart_by_its_status() {
    let folder = folder(|_| {});
    for (name, more) in [("a", ""), ("b", ""), ("c", " --azimuth 40")] {
        fs::create_dir(folder.path().join(name)).unwrap();
        for ending in ["png", "exr"] {
            succeed(&folder, &format!("render model.gltf -o {name}/out.{ending} --size 32x32 --look plain{more}"));
        }
    }
    succeed(&folder, "diff a b --tolerance 0");
    succeed(&folder, "diff a/out.png c/out.png --tolerance 900 -o heat.png");
    assert!(pixels(&folder.path().join("heat.png")).iter().any(|pixel| pixel[0] == 255 && pixel[2] == 0));
    fs::remove_file(folder.path().join("b/out.exr")).unwrap();
    for (words, finding) in
        [("a c -o maps", "out.exr: the difference is"), ("a b", "missing from b"), ("a/out.png a/out.exr", "linear")]
    {
        let output = run(&folder, &format!("diff {words}"));
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stdout).contains(finding),
            "{words}"
        );
    }
    assert_eq!(names(folder.path().join("maps")), ["out.exr.png", "out.png"]);
    fail(&folder, "diff a/out.png model.gltf", 1, "model.gltf");
    fail(&folder, "diff a/out.png b/out.png -o a/out.png", 2, "heat map");
    fail(&folder, "diff a b --tolerance -1", 2, "tolerance");
}
