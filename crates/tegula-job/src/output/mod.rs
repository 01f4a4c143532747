//! Renders all of a shoot's pictures, and writes them while the next ones are drawn.

mod film;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use film::FilmFormat;
use tegula::scene::{ListedCamera, cameras_to_json};
use tegula::{Encoding, FileFormat, Picture, Renderer, Statistics, View};

use crate::interrupt::{self, shield};
use crate::{Failure, Shoot};

/// Pictures that wait to be written: as many as are drawn at once, so that drawing never waits for the first of them.
const WAITING_PICTURES: usize = 8;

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

/// A picture with its number.
type Shot = (usize, Picture);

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
        shoot: &mut Shoot,
        renderer: &mut Renderer,
        progress: impl Fn(usize),
    ) -> Result<Drawn, Failure> {
        let (count, size, is_series) = (shoot.picture_count(), renderer.settings.size, shoot.is_series());
        let path_of = |number: usize| if is_series { self.numbered(number) } else { self.path.clone() };
        let draw = |take: &dyn Fn(Shot) -> bool| {
            draw(shoot, renderer, |shot| {
                progress(shot.0 + 1);
                take(shot)
            })
        };
        let drawn = match self.kind {
            Kind::Stills(_) => {
                let writers = count.min(rayon::current_num_threads().div_ceil(2));
                draw_beside(draw, writers, |shots| {
                    for (number, picture) in shots {
                        shield(|| picture.save(path_of(number)))?;
                    }
                    Ok(())
                })?
            }
            Kind::Film(format, fps) => draw_beside(draw, 1, |shots| {
                let pictures = shots.map(|(number, picture)| picture.save_outputs(path_of(number)).map(|()| picture));
                shield(|| film::write(&self.path, format, film::Shape { size, count, fps }, pictures))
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

/// Runs `write` on so many threads, which share the pictures as they come. A failure on either side stops the other.
fn draw_beside(
    draw: impl FnOnce(&dyn Fn(Shot) -> bool) -> Result<Drawn, Stop>,
    writers: usize,
    write: impl Fn(&mut dyn Iterator<Item = Shot>) -> tegula::Result<()> + Sync,
) -> Result<Drawn, Failure> {
    let (sender, receiver) = sync_channel(WAITING_PICTURES);
    let receiver: Mutex<Option<Receiver<Shot>>> = Mutex::new(Some(receiver));
    let writer = || {
        let written = write(&mut std::iter::from_fn(|| next_shot(receiver.lock().ok()?.as_ref()?)));
        _ = receiver.lock().map(|mut receiver| receiver.take());
        written
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..writers).map(|_| scope.spawn(writer)));
        let drawn = draw(&move |shot| sender.send(shot).is_ok());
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

/// There is none once the process is stopping, so that a film is given up and its temporary file removed.
fn next_shot(receiver: &Receiver<Shot>) -> Option<Shot> {
    while !interrupt::is_stopping() {
        match receiver.recv_timeout(interrupt::POLL) {
            Err(RecvTimeoutError::Timeout) => {}
            shot => return shot.ok(),
        }
    }
    None
}

/// Why drawing ended early: its own failure, or none if no more pictures were taken.
struct Stop(Option<Failure>);

impl<E: Into<Failure>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self(Some(error.into()))
    }
}

fn draw(shoot: &mut Shoot, renderer: &mut Renderer, take: impl Fn(Shot) -> bool) -> Result<Drawn, Stop> {
    let mut drawn = Drawn::default();
    for frame in 0..shoot.frame_count() {
        let started = Instant::now();
        shoot.go_to(frame)?;
        drawn.statistics = renderer.render_views(&shoot.scene, &shoot.views, |index, picture| {
            if take((drawn.views.len() + index, std::mem::take(picture))) { Ok(()) } else { Err(Stop(None)) }
        })?;
        drawn.times.push(started.elapsed());
        drawn.views.extend(&shoot.views);
    }
    Ok(drawn)
}

/// A view with an eye and a target, as an entry of a cameras file.
pub fn listed(view: &View) -> Option<ListedCamera> {
    let mut camera = ListedCamera::new(view.eye?, view.target?);
    (camera.up, camera.lens, camera.near, camera.far) = (view.up, Some(view.lens), view.near, view.far);
    Some(camera)
}
