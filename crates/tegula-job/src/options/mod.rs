//! The options of everything that renders, and what they mean to the library.

mod animation;
mod camera;
mod data_set;
mod detail;
mod device;
mod given;
mod look;
mod model;
mod picture;
mod values;

use std::ffi::OsString;

pub(crate) use animation::Timeline;
pub(crate) use camera::CameraOptions;
pub use camera::OpenView;
use clap::{Args, FromArgMatches};
pub use device::{CULLINGS, TECHNIQUES};
pub use given::Given;
pub use model::ModelOptions;
pub use picture::{DEBUG_VIEWS, GLOBAL_LIGHTS, GROUNDS};
use tegula::scene::Normalize;
use tegula::{AovFormat, Layout, Settings};
pub use values::{SWITCH, word_for};
pub(crate) use values::{Span, index_or_name};

use crate::{Failure, ViewPlan};

/// The options of everything that renders.
#[derive(Args)]
#[command(mut_args = |option| look::with_defaults_of_looks(with_negative_numbers(option)))]
pub struct Options {
    /// `plain` is the quickest picture and `studio` the best. An option that is given wins
    #[arg(long, default_value = look::STANDARD, value_parser = look::LOOKS.map(|(name, _)| name))]
    look: String,
    /// Treat warnings as errors
    #[arg(long)]
    strict: bool,
    /// How a model is loaded.
    #[command(flatten)]
    pub model: ModelOptions,
    #[command(flatten)]
    picture: picture::PictureOptions,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    pub(crate) animation: animation::AnimationOptions,
    #[command(flatten)]
    data_set: data_set::DataSetOptions,
    #[command(flatten)]
    detail: detail::DetailOptions,
    #[command(flatten)]
    device: device::DeviceOptions,
}

impl Options {
    /// A parser of these options alone.
    pub fn command() -> clap::Command {
        Self::augment_args(
            clap::Command::new("tegula").no_binary_name(true).args_override_self(true).disable_help_flag(true),
        )
    }

    /// Parses words such as `--size=64x64`.
    pub fn parse(words: &[OsString]) -> Result<(Self, Given), Failure> {
        let matches = Self::command().try_get_matches_from(words)?;
        Ok((Self::from_arg_matches(&matches)?, Given::of(&matches)))
    }

    /// The settings, as far as they need no file.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        self.picture.apply(&mut settings);
        settings.world_up = self.camera.world_up();
        self.detail.apply(&mut settings);
        self.device.apply(&mut settings);
        if !settings.color && settings.aovs.is_empty() {
            return Err(Failure::Usage("--color off leaves nothing to write; name some outputs with --aov".into()));
        }
        self.data_set.apply(&mut settings);
        let layout = self.layout();
        let faults = [
            (layout.is_some() && !settings.color, "--layout needs pictures, and so --color on"),
            (
                layout.is_some_and(|it| it != Layout::Coco) && self.camera.ortho.is_some(),
                "the layouts nerf and bop have no orthographic cameras",
            ),
            (
                self.random_rotation().is_some() && self.camera.seed.is_none(),
                "a seed must be given to draw from a range",
            ),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(is_there, _)| *is_there) {
            return Err(Failure::Usage(fault.into()));
        }
        settings.validate()?;
        Ok(settings)
    }

    /// `--normalize`.
    pub fn normalize(&self) -> Option<Normalize> {
        self.data_set.normalize.0
    }

    /// `--aov-format`.
    pub fn aov_format(&self) -> AovFormat {
        self.data_set.aov_format
    }

    /// `--layout`, unless it is `files`.
    pub fn layout(&self) -> Option<Layout> {
        self.data_set.layout.0
    }

    /// `--environment-rotation`, if it is a range.
    pub(crate) fn random_rotation(&self) -> Option<&Span> {
        values::if_random(&self.picture.environment_rotation)
    }

    /// Adds the environment and the lights that come from files. A panorama that `settings` has already is kept.
    pub fn load_lighting(&self, settings: &mut Settings) -> Result<(), Failure> {
        Ok(self.picture.load(settings)?)
    }

    /// Reads the list of cameras, and finds what is wrong with the views without a scene.
    pub fn plan(&self) -> Result<ViewPlan, Failure> {
        ViewPlan::new(&self.camera)
    }

    /// Whether `--exposure` is `auto`.
    pub fn meters(&self) -> bool {
        self.picture.meters()
    }

    /// Words for those that a sequence reads and that suit any model: its upright, its framing and its metering.
    pub fn for_any_model(&self) -> Vec<OsString> {
        let exposure = self.meters().then(|| "--exposure=auto".into());
        self.camera.for_any_model().chain(exposure).map(Into::into).collect()
    }

    /// `--fps`.
    pub fn fps(&self) -> Option<f64> {
        self.animation.fps
    }

    /// Whether a model that has an animation is posed.
    pub fn asks_for_pose(&self) -> bool {
        self.animation.asks_for_pose()
    }

    /// `--time`.
    pub fn time(&self) -> Option<f64> {
        self.animation.time
    }

    /// `--lod`, if it was given.
    pub fn lod(&self) -> Option<bool> {
        self.detail.lod
    }

    /// How the device is opened.
    pub fn device(&self) -> tegula::DeviceOptions {
        self.device.for_library()
    }

    /// Sizes the process's global pool, which loads and uploads.
    pub fn start_threads(&self) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.device().threads.unwrap_or_else(default_threads));
        pool.build_global().map_err(|error| Failure::Failed(format!("cannot start threads: {error}")))
    }

    /// Fails if there are warnings and `--strict` is given.
    pub fn tolerate(&self, warnings: &[String]) -> Result<(), Failure> {
        match warnings.first().filter(|_| self.strict) {
            Some(first) => Err(Failure::Unfit(format!("--strict makes this warning an error: {first}"))),
            None => Ok(()),
        }
    }
}

/// The size of a pool that no option sets: what rayon would take, or less if the system does not start so many threads.
pub fn default_threads() -> usize {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok()).filter(|&count| count > 0);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    tegula::threads_that_start(chosen.unwrap_or_else(cores), 1)
}

/// A negative number is then refused as a value that names its option, and not taken for an unknown option.
fn with_negative_numbers(option: clap::Arg) -> clap::Arg {
    let takes_values = option.get_action().takes_values();
    option.allow_negative_numbers(takes_values)
}

impl From<clap::Error> for Failure {
    /// One line, without the advice that only fits a shell.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Self::Usage(Vec::from_iter(cause.split_whitespace()).join(" "))
    }
}
