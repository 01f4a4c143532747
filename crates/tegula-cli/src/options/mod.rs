//! The options of every command that renders, and what they mean to the library.

mod camera;
mod device;
mod picture;
mod unbuilt;
mod values;

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub(crate) struct Options {
    /// A glTF model (.gltf or .glb) [default: the built-in demo scene]
    pub model: Option<PathBuf>,
    /// Which of the model's scenes, counting from 0 [default: the one that it prefers]
    #[arg(long, value_name = "N", requires = "model")]
    pub scene: Option<usize>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
    /// Write times and counters to this file
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub picture: picture::PictureOptions,
    #[command(flatten)]
    pub camera: camera::CameraOptions,
    #[command(flatten)]
    pub device: device::DeviceOptions,
    #[command(flatten)]
    pub unbuilt: unbuilt::UnbuiltOptions,
}
