//! Every option of `render`, on both devices.
//!
//! A driver takes seconds to compile a frame's shaders, so the GPU gets many options at once. The CPU device leaves out
//! each in turn, and the GPU's pictures must be twice as far from those as from the ones with all options.

use std::f32::consts::{PI, TAU};
use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{devices, fail, folder, names, pixels, succeed};

/// Sets of options in which each one changes what is written.
const SHOWN: [&str; 8] = [
    "--eye -3,2,5 --target 0.5,0,0 --up 0.2,1,0 --fov 50 --near 5.4 --far 8 --background #204060 --msaa 1 \
     --sun -1,-1,0 --sun-intensity 4 --exposure -0.5 --tonemap aces --variant blue --model-lights off",
    "--camera low --shadows off --environment none --point-lights lights.json --animation 1 --time 0.5",
    "--orbit 2 --stereo 0.5 --ortho 5 --aov depth --scene 1 --quality low --size 40x24",
    "--cameras cameras.json --fps 2 --tessellate 4 --lod-distances 1,2,0.5",
    "--lod on --debug-view lod",
    "--world-up z --azimuth 60 --elevation -30 --margin 0.3 --environment-rotation 90 --environment-intensity 0.3 \
     --clay #c08040",
    "--shading unlit",
    "--normalize box --distance 5 --annotations on",
];

/// Options that change how two views are drawn, as the report tells, and their pictures only by rounding.
const TOLD: &str = "--technique tiled-deferred --culling none --encoding sparse --merge off --amplify off \
                    --family mac2 --threads 37 --cascades 2";

/// Options that have nothing to do with how a model is drawn, or only on some processors.
const OTHERS: &str = "--strict --asset-root . --max-memory 1M --simd auto";

/// Options that need a model of their own, which `hints` has.
const REMEDIES: &str = "--frame --point-size";

/// Options that `data_sets` and the Python package's tests try.
const OF_DATA_SETS: &str = "--sphere --elevations --seed --layout --aov-format";

/// A mean difference of levels. Drivers round and filter in their own ways.
const ROUNDING: f64 = 0.5;

