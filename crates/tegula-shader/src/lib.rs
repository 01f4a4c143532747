//! Translates WGSL to SIMD Rust at build time, one invocation per lane.
//!
//! Call it from a build script, and include what it writes:
//!
//! ```no_run
//! use tegula_shader::{Build, Shader, Variant};
//!
//! fn main() -> Result<(), tegula_shader::Error> {
//!     let plain = Variant::new().constant("HAS_NORMAL_MAP", false);
//!     Build::new().shader(Shader::new("shaders/forward.wgsl").variant(plain)).write("shaders.rs")
//! }
//! // In the crate: include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
//! ```
//!
//! Each WGSL file becomes a Rust module with its buffer structs, constants and binding slots, and each
//! listed file also gets a `MODULE` that pipelines are made from; `MODULES` lists those. The crate that includes them
//! depends on `tegula` with [`Build::crate_path`], and else on `tegula-kernel` and `tegula-device`.
//!
//! This crate **decides what runs per lane, what runs once, and which part of a shader each stage of
//! the CPU device needs**. It **leaves** parsing and type checking to naga, and arithmetic, memory
//! access and texture filtering to `tegula-kernel`. A module flows through it one way:
//!
//! | Step | Does |
//! |---|---|
//! | `front` | Joins imports and the prelude, parses, and reflects the interface |
//! | `lower` | Inlines and scalarizes one entry point into the `ir`, folding constants |
//! | `analysis` | Differentiates, finds what each value depends on, cuts slices and places their values |
//! | `emit` | Writes Rust |

mod analysis;
mod build;
mod emit;
mod error;
mod front;
mod ir;
mod lower;

pub use build::{Build, Constant, Shader, Variant};
pub use error::Error;
