//! `render`, `bench`, `explain` and `info`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{animated, fail, folder, names, pixels, run, succeed};

#[test]
fn without_a_model_it_draws_the_demo_scene() {
    let folder = folder(|_| {});
    assert_eq!(succeed(&folder, "render -o out.png --size 64x36"), "");
    let pixels = pixels(&folder.path().join("out.png"));
    assert!(std::collections::HashSet::<_>::from_iter(pixels).len() > 500);
}

#[test]
fn vectors_may_begin_with_a_minus_and_the_last_of_a_repeated_option_counts() {
    let folder = folder(|_| {});
    let words = "--size 9x9 --eye 0,0,-1 --size 2x1 --eye -0.001,0.5,1 --target -0.001,0.5,0 --exposure -0 --ortho 0.2";
    succeed(&folder, &format!("render model.gltf -o out.png --background #204060 --msaa 1 --shadows off {words}"));
    assert_eq!(pixels(&folder.path().join("out.png")), [[0x20, 0x40, 0x60, 255], [255, 0, 0, 255]]);
}

#[test]
fn a_camera_is_found_by_index_or_by_name() {
    let folder = folder(|_| {});
    fail(&folder, "render model.gltf -o out.png --camera 1", 1, "no camera");
    for camera in ["0", "close"] {
        succeed(&folder, &format!("render model.gltf -o out.png --size 4x4 --camera {camera}"));
        assert_eq!(pixels(&folder.path().join("out.png")), [[255, 0, 0, 255]; 16]);
    }
}

#[test]
fn a_camera_that_is_moved_keeps_its_direction() {
    let folder = folder(|_| {});
    let options = "render model.gltf --size 8x8 --camera close --fov 60 --eye 0.9,0.5,2";
    succeed(&folder, &format!("{options} -o moved.png"));
    succeed(&folder, &format!("{options} -o aimed.png --target 0.9,0.5,0"));
    assert_eq!(pixels(&folder.path().join("moved.png")), pixels(&folder.path().join("aimed.png")));
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = folder(|_| {});
    for (words, cause) in [
        ("--size 0x4", "--size"),
        ("--eye 1,2", "--eye"),
        ("--eye 1,2,3 --target 1,2,3", "different points"),
        ("--fov 180", "field of view"),
        ("--near 2 --far 1", "far distance"),
        ("--sun 0,0,0", "--sun"),
        ("--sun-intensity -1", "intensity"),
        ("--background red", "--background"),
        ("--background environment --environment none", "environment"),
        ("--family apple9", "apple9"),
        ("--technique raytraced", "raytraced"),
        ("--max-memory lots", "--max-memory"),
        ("--cascades 9", "cascades"),
        ("--orbit 0", "--orbit"),
        ("--orbit -1", "--orbit"),
        ("--scene -1", "--scene"),
        ("--stereo -1", "--stereo"),
        ("--aov depth,colour", "barycentric"),
        ("--lod-distances 5,6,2", "distances"),
        ("--tessellate 0", "half a pixel"),
        ("--anisotropy 17", "anisotropy"),
        ("--fps 0", "--fps"),
        ("-o out.bmp", ".png"),
        ("--report ./out.png", "overwrite out.png"),
        ("--cameras views.json --report views.json", "overwrite views.json"),
        ("--report model.gltf", "overwrite model.gltf"),
    ] {
        fail(&folder, &format!("render model.gltf -o out.png {words}"), 2, cause);
    }
}

#[test]
fn bad_input_exits_with_1_and_names_the_file() {
    let folder = folder(|model| model["extensionsUsed"] = json!(["KHR_materials_unlit", "EXT_unheard_of"]));
    fail(&folder, "render missing.glb -o out.png", 1, "missing.glb");
    fail(&folder, "render model.gltf -o out.png --environment model.bin", 1, "model.bin");
    fail(&folder, "render model.gltf -o out.png --point-lights model.gltf", 1, "model.gltf");
    fail(&folder, "render model.gltf -o no/out.png --size 4x4", 1, "no/out.png");
    fail(&folder, "render model.gltf -o out.png --size 4000000x1", 1, "limit");
    fail(&folder, "render model.gltf -o out.png --strict", 1, "EXT_unheard_of");
    fail(&folder, "render model.gltf -o out.png --family common1 --technique clustered-forward", 1, "common2");
}

