//! `tegula view` in a real window, under real key presses.

mod desktop;

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;
use std::sync::mpsc::{Receiver, channel};

use desktop::Desktop;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Running, animated, command, devices, fail, folder, pixels, succeed, wait_for};

const RED: [u8; 3] = [255, 0, 0];

struct Session<'a> {
    viewer: Running,
    desktop: &'a Desktop,
    window: u32,
    printed: Receiver<String>,
}

/// A screenshot's file and the options that were printed with it.
#[derive(Debug)]
struct Shot(String, String);

impl<'a> Session<'a> {
    fn open(desktop: &'a Desktop, folder: &TempDir, more: &str) -> Self {
        let mut view = command(folder, &format!("view model.gltf --size 640x400 --environment none {more}"));
        let mut viewer =
            Running::start(view.env("DISPLAY", &desktop.display).stdout(Stdio::piped()).stderr(Stdio::piped()));
        let (output, (sender, printed)) = (viewer.0.stdout.take().unwrap(), channel());
        std::thread::spawn(move || BufReader::new(output).lines().try_for_each(|line| sender.send(line.unwrap())));
        Self { viewer, desktop, window: desktop.focus("model.gltf - Tegula"), printed }
    }

    /// Has xdotool do something, and takes a screenshot.
    fn after(&self, actions: &str) -> Shot {
        self.desktop.xdotool(format!("{actions} key p").trim());
        let line = wait_for(|| self.printed.try_recv().ok());
        line.split_once(' ').map(|(file, options)| Shot(file.into(), options.into())).unwrap()
    }

    /// Quits, and returns all that went to standard error.
    fn quit(mut self) -> String {
        self.desktop.xdotool("key Escape");
        let (status, mut said) = (self.viewer.end(), String::new());
        self.viewer.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
        assert!(status.success(), "{said}");
        said
    }

    fn wait_until(&self, shows: impl Fn(&[[u8; 3]]) -> bool) {
        wait_for(|| shows(&self.desktop.look_at(self.window)).then_some(()));
    }
}

impl Shot {
    fn option(&self, name: &str) -> &str {
        self.1.split(' ').skip_while(|word| word.strip_prefix("--") != Some(name)).nth(1).unwrap_or("")
    }

    fn point(&self, name: &str) -> tegula::glam::DVec3 {
        tegula::glam::DVec3::from_slice(&Vec::from_iter(self.option(name).split(',').map(|text| text.parse().unwrap())))
    }

    fn distance(&self) -> f64 {
        self.point("eye").distance(self.point("target"))
    }
}

/// The overlay is the only thing that is white.
fn has_text(screen: &[[u8; 3]]) -> bool {
    screen.iter().any(|pixel| pixel.iter().all(|&level| level > 200))
}

#[test]
fn without_a_display_it_says_so_and_points_to_render() {
    let folder = folder(|_| {});
    for display in ["", "no display"] {
        let output = command(&folder, "view model.gltf").env("DISPLAY", display).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("no display") && message.contains("tegula render"));
    }
    fail(&folder, "view model.gltf --fov 200", 2, "field of view");
}

#[test]
fn keys_switch_the_settings_on_either_device_and_a_screenshot_is_what_render_gives() {
    let Some(desktop) = Desktop::start() else { return };
    for &device in devices() {
        let folder = folder(|_| {});
        let session = Session::open(&desktop, &folder, &format!("--device {device} --report report.json"));
        session.wait_until(|screen| has_text(screen) && screen.contains(&RED));
        let settings = |shot: &Shot| {
            ["technique", "merge", "culling", "lod", "debug-view"].map(|name| shot.option(name).to_owned())
        };
        let first = session.after("");
        assert_eq!(settings(&first), ["auto", "on", "auto", "on", ""]);
        let switched = session.after("key t t m c l v v v");
        assert_eq!(settings(&switched), ["tiled-deferred", "off", "none", "off", "overdraw"]);
        succeed(
            &folder,
            &format!("render model.gltf -o again.png --environment none --device {device} {}", switched.1),
        );
        let [plain, counted, again] =
            [&first.0, &switched.0, "again.png"].map(|name| pixels(&folder.path().join(name)));
        assert!(counted == again && counted != plain);
        session.wait_until(|screen| !screen.contains(&RED));

        desktop.xdotool("key h v v");
        let is_alike = |(shown, saved): (&[u8; 3], &[u8; 4])| (*shown == RED) == (*saved == [255, 0, 0, 255]);
        session.wait_until(|screen| {
            !has_text(screen) && screen.iter().zip(&plain).filter(|&pair| !is_alike(pair)).count() < 20
        });
        session.quit();
        let report: Value = serde_json::from_slice(&fs::read(folder.path().join("report.json")).unwrap()).unwrap();
        assert_eq!([&report["device"]["kind"], &report["technique"]], [device, "tiled-deferred"]);
    }
}

