//! The options of every command that renders, and what they mean to the library.

mod animation;
mod camera;
mod detail;
mod device;
mod model;
mod picture;

mod values;

use std::path::PathBuf;

pub(crate) use animation::Timeline;
pub(crate) use camera::ViewPlan;
use clap::Args;
pub(crate) use model::ModelOptions;

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub model: ModelOptions,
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
    pub animation: animation::AnimationOptions,
    #[command(flatten)]
    pub detail: detail::DetailOptions,
    #[command(flatten)]
    pub device: device::DeviceOptions,
}