#[test]
fn bench_prints_the_report_and_ends_on_the_given_camera() {
    let folder = folder(|_| {});
    let options = "model.gltf --device cpu --threads 1 --size 200x200 --environment none";
    let printed = succeed(&folder, &format!("bench {options} --frames 3 -o bench.png --report report.json"));
    succeed(&folder, &format!("render {options} -o render.png"));
    assert!(pixels(&folder.path().join("bench.png")) == pixels(&folder.path().join("render.png")));

    let report: Value = serde_json::from_str(printed.lines().last().unwrap()).unwrap();
    let saved: Value = serde_json::from_slice(&fs::read(folder.path().join("report.json")).unwrap()).unwrap();
    assert_eq!(report, saved);
    assert_eq!((&report["device"]["kind"], &report["device"]["threads"]), (&json!("cpu"), &json!(1)));
    assert!(report["frame_ms"]["min"].as_f64().unwrap() <= report["frame_ms"]["median"].as_f64().unwrap());
    let counter = |name: &str| report["counters"][name].as_u64().unwrap();
    assert_eq!([counter("passes_declared"), counter("passes_executed"), counter("instances_drawn")], [3, 2, 1]);
    // Only the picture is in main memory.
    assert_eq!(counter("attachment_bytes_allocated"), 200 * 200 * 4);

    let unsaved = run(&folder, "bench model.gltf --size 4x4 --frames 1 --report no/report.json");
    assert!(unsaved.status.code() == Some(1) && serde_json::from_slice::<Value>(&unsaved.stdout).is_ok());
}

#[test]
fn explain_tells_what_merged_and_what_kept_passes_apart() {
    let folder = folder(|_| {});
    let options = "explain model.gltf --device cpu --technique tiled-deferred --environment none";
    assert!(succeed(&folder, &format!("{options} -o plan.svg")).contains("memoryless"));
    assert!(fs::read_to_string(folder.path().join("plan.svg")).unwrap().contains("G-buffer"));
    assert!(succeed(&folder, &format!("{options} --merge off")).contains("merging is turned off"));
    fail(&folder, &format!("{options} -o plan.png"), 2, ".svg");
}

#[test]
fn a_model_is_held_to_the_folder_and_the_memory_that_it_is_given() {
    let folder = folder(|_| {});
    fs::create_dir(folder.path().join("elsewhere")).unwrap();
    succeed(&folder, "info model.gltf --asset-root . --max-memory 1.5MiB");
    fail(&folder, "info model.gltf --asset-root elsewhere", 1, "--asset-root");
    fail(&folder, "info model.gltf --max-memory 8", 1, "memory");
}

#[test]
fn info_describes_the_devices_or_a_model() {
    let folder = folder(|_| {});
    let devices: Value = serde_json::from_str(&succeed(&folder, "info --json")).unwrap();
    assert_eq!(devices["devices"][0]["features"]["programmable blending"], "native");
    assert!(
        succeed(&folder, "info --family common2")
            .lines()
            .any(|line| line.starts_with("memoryless") && line.ends_with("absent"))
    );
    let model: Value = serde_json::from_str(&succeed(&folder, "info model.gltf --json")).unwrap();
    assert_eq!((&model["triangles"], &model["cameras"]), (&json!(1), &json!(["close"])));
}

