//! Folders of pictures in the layouts that other tools read.

mod bop;
mod coco;
mod nerf;
mod shapes;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde_json::{Map, Value};
use shapes::Shapes;
use tegula_scene::{Normalization, Scene};

use crate::view::Sight;
use crate::{Annotation, Aov, AovFiles, Error, FileFormat, Picture, Result, Saved, Settings, View, write_file};

/// How the files of a [`DataSet`] are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Pictures beside a `transforms.json`, as NeRF, nerfstudio and TRELLIS read them.
    Nerf,
    /// `images/`, and COCO's boxes and masks in `annotations.json`.
    Coco,
    /// One scene of the Benchmark for 6D Object Pose Estimation, with its models. A unit of the world counts as a metre.
    Bop,
}

impl Layout {
    /// Asks for what its pictures need beside colour: annotations for COCO and BOP, and depth for BOP.
    pub fn apply_to(self, settings: &mut Settings) {
        settings.annotations |= self != Self::Nerf;
        if self == Self::Bop && !settings.aovs.contains(&Aov::Depth) {
            settings.aovs.push(Aov::Depth);
        }
    }
}

/// A folder that pictures are added to one by one. The files that list them are written at the end, so a set that has
/// those is whole.
///
/// ```no_run
/// use tegula::{DataSet, Layout, Renderer, Scene, View, ViewSet};
///
/// let (scene, mut renderer) = (Scene::load("mug.glb")?, Renderer::new()?);
/// Layout::Coco.apply_to(&mut renderer.settings);
/// let views = ViewSet::sphere(100).views(&View::auto(), &scene, renderer.settings.size)?;
/// let mut set = DataSet::new("mugs", Layout::Coco);
/// renderer.render_views(&scene, &views, |index, picture| set.add(&scene, &views[index], picture))?;
/// set.finish()?.iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct DataSet {
    folder: PathBuf,
    layout: Layout,
    format: FileFormat,
    files: AovFiles,
    /// Those of a NeRF set, which follow from its first picture.
    nerf_files: OnceLock<AovFiles>,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    entries: Vec<Entry>,
    shapes: Shapes,
    warnings: BTreeSet<String>,
}

/// What a picture was taken of, and from where.
#[doc(hidden)]
pub struct Shot<'a> {
    /// BOP needs it for its models.
    pub scene: Option<&'a Scene>,
    /// It has been framed.
    pub view: View,
    /// The scale and the offset of the scene.
    pub normalization: Normalization,
    /// More keys for the picture's entry.
    pub notes: Map<String, Value>,
}

/// What the lists of a set say of one picture.
#[derive(Debug)]
struct Entry {
    sight: Sight,
    normalization: Normalization,
    notes: Map<String, Value>,
    annotations: Vec<Annotation>,
    aovs: Vec<Aov>,
    /// Set once its files are there.
    saved: Option<Saved>,
}

impl DataSet {
    /// A set of PNG pictures. Its folder is made with the first, and files of the same names there are replaced.
    pub fn new(folder: impl Into<PathBuf>, layout: Layout) -> Self {
        Self {
            folder: folder.into(),
            layout,
            format: FileFormat::Png,
            files: AovFiles::default(),
            nerf_files: OnceLock::new(),
            state: Mutex::default(),
        }
    }

    /// Sets the format of the pictures.
    pub fn with_format(self, format: FileFormat) -> Self {
        Self { format, ..self }
    }

    /// Sets how the extra outputs are saved. BOP's depth is a PNG file in any case.
    pub fn with_aov_files(self, files: AovFiles) -> Self {
        Self { files, ..self }
    }

    /// Writes the files of a picture that was rendered of `scene` from a [framed](View::framed) view.
    pub fn add(&mut self, scene: &Scene, view: &View, picture: &Picture) -> Result<()> {
        let shot = Shot { scene: Some(scene), view: *view, normalization: scene.normalization(), notes: Map::new() };
        self.write(self.admit(shot, picture)?, picture)
    }

    /// Writes the files that list the pictures, and returns the warnings about the whole set.
    pub fn finish(self) -> Result<Vec<String>> {
        self.write_lists()
    }

    /// The first half of [`add`](Self::add): checks a picture, and gives it its number.
    #[doc(hidden)]
    pub fn admit(&self, Shot { scene, view, normalization, notes }: Shot<'_>, picture: &Picture) -> Result<usize> {
        let (sight, state) = (Sight::new(&view.widened(picture.size()), picture.size())?, &mut *self.state());
        picture.require_encoding_of(self.format)?;
        let aovs = Vec::from_iter(picture.outputs().map(|(aov, _)| aov));
        let skew = sight.intrinsics().map(|k| k.y_axis.x);
        let is_alike = |first: &Entry| first.aovs == aovs && first.normalization == normalization;
        let is_bop = self.layout == Layout::Bop;
        let needs = [
            (picture.has_color(), "pictures with colour"),
            (self.layout == Layout::Nerf || picture.annotations().is_some(), "pictures with annotations"),
            (self.layout == Layout::Coco || skew == Some(0.0), "a perspective camera without skew"),
            (!is_bop || picture.depth().is_some(), "pictures with the depth output"),
            (!is_bop || scene.is_some(), "the scene of each picture, for its models"),
            (
                self.layout != Layout::Nerf || state.entries.first().is_none_or(is_alike),
                "the same outputs and the same normalizing for all pictures",
            ),
        ];
        if let Some((_, need)) = needs.into_iter().find(|(is_met, _)| !is_met) {
            return Err(self.refusal(format!("this layout needs {need}")));
        }
        let annotations = picture.annotations().unwrap_or_default().to_vec();
        if let Some(scene) = scene.filter(|_| is_bop) {
            state.warnings.extend(state.shapes.note(scene, &annotations).map_err(|cause| self.refusal(cause))?);
        }
        if state.entries.is_empty() {
            self.remove_lists()?;
        }
        state.entries.push(Entry { sight, normalization, notes, annotations, aovs, saved: None });
        Ok(state.entries.len() - 1)
    }

