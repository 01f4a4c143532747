//! The only way from a model to other data: data URIs and local files, never the network.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::error::{LoadError, LoadErrorKind};
use crate::input::Blob;

pub(super) struct Resources<'a> {
    folder: Option<&'a Path>,
    /// By canonical path, so that a file costs memory once however often it is named.
    files: HashMap<PathBuf, Blob>,
    input_bytes: u64,
}

impl<'a> Resources<'a> {
    pub(super) fn new(folder: Option<&'a Path>, model_bytes: usize) -> Self {
        Self { folder, files: HashMap::new(), input_bytes: model_bytes as u64 }
    }

    /// The size of the model and of the files opened so far.
    pub(super) fn input_bytes(&self) -> u64 {
        self.input_bytes
    }

    pub(super) fn open(&mut self, uri: &str) -> Result<Blob, LoadError> {
        match data_uri(uri) {
            Some(data) => decode_data(data).map(Blob::from),
            None => self.open_file(uri).map_err(|error| error.within(format_args!("cannot read {uri:?}"))),
        }
    }

    fn open_file(&mut self, uri: &str) -> Result<Blob, LoadError> {
        // Exporters differ in whether they escape names, and some write Windows separators.
        let spellings = [&*percent_decode_str(uri).decode_utf8_lossy(), uri].map(|name| name.replace('\\', "/"));
        if spellings.iter().any(|name| is_remote(name)) {
            return Err(LoadError::new(LoadErrorKind::Forbidden, "URLs are never fetched; use a relative path"));
        }
        let folder = self.folder.ok_or_else(|| {
            LoadError::new(LoadErrorKind::Forbidden, "the model came as bytes, with no folder to look in")
        })?;
        let [decoded, literal] = spellings.map(|name| folder.join(name));
        let path = decoded.canonicalize().or_else(|error| literal.canonicalize().or(Err(error)));
        path.and_then(|path| self.open_once(path)).map_err(LoadError::io)
    }

    fn open_once(&mut self, path: PathBuf) -> io::Result<Blob> {
        if let Some(blob) = self.files.get(&path) {
            return Ok(blob.clone());
        }
        let blob = Blob::open(&path)?;
        self.input_bytes += blob.len() as u64;
        self.files.insert(path, blob.clone());
        Ok(blob)
    }
}

/// What follows `data:`, if this is a data URI.
pub(super) fn data_uri(uri: &str) -> Option<&str> {
    uri.split_at_checked(5).filter(|(scheme, _)| scheme.eq_ignore_ascii_case("data:")).map(|(_, rest)| rest)
}

fn decode_data(data: &str) -> Result<Vec<u8>, LoadError> {
    let (header, payload) = data.split_once(',').ok_or(LoadError::invalid("the data URI has no comma"))?;
    if !header.to_ascii_lowercase().trim_end().ends_with("base64") {
        return Ok(percent_decode_str(payload).collect());
    }
    base64_simd::forgiving_decode_to_vec(payload.as_bytes())
        .or_else(|_| base64_simd::forgiving_decode_to_vec(&Vec::from_iter(percent_decode_str(payload))))
        .or(Err(LoadError::invalid("the data URI is not valid base64")))
}

/// A URL, or a path that Windows would look up on another machine. One letter before a colon is a drive.
fn is_remote(name: &str) -> bool {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|c| c.is_ascii_alphanumeric() || b"+-.".contains(&c));
    name.starts_with("//") || name.split_once(":/").is_some_and(|(scheme, _)| is_scheme(scheme))
}
