//! Renders all of a sequence's pictures, and writes them while the next ones are drawn.

mod film;
mod queue;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use film::FilmFormat;
use queue::{Shot, Stop, draw_beside};
use tegula::scene::{ListedCamera, cameras_to_json};
use tegula::{Encoding, FileFormat, Picture, Renderer, Statistics, View};

use crate::interrupt::{self, shield};
use crate::{Failure, Sequence};

/// The file that `-o` names.
pub struct Output {
    path: PathBuf,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Stills(FileFormat),
    Film(FilmFormat, Option<f64>),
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
    /// Fails if the ending is of no format. `fps` is the rate of a GIF or APNG.
    pub fn new(path: &Path, fps: Option<f64>) -> Result<Self, Failure> {
        let kind =
            FilmFormat::of(path).map(|format| Kind::Film(format, fps)).or(FileFormat::of(path).ok().map(Kind::Stills));
        let refusal =
            || Failure::Usage(format!("{}: the ending must be .png, .jpg, .webp, .exr, .gif or .apng", path.display()));
        Ok(Self { path: path.to_owned(), kind: kind.ok_or_else(refusal)? })
    }

    /// What its pictures hold.
    pub fn encoding(&self) -> Encoding {
        if let Kind::Stills(format) = self.kind { format.encoding() } else { Encoding::Srgb8 }
    }

    /// Whether all pictures go into one file.
    pub fn is_film(&self) -> bool {
        matches!(self.kind, Kind::Film(..))
    }

    /// Draws and writes all pictures. `progress` hears how many have been drawn.
    pub fn write(
        &self,
        sequence: &mut Sequence,
        renderer: &mut Renderer,
        progress: impl Fn(usize),
    ) -> Result<Drawn, Failure> {
        let (count, size, is_series) = (sequence.picture_count(), renderer.settings.size, sequence.is_series());
        let path_of = |number: usize| if is_series { self.numbered(number) } else { self.path.clone() };
        let (is_film, bytes) = (self.is_film() && renderer.settings.color, renderer.settings.picture_bytes());
        // Memory that has been written out is drawn to again, which spares the system providing it anew.
        let written = Mutex::new(Vec::new());
        let draw = |take: &dyn Fn(Shot) -> Result<(), Stop>| {
            draw(sequence, renderer, |number, picture| {
                progress(number + 1);
                let spare = written.lock().ok().and_then(|mut written| written.pop());
                take((number, std::mem::replace(picture, spare.unwrap_or_default())))
            })
        };
        let drawn = match self.kind {
            Kind::Film(format, fps) if is_film => draw_beside(draw, (1, bytes), |shots| {
                let pictures = shots.map(|(number, picture)| picture.save_outputs(path_of(number)).map(|()| picture));
                shield(|| film::write(&self.path, format, film::Shape { size, count, fps }, pictures))
            })?,
            _ => draw_beside(draw, (count.min(rayon::current_num_threads().div_ceil(2)), bytes), |shots| {
                for (number, picture) in shots {
                    shield(|| picture.save(path_of(number)))?;
                    _ = written.lock().map(|mut written| written.push(picture));
                }
                Ok(())
            })?,
        };
        if is_series && (!self.is_film() || !renderer.settings.aovs.is_empty()) {
            let text = cameras_to_json(&Vec::from_iter(drawn.views.iter().filter_map(listed)), size);
            interrupt::write_text(&self.path.with_extension("cameras.json"), &text)?;
        }
        Ok(drawn)
    }

    /// `out.007.png` for `out.png`.
    fn numbered(&self, number: usize) -> PathBuf {
        let mut ending = std::ffi::OsString::from(format!("{number:03}."));
        ending.push(self.path.extension().unwrap_or_default());
        self.path.with_extension(ending)
    }
}

fn draw(
    sequence: &mut Sequence,
    renderer: &mut Renderer,
    take: impl Fn(usize, &mut Picture) -> Result<(), Stop>,
) -> Result<Drawn, Stop> {
    let (mut drawn, settings) = (Drawn::default(), renderer.settings.clone());
    for frame in 0..sequence.frame_count() {
        let started = Instant::now();
        sequence.go_to(frame)?;
        drawn.statistics = renderer.render_views(&sequence.scene, &sequence.views, |index, picture| {
            if let Some(pixels) = picture.rgba8() {
                sequence.hints.inspect(&sequence.views[index], pixels, &settings);
            }
            take(drawn.views.len() + index, picture)
        })?;
        drawn.times.push(started.elapsed());
        drawn.views.extend(&sequence.views);
        sequence.hints.conclude(&sequence.scene, renderer)?;
    }
    Ok(drawn)
}

/// A view with an eye and a target, as an entry of a cameras file.
pub fn listed(view: &View) -> Option<ListedCamera> {
    let mut camera = ListedCamera::new(view.eye?, view.target?);
    (camera.up, camera.lens, camera.near, camera.far) = (view.up, Some(view.lens), view.near, view.far);
    Some(camera)
}
