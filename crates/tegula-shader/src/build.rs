//! What a build script asks for.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::emit::{Fixed, Output, Runtime};
use crate::front::{Module, Source};

/// The shaders of one crate.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Build {
    shaders: Vec<Shader>,
    crate_path: Option<String>,
}

impl Build {
    /// No shaders yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a shader. A file can be added once, with all its variants.
    pub fn shader(mut self, shader: Shader) -> Self {
        self.shaders.push(shader);
        self
    }

    /// Has the generated code reach what it needs through the `tegula` crate, which has this path. The crate that
    /// includes the code then needs no other dependency.
    pub fn crate_path(self, path: impl Into<String>) -> Self {
        Self { crate_path: Some(path.into()), ..self }
    }

    /// Translates the shaders into the file `name` in Cargo's `OUT_DIR`, and has Cargo watch their sources.
    pub fn write(&self, name: impl AsRef<Path>) -> Result<(), Error> {
        let folder = std::env::var_os("OUT_DIR").ok_or_else(|| Error::Request {
            file: name.as_ref().to_owned(),
            message: "`OUT_DIR` is not set; shaders are written from a build script".into(),
        })?;
        let output = self.output()?;
        for path in output.sources() {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        let file = PathBuf::from(folder).join(name);
        std::fs::write(&file, output.to_rust()).map_err(|cause| Error::Io { file, cause })
    }

    /// Translates the shaders and returns the Rust source.
    ///
    /// For the translator's tests, and no part of the API.
    #[doc(hidden)]
    pub fn to_rust(&self) -> Result<String, Error> {
        Ok(self.output()?.to_rust())
    }

    fn output(&self) -> Result<Output, Error> {
        let mut output = Output::new(Runtime::through(self.crate_path.as_deref()));
        for shader in &self.shaders {
            let module = Module::parse(Source::read(&shader.path)?)?;
            let variants: Vec<_> =
                shader.variants.iter().map(|variant| variant.of(&module)).collect::<Result<_, _>>()?;
            output.add(&module, &variants)?;
        }
        Ok(output)
    }
}

/// A WGSL file with entry points. A line `// import "other.wgsl"` in it includes that file once, and one like
/// `// import tegula::material` a module that the renderer offers.
#[derive(Clone, Debug)]
#[must_use]
pub struct Shader {
    path: PathBuf,
    variants: Vec<Variant>,
}

impl Shader {
    /// The shader in this file. A build script's relative paths start at its crate's root.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), variants: Vec::new() }
    }

    /// Also compiles the shader with some function constants folded. A pipeline runs the first variant
    /// that its constants match, or else general code in which constants are scalar branches.
    pub fn variant(mut self, variant: Variant) -> Self {
        self.variants.push(variant);
        self
    }
}

/// Values for some of a shader's function constants. Constants that derive from them follow.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Variant {
    constants: Vec<(String, Constant)>,
    entry_points: Option<Vec<String>>,
}

impl Variant {
    /// A variant that fixes nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes one constant. `value` must have the type of the `override`, so a `u32` needs its suffix.
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<Constant>) -> Self {
        self.constants.push((name.into(), value.into()));
        self
    }

    /// Compiles it for these entry points alone.
    ///
    /// For the renderer's shaders, and no part of the API.
    #[doc(hidden)]
    pub fn only_for(self, entry_points: &[&str]) -> Self {
        Self { entry_points: Some(entry_points.iter().map(|&name| name.to_owned()).collect()), ..self }
    }

    fn of(&self, module: &Module) -> Result<Fixed<'_>, Error> {
        let declared = &module.interface.constants;
        let mut bits = vec![None; declared.len()];
        for (name, value) in &self.constants {
            let index = declared.iter().position(|constant| constant.name == *name && constant.kind == value.kind);
            let index = index.ok_or_else(|| Error::Request {
                file: module.source.root().to_owned(),
                message: format!("a variant sets `{name}`, but there is no override of that name and type"),
            })?;
            bits[index] = Some(value.bits);
        }
        Ok(Fixed { bits, entry_points: self.entry_points.as_deref() })
    }
}

/// The value of a function constant: a `bool`, `i32`, `u32` or `f32`.
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    kind: naga::ScalarKind,
    bits: u32,
}

impl From<bool> for Constant {
    fn from(value: bool) -> Self {
        Self { kind: naga::ScalarKind::Bool, bits: value.into() }
    }
}

impl From<i32> for Constant {
    fn from(value: i32) -> Self {
        Self { kind: naga::ScalarKind::Sint, bits: value.cast_unsigned() }
    }
}

impl From<u32> for Constant {
    fn from(bits: u32) -> Self {
        Self { kind: naga::ScalarKind::Uint, bits }
    }
}

impl From<f32> for Constant {
    fn from(value: f32) -> Self {
        Self { kind: naga::ScalarKind::Float, bits: value.to_bits() }
    }
}