#[test]
fn a_key_gives_the_studio_look_and_the_picture_refines_at_rest() {
    let Some(desktop) = Desktop::start() else { return };
    let folder = folder(|_| {});
    let session = Session::open(&desktop, &folder, "--device cpu --msaa 1 --background #000000");
    let studio = session.after("key k h Left Up");
    assert_eq!(["global-light", "ground", "supersample"].map(|name| studio.option(name)), ["bounced", "shadow", "2"]);
    // Only supersampling gives this picture soft edges. The message is in its lowest rows.
    let saved = pixels(&folder.path().join(&studio.0));
    assert!(saved.iter().any(|pixel| (50..220).contains(&pixel[0])));
    session
        .wait_until(|screen| screen.iter().zip(&saved).take(640 * 360).all(|(shown, saved)| shown[..] == saved[..3]));
    assert_eq!(session.after("key k").option("supersample"), "1");
    session.quit();
}

#[test]
fn the_mouse_orbits_pans_and_zooms_and_keys_fly_and_animate() {
    let (Some(desktop), folder) = (Desktop::start(), animated()) else { return };
    let session = Session::open(&desktop, &folder, "--device cpu");
    let drag = |button| format!("key f mousemove 300 200 mousedown {button} mousemove 360 200 mouseup {button}");
    let start = session.after("");
    let moved = |shot: &Shot, name| shot.point(name) - start.point(name);

    let orbited = session.after(&drag(1));
    assert!(moved(&orbited, "eye").x < 0.0 && moved(&orbited, "target").length() == 0.0);
    assert!((orbited.distance() - start.distance()).abs() < 1e-9);
    let panned = session.after(&drag(3));
    assert!(moved(&panned, "target").x < 0.0 && moved(&panned, "eye").abs_diff_eq(moved(&panned, "target"), 1e-9));
    assert!(session.after("key f click 4").distance() < start.distance() * 0.9);
    let flown = session.after("key f keydown w sleep 0.1 keyup w");
    assert!(moved(&flown, "eye").z < 0.0 && moved(&flown, "eye").abs_diff_eq(moved(&flown, "target"), 1e-9));
    assert_eq!(session.after("key f").1, start.1);

    let paused = session.after("key space sleep 0.3 key space");
    assert!(paused.option("time").parse::<f64>().unwrap() > 0.0);
    assert!(pixels(&folder.path().join(&paused.0)) != pixels(&folder.path().join(&start.0)));
    assert_eq!(session.after("sleep 0.1").1, paused.1);

    desktop.xdotool(&format!("windowsize --sync {} 300 500", session.window));
    wait_for(|| (session.after("").option("size") == "300x500").then_some(()));
}

#[test]
fn a_dropped_model_is_opened_and_a_bad_one_leaves_it_there() {
    let (Some(desktop), folder) = (Desktop::start(), folder(|_| {})) else { return };
    let red = fs::read_to_string(folder.path().join("model.gltf")).unwrap();
    fs::write(folder.path().join("green one.gltf"), red.replace("[1,0,0,1]", "[0,1,0,1]")).unwrap();
    let session = Session::open(&desktop, &folder, "--device cpu --camera close");
    desktop.xdotool("key h");
    session.wait_until(|screen| screen.iter().all(|&pixel| pixel == RED));

    desktop.drop_file(session.window, &folder.path().join("green one.gltf"));
    desktop.focus("green one.gltf - Tegula");
    session.wait_until(|screen| screen.contains(&[0, 255, 0]) && !screen.contains(&RED));
    desktop.xdotool("key f");
    session.wait_until(|screen| !has_text(screen));
    desktop.drop_file(session.window, &folder.path().join("model.bin"));
    session.wait_until(|screen| has_text(screen) && screen.contains(&[0, 255, 0]));
    assert!(session.quit().lines().any(|line| line.starts_with("error") && line.contains("model.bin")));
}
