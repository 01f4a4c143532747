//! A tile-based 3D renderer: one set of shaders for any GPU, and for the CPU with no driver at all.
//!
//! ```no_run
//! let scene = tegula::Scene::load("model.glb")?;
//! let mut renderer = tegula::Renderer::new()?;
//! let picture = renderer.render(&scene, &tegula::View::auto())?;
//! picture.save("model.png")?;
//! # Ok::<(), tegula::Error>(())
//! ```
//!
//! This crate **decides how a scene becomes a picture**: what lies in which buffer, what is drawn in which order, and
//! which passes run. It **leaves** what a scene is to [`scene`], how things look to the WGSL of `tegula-shading`, and
//! the work to a [`device`]. It asks a device what it can do, and never which one it is.
//!
//! A frame flows through the modules in this order:
//!
//! | Module | Job |
//! |---|---|
//! | `results` | Describes all that a frame can be asked for, in one table |
//! | `resident` | Keeps the scene, its lights and the environment on the device, and uploads only what changes |
//! | `view` | Frames the scene, and turns a [`View`] into matrices |
//! | `renderer` | Cuts a list of views into groups, each of which is one frame |
//! | `frame` | Places the cameras and shadow maps, and culls where no kernel does |
//! | `technique` | Says which passes run |
//! | `passes` | Declares each to the frame [`graph`], which drops, merges and records them |
//! | `custom_pass` | Says what a user's pass among them reads |
//! | `picture` | Holds the results and writes them to files |
//! | `data_set`, `diff` | Write pictures in the layouts of NeRF, COCO and BOP, and compare pictures |
//!
//! # What is promised
//!
//! What this documentation shows follows semantic versioning, with [`device`], [`graph`], [`scene`] and `gpu`. What it
//! hides can change in any release, and so can the wording of messages and the last bits of a picture. Types of [`glam`],
//! [`device::bytemuck`] and `gpu::wgpu` are part of the API, so only a breaking release moves to an
//! incompatible version of one of those.

mod custom_pass;
mod data_set;
mod diff;
mod error;
mod frame;
mod open;
mod passes;
mod picture;
mod renderer;
mod resident;
#[doc(hidden)]
pub mod results;
mod settings;
mod statistics;
mod technique;
mod threads;
mod view;

pub use tegula_device as device;
pub use tegula_graph as graph;
/// For the code that the shader translator generates, and no part of the API.
#[doc(hidden)]
pub use tegula_kernel as kernel;
pub use tegula_scene as scene;
/// The GPU device, for applications that bring their own wgpu device.
#[cfg(feature = "wgpu")]
pub use tegula_wgpu as gpu;

pub use custom_pass::{CustomPass, Stage};
pub use data_set::{DataSet, Layout};
pub use diff::{Diff, Difference};
pub use error::{Error, Result};
/// The version of the crate whose vectors and matrices the API takes.
pub use glam;
pub use open::{DeviceChoice, DeviceOptions};
/// For the command, and no part of the API.
#[doc(hidden)]
pub use picture::write_file;
pub use picture::{Annotation, AovFiles, AovFormat, FileFormat, Levels, Mask, Picture, Saved};
pub use renderer::{Explanation, RenderTarget, RenderedWorlds, Renderer, Worlds};
pub use scene::{Lens, Scene};
pub use settings::{
    Aov, Background, CommandEncoding, Culling, DebugView, Encoding, EnvironmentLight, GlobalLight, Ground,
    LodDistances, Look, PointSize, Quality, Settings, Shading, Sun, Technique, ToneMap, WorldUp,
};
pub use statistics::{PendingFrame, Statistics};
pub use tegula_cpu::Simd;
/// For the workers of a batch, and no part of the API.
#[doc(hidden)]
pub use tegula_cpu::take_from_heap_below;
/// For the command and the Python package, and no part of the API.
#[doc(hidden)]
pub use threads::threads_that_start;
pub use view::{Framing, View, ViewSet};
/// For the command and the Python package, and no part of the API.
#[doc(hidden)]
pub use {data_set::Shot, view::RandomDraws};
