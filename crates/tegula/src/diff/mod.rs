//! Picture tests: whether two pictures, or two folders of them, are alike.

mod data;
mod score;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use data::Data;
use score::Differences;

use crate::error::require;
use crate::{Encoding, Error, FileFormat, Picture, Result};

/// Deeper than this, folders are links that lead back to themselves.
const MOST_DEPTH: usize = 32;

/// Compares the colours of pictures.
///
/// The score is in levels of 255. It is the greater of the worst mean difference over 8 x 8 pixels, and three times the
/// worst difference of the means over 16 x 16.
///
/// ```
/// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
/// renderer.settings.size = [64, 48];
/// let before = renderer.render(&scene, &tegula::View::auto())?;
/// renderer.settings.exposure = 1.0;
/// let after = renderer.render(&scene, &tegula::View::auto())?;
/// assert!(!tegula::Diff::new().pictures(&before, &after)?.is_alike());
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Diff {
    tolerance: f32,
    heatmap: Option<PathBuf>,
}

/// What a [`Diff`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The worst score: 0 for equal pictures, and infinite if one is missing or has another size or encoding.
    pub score: f32,
    /// The number of pairs of pictures.
    pub compared: usize,
    /// A line for each pair that is not alike, which says why. In folders it starts with the file's name.
    /// The rest is for people, and its wording may change.
    pub findings: Vec<String>,
}

impl Difference {
    /// Whether no score is above the tolerance.
    pub fn is_alike(&self) -> bool {
        self.findings.is_empty()
    }

    fn incomparable(cause: String) -> Self {
        Self { score: f32::INFINITY, compared: 1, findings: vec![cause] }
    }
}

impl Default for Diff {
    fn default() -> Self {
        Self { tolerance: Self::DEFAULT_TOLERANCE, heatmap: None }
    }
}

impl Diff {
    /// It forgives the rounding between instruction sets and devices.
    pub const DEFAULT_TOLERANCE: f32 = 12.0;

    /// With the default tolerance, and no heat map.
    pub fn new() -> Self {
        Self::default()
    }

    /// The highest score at which pictures are alike. With 0, all that can be seen of them must be equal.
    pub fn with_tolerance(self, tolerance: f32) -> Self {
        Self { tolerance, ..self }
    }

    /// Writes a picture of where they differ to this file. For folders it is a folder, which gets one for each pair that
    /// is not alike.
    pub fn with_heatmap(self, path: impl Into<PathBuf>) -> Self {
        Self { heatmap: Some(path.into()), ..self }
    }

    /// Compares two pictures with colour.
    pub fn pictures(&self, a: &Picture, b: &Picture) -> Result<Difference> {
        self.validate(true)?;
        self.with_one_heatmap(self.judge(a, b)?)
    }

    /// Compares two files, or the `.png`, `.jpg`, `.webp` and `.exr` files of two folders, at any depth and by their names.
    pub fn paths(&self, a: impl AsRef<Path>, b: impl AsRef<Path>) -> Result<Difference> {
        let (a, b) = (a.as_ref(), b.as_ref());
        let heatmap = self.heatmap.as_ref().and_then(|path| path.canonicalize().ok());
        let is_input = heatmap.is_some() && [a, b].iter().any(|path| path.canonicalize().ok() == heatmap);
        require(!is_input, "the heat map", "written elsewhere than to what is compared")?;
        if !a.is_dir() && !b.is_dir() {
            self.validate(true)?;
            return self.with_one_heatmap(self.judge_files(a, b)?);
        }
        self.validate(false)?;
        let mut names = BTreeSet::new();
        for folder in [a, b] {
            let found = find_pictures(folder, Path::new(""), heatmap.as_deref(), &mut names);
            found.map_err(|cause| Error::Read { path: folder.to_owned(), cause })?;
        }
        if names.is_empty() {
            return Err(Error::Read { path: a.to_owned(), cause: io::Error::other("neither folder holds a picture") });
        }
        let mut all = Difference::default();
        for name in names {
            let Difference { score, findings, .. } = self.pair(a, b, &name)?;
            all.findings.extend(findings.into_iter().map(|finding| format!("{}: {finding}", name.display())));
            (all.score, all.compared) = (all.score.max(score), all.compared + 1);
        }
        Ok(all)
    }

