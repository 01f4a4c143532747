//! What makes pictures a data set: a common scale, annotations, and files that other tools read.

use clap::Args;
use tegula::scene::Normalize;
use tegula::{AovFormat, Layout, Settings};

use super::values::{DEFAULT, SWITCH, on_or_off, one_of, word_for};

/// Clap would take an `Option` for an option that may be left out.
type Choice<T> = (Option<T>,);

const NORMALIZINGS: [(&str, Choice<Normalize>); 3] =
    [("off", (None,)), ("box", (Some(Normalize::Box),)), ("sphere", (Some(Normalize::Sphere),))];
const LAYOUTS: [(&str, Choice<Layout>); 4] = [
    ("files", (None,)),
    ("nerf", (Some(Layout::Nerf),)),
    ("bop", (Some(Layout::Bop),)),
    ("coco", (Some(Layout::Coco),)),
];
const AOV_FORMATS: [(&str, AovFormat); 3] = [("npy", AovFormat::Npy), ("png", AovFormat::Png), ("exr", AovFormat::Exr)];

#[derive(Args)]
#[command(next_help_heading = "Data sets")]
pub(crate) struct DataSetOptions {
    /// Centre the model, and scale its longest side or its diameter to 1. Cameras and outputs are in that space
    #[arg(long, default_value = "off", value_parser = one_of(NORMALIZINGS))]
    pub normalize: Choice<Normalize>,
    /// The files of the extra outputs. `png` has 16 bits, and its scale is in the cameras file
    #[arg(long, default_value = word_for(&AOV_FORMATS, AovFormat::default()), value_parser = one_of(AOV_FORMATS))]
    pub aov_format: AovFormat,
    /// Also write each object's boxes, masks and pose. The layouts `bop` and `coco` always do
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.annotations))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    annotations: bool,
    /// How the files are arranged. With any but `files`, -o is a folder
    #[arg(long, default_value = "files", value_parser = one_of(LAYOUTS))]
    pub layout: Choice<Layout>,
}

impl DataSetOptions {
    pub(crate) fn apply(&self, settings: &mut Settings) {
        settings.annotations = self.annotations;
        self.layout.0.inspect(|layout| layout.apply_to(settings));
    }
}
