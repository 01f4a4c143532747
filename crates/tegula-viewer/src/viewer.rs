//! The model that is shown, its settings and its last picture. It knows no window.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tegula::scene::{AnimationId, LoadOptions, escaped};
use tegula::{Aov, EnvironmentLight, Picture, Statistics, View};
use tegula_job::{CULLINGS, DEBUG_VIEWS, Failure, Job, Options, Report, Sequence, TECHNIQUES, interrupt, terminal};

use crate::dropped::Dropped;
use crate::input::{Action, Motion};
use crate::playback::Playback;
use crate::refinement::{REST, Refinement};
use crate::rig::Rig;
use crate::words::{after, options_for};

/// The report's times are of at most this many frames, the latest.
const MOST_TIMES: usize = 1000;

pub(crate) struct Viewer {
    pub job: Job,
    pub name: String,
    pub picture: Picture,
    pub statistics: Statistics,
    pub playback: Playback,
    /// The last thing that happened, or went wrong.
    pub message: String,
    pub shows_overlay: bool,
    /// Which of the sequence's views it starts from.
    pub view_index: usize,
    /// When the picture, if it is a draft, is drawn in full.
    pub refines_at: Option<Instant>,
    options: Options,
    /// Only screenshots get them.
    aovs: Vec<Aov>,
    /// `None` until the user moves.
    rig: Option<Rig>,
    is_stale: bool,
    first_time: Option<Duration>,
    times: Vec<Duration>,
}

impl Viewer {
    pub(crate) fn load(model: Option<&Path>, options: Options, started: Instant) -> Result<Self, Failure> {
        let mut settings = options.settings()?;
        let mut detailed = settings.clone();
        detailed.lod = true;
        settings.lod = options.lod().unwrap_or(detailed.validate().is_ok());
        let aovs = std::mem::take(&mut settings.aovs);
        let job = Job::load(model, &options, settings, true, started)?;
        Ok(Self {
            playback: Playback::new(job.sequence.pose_of(0), options.time().is_none(), options.fps()),
            name: model.map_or("Demo".into(), name_of),
            job,
            picture: Picture::default(),
            statistics: Statistics::default(),
            message: String::new(),
            shows_overlay: true,
            view_index: 0,
            refines_at: None,
            options,
            aovs,
            rig: None,
            is_stale: true,
            first_time: None,
            times: Vec::new(),
        })
    }

    pub(crate) fn limits(&self) -> LoadOptions {
        self.options.model.limits()
    }

    pub(crate) fn frame_time(&self) -> Duration {
        self.times.last().copied().unwrap_or_default()
    }

    pub(crate) fn report(&self) -> Option<Report> {
        Some(Report::new(&self.job, &self.statistics, self.first_time?, self.times.clone()))
    }

    /// Shows what went wrong, and goes on.
    pub(crate) fn tolerate(&mut self, outcome: Result<(), Failure>) {
        if let Some(message) = outcome.err().map(|failure| format!("error: {failure}")) {
            if message != self.message {
                terminal::tell(&message);
            }
            self.message = message;
        }
    }

    pub(crate) fn open(&mut self, path: &Path, dropped: Dropped) -> Result<(), Failure> {
        self.is_stale = true;
        self.message = format!("opened {}", name_of(path));
        match dropped {
            Dropped::Environment(panorama) => {
                self.job.renderer.settings.environment = EnvironmentLight::Panorama(panorama)
            }
            Dropped::Model(scene) => {
                // The cameras and animations of the command line were the first model's.
                let (fresh, _) = Options::parse(&self.options.for_any_model())?;
                let sequence = Sequence::prepare(scene.into(), &mut self.job.renderer, &fresh, fresh.plan()?, true)?;
                terminal::warn(&sequence.all_warnings());
                self.options.tolerate(&sequence.warnings)?;
                self.playback = Playback::new(None, false, self.options.fps());
                (self.job.sequence, self.name, self.rig, self.view_index) = (sequence, name_of(path), None, 0);
            }
        }
        Ok(())
    }

    pub(crate) fn resize(&mut self, size: [u32; 2]) -> Result<(), Failure> {
        if size == self.job.renderer.settings.size {
            return Ok(());
        }
        (self.job.renderer.settings.size, self.is_stale) = (size, true);
        self.job.sequence.reframe(size)
    }

