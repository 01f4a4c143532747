//! Joins a file with its imports, and remembers where each line came from.

use std::fmt;
use std::path::{Path, PathBuf};

use super::link::{Owner, as_written, link};
use crate::Error;
use crate::error::Fault;

/// The marker functions.
pub(crate) const PRELUDE: &str = include_str!("prelude.wgsl");

/// WGSL wants these before any declaration, so they move to the top of the joined text.
const DIRECTIVES: [&str; 3] = ["enable ", "requires ", "diagnostic("];

/// Cargo sets it for the build scripts of the crates that depend on `tegula`.
const OFFERED_FOLDER: &str = "DEP_TEGULA_WGSL";

/// A module's text, without the prelude.
pub(crate) struct Source {
    files: Vec<(PathBuf, Owner)>,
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
    files: Vec<(PathBuf, Owner)>,
    canonical: Vec<PathBuf>,
    directives: Vec<(String, Origin)>,
    lines: Vec<(String, Origin)>,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let mut joiner = Joiner::default();
        joiner.include(path, Owner::User)?;
        let (lines, origins): (Vec<_>, Vec<_>) = joiner.directives.into_iter().chain(joiner.lines).unzip();
        let text = lines.join("\n") + "\n";
        let ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
        let text = link(&text, |at| joiner.files[origins[ends.partition_point(|&end| end < at)].file].1);
        Ok(Self { files: joiner.files, text, origins })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The file that was asked for.
    pub(crate) fn root(&self) -> &Path {
        &self.files[0].0
    }

    /// The root and all that it imports, each with whether it is the user's and not a library's.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&Path, bool)> {
        self.files.iter().map(|(path, owner)| (path.as_path(), *owner == Owner::User))
    }

    /// The file that holds `span`, unless that is a library's, the prelude or nothing.
    pub(crate) fn file_of(&self, span: naga::Span) -> Option<&Path> {
        let (path, owner) = &self.files[self.origin(span.to_range()?.start)?.file];
        (*owner == Owner::User).then_some(path)
    }

    pub(crate) fn error(&self, fault: Fault) -> Error {
        let Origin { file, line } = self.origin(fault.at).unwrap_or(Origin { file: 0, line: 1 });
        Error::Shader { file: self.files[file].0.clone(), line, message: as_written(&fault.message) }
    }

    fn origin(&self, offset: usize) -> Option<Origin> {
        self.origins.get(self.text.get(..offset)?.matches('\n').count()).copied()
    }
}

impl Joiner {
    fn include(&mut self, path: &Path, owner: Owner) -> Result<(), Error> {
        let unreadable = |cause| Error::Io { file: path.to_owned(), cause };
        let canonical = path.canonicalize().map_err(unreadable)?;
        if self.canonical.contains(&canonical) {
            return Ok(());
        }
        let text = std::fs::read_to_string(path).map_err(unreadable)?;
        let file = self.files.len();
        self.files.push((path.to_owned(), owner));
        self.canonical.push(canonical);

        for (line, words) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let fault = |message| Error::Shader { file: path.to_owned(), line, message };
            if let Some(imported) = Import::of(words) {
                let (found, owner) = imported.find(path, owner).map_err(fault)?;
                self.include(&found, owner).map_err(|error| match error {
                    Error::Io { cause, .. } => fault(format!("`{imported}`: {cause}")),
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

/// What a line imports.
#[derive(Clone, Copy)]
enum Import<'a> {
    /// `// import "other.wgsl"`
    Path(&'a str),
    /// `// import tegula::module`
    Name(&'a str),
}

impl<'a> Import<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let imported = line.trim().strip_prefix("// import ")?;
        match imported.strip_prefix('"') {
            Some(path) => path.strip_suffix('"').map(Self::Path),
            None => imported.strip_prefix("tegula::").map(Self::Name),
        }
    }

    /// Its file and that file's owner, as a file of `owner` imports it.
    fn find(self, importer: &Path, owner: Owner) -> Result<(PathBuf, Owner), String> {
        match self {
            Self::Path(path) => {
                Ok((importer.with_file_name(path), if owner == Owner::User { owner } else { Owner::Private }))
            }
            Self::Name(module) => {
                let folder = std::env::var_os(OFFERED_FOLDER);
                let folder = folder.ok_or_else(|| format!("`{self}` needs `tegula` among the [dependencies]"))?;
                let file = Path::new(&folder).join(format!("{module}.wgsl"));
                let is_offered = module.chars().all(|c| c.is_ascii_lowercase() || c == '_') && file.exists();
                if is_offered { Ok((file, Owner::Offered)) } else { Err(format!("there is no module `{self}`")) }
            }
        }
    }
}

impl fmt::Display for Import<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => f.write_str(path),
            Self::Name(module) => write!(f, "tegula::{module}"),
        }
    }
}
