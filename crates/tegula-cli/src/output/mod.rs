//! Renders all of a job's pictures, and writes them while the next ones are drawn.

mod film;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use film::FilmFormat;
use indicatif::{ProgressBar, ProgressStyle};
use tegula::scene::{ListedCamera, cameras_to_json};
use tegula::{Encoding, FileFormat, Picture, Statistics, View};

use crate::failure::Failure;
use crate::job::Job;

/// Pictures that wait to be written: as many as are drawn at once, so that drawing never waits for the first of them.
const WAITING_PICTURES: usize = 8;
/// A run that is over sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_secs(1);

/// The file that `-o` names.
pub(crate) struct Output {
    path: PathBuf,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Stills(FileFormat),
    Film(FilmFormat, Option<f64>),
}

/// A picture with its number.
type Shot = (usize, Picture);

/// What drawing took.
#[derive(Default)]
pub(crate) struct Drawn {
    /// Of the last frame.
    pub statistics: Statistics,
    /// Of each frame.
    pub times: Vec<Duration>,
    views: Vec<View>,
}

impl Output {
    pub(crate) fn new(path: &Path, fps: Option<f64>) -> Result<Self, Failure> {
        let kind =
            FilmFormat::of(path).map(|format| Kind::Film(format, fps)).or(FileFormat::of(path).ok().map(Kind::Stills));
        let refusal =
            || Failure::Usage(format!("{}: the ending must be .png, .jpg, .webp, .exr, .gif or .apng", path.display()));
        Ok(Self { path: path.to_owned(), kind: kind.ok_or_else(refusal)? })
    }

    pub(crate) fn encoding(&self) -> Encoding {
        if let Kind::Stills(format) = self.kind { format.encoding() } else { Encoding::Srgb8 }
    }

    pub(crate) fn is_film(&self) -> bool {
        matches!(self.kind, Kind::Film(..))
    }

    pub(crate) fn write(&self, job: &mut Job) -> Result<Drawn, Failure> {
        let (count, size, is_series) =
            (job.frame_count() * job.views.len(), job.renderer.settings.size, job.is_series());
        let path_of = |number: usize| if is_series { self.numbered(number) } else { self.path.clone() };
        let drawn = match self.kind {
            Kind::Stills(_) => {
                let writers = count.min(rayon::current_num_threads().div_ceil(2));
                draw_beside(job, writers, |shots| {
                    for (number, picture) in shots {
                        picture.save(path_of(number))?;
                    }
                    Ok(())
                })?
            }
            Kind::Film(format, fps) => draw_beside(job, 1, |shots| {
                let pictures = shots.map(|(number, picture)| picture.save_outputs(path_of(number)).map(|()| picture));
                film::write(&self.path, format, film::Shape { size, count, fps }, pictures)
            })?,
        };
        if is_series && (!self.is_film() || !job.renderer.settings.aovs.is_empty()) {
            let text = cameras_to_json(&Vec::from_iter(drawn.views.iter().filter_map(listed)), size);
            tegula::write_file(&self.path.with_extension("cameras.json"), |file| file.write_all(text.as_bytes()))?;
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

/// Runs `write` on so many threads, which share the pictures as they come. A failure on either side stops the other.
fn draw_beside(
    job: &mut Job,
    writers: usize,
    write: impl Fn(&mut dyn Iterator<Item = Shot>) -> tegula::Result<()> + Sync,
) -> Result<Drawn, Failure> {
    let (sender, receiver) = sync_channel(WAITING_PICTURES);
    let receiver: Mutex<Option<Receiver<Shot>>> = Mutex::new(Some(receiver));
    let writer = || {
        let written = write(&mut std::iter::from_fn(|| receiver.lock().ok()?.as_ref()?.recv().ok()));
        _ = receiver.lock().map(|mut receiver| receiver.take());
        written
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..writers).map(|_| scope.spawn(writer)));
        let drawn = draw(job, move |shot| sender.send(shot).is_ok());
        let mut written =
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        let written = written.try_for_each(|written| written);
        let drawn = drawn.map_err(|stop| stop.0);
        match (drawn, written) {
            (Err(Some(failure)), _) => Err(failure),
            (drawn, written) => Ok(written.map(|()| drawn.unwrap_or_default())?),
        }
    })
}

/// Why drawing ended early: its own failure, or none if no more pictures were taken.
struct Stop(Option<Failure>);

impl<E: Into<Failure>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self(Some(error.into()))
    }
}

fn draw(job: &mut Job, take: impl Fn(Shot) -> bool) -> Result<Drawn, Stop> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} pictures, {eta} left")
        .unwrap_or(ProgressStyle::default_bar());
    let progress = ProgressBar::new((job.frame_count() * job.views.len()) as u64).with_style(style);
    let mut drawn = Drawn::default();
    for frame in 0..job.frame_count() {
        let started = Instant::now();
        job.go_to(frame)?;
        drawn.statistics = job.renderer.render_views(&job.scene, &job.views, |index, picture| {
            let number = drawn.views.len() + index;
            if progress.elapsed() > PATIENCE {
                progress.set_position(number as u64 + 1);
            }
            if take((number, std::mem::take(picture))) { Ok(()) } else { Err(Stop(None)) }
        })?;
        drawn.times.push(started.elapsed());
        drawn.views.extend(&job.views);
    }
    Ok(drawn)
}

fn listed(view: &View) -> Option<ListedCamera> {
    let mut camera = ListedCamera::new(view.eye?, view.target?);
    (camera.up, camera.lens, camera.near, camera.far) = (view.up, Some(view.lens), view.near, view.far);
    Some(camera)
}
