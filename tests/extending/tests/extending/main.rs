//! Users' materials and passes, through the crate that the guide shows.

mod materials;
mod passes;
mod support;

#[test]
fn the_guide_holds_each_file_as_it_is() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let guide = std::fs::read_to_string(root.join("../../docs/extending.md")).unwrap();
    for file in ["build.rs", "shaders/toon.wgsl", "shaders/flag.wgsl", "shaders/outline.wgsl", "shaders/fog.wgsl"] {
        assert!(guide.contains(&std::fs::read_to_string(root.join(file)).unwrap()), "the guide lacks {file}");
    }
    let functions = include_str!("../../src/lib.rs").split("\n\n").filter(|item| item.contains("pub fn"));
    functions.for_each(|function| assert!(guide.contains(function), "the guide lacks {function}"));
}