#[test]
fn several_views_are_numbered_and_their_cameras_render_them_again() {
    let folder = folder(|_| {});
    let (options, read) =
        ("model.gltf --size 24x16 --aov depth,instance", |name: &str| fs::read(folder.path().join(name)).unwrap());
    succeed(&folder, &format!("render {options} -o a.png --orbit 3 --stereo 0.1 --report report.json"));
    succeed(&folder, &format!("render {options} -o b.png --cameras a.cameras.json"));
    assert!((0..6).all(|view| read(&format!("a.00{view}.png")) == read(&format!("b.00{view}.png"))));
    assert!(read("a.000.png") != read("a.001.png") && !folder.path().join("a.006.png").exists());

    let depth = read("a.005.depth.npy");
    let header = String::from_utf8_lossy(&depth[10..128]);
    assert!(
        depth.starts_with(b"\x93NUMPY")
            && header.contains("'<f4'")
            && header.contains("(16, 24)")
            && header.ends_with('\n')
    );
    assert_eq!(depth.len(), 128 + 24 * 16 * 4);
    let report: Value = serde_json::from_slice(&read("report.json")).unwrap();
    assert_eq!(report["instances"], json!({"1": {"node": 0, "name": null}}));
    fail(&folder, "render model.gltf -o out.png --cameras a.cameras.json --strict", 1, "--size 24x16");
    fail(&folder, "render model.gltf -o out.png --cameras model.bin", 1, "model.bin");
    fail(&folder, "render model.gltf -o no/out.png --size 4x4 --orbit 100", 1, "no/out.0");
}

#[test]
fn an_animation_is_posed_at_a_time_or_rendered_whole() {
    let (folder, options) = (animated(), "render model.gltf --size 16x16 --eye 0,1,9 --target 0,1,0");
    succeed(&folder, &format!("{options} -o all.png --fps 4"));
    succeed(&folder, &format!("{options} -o one.png --animation rise --time 0.75"));
    let [first, last, one] = ["all.000.png", "all.003.png", "one.png"].map(|name| pixels(&folder.path().join(name)));
    assert!(first != last && last == one && !folder.path().join("all.004.png").exists());
    fail(&folder, "render model.gltf -o out.png --animation fall", 1, "fall");
}

#[test]
fn an_index_wins_over_the_name_of_another_animation() {
    let (folder, options) = (animated(), "render model.gltf --size 16x16 --eye 0,1,9 --target 0,1,0 --time 0");
    let mut model: Value = serde_json::from_slice(&fs::read(folder.path().join("model.gltf")).unwrap()).unwrap();
    let mut still = model["animations"][0].clone();
    (still["name"], still["channels"][0]["target"]["node"]) = (json!("0"), json!(1));
    model["animations"].as_array_mut().unwrap().push(still);
    fs::write(folder.path().join("model.gltf"), model.to_string()).unwrap();
    let [first, by_index, by_name, second] =
        ["", " --animation 0", " --animation rise", " --animation 1"].map(|choice| {
            succeed(&folder, &format!("{options} -o a.png{choice}"));
            pixels(&folder.path().join("a.png"))
        });
    assert!(first == by_name && by_index == by_name && second != by_name);
}

#[test]
fn a_frame_rate_makes_a_list_also_of_one_frame() {
    let folder = animated();
    succeed(&folder, "render model.gltf --size 4x4 -o a.png --fps 1 --strict");
    assert_eq!(names(&folder)[..2], ["a.000.png", "a.cameras.json"]);
    fail(&folder, "render model.gltf -o out.png --fps 25 --time 7 --strict", 1, "ends at 1 s");
}

#[test]
fn a_turntable_or_an_animation_goes_into_one_gif_or_apng() {
    let folder = animated();
    succeed(&folder, "render model.gltf --size 16x16 -o turn.apng --orbit 5");
    let file = std::io::Cursor::new(fs::read(folder.path().join("turn.apng")).unwrap());
    assert_eq!(png::Decoder::new(file).read_info().unwrap().info().animation_control.unwrap().num_frames, 5);

    for (fps, shown) in [(8, 8), (120, 50)] {
        succeed(&folder, &format!("render model.gltf --size 16x16 -o rise.gif --fps {fps}"));
        let file = fs::File::open(folder.path().join("rise.gif")).unwrap();
        let frames = gif::DecodeOptions::new().read_info(file).unwrap();
        let delays = Vec::from_iter(frames.into_iter().map(|frame| frame.unwrap().delay));
        assert_eq!((delays.len(), delays.iter().sum::<u16>()), (shown, 100));
    }
}