    /// The second half, which any thread can do.
    #[doc(hidden)]
    pub fn write(&self, number: usize, picture: &Picture) -> Result<()> {
        let saved = match self.layout {
            Layout::Nerf => {
                let files = self.nerf_files.get_or_init(|| nerf::files(self.files, picture));
                files.save(picture, self.place(&nerf::name_of(self, number))?)
            }
            Layout::Coco => coco::write_picture(self, number, picture),
            Layout::Bop => bop::write_picture(self, number, picture),
        }?;
        let state = &mut *self.state();
        state.warnings.extend(saved.warnings.iter().cloned());
        state.entries[number].saved = Some(saved);
        Ok(())
    }

    /// What [`finish`](Self::finish) does. More pictures may follow.
    #[doc(hidden)]
    pub fn write_lists(&self) -> Result<Vec<String>> {
        let state = self.state();
        let written =
            state.entries.iter().enumerate().filter_map(|(number, entry)| Some((number, entry, entry.saved.as_ref()?)));
        let listed = Vec::from_iter(written.map(|(number, entry, saved)| Listed { number, entry, saved }));
        match self.layout {
            _ if listed.is_empty() => Err(self.refusal("no picture was added".into())),
            Layout::Nerf => nerf::write_lists(self, &listed),
            Layout::Coco => coco::write_lists(self, &listed),
            Layout::Bop => state.shapes.write(self).and_then(|()| bop::write_lists(self, &listed)),
        }?;
        Ok(state.warnings.iter().cloned().chain(self.stale_picture(state.entries.len())).collect())
    }

    /// A warning if the folder has a picture of this number, which is one past the set's last.
    fn stale_picture(&self, number: usize) -> Option<String> {
        let name = match self.layout {
            Layout::Nerf => nerf::name_of(self, number),
            Layout::Coco => coco::path_of(self, number),
            Layout::Bop => bop::path_of(self, number),
        };
        let is_there = self.folder.join(&name).exists();
        is_there.then(|| format!("the folder still has pictures of an earlier, longer set, from {name} on"))
    }

    /// Those of an earlier set would not fit the pictures that replace its own.
    fn remove_lists(&self) -> Result<()> {
        let names: &[&str] = match self.layout {
            Layout::Nerf => &nerf::LISTS,
            Layout::Coco => &[coco::LIST],
            Layout::Bop => &bop::LISTS,
        };
        names.iter().try_for_each(|name| self.place(name).map(|path| _ = std::fs::remove_file(path)))
    }

    /// The path of one of its files, whose folder is made.
    fn place(&self, name: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        let folder = path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder).map_err(|cause| Error::Write { path: folder.to_owned(), cause })?;
        Ok(path)
    }

    fn write_json(&self, name: &str, value: &Value) -> Result<()> {
        write_file(&self.place(name)?, |file| writeln!(file, "{value}"))
    }

    /// Writes the extra outputs that are `wanted` to the folder `outputs` in `within`.
    fn write_outputs(&self, within: &str, number: usize, picture: &Picture, wanted: fn(Aov) -> bool) -> Result<Saved> {
        let mut saved = Saved::default();
        for output in picture.outputs().filter(|&(aov, _)| wanted(aov)) {
            let path = self.place(&format!("{within}outputs/{number:06}.{}", self.files.ending_of(output.0)))?;
            self.files.write(picture.size(), output, &path, &mut saved)?;
        }
        Ok(saved)
    }

    fn refusal(&self, cause: String) -> Error {
        Error::Layout { path: self.folder.clone(), cause }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A picture whose files are there.
struct Listed<'a> {
    number: usize,
    entry: &'a Entry,
    saved: &'a Saved,
}

impl Listed<'_> {
    /// A layout's own keys of the picture, and the notes that they leave room for.
    fn with_notes(&self, own: Value) -> Value {
        let Value::Object(own) = own else { return own };
        self.entry.notes.clone().into_iter().chain(self.saved.notes()).chain(own).collect()
    }

    fn depth_scale(&self) -> Option<f64> {
        self.saved.levels.iter().find(|levels| levels.aov == Aov::Depth).map(|levels| levels.scale)
    }
}
