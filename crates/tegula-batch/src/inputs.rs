//! From models, folders and lists to a sorted set of models, each with a name of its own.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use siphasher::sip::SipHasher13;
use tegula::scene::read_text;
use tegula_job::Failure;
use walkdir::WalkDir;

const MODEL_ENDINGS: [&str; 5] = ["glb", "gltf", "obj", "ply", "stl"];
const LIST_ENDINGS: [&str; 3] = ["list", "lst", "txt"];
/// Leaves room for the hash, numbers and endings within the 255 bytes of a file's name.
const MOST_STEM_BYTES: usize = 96;
/// A file of another ending is not read to see whether it is a list if it is larger than this.
const MOST_SNIFFED_BYTES: u64 = 256 << 20;

/// A model that is missing or unreadable is among them, so that it fails like any other bad one.
pub(crate) fn find_models(inputs: &[PathBuf]) -> Result<BTreeSet<PathBuf>, Failure> {
    let mut models = BTreeSet::new();
    for input in inputs {
        for path in read_list(input)?.unwrap_or_else(|| vec![input.clone()]) {
            if path.is_dir() {
                models.extend(search(&path).map(|path| identity(&path)));
            } else {
                models.insert(identity(&path));
            }
        }
    }
    Ok(models)
}

/// The stem of a model's files: its own, without what could act in a path, a shell or a terminal.
pub(crate) fn stem_of(model: &Path) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let safe = String::from_iter(stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }));
    let safe = safe.trim_start_matches('-');
    if safe.is_empty() { "model".into() } else { safe[..safe.floor_char_boundary(MOST_STEM_BYTES)].into() }
}

/// The name of a model's folder. It depends on nothing but the model's path, so every run and shard agrees on it.
pub(crate) fn name_of(model: &Path) -> String {
    format!("{}-{:016x}", stem_of(model), SipHasher13::new().hash(model.as_os_str().as_encoded_bytes()))
}

/// One spelling for all paths to a model. A link to a file keeps its own name, since caches link names to hashes.
fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name))
}

fn search(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    WalkDir::new(folder).follow_links(true).into_iter().filter_entry(is_shown).filter_map(|entry| match entry {
        Ok(entry) => (!entry.file_type().is_dir() && ends_in(entry.path(), &MODEL_ENDINGS)).then(|| entry.into_path()),
        Err(error) if error.loop_ancestor().is_some() => None,
        // A folder that cannot be read, or a model's link that leads nowhere.
        Err(error) => error.path().filter(|path| path.is_dir() || ends_in(path, &MODEL_ENDINGS)).map(Path::to_owned),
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
    if input.is_dir() || ends_in(input, &MODEL_ENDINGS) {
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
