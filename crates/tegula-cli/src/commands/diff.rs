//! `tegula diff`.

use std::path::PathBuf;

use clap::Args;
use tegula_job::interrupt::shield;
use tegula_job::{Failure, terminal};

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula diff expected.png found.png -o heatmap.png
  tegula diff expected/ found/ -o heatmaps/ --tolerance 0";

#[derive(Args)]
pub(crate) struct Diff {
    /// A .png, .jpg, .webp or .exr picture, or a folder of them
    a: PathBuf,
    /// Another of the same kind
    b: PathBuf,
    /// Write a picture of where they differ. For folders it is a folder, with one for each pair that is not alike
    #[arg(short, long, value_name = "HEATMAP")]
    output: Option<PathBuf>,
    /// The greatest difference that counts as alike, in levels of 255. The default forgives the rounding of devices
    #[arg(long, value_name = "X", default_value_t = tegula::Diff::DEFAULT_TOLERANCE, allow_negative_numbers = true)]
    tolerance: f32,
}

impl Diff {
    pub(super) fn run(self) -> Result<(), Failure> {
        let diff =
            self.output.iter().fold(tegula::Diff::new().with_tolerance(self.tolerance), tegula::Diff::with_heatmap);
        let compare = || diff.paths(&self.a, &self.b);
        let difference = if self.output.is_some() { shield(compare) } else { compare() }?;
        if difference.is_alike() {
            return terminal::print(&format!("alike: the difference is at most {:.2}\n", difference.score));
        }
        difference.findings.iter().try_for_each(|line| terminal::print(&(tegula::scene::escaped(line) + "\n")))?;
        let (unlike, all) = (difference.findings.len(), difference.compared);
        let share = if self.a.is_dir() { format!(" in {unlike} of {all} pictures") } else { String::new() };
        Err(Failure::Failed(format!("{} and {} differ{share}", self.a.display(), self.b.display())))
    }
}
