//! What the shader translator tells a device about a WGSL module.
//!
//! `tegula-shader` writes one [`ShaderModule`] per WGSL file at build time. That type and its methods are
//! API. Its fields and all else here are for generated code and back ends, and no part of it.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};

pub use crate::Format;

/// A translated WGSL file, which pipelines are made from: the `MODULE` that `tegula-shader` writes for it.
pub struct ShaderModule {
    /// The file's name without its ending.
    #[doc(hidden)]
    pub name: &'static str,
    /// The source with its imports, without the prelude of marker functions.
    #[doc(hidden)]
    pub wgsl: &'static str,
    /// The prelude. Each marker's body is what it means on a device that has nothing better.
    #[doc(hidden)]
    pub prelude: &'static str,
    /// The module's entry points.
    #[doc(hidden)]
    pub entry_points: &'static [EntryPoint],
    /// The module's `override` declarations.
    #[doc(hidden)]
    pub constants: &'static [FunctionConstant],
    /// Gives every constant its bits: those given, else its default, which may derive from others.
    #[doc(hidden)]
    pub resolve_constants: fn(given: &[Option<u32>]) -> Vec<u32>,
    /// The module's resources, all in group 0. There are at most 64.
    #[doc(hidden)]
    pub bindings: &'static [Binding],
    /// Code that was compiled ahead of time, for the device that knows its type.
    #[doc(hidden)]
    pub native: &'static (dyn Any + Send + Sync),
}

impl ShaderModule {
    /// The file's name without its ending.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The `@location`s that this vertex entry point computes once for all views of an amplified draw, in the order of
    /// their declaration. `None` if there is no such entry point.
    pub fn shared_outputs(&self, entry_point: &str) -> Option<Vec<u32>> {
        let entry = self.entry_points.iter().find(|entry| entry.stage == Stage::Vertex && entry.name == entry_point)?;
        let locations = entry.outputs.iter().map(|output| output.location);
        Some(locations.filter(|location| entry.shared_outputs >> location & 1 == 1).collect())
    }
}

impl PartialEq for ShaderModule {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for ShaderModule {}

impl Hash for ShaderModule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl fmt::Debug for ShaderModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShaderModule").field(&self.name).finish()
    }
}

/// A stage of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Runs per vertex.
    Vertex,
    /// Runs per pixel of a triangle.
    Fragment,
    /// Runs per invocation of a dispatch.
    Compute,
}

/// One entry point of a module.
#[derive(Debug)]
pub struct EntryPoint {
    /// The WGSL function's name.
    pub name: &'static str,
    /// Its stage.
    pub stage: Stage,
    /// Invocations per workgroup; zeros outside the compute stage.
    pub workgroup_size: [u32; 3],
    /// The bytes of the `var<workgroup>`s that it uses, with any constants.
    pub workgroup_bytes: u32,
    /// The `@location` inputs.
    pub inputs: &'static [Location],
    /// The `@location` outputs. For a tile shader, the colour targets that it can write, with any constants.
    pub outputs: &'static [Location],
    /// For a vertex shader, a bit for each `@location` that is the same for all views of a vertex.
    pub shared_outputs: u32,
    /// For a vertex shader, whether `set_layer` can pick another layer than the first, with any constants.
    pub sets_layer: bool,
    /// The same for `set_viewport`.
    pub sets_viewport: bool,
    /// For a fragment shader, whether `@builtin(primitive_index)` is among its inputs.
    pub reads_primitive_index: bool,
    /// The same for `@builtin(barycentric)`, with or without perspective.
    pub reads_barycentrics: bool,
    /// What the code uses once the constants have these bits.
    pub uses: fn(constants: &[u32]) -> Uses,
}

/// The resources that a specialized entry point uses. Bit `i` stands for [`ShaderModule::bindings`]`[i]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uses {
    /// Bindings that are used in any way.
    pub bindings: u64,
    /// Textures that are read anywhere but at the fragment's own pixel.
    pub sampled: u64,
    /// Whether the texture table is sampled.
    pub table: bool,
}

impl std::ops::BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            bindings: self.bindings | other.bindings,
            sampled: self.sampled | other.sampled,
            table: self.table | other.table,
        }
    }
}

/// The type of a value's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// `bool`
    Bool,
    /// `i32`
    I32,
    /// `u32`
    U32,
    /// `f32`
    F32,
}

/// A value that passes between stages or to a colour target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The number in `@location`.
    pub location: u32,
    /// The type of its components.
    pub scalar: Scalar,
    /// How many components it has.
    pub components: u32,
    /// Whether it is the same over a whole triangle.
    pub flat: bool,
}

/// An `override` declaration.
#[derive(Clone, Copy, Debug)]
pub struct FunctionConstant {
    /// Its name.
    pub name: &'static str,
    /// Its type.
    pub scalar: Scalar,
    /// Whether a pipeline may leave it out.
    pub has_default: bool,
}

/// A resource that a module declares.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// The variable's name.
    pub name: &'static str,
    /// The number in `@binding`.
    pub slot: u32,
    /// What must be bound there.
    pub kind: BindingKind,
}

impl Binding {
    /// Whether shaders may write what is bound there.
    pub fn is_written(&self) -> bool {
        matches!(
            self.kind,
            BindingKind::Buffer { access: BufferAccess::ReadWrite, .. }
                | BindingKind::StorageTexture { writes: true, .. }
        )
    }
}

/// What a [`Binding`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    /// A buffer.
    Buffer {
        /// How the shader declares it.
        access: BufferAccess,
        /// The bytes that it needs at least. A runtime-sized array counts one element.
        min_size: u64,
    },
    /// A two-dimensional texture.
    Texture {
        /// What its texels are read as.
        texel: TexelKind,
        /// Whether it is an array of layers.
        layered: bool,
        /// Whether it has several samples per pixel.
        multisampled: bool,
    },
    /// A cube of six layers.
    Cube {
        /// What its texels are read as.
        texel: TexelKind,
        /// Whether it is an array of cubes.
        layered: bool,
    },
    /// One level of a storage texture.
    StorageTexture {
        /// Its format.
        format: Format,
        /// Whether it is an array of layers.
        layered: bool,
        /// Whether it is declared `read` or `read_write`.
        reads: bool,
        /// Whether it is declared `write` or `read_write`.
        writes: bool,
    },
    /// A sampler.
    Sampler {
        /// Whether it is a `sampler_comparison`.
        comparison: bool,
    },
}

/// The address space and access mode of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferAccess {
    /// `var<uniform>`
    Uniform,
    /// `var<storage, read>`
    Read,
    /// `var<storage, read_write>`
    ReadWrite,
}

/// What a shader reads a texture's texels as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TexelKind {
    /// `texture_2d<f32>`
    Float,
    /// `texture_2d<u32>`
    Uint,
    /// `texture_depth_2d`
    Depth,
}

impl TexelKind {
    pub(crate) fn scalar(self) -> Scalar {
        if self == Self::Uint { Scalar::U32 } else { Scalar::F32 }
    }
}
