//! Help, completions, and what goes to which stream.

use std::process::Stdio;

use crate::support::{command, fail, folder, run, succeed};

const COMMANDS: [&str; 8] = ["render", "batch", "view", "bench", "explain", "diff", "info", "completions"];

#[test]
fn each_command_has_examples_whose_options_it_takes() {
    let folder = folder(|_| {});
    assert!(succeed(&folder, "--help").contains("Examples:"));
    for name in COMMANDS {
        let help = succeed(&folder, &format!("{name} --help"));
        let (options, examples) = help.split_once("Examples:").unwrap();
        assert!(examples.contains(&format!("tegula {name}")));
        for option in examples.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(options.split_whitespace().any(|word| word == option), "{name} {option}");
        }
    }
}

#[test]
fn completions_offer_the_commands_and_their_options() {
    let folder = folder(|_| {});
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = succeed(&folder, &format!("completions {shell}"));
        assert!(COMMANDS.iter().chain(&["shard", "technique"]).all(|word| script.contains(word)));
        assert!(!script.contains("batch-worker"));
    }
    fail(&folder, "completions dos", 2, "bash");
}

#[test]
fn work_that_succeeds_says_nothing_to_a_pipe() {
    let folder = folder(|_| {});
    for words in ["render model.gltf -o out.png --size 8x8 --orbit 40", "batch model.gltf -o out --size 8x8"] {
        let output = run(&folder, words);
        assert!(output.status.success() && output.stdout.is_empty() && output.stderr.is_empty());
    }
}

#[test]
fn a_reader_that_has_left_is_no_failure() {
    let folder = folder(|model| model["extensionsUsed"] = ["KHR_materials_unlit", "EXT_unheard_of"].into());
    for words in ["--help", "completions bash", "info model.gltf", "render model.gltf -o out.png --size 4x4"] {
        let (_, writer) = std::io::pipe().unwrap();
        let status = command(&folder, words).stdout(Stdio::from(writer.try_clone().unwrap())).stderr(writer).status();
        assert!(status.unwrap().success(), "{words}");
    }
}
