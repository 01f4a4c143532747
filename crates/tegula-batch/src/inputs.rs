//! From models, folders and lists to a sorted set of models, each with a name of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use siphasher::sip::SipHasher13;
use tegula::scene::{escaped, read_text};
use tegula_job::Failure;
use walkdir::WalkDir;

pub(crate) const MODEL_ENDINGS: &[&str] =
    &["gltf", "glb", "obj", "stl", "ply", "vrm", "fbx", "usdz", "usdc", "usda", "usd", "dae", "zae", "3mf", "off"];
/// Of the buffers, libraries and images that come with models.
const COMPANION_ENDINGS: [&str; 10] = ["bin", "bmp", "gif", "jpeg", "jpg", "ktx2", "mtl", "png", "tga", "webp"];
const LIST_ENDINGS: [&str; 3] = ["list", "lst", "txt"];
/// A message names the commonest endings that were passed over.
const MOST_LISTED_ENDINGS: usize = 16;
/// Leaves room for the hash, numbers and endings within the 255 bytes of a file's name.
const MOST_STEM_BYTES: usize = 96;
/// A file of another ending is not read to see whether it is a list if it is larger than this.
const MOST_SNIFFED_BYTES: u64 = 256 << 20;

/// How many files the search of folders passed over, by their ending in lower case. It prints as a clause.
#[derive(Default)]
pub struct PassedOver(pub BTreeMap<String, usize>);

impl PassedOver {
    /// Whether there are others than the buffers, material libraries and images that come with models.
    pub fn may_hold_models(&self) -> bool {
        self.0.keys().any(|ending| !COMPANION_ENDINGS.contains(&ending.as_str()))
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counts = Vec::from_iter(&self.0);
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let listed = counts.iter().take(MOST_LISTED_ENDINGS).map(|(ending, count)| match ending.as_str() {
            "" => format!("{count} without an ending"),
            ending => format!("{count} .{}", escaped(ending)),
        });
        let more = (counts.len() > MOST_LISTED_ENDINGS).then(|| "and others".to_owned());
        let total: usize = self.0.values().sum();
        let files = if total == 1 { "file was" } else { "files were" };
        write!(f, "{total} {files} passed over: {}", Vec::from_iter(listed.chain(more)).join(", "))
    }
}

/// A model that is missing or unreadable is among them, so that it fails like any other bad one.
///
/// What an earlier run has written to `output` does not count as passed over.
pub(crate) fn find_models(inputs: &[PathBuf], output: &Path) -> Result<(BTreeSet<PathBuf>, PassedOver), Failure> {
    let (mut models, mut folders, mut passed_over) = (BTreeSet::new(), BTreeSet::new(), PassedOver::default());
    for input in inputs {
        for path in read_list(input)?.unwrap_or_else(|| vec![input.clone()]) {
            if path.is_dir() {
                folders.insert(dunce::canonicalize(&path).unwrap_or(path));
            } else {
                models.insert(identity(&path));
            }
        }
    }
    let (output, mut others) = (dunce::canonicalize(output).ok(), BTreeSet::new());
    for folder in &folders {
        let output = output.as_ref().filter(|output| !folder.starts_with(output));
        for path in search(folder) {
            if ends_in(&path, MODEL_ENDINGS) || path.is_dir() {
                models.insert(identity(&path));
            } else if output.is_none_or(|output| !path.starts_with(output)) {
                others.insert(path);
            }
        }
    }
    for path in others.difference(&models) {
        *passed_over.0.entry(path.extension().unwrap_or_default().to_string_lossy().to_lowercase()).or_default() += 1;
    }
    Ok((models, passed_over))
}

/// The stem of a model's files: its own, without what could act in a path, a shell or a terminal.
pub(crate) fn stem_of(model: &Path) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let safe = String::from_iter(stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }));
    let safe = safe.trim_start_matches('-');
    match safe {
        "" => "model".into(),
        _ if cfg!(windows) && names_a_device(safe) => format!("{safe}_"),
        _ => safe[..safe.floor_char_boundary(MOST_STEM_BYTES)].into(),
    }
}

