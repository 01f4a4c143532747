//! Renders all of a sequence's pictures, and writes them while the next ones are drawn.

mod film;
mod queue;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use film::FilmFormat;
use queue::{Shot, Stop, draw_beside};
use tegula::scene::annotated_cameras_to_json;
use tegula::{AovFiles, AovFormat, DataSet, Encoding, FileFormat, Layout, Picture, Renderer, Saved, Statistics, View};

use crate::interrupt::{self, shield};
use crate::{Failure, Options, Sequence};

/// The file or the folder that `-o` names.
pub struct Output {
    path: PathBuf,
    kind: Kind,
    aov_format: AovFormat,
}

#[derive(Clone, Copy)]
enum Kind {
    Stills(FileFormat),
    Film(FilmFormat, Option<f64>),
    Set(FileFormat, Layout),
}

/// What drawing took.
#[derive(Default)]
pub struct Drawn {
    /// Of the last frame.
    pub statistics: Statistics,
    /// Of each frame.
    pub times: Vec<Duration>,
    views: Vec<View>,
}

impl Output {
    /// Fails if the ending is of no format, or with a layout if it is of one.
    pub fn new(path: &Path, options: &Options) -> Result<Self, Failure> {
        let film = FilmFormat::of(path).map(|format| Kind::Film(format, options.fps()));
        let kind = match (film.or(FileFormat::of(path).ok().map(Kind::Stills)), options.layout()) {
            (Some(kind), None) => Ok(kind),
            (None, None) => Err("the ending must be .png, .jpg, .webp, .exr, .gif or .apng"),
            (None, Some(layout)) if !path.is_file() => Ok(Kind::Set(FileFormat::Png, layout)),
            (_, Some(_)) => Err("with --layout, -o is a folder"),
        };
        let kind = kind.map_err(|cause| Failure::Usage(format!("{}: {cause}", path.display())))?;
        Ok(Self { path: path.to_owned(), kind, aov_format: options.aov_format() })
    }

    /// The files of one model of a batch, whose pictures have this `ending`.
    pub fn in_folder(folder: &Path, stem: &str, ending: &str, options: &Options) -> Result<Self, Failure> {
        let path = folder.join(format!("{stem}.{ending}"));
        let Some(layout) = options.layout() else { return Self::new(&path, options) };
        let format =
            FileFormat::of(path).map_err(|_| Failure::Usage(format!("a layout cannot hold a .{ending} film")))?;
        Ok(Self { path: folder.to_owned(), kind: Kind::Set(format, layout), aov_format: options.aov_format() })
    }

    /// What its pictures hold.
    pub fn encoding(&self) -> Encoding {
        if let Kind::Stills(format) | Kind::Set(format, _) = self.kind { format.encoding() } else { Encoding::Srgb8 }
    }

    /// Whether all pictures go into one file.
    pub fn is_film(&self) -> bool {
        matches!(self.kind, Kind::Film(..))
    }

