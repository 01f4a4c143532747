//! The guide shows this crate's code, and that code does what the guide says.

use std::io::Write;
use std::path::Path;

use tegula::{Background, DeviceChoice, DeviceOptions, Renderer, Scene, View};

#[test]
fn the_guide_holds_each_file_as_it_is() {
    let guide = include_str!("../../../docs/own-pass.md");
    for file in [include_str!("../build.rs"), include_str!("../shaders/vignette.wgsl"), include_str!("../src/lib.rs")] {
        assert!(guide.contains(file), "docs/own-pass.md lacks:\n{file}");
    }
}

#[test]
fn the_page_of_examples_lists_every_example_and_no_other() {
    let page = include_str!("../../../docs/examples.md");
    let entries = |folder: &Path| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    let members = ["crates", "tests"].into_iter().flat_map(|folder| entries(&root.join(folder)));
    let examples = Vec::from_iter(members.flat_map(|member| entries(&member.join("examples"))));
    for example in &examples {
        let link = example.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
        assert!(page.contains(&format!("(../{link})")), "docs/examples.md lacks {link}");
    }
    assert_eq!(page.matches("](../").count(), examples.len());
}

fn linear(level: u8) -> f32 {
    let value = f32::from(level) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

#[test]
fn the_pass_darkens_the_renderers_picture_by_its_formula_on_both_devices() {
    for choice in [DeviceChoice::Cpu, DeviceChoice::Gpu] {
        let is_required = std::env::var_os("TEGULA_REQUIRE_GPU").is_some_and(|value| !value.is_empty() && value != "0");
        let mut renderer = match DeviceOptions::new(choice).open() {
            Err(reason) if choice == DeviceChoice::Gpu && !is_required => {
                // The test harness hides what `eprintln!` writes.
                return writeln!(std::io::stderr(), "SKIPPED: GPU tests ({reason})").unwrap();
            }
            opened => Renderer::with_device(opened.unwrap()),
        };
        (renderer.settings.size, renderer.settings.background) = ([640, 360], Background::Color([200, 210, 220]));
        let plain = renderer.render(&Scene::demo(), &View::auto()).unwrap();

        let darkened = tegula_own_pass::render(choice).unwrap();
        let pixels: Vec<_> = darkened.rgba8().unwrap().iter().map(|pixel| &pixel[..3]).collect();
        assert_eq!(pixels.len(), 640 * 360);

        for (index, (found, plain)) in pixels.into_iter().zip(plain.rgba8().unwrap()).enumerate() {
            let [x, y] = [(index % 640, 320.0), (index / 640, 180.0)].map(|(at, half)| (at as f32 + 0.5) / half - 1.0);
            for (&found, &plain) in found.iter().zip(plain) {
                // Each of the two pictures is rounded to 8 bits, which can cost a level.
                let (darkest, brightest) = (linear(found.saturating_sub(2)), linear(found.saturating_add(2)));
                let expected = linear(plain) * (1.0 - 0.4 * (x * x + y * y));
                assert!((darkest..=brightest).contains(&expected), "{choice:?}, pixel {index}: {found} from {plain}");
            }
        }
    }
}