    pub(crate) fn act(&mut self, action: Action) -> Result<(), Failure> {
        let (settings, pose) = (&mut self.job.renderer.settings, self.playback.pose());
        self.message.clear();
        match action {
            Action::Move(motion) => self.steer(motion),
            Action::Reframe => {
                self.rig = None;
                self.job.sequence.reframe(settings.size)?;
            }
            Action::NextView => {
                (self.view_index, self.rig) = ((self.view_index + 1) % self.job.sequence.views.len(), None)
            }
            Action::NextTechnique => settings.technique = after(&TECHNIQUES, settings.technique).unwrap_or_default(),
            Action::NextCulling => settings.culling = after(&CULLINGS, settings.culling).unwrap_or_default(),
            Action::NextDebugView => {
                settings.debug_view =
                    settings.debug_view.map_or(Some(DEBUG_VIEWS[0].1), |view| after(&DEBUG_VIEWS, view));
            }
            Action::ToggleStudio => Refinement::of(settings).next().apply(settings),
            Action::ToggleMerging => settings.merge_passes = !settings.merge_passes,
            Action::ToggleLod => settings.lod = !settings.lod,
            Action::PlayOrPause => self.playback.play_or_pause(&self.job.sequence.scene),
            Action::NextAnimation => self.playback.play_next(&self.job.sequence.scene),
            Action::Screenshot => return self.take_screenshot(),
            Action::ToggleOverlay => {
                self.shows_overlay = !self.shows_overlay;
                return Ok(());
            }
            Action::Quit => return Ok(()),
        }
        self.is_stale = true;
        self.pose_unless(pose)
    }

    /// Lets time pass for the animation.
    pub(crate) fn advance(&mut self, seconds: f64) -> Result<(), Failure> {
        let pose = self.playback.pose();
        self.playback.advance(&self.job.sequence.scene, seconds);
        self.pose_unless(pose)
    }

    /// Brings the picture up to date: as a draft if anything has changed, and in full once it has rested.
    pub(crate) fn draw(&mut self) -> Result<(), Failure> {
        let full = Refinement::of(&self.job.renderer.settings);
        let drawn = if std::mem::take(&mut self.is_stale) {
            full.draft(self.playback.is_playing)
        } else if self.refines_at.is_some_and(|time| time <= Instant::now()) {
            full
        } else {
            return Ok(());
        };
        let (started, view, renderer) = (Instant::now(), self.view(), &mut self.job.renderer);
        drawn.apply(&mut renderer.settings);
        let outcome = renderer.render_into(&self.job.sequence.scene, &view, &mut self.picture);
        full.apply(&mut renderer.settings);
        self.refines_at = (drawn != full && outcome.is_ok()).then(|| Instant::now() + REST);
        self.statistics = outcome?;
        self.times.drain(..self.times.len().saturating_sub(MOST_TIMES - 1));
        self.times.push(started.elapsed());
        self.first_time.get_or_insert(self.times[0]);
        Ok(())
    }

    fn view(&self) -> View {
        self.rig.map_or(self.job.sequence.views[self.view_index], |rig| rig.view())
    }

    fn pose_unless(&mut self, present: Option<(AnimationId, f64)>) -> Result<(), Failure> {
        let Some((animation, time)) = self.playback.pose().filter(|&pose| Some(pose) != present) else { return Ok(()) };
        self.is_stale = true;
        self.job.sequence.pose(animation, time)
    }

    fn steer(&mut self, motion: Motion) {
        let (view, Sequence { plan, scene, .. }) = (self.view(), &self.job.sequence);
        let start = || {
            Rig::new(
                view,
                plan.up().unwrap_or(self.job.renderer.settings.world_up.direction(scene)),
                scene.bounds(),
                plan.has_only_directions(),
            )
        };
        let rig = self.rig.get_or_insert_with(start);
        match motion {
            Motion::Orbit(angles) => rig.orbit(angles),
            Motion::Look(angles) => rig.look(angles),
            Motion::Pan(pixels) => rig.pan(pixels, self.job.renderer.settings.size[1]),
            Motion::Zoom(factor) => rig.zoom(factor),
            Motion::Fly(way) => rig.fly(way),
        }
    }

    /// Saves the picture under the first free name, and prints that with the options that render it again.
    fn take_screenshot(&mut self) -> Result<(), Failure> {
        let mut names = (1_u64..).map(|number| PathBuf::from(format!("tegula-{number:03}.png")));
        let path = names.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
        let (view, renderer) = (self.view(), &mut self.job.renderer);
        renderer.settings.aovs.clone_from(&self.aovs);
        let picture = renderer.render(&self.job.sequence.scene, &view);
        renderer.settings.aovs.clear();
        interrupt::shield(|| picture?.save(&path))?;
        self.message = format!("saved {}", path.display());
        let options = options_for(&view, &self.job.renderer.settings, self.playback.pose());
        terminal::print(&format!("{} {options}\n", path.display()))
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    escaped(&path.file_name().unwrap_or_default().to_string_lossy())
}
