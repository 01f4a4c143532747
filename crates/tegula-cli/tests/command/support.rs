//! Models to test with, and ways to run the program.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Output};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder with `model.gltf`: a red, unlit triangle that faces +Z, and a camera `close` that sees only its inside.
pub(crate) fn folder(changes: impl FnOnce(&mut Value)) -> TempDir {
    let mut model = json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_unlit"],
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {"camera": 0, "translation": [0.25, 0.25, 1]}],
        "cameras": [{"name": "close", "type": "perspective", "perspective": {"yfov": 0.1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [
            {"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}},
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "model.bin", "byteLength": 36}],
    });
    changes(&mut model);
    let folder = tempfile::tempdir().unwrap();
    let positions = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
    fs::write(folder.path().join("model.bin"), positions.as_flattened()).unwrap();
    fs::write(folder.path().join("model.gltf"), model.to_string()).unwrap();
    folder
}

pub(crate) fn run(folder: &TempDir, words: &str) -> Output {
    command(folder, words).output().unwrap()
}

/// Returns standard output.
#[track_caller]
pub(crate) fn succeed(folder: &TempDir, words: &str) -> String {
    let output = run(folder, words);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub(crate) fn fail(folder: &TempDir, words: &str, status: i32, cause: &str) {
    let output = run(folder, words);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && message.contains(cause), "{words}: {}: {message}", output.status);
    assert!(output.stdout.is_empty() && !folder.path().join("out.png").exists());
}

/// `cpu`, and `gpu` if there is a driver.
pub(crate) fn devices() -> &'static [&'static str] {
    static HAS_GPU: LazyLock<bool> =
        LazyLock::new(|| succeed(&folder(|_| {}), "info --json").contains(r#""kind": "gpu""#));
    assert!(*HAS_GPU || std::env::var_os("TEGULA_REQUIRE_GPU").is_none(), "a graphics driver is required");
    if *HAS_GPU { &["cpu", "gpu"] } else { &["cpu"] }
}

pub(crate) fn pixels(path: &Path) -> Vec<[u8; 4]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
    let mut pixels = vec![[0; 4]; reader.output_buffer_size().unwrap() / 4];
    reader.next_frame(pixels.as_flattened_mut()).unwrap();
    pixels
}

/// The triangle moves from (0, 1, 0) to (0, 0, 1) in one second.
pub(crate) fn animated() -> TempDir {
    folder(|model| {
        let accessor = |offset, shape| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 2, "type": shape});
        model["accessors"].as_array_mut().unwrap().extend([accessor(8, "SCALAR"), accessor(8, "VEC3")]);
        let channels = [json!({"sampler": 0, "target": {"node": 0, "path": "translation"}})];
        model["animations"] = json!([{"name": "rise", "channels": channels, "samplers": [{"input": 1, "output": 2}]}]);
    })
}

/// Writes a model into a new folder. Its animation lasts for a day, so at ten frames a second no test sees its end.
pub(crate) fn write_endless_model(folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    fs::copy(animated().path().join("model.gltf"), folder.join("endless.gltf")).unwrap();
    let numbers = [0.0, 0.0, 0.0, 86400.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
    fs::write(folder.join("model.bin"), numbers.as_flattened()).unwrap();
}

pub(crate) fn command(folder: &TempDir, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tegula"));
    command.current_dir(folder).args(words.split(' '));
    command
}

/// The sorted names in a folder, hidden ones too, but for the lock that a batch leaves on Windows.
pub(crate) fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().to_string_lossy().into_owned()));
    names.retain(|name| !(cfg!(windows) && name == ".batch.lock"));
    names.sort();
    names
}

/// Asks until there is an answer. The limit is only there so that a failure ends.
#[track_caller]
pub(crate) fn wait_for<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A process that does not outlive a failed test.
pub(crate) struct Running(pub Child);

impl Running {
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    pub(crate) fn end(&mut self) -> std::process::ExitStatus {
        wait_for(|| self.0.try_wait().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
