//! Joins a file with its imports, and remembers where each line came from.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::error::Fault;

/// The marker functions.
pub(crate) const PRELUDE: &str = include_str!("prelude.wgsl");

/// WGSL wants these before any declaration, so they move to the top of the joined text.
const DIRECTIVES: [&str; 3] = ["enable ", "requires ", "diagnostic("];

/// A module's text, without the prelude.
pub(crate) struct Source {
    files: Vec<PathBuf>,
    text: String,
    /// The origin of each line of `text`.
    origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
struct Origin {
    file: usize,
    line: u32,
}

#[derive(Default)]
struct Joiner {
    files: Vec<PathBuf>,
    canonical: Vec<PathBuf>,
    directives: Vec<(String, Origin)>,
    lines: Vec<(String, Origin)>,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let mut joiner = Joiner::default();
        joiner.include(path)?;
        let (lines, origins): (Vec<_>, _) = joiner.directives.into_iter().chain(joiner.lines).unzip();
        Ok(Self { files: joiner.files, text: lines.join("\n") + "\n", origins })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The file that was asked for.
    pub(crate) fn root(&self) -> &Path {
        &self.files[0]
    }

    /// The root and all that it imports.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The file that holds `span`, unless that is the prelude or nothing.
    pub(crate) fn file_of(&self, span: naga::Span) -> Option<&Path> {
        Some(&self.files[self.origin(span.to_range()?.start)?.file])
    }

    pub(crate) fn error(&self, fault: Fault) -> Error {
        let Origin { file, line } = self.origin(fault.at).unwrap_or(Origin { file: 0, line: 1 });
        Error::Shader { file: self.files[file].clone(), line, message: fault.message }
    }

    fn origin(&self, offset: usize) -> Option<Origin> {
        self.origins.get(self.text.get(..offset)?.matches('\n').count()).copied()
    }
}

impl Joiner {
    fn include(&mut self, path: &Path) -> Result<(), Error> {
        let unreadable = |cause| Error::Io { file: path.to_owned(), cause };
        let canonical = path.canonicalize().map_err(unreadable)?;
        if self.canonical.contains(&canonical) {
            return Ok(());
        }
        let text = std::fs::read_to_string(path).map_err(unreadable)?;
        let file = self.files.len();
        self.files.push(path.to_owned());
        self.canonical.push(canonical);

        for (line, words) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            if let Some(imported) = import(words) {
                self.include(&path.with_file_name(imported)).map_err(|error| match error {
                    Error::Io { cause, .. } => {
                        Error::Shader { file: path.to_owned(), line, message: format!("`{imported}`: {cause}") }
                    }
                    other => other,
                })?;
            } else if !DIRECTIVES.iter().any(|directive| words.starts_with(directive)) {
                self.lines.push((words.to_owned(), Origin { file, line }));
            } else if self.directives.iter().all(|(known, _)| known != words) {
                self.directives.push((words.to_owned(), Origin { file, line }));
            }
        }
        Ok(())
    }
}

fn import(line: &str) -> Option<&str> {
    line.trim().strip_prefix("// import \"")?.strip_suffix('"')
}