    /// Draws and writes all pictures, and adds the warnings about their files to the sequence's. `progress` hears how
    /// many have been drawn.
    pub fn write(
        &self,
        sequence: &mut Sequence,
        renderer: &mut Renderer,
        progress: impl Fn(usize),
    ) -> Result<Drawn, Failure> {
        let (count, size, is_series) = (sequence.picture_count(), renderer.settings.size, sequence.is_series());
        let path_of = |number: usize| if is_series { self.numbered(number) } else { self.path.clone() };
        let (is_film, bytes) = (self.is_film() && renderer.settings.color, renderer.settings.picture_bytes());
        let files = self.aov_files(sequence)?;
        let set = match self.kind {
            Kind::Set(format, layout) => {
                Some(DataSet::new(&self.path, layout).with_format(format).with_aov_files(files))
            }
            _ => None,
        };
        // Memory that has been written out is drawn to again, which spares the system providing it anew.
        let (written, saved) = (Mutex::new(Vec::new()), Mutex::new(BTreeMap::new()));
        let keep = |number: usize, own: Saved| _ = saved.lock().map(|mut saved| saved.insert(number, own));
        let draw = |take: &dyn Fn(Shot) -> Result<(), Stop>| {
            draw(sequence, renderer, set.as_ref(), |number, picture| {
                progress(number + 1);
                let spare = written.lock().ok().and_then(|mut written| written.pop());
                take((number, std::mem::replace(picture, spare.unwrap_or_default())))
            })
        };
        let drawn = match self.kind {
            Kind::Film(format, fps) if is_film => draw_beside(draw, (1, bytes), |shots| {
                let pictures = shots.map(|(number, picture)| {
                    keep(number, files.save_outputs(&picture, path_of(number))?);
                    Ok(picture)
                });
                shield(|| film::write(&self.path, format, film::Shape { size, count, fps }, pictures))
            })?,
            _ => draw_beside(draw, (count.min(rayon::current_num_threads().div_ceil(2)), bytes), |shots| {
                for (number, picture) in shots {
                    shield(|| match &set {
                        Some(set) => set.write(number, &picture),
                        None => files.save(&picture, path_of(number)).map(|own| keep(number, own)),
                    })?;
                    _ = written.lock().map(|mut written| written.push(picture));
                }
                Ok(())
            })?,
        };
        if let Some(set) = set {
            sequence.warnings.extend(shield(|| set.finish())?);
            return Ok(drawn);
        }
        let saved = saved.into_inner().unwrap_or_else(PoisonError::into_inner);
        sequence.warnings.extend(BTreeSet::from_iter(saved.values().flat_map(|own| own.warnings.clone())));
        let entries = Vec::from_iter(drawn.views.iter().zip(&saved).filter_map(|(view, (number, own))| {
            let notes = sequence.notes(number % sequence.views.len()).into_iter().chain(own.notes());
            Some((view.listed()?, notes.collect::<serde_json::Map<_, _>>()))
        }));
        let has_notes = entries.iter().any(|(_, notes)| !notes.is_empty());
        if (is_series || has_notes) && (!self.is_film() || !renderer.settings.aovs.is_empty()) {
            interrupt::write_text(
                &self.path.with_extension("cameras.json"),
                &annotated_cameras_to_json(&entries, size),
            )?;
        }
        Ok(drawn)
    }

    /// All PNG files of one output get the same steps.
    fn aov_files(&self, sequence: &mut Sequence) -> Result<AovFiles, Failure> {
        let files = AovFiles::new(self.aov_format);
        let (bounds, views) = if self.aov_format == AovFormat::Png { sequence.reach()? } else { (None, Vec::new()) };
        Ok(bounds.map_or(files, |bounds| files.fitted_to(bounds, &views)))
    }

    /// `out.007.png` for `out.png`.
    fn numbered(&self, number: usize) -> PathBuf {
        let mut ending = std::ffi::OsString::from(format!("{number:03}."));
        ending.push(self.path.extension().unwrap_or_default());
        self.path.with_extension(ending)
    }
}

/// A `set` admits each picture while the scene is still in its pose.
fn draw(
    sequence: &mut Sequence,
    renderer: &mut Renderer,
    set: Option<&DataSet>,
    take: impl Fn(usize, &mut Picture) -> Result<(), Stop>,
) -> Result<Drawn, Stop> {
    let (mut drawn, settings) = (Drawn::default(), renderer.settings.clone());
    for frame in 0..sequence.frame_count() {
        let started = Instant::now();
        sequence.go_to(frame)?;
        let mut hints = std::mem::take(&mut sequence.hints);
        drawn.statistics = sequence.draw(renderer, (frame, 0..sequence.views.len()), |renderer, run| {
            renderer.render_views_with_next(&sequence.scene, run.views(), run.next, |index, picture| {
                let (place, view) = (run.places.start + index, run.views()[index]);
                if let Some(pixels) = picture.rgba8() {
                    hints.inspect(&view, pixels, &settings);
                }
                if let Some(set) = set {
                    let (scene, mut notes) = (&*sequence.scene, sequence.notes(place));
                    notes.extend(sequence.pose_of(frame).map(|(_, time)| ("time".into(), time.into())));
                    set.admit(
                        tegula::Shot { scene: Some(scene), view, normalization: scene.normalization(), notes },
                        picture,
                    )?;
                }
                take(drawn.views.len() + place, picture)
            })
        })?;
        sequence.hints = hints;
        drawn.times.push(started.elapsed());
        drawn.views.extend(&sequence.views);
        sequence.hints.conclude(&sequence.scene, renderer)?;
    }
    Ok(drawn)
}
