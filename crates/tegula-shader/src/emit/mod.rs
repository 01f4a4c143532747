//! Writes Rust: a module per WGSL file, with its reflected items and, for a root file, its kernels.

mod actions;
mod control;
mod function;
mod items;
mod kernels;
mod module;
mod values;
mod vertex;
mod workgroup;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use self::kernels::Kernels;
pub(crate) use self::module::Fixed;
use crate::Error;
use crate::front::{Module, as_written};

/// The generated code is not for reading or editing, and no lint of its host crate applies to it.
const LINTS: &str = "#[allow(unused, missing_docs, unreachable_pub, nonstandard_style, clippy::all, clippy::pedantic, \
                     clippy::restriction, reason = \"generated from WGSL\")]";

/// The paths by which generated code reaches the crates that it runs on.
pub(crate) struct Runtime {
    device: String,
    kernel: String,
}

impl Runtime {
    /// Through the `tegula` crate if that has a path, or else directly.
    pub(crate) fn through(tegula: Option<&str>) -> Self {
        let path = |name: &str| tegula.map_or_else(|| format!("::tegula_{name}"), |tegula| format!("{tegula}::{name}"));
        Self { device: path("device"), kernel: path("kernel") }
    }
}

/// The Rust of all shaders of a build.
pub(crate) struct Output {
    runtime: Runtime,
    /// By the name of the Rust module.
    files: BTreeMap<String, File>,
    /// The names of those that have a `MODULE`.
    roots: Vec<String>,
    /// Those of all shaders, so that what two have in common is compiled once.
    kernels: Kernels,
    sources: BTreeSet<PathBuf>,
}

struct File {
    path: PathBuf,
    /// Items by name. A file that several shaders import declares each once.
    items: BTreeMap<String, String>,
}

impl Output {
    pub(crate) fn new(runtime: Runtime) -> Self {
        Self {
            runtime,
            files: BTreeMap::new(),
            roots: Vec::new(),
            kernels: Kernels::default(),
            sources: BTreeSet::new(),
        }
    }

    pub(crate) fn add(&mut self, module: &Module, variants: &[Fixed<'_>]) -> Result<(), Error> {
        for (path, is_users) in module.source.files() {
            self.sources.insert(path.to_owned());
            if is_users {
                self.file(path)?;
            }
        }
        let root = module_name(module.source.root());
        if self.roots.contains(&root) {
            let message = "it is listed twice; give one `Shader` all its variants".into();
            return Err(Error::Request { file: module.source.root().to_owned(), message });
        }
        for item in items::reflect(module, &self.runtime).map_err(|fault| module.source.error(fault))? {
            self.file(item.file)?.items.insert(item.name, item.rust);
        }
        let rust = module::shader_module(module, variants, &self.runtime, &mut self.kernels)
            .map_err(|fault| module.source.error(fault))?;
        self.roots.push(root);
        // The key sorts after every name, so the long part of a Rust module comes last.
        self.file(module.source.root())?.items.insert(char::MAX.into(), rust);
        Ok(())
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().map(PathBuf::as_path)
    }

    pub(crate) fn to_rust(&self) -> String {
        let module = |(name, file): (&String, &File)| {
            format!("{LINTS}\npub mod {name} {{\n{}}}\n", file.items.values().map(String::as_str).collect::<String>())
        };
        let roots: Vec<_> = self.roots.iter().map(|name| format!("&{name}::MODULE")).collect();
        let all = format!(
            "{LINTS}\npub static MODULES: &[&{}::ShaderModule] = &[{}];\n",
            self.runtime.device,
            roots.join(", ")
        );
        // No name of the author's is in scope there. WGSL has none that starts with `__`.
        let Runtime { device, kernel } = &self.runtime;
        let functions = format!(
            "{LINTS}\nmod __functions {{\nuse {device}::shader as api;\n\
             use {kernel}::{{self as k, Lanes, scalar as u, vector as v}};\n{}}}\n",
            self.kernels.functions()
        );
        indent(&(all + &self.files.iter().map(module).collect::<String>() + &functions))
    }

    fn file(&mut self, path: &Path) -> Result<&mut File, Error> {
        let file = self
            .files
            .entry(module_name(path))
            .or_insert_with(|| File { path: path.to_owned(), items: BTreeMap::new() });
        if file.path.canonicalize().ok() == path.canonicalize().ok() {
            return Ok(file);
        }
        let message = format!("it would be the same Rust module as {}; rename one", file.path.display());
        Err(Error::Request { file: path.to_owned(), message })
    }
}

fn module_name(path: &Path) -> String {
    let stem =
        path.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if stem.starts_with(|c: char| c.is_ascii_digit()) { format!("_{stem}") } else { identifier(&stem) }
}

/// A name as Rust takes it. WGSL reserves only some of Rust's keywords, and a file can be called anything.
fn identifier(name: &str) -> String {
    const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false \
                            final fn for gen if impl in let loop macro match mod move mut override priv pub ref \
                            return static struct trait true try type typeof unsafe unsized use virtual where \
                            while yield";
    let name = &*as_written(name);
    match name {
        // These cannot be raw identifiers.
        "_" | "crate" | "self" | "Self" | "super" => format!("{name}_"),
        _ if KEYWORDS.split(' ').any(|keyword| keyword == name) => format!("r#{name}"),
        _ => name.to_owned(),
    }
}

/// Indents lines by the brackets that end and begin them.
fn indent(text: &str) -> String {
    let (mut depth, mut indented) = (0_usize, String::new());
    for line in text.lines() {
        depth = depth.saturating_sub(usize::from(line.starts_with(['}', ']'])));
        indented.extend([&"    ".repeat(depth), line, "\n"]);
        depth += usize::from(line.ends_with(['{', '[']));
    }
    indented
}