/// Whether Windows takes a file of this stem for a device, whatever its ending is.
fn names_a_device(stem: &str) -> bool {
    let stem = stem.to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["AUX", "CON", "NUL", "PRN"].contains(&stem.as_str())
        || port.is_some_and(|number| number.parse().is_ok_and(|digit: char| "0123456789¹²³".contains(digit)))
}

/// The name of a model's folder. It depends on nothing but the model's path, so every run and shard agrees on it.
pub(crate) fn name_of(model: &Path) -> String {
    format!("{}-{:016x}", stem_of(model), SipHasher13::new().hash(model.as_os_str().as_encoded_bytes()))
}

/// One spelling for all paths to a model. A link to a file keeps its own name, since caches link names to hashes.
fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    // Windows finds a file under any case of its name, and under a short name too.
    if cfg!(windows)
        && !path.is_symlink()
        && let Ok(path) = dunce::canonicalize(&path)
    {
        return path;
    }
    let folder = path.parent().and_then(|folder| dunce::canonicalize(folder).ok());
    folder.zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name))
}

/// The files at any depth, and the folders that cannot be read.
fn search(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    WalkDir::new(folder).follow_links(true).into_iter().filter_entry(is_shown).filter_map(|entry| match entry {
        Ok(entry) => (!entry.file_type().is_dir()).then(|| entry.into_path()),
        Err(error) if error.loop_ancestor().is_some() => None,
        // A folder that cannot be read, or a link that leads nowhere.
        Err(error) => error.path().map(Path::to_owned),
    })
}

/// The entries, if `input` is a list: by its ending, or because its first line names something that is there.
fn read_list(input: &Path) -> Result<Option<Vec<PathBuf>>, Failure> {
    if input == "-" {
        let mut bytes = Vec::new();
        let read = std::io::stdin().read_to_end(&mut bytes);
        read.map_err(|error| Failure::Failed(format!("cannot read standard input: {error}")))?;
        return Ok(Some(entries(&String::from_utf8_lossy(&bytes), Path::new("")).collect()));
    }
    let folder = input.parent().unwrap_or(Path::new(""));
    if input.is_dir() || ends_in(input, MODEL_ENDINGS) {
        return Ok(None);
    }
    if ends_in(input, &LIST_ENDINGS) {
        return Ok(Some(entries(&read_text(input)?, folder).collect()));
    }
    let is_small = input.metadata().is_ok_and(|found| found.len() <= MOST_SNIFFED_BYTES);
    let text = is_small.then(|| read_text(input).ok()).flatten();
    let is_list = |text: &String| entries(text, folder).next().is_some_and(|first| first.exists());
    Ok(text.filter(is_list).map(|text| entries(&text, folder).collect()))
}

/// A relative path starts at the list's folder, unless it is found only from the working folder.
fn entries(text: &str, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(move |line| {
        let path = line.strip_prefix('"').and_then(|line| line.strip_suffix('"')).unwrap_or(line);
        let with_slashes = path.replace('\\', "/");
        let places = [folder.join(path), path.into(), folder.join(&with_slashes), with_slashes.into()];
        places.into_iter().find(|place| place.exists()).unwrap_or_else(|| folder.join(path))
    })
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|found| endings.iter().any(|ending| found.eq_ignore_ascii_case(ending)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_output_is_named_like_a_device_of_windows() {
        let stems = ["aux.glb", "-Com1.obj", "com10.obj", "con.old.obj"].map(|name| stem_of(Path::new(name)));
        let [aux, port] = if cfg!(windows) { ["aux_", "Com1_"] } else { ["aux", "Com1"] };
        assert_eq!(stems, [aux, port, "com10", "con_old"]);
    }

    #[test]
    fn files_that_are_no_models_are_counted_by_their_ending() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("out")).unwrap();
        for name in ["a.vrm", "a.png", "b.blend", "c.BLEND", "LICENSE", ".hidden.max", "out/a.png"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let inputs = [folder.path().into(), folder.path().join(".")];
        let Ok((models, passed_over)) = find_models(&inputs, &folder.path().join("out")) else { panic!() };
        assert_eq!(Vec::from_iter(models.iter().map(|model| stem_of(model))), ["a"]);
        assert_eq!(passed_over.to_string(), "4 files were passed over: 2 .blend, 1 without an ending, 1 .png");
    }
}
