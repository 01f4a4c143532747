//! The model that is shown, its settings and its last picture. It knows no window.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tegula::glam::DVec3;
use tegula::scene::{Environment, LoadOptions};
use tegula::{Aov, EnvironmentLight, Lens, Picture, Scene, Statistics, View};
use tegula_job::{CULLINGS, DEBUG_VIEWS, Failure, Job, Options, Report, Shoot, TECHNIQUES, interrupt, terminal};

use crate::input::{Action, Motion};
use crate::playback::Playback;
use crate::rig::Rig;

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
    /// Which of the shoot's views it starts from.
    pub view_index: usize,
    options: Options,
    /// Only screenshots get them.
    aovs: Vec<Aov>,
    /// `None` until the user moves.
    rig: Option<Rig>,
    is_stale: bool,
    first_time: Option<Duration>,
    times: Vec<Duration>,
}

/// A file that was dropped on the window.
pub(crate) enum Dropped {
    Model(Box<Scene>),
    Environment(Environment),
}

impl Dropped {
    pub(crate) fn load(path: &Path, limits: &LoadOptions) -> Result<Self, Failure> {
        if path.extension().is_some_and(|ending| ["hdr", "exr"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
        {
            return Ok(Self::Environment(Environment::load(path)?));
        }
        Ok(Self::Model(Scene::load_with(path, limits)?.into()))
    }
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
            playback: Playback::new(job.shoot.pose_of(0), options.time().is_none(), options.fps()),
            name: model.map_or("Demo".into(), name_of),
            job,
            picture: Picture::default(),
            statistics: Statistics::default(),
            message: String::new(),
            shows_overlay: true,
            view_index: 0,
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
                let up = self.job.shoot.plan.up().map(|up| format!("--up={}", vector(up)).into());
                let (fresh, _) = Options::parse(up.as_slice())?;
                let shoot = Shoot::prepare(scene.into(), &mut self.job.renderer, &fresh, fresh.plan(false)?, true)?;
                shoot.warnings.iter().for_each(|warning| terminal::tell(format_args!("warning: {warning}")));
                self.options.tolerate(&shoot.warnings)?;
                self.playback = Playback::new(None, false, self.options.fps());
                (self.job.shoot, self.name, self.rig, self.view_index) = (shoot, name_of(path), None, 0);
            }
        }
        Ok(())
    }

    pub(crate) fn resize(&mut self, size: [u32; 2]) -> Result<(), Failure> {
        if size == self.job.renderer.settings.size {
            return Ok(());
        }
        (self.job.renderer.settings.size, self.is_stale) = (size, true);
        self.job.shoot.reframe(size)
    }

    pub(crate) fn act(&mut self, action: Action) -> Result<(), Failure> {
        let (settings, pose) = (&mut self.job.renderer.settings, self.playback.pose());
        self.message.clear();
        match action {
            Action::Move(motion) => self.steer(motion),
            Action::Reframe => {
                self.rig = None;
                self.job.shoot.reframe(settings.size)?;
            }
            Action::NextView => {
                (self.view_index, self.rig) = ((self.view_index + 1) % self.job.shoot.views.len(), None)
            }
            Action::NextTechnique => settings.technique = after(&TECHNIQUES, settings.technique).unwrap_or_default(),
            Action::NextCulling => settings.culling = after(&CULLINGS, settings.culling).unwrap_or_default(),
            Action::NextDebugView => {
                settings.debug_view =
                    settings.debug_view.map_or(Some(DEBUG_VIEWS[0].1), |view| after(&DEBUG_VIEWS, view));
            }
            Action::ToggleMerging => settings.merge_passes = !settings.merge_passes,
            Action::ToggleLod => settings.lod = !settings.lod,
            Action::PlayOrPause => self.playback.play_or_pause(&self.job.shoot.scene),
            Action::NextAnimation => self.playback.play_next(&self.job.shoot.scene),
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
        self.playback.advance(&self.job.shoot.scene, seconds);
        self.pose_unless(pose)
    }

    /// Brings the picture up to date, if anything has changed.
    pub(crate) fn draw(&mut self) -> Result<(), Failure> {
        if std::mem::take(&mut self.is_stale) {
            let (started, view) = (Instant::now(), self.view());
            self.statistics = self.job.renderer.render_into(&self.job.shoot.scene, &view, &mut self.picture)?;
            self.times.drain(..self.times.len().saturating_sub(MOST_TIMES - 1));
            self.times.push(started.elapsed());
            self.first_time.get_or_insert(self.times[0]);
        }
        Ok(())
    }

    fn view(&self) -> View {
        self.rig.map_or(self.job.shoot.views[self.view_index], |rig| rig.view())
    }

    fn pose_unless(&mut self, present: Option<(tegula::scene::AnimationId, f64)>) -> Result<(), Failure> {
        let Some((animation, time)) = self.playback.pose().filter(|&pose| Some(pose) != present) else { return Ok(()) };
        self.is_stale = true;
        self.job.shoot.pose(animation, time)
    }

    fn steer(&mut self, motion: Motion) {
        let (view, Shoot { plan, scene, .. }) = (self.view(), &self.job.shoot);
        let start = || Rig::new(view, plan.up().unwrap_or(DVec3::Y), scene.bounds(), plan.has_only_directions());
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
        let picture = renderer.render(&self.job.shoot.scene, &view);
        renderer.settings.aovs.clear();
        interrupt::shield(|| picture?.save(&path))?;
        self.message = format!("saved {}", path.display());
        terminal::print(&format!("{} {}\n", path.display(), self.changed_options()))
    }

    /// The options that the window can change, as they are now.
    fn changed_options(&self) -> String {
        let (view, settings) = (self.view(), &self.job.renderer.settings);
        let (fov, ortho) = match view.lens {
            Lens::Perspective { fov } => (Some(fov), None),
            Lens::Orthographic { height } => (None, Some(height)),
            _ => (None, None),
        };
        let (number, pose) = (|number: f64| number.to_string(), self.playback.pose());
        let options = [
            ("size", Some(format!("{}x{}", settings.size[0], settings.size[1]))),
            ("eye", view.eye.map(vector)),
            ("target", view.target.map(vector)),
            ("up", view.up.map(vector)),
            ("fov", fov.map(number)),
            ("ortho", ortho.map(number)),
            ("near", view.near.map(number)),
            ("far", view.far.map(number)),
            ("technique", Some(word_for(&TECHNIQUES, settings.technique).into())),
            ("merge", Some(on_or_off(settings.merge_passes).into())),
            ("culling", Some(word_for(&CULLINGS, settings.culling).into())),
            ("lod", Some(on_or_off(settings.lod).into())),
            ("debug-view", settings.debug_view.map(|view| word_for(&DEBUG_VIEWS, view).into())),
            ("animation", pose.map(|(animation, _)| animation.index().to_string())),
            ("time", pose.map(|(_, time)| number(time))),
        ];
        Vec::from_iter(options.into_iter().filter_map(|(name, value)| Some(format!("--{name} {}", value?)))).join(" ")
    }
}

pub(crate) fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|(_, known)| *known == value).map_or("?", |(word, _)| word)
}

pub(crate) fn on_or_off(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

pub(crate) fn name_of(path: &Path) -> String {
    terminal::printable(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// `None` after the last.
fn after<T: Copy + PartialEq>(words: &[(&str, T)], value: T) -> Option<T> {
    words.iter().skip_while(|(_, known)| *known != value).nth(1).map(|&(_, next)| next)
}

fn vector(DVec3 { x, y, z }: DVec3) -> String {
    format!("{x},{y},{z}")
}