/// A ball on a striped floor, under a lamp. In the second scene the ball lies elsewhere, and there is no lamp.
fn showroom() -> TempDir {
    const RINGS: usize = 6;
    const SIDES: usize = 8;
    let on_ball = |ring: usize, side: usize| {
        let (down, around) = (PI * ring as f32 / RINGS as f32, TAU * side as f32 / SIDES as f32);
        [down.sin() * around.sin(), down.cos(), down.sin() * around.cos()]
    };
    let corners = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]];
    let ball = (0..RINGS * SIDES).flat_map(|at| corners.map(|[y, x]| on_ball(at / SIDES + y, at % SIDES + x)));
    let floor = corners.map(|[z, x]| [x as f32 * 6.0 - 3.0, -1.0, z as f32 * 6.0 - 3.0]);
    let uvs = corners.map(|[v, u]| [u as f32 * 8.0, v as f32]);
    let (times, places) = ([0.0, 1.0], [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0]);
    let arrays = [&Vec::from_iter(ball.flatten()), floor.as_flattened(), uvs.as_flattened(), &times, &places];
    let start = |array: usize| 4 * arrays[..array].concat().len();
    let accessor = |offset: usize, count: usize, shape: &str| {
        json!({
            "bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": count, "type": shape,
        })
    };
    let slide = |output: usize| {
        let channels = [json!({"sampler": 0, "target": {"node": 0, "path": "translation"}})];
        json!({"channels": channels, "samplers": [{"input": 3, "output": output}]})
    };
    let paint = |color: [f32; 4]| json!({"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0}});
    let folder = folder(|model| {
        *model = json!({
            "asset": {"version": "2.0"},
            "extensions": {
                "KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 20}]},
                "KHR_materials_variants": {"variants": [{"name": "blue"}]},
            },
            "scenes": [{"nodes": [0, 1, 2, 3]}, {"nodes": [1, 4]}],
            "nodes": [
                {"mesh": 0},
                {"mesh": 1},
                {"camera": 0, "translation": [0, -0.3, 5]},
                {"translation": [-1, 2, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}},
                {"mesh": 0, "translation": [1, 0, 0]},
            ],
            "cameras": [{"name": "low", "type": "perspective", "perspective": {"yfov": 0.6, "znear": 0.1}}],
            "meshes": [
                {"primitives": [{
                    "attributes": {"POSITION": 0, "NORMAL": 0},
                    "material": 0,
                    "extensions": {"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}},
                }]},
                {"primitives": [{"attributes": {"POSITION": 1, "TEXCOORD_0": 2}, "material": 2}]},
            ],
            "materials": [
                paint([0.8, 0.1, 0.1, 1.0]),
                paint([0.1, 0.1, 0.8, 1.0]),
                {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}},
            ],
            "textures": [{"source": 0}],
            "images": [{"uri": "stripes.png"}],
            "animations": [slide(4), slide(5)],
            "accessors": [
                accessor(0, RINGS * SIDES * 6, "VEC3"),
                accessor(start(1), 6, "VEC3"),
                accessor(start(2), 6, "VEC2"),
                accessor(start(3), 2, "SCALAR"),
                accessor(start(4), 2, "VEC3"),
                accessor(start(4) + 12, 2, "VEC3"),
            ],
            "bufferViews": [{"buffer": 0, "byteLength": start(5)}],
            "buffers": [{"uri": "model.bin", "byteLength": start(5)}],
        });
    });
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("model.bin", &Vec::from_iter(arrays.concat().into_iter().flat_map(f32::to_le_bytes)));
    write("lights.json", br#"[{"position": [2, 0, 2], "color": [0, 1, 0], "intensity": 10}]"#);
    write("cameras.json", br#"[{"eye": [0, 2, 6], "target": [0, 0, 0]}]"#);
    let stripes = png::Encoder::new(fs::File::create(folder.path().join("stripes.png")).unwrap(), 32, 32);
    let levels = Vec::from_iter((0..32 * 32).map(|at| if at % 32 < 16 { 30 } else { 230 }));
    stripes.write_header().unwrap().write_image_data(&levels).unwrap();
    folder
}

/// What one command wrote.
struct Written {
    names: Vec<String>,
    levels: Vec<u8>,
    report: Value,
}

impl Written {
    fn by(model: &TempDir, device: &str, options: &str) -> Self {
        let out = model.path().join("out");
        fs::create_dir(&out).unwrap();
        let words = format!("render model.gltf -o out/a.png --report r.json --device {device} --size 48x32 {options}");
        succeed(model, words.trim());
        let names = names(&out);
        let pictures = names.iter().filter(|name| name.ends_with(".png"));
        let levels = pictures.flat_map(|name| pixels(&out.join(name))).flatten().collect();
        fs::remove_dir_all(out).unwrap();
        let report: Value = serde_json::from_slice(&fs::read(model.path().join("r.json")).unwrap()).unwrap();
        assert_eq!((&report["device"]["kind"], &report["warnings"]), (&json!(device), &json!([])));
        Self { names, levels, report }
    }

    /// The mean difference of the pictures' levels. It is infinite if the files or their sizes differ.
    fn distance(&self, other: &Self) -> f64 {
        if self.names != other.names || self.levels.len() != other.levels.len() {
            return f64::INFINITY;
        }
        let differences = self.levels.iter().zip(&other.levels).map(|(a, b)| f64::from(a.abs_diff(*b)));
        differences.sum::<f64>() / self.levels.len() as f64
    }

    /// What the report says about the work, without its times.
    fn work(&self) -> Value {
        let passes =
            Value::from_iter(self.report["passes"].as_array().unwrap().iter().map(|pass| pass["name"].clone()));
        json!([self.report["device"], self.report["technique"], self.report["counters"], passes])
    }
}

/// Each with its value.
fn each_of(options: &str) -> impl Iterator<Item = String> {
    options.split("--").skip(1).map(|option| format!("--{}", option.trim()))
}

#[test]
fn no_option_is_left_out_here() {
    let tried = [
        &SHOWN[..],
        &[
            TOLD,
            OTHERS,
            REMEDIES,
            OF_DATA_SETS,
            "--device --adapter --anisotropy --color --global-light --ground --supersample --look",
        ],
    ]
    .concat()
    .join(" ");
    for option in tegula_job::Options::command().get_arguments().filter_map(clap::Arg::get_long) {
        assert!(tried.split(' ').any(|word| word.strip_prefix("--") == Some(option)), "--{option}");
    }
}

#[test]
fn each_option_of_the_picture_changes_it_alike_on_both_devices() {
    let model = showroom();
    for options in SHOWN {
        let written = Vec::from_iter(devices().iter().map(|device| Written::by(&model, device, options)));
        for option in each_of(options) {
            let others = Vec::from_iter(each_of(options).filter(|other| *other != option)).join(" ");
            let without = Written::by(&model, "cpu", &others);
            for (with, device) in written.iter().zip(devices()) {
                assert!(2.0 * with.distance(&written[0]) < with.distance(&without), "{option} on the {device}");
            }
        }
    }
}

#[test]
fn without_color_only_the_outputs_are_written_and_they_are_the_same() {
    let model = showroom();
    for device in devices() {
        let [with, without] = ["on", "off"].map(|color| {
            let folder = model.path().join(format!("{device}-{color}"));
            fs::create_dir(&folder).unwrap();
            let options = format!("--device {device} --size 48x32 --orbit 2 --aov depth,instance --color {color}");
            succeed(&model, &format!("render model.gltf -o {device}-{color}/a.png {options}"));
            Vec::from_iter(names(&folder).into_iter().map(|name| (fs::read(folder.join(&name)).unwrap(), name)))
        });
        assert!(without.len() == 5 && with.into_iter().filter(|(_, name)| !name.ends_with(".png")).eq(without));
    }
    fail(&model, "render model.gltf -o a.png --color off", 2, "--aov");
}

#[test]
fn the_model_blocks_light_and_gives_some_back() {
    let model = showroom();
    let [off, occluded, bounced] = ["off", "occluded", "bounced"].map(|kind| {
        let levels = Written::by(&model, "cpu", &format!("--camera low --global-light {kind}")).levels;
        levels.into_iter().map(u32::from).sum::<u32>()
    });
    assert!(occluded < off && occluded < bounced, "{off} {occluded} {bounced}");
}

#[test]
fn a_look_is_the_options_that_it_stands_for() {
    let model = showroom();
    let studio = "--global-light bounced --ground shadow --supersample 2 --anisotropy 8 --frame subject \
                  --exposure auto --world-up auto --point-size auto";
    let plain = "--environment none --model-lights off --shadows off --msaa 1 --tonemap none";
    let standard = Written::by(&model, "cpu", "");
    for (look, options) in [("--look studio", studio), ("--look plain", plain)] {
        let [short, long] = [look, options].map(|words| Written::by(&model, "cpu", words));
        assert!(short.distance(&long) == 0.0 && short.distance(&standard) > ROUNDING, "{look}");
    }
}

/// Each driver has a filter of its own, so a device is compared only with itself.
#[test]
fn anisotropy_changes_a_slanted_texture_on_both_devices() {
    let model = showroom();
    for device in devices() {
        let options = |most| format!("--camera low --shadows off --environment none --anisotropy {most}");
        let [plain, sharp] = [1, 8].map(|most| Written::by(&model, device, &options(most)));
        assert!(plain.distance(&sharp) > 0.0, "on the {device}");
    }
}

#[test]
fn each_option_of_the_device_changes_the_work_and_not_the_picture() {
    let (model, views) = (showroom(), "--stereo 0.1 --eye 0,3,0 --target 9,-1,0 --fov 70 --sun 1,-1,0");
    let plain = Written::by(&model, "cpu", views);
    for option in each_of(TOLD) {
        let with = Written::by(&model, "cpu", &format!("{views} {option}"));
        assert!(with.work() != plain.work() && with.distance(&plain) < ROUNDING, "{option}");
    }
    for device in devices() {
        let with_all = Written::by(&model, device, &format!("{views} {TOLD} {OTHERS}"));
        assert_eq!(with_all.report["technique"], "tiled-deferred");
        assert!(with_all.distance(&plain) < ROUNDING, "on the {device}");
    }
}

#[test]
fn each_adapter_that_info_lists_can_be_named_and_no_other() {
    let model = showroom();
    let info: Value = serde_json::from_str(&succeed(&model, "info --json")).unwrap();
    for (index, name) in info["adapters"].as_array().unwrap().iter().enumerate() {
        assert_eq!(&Written::by(&model, "gpu", &format!("--adapter {index}")).report["device"]["name"], name);
    }
    let cause = if devices().contains(&"gpu") { "no adapter `absent`: 0 is" } else { "" };
    fail(&model, "render -o a.png --adapter absent", 1, cause);
}