    fn validate(&self, is_one_pair: bool) -> Result<()> {
        require((0.0..=f32::MAX).contains(&self.tolerance), "the tolerance", "a number that is not negative")?;
        let is_picture = |path| FileFormat::of(path).is_ok_and(|format| format.encoding() == Encoding::Srgb8);
        require(!is_one_pair || self.heatmap.iter().all(is_picture), "the ending of a heat map", ".png, .jpg or .webp")
    }

    /// The files of one name in two folders.
    fn pair(&self, a: &Path, b: &Path, name: &Path) -> Result<Difference> {
        if let Some(folder) = [a, b].into_iter().find(|folder| !folder.join(name).exists()) {
            return Ok(Difference::incomparable(format!("it is missing from {}", folder.display())));
        }
        let (difference, differences) = self.judge_files(&a.join(name), &b.join(name))?;
        if let Some((folder, differences)) = self.heatmap.as_ref().zip(differences).filter(|_| !difference.is_alike()) {
            let is_png = name.extension().is_some_and(|ending| ending == "png");
            let path = if is_png { folder.join(name) } else { folder.join(name).with_added_extension("png") };
            let parent = path.parent().unwrap_or(folder);
            std::fs::create_dir_all(parent).map_err(|cause| Error::Write { path: parent.to_owned(), cause })?;
            differences.heatmap()?.save(path)?;
        }
        Ok(difference)
    }

    fn with_one_heatmap(&self, (difference, differences): (Difference, Option<Differences>)) -> Result<Difference> {
        if let Some((path, differences)) = self.heatmap.as_ref().zip(differences) {
            differences.heatmap()?.save(path)?;
        }
        Ok(difference)
    }

    fn judge_files(&self, a: &Path, b: &Path) -> Result<(Difference, Option<Differences>)> {
        let pictures = [Picture::load(a)?, Picture::load(b)?];
        let Some((a, b)) = Data::read(a).zip(Data::read(b)) else { return self.judge(&pictures[0], &pictures[1]) };
        let [first, second] = a.as_pictures(&b)?.unwrap_or(pictures);
        let (mut difference, differences) = self.judge(&first, &second)?;
        if self.tolerance == 0.0 && difference.is_alike() && a != b {
            difference.findings.push("their values differ, by less than the score resolves".into());
        }
        Ok((difference, differences))
    }

    fn judge(&self, a: &Picture, b: &Picture) -> Result<(Difference, Option<Differences>)> {
        require([a, b].iter().all(|it| it.has_color() && it.size()[0] > 0), "pictures that are compared", "in colour")?;
        if a.size() != b.size() {
            let [a, b] = [a, b].map(|picture| format!("{}x{}", picture.size()[0], picture.size()[1]));
            return Ok((Difference::incomparable(format!("the sizes differ: {a} and {b}")), None));
        }
        if a.encoding() != b.encoding() {
            return Ok((Difference::incomparable("one picture is linear, and the other is sRGB".into()), None));
        }
        let differences = Differences::between(a, b);
        let (score, tolerance) = (differences.score(), self.tolerance);
        let finding =
            (score > tolerance).then(|| format!("the difference is {score:.2}, above the tolerance of {tolerance}"));
        Ok((Difference { score, compared: 1, findings: finding.into_iter().collect() }, Some(differences)))
    }
}

/// Adds the pictures under `root.join(within)`, but for hidden ones and those in the `skipped` folder.
fn find_pictures(root: &Path, within: &Path, skipped: Option<&Path>, names: &mut BTreeSet<PathBuf>) -> io::Result<()> {
    for entry in std::fs::read_dir(root.join(within))? {
        let entry = entry?;
        let (name, path) = (within.join(entry.file_name()), entry.path());
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if !path.is_dir() {
            names.extend(FileFormat::of(&name).is_ok().then_some(name));
        } else if name.components().count() < MOST_DEPTH && path.canonicalize().ok().as_deref() != skipped {
            find_pictures(root, &name, skipped, names)?;
        }
    }
    Ok(())
}
