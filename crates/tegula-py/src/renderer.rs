//! A renderer that Python's threads take turns on, and that a forked child opens anew.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use rayon::ThreadPool;
use tegula::scene::Revision;
use tegula::{DeviceChoice, DeviceOptions, Encoding};
use tegula_job::{Report, Sequence, ViewPlan, describe_device};

use crate::camera::{Camera, views_of};
use crate::error::{Result, invalid};
use crate::frame::{describe_annotations, render_into, words_of};
use crate::process::{GilCell, PerProcess, new_pool};
use crate::scene::Scene;
use crate::setup::Setup;

/// As many as the renderer draws at once. Between steps Python handles Ctrl-C, and other threads get their turn.
const VIEWS_PER_STEP: u64 = 8;
/// A step has fewer views where they are large, so that `frames` holds little more than one of them.
const BYTES_PER_STEP: u64 = 256 << 20;

/// The first process of this family that has looked for a GPU, or 0.
static GPU_PROCESS: AtomicU32 = AtomicU32::new(0);

#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct Renderer {
    device: DeviceOptions,
    engine: PerProcess<Engine>,
    /// The copy that was last posed for a scene in this state. Using it again spares uploading all of it.
    posed: GilCell<Option<(Revision, Arc<tegula::Scene>)>>,
}

struct Engine {
    /// Uploads. It is the renderer's own, so that a frame never waits for somebody's load.
    pool: ThreadPool,
    /// Opened by the first who needs it.
    renderer: Mutex<Option<tegula::Renderer>>,
}

impl Renderer {
    /// Waits for this thread's turn, and runs `work` without the GIL.
    pub(crate) fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut tegula::Renderer) -> Result<T> + Send,
    ) -> Result<T> {
        let engine =
            self.engine.get(py, || Ok(Engine { pool: new_pool(self.device.threads)?, renderer: Mutex::default() }))?;
        py.detach(|| {
            let mut slot = engine.renderer.lock().unwrap_or_else(|poisoned| {
                // A panic may have left it half changed.
                engine.renderer.clear_poison();
                let mut slot = poisoned.into_inner();
                *slot = None;
                slot
            });
            let renderer = match &mut *slot {
                Some(renderer) => renderer,
                slot => slot.insert(tegula::Renderer::with_device(open(self.device.clone())?)),
            };
            engine.pool.install(|| work(renderer))
        })
    }
}

/// Graphics drivers do not survive a fork, so `auto` keeps away from them in the child of a process that has used one.
fn open(mut options: DeviceOptions) -> tegula::Result<tegula::device::Device> {
    if options.choice != DeviceChoice::Cpu {
        let process = std::process::id();
        let first = GPU_PROCESS.compare_exchange(0, process, Ordering::SeqCst, Ordering::SeqCst).err();
        if options.choice == DeviceChoice::Auto
            && options.adapter.is_none()
            && first.is_some_and(|first| first != process)
        {
            options.choice = DeviceChoice::Cpu;
        }
    }
    options.open()
}

#[pymethods]
impl Renderer {
    #[new]
    fn new(py: Python<'_>, setup: &Setup) -> Result<Self> {
        let renderer = Self { device: setup.options.device(), engine: PerProcess::new(), posed: GilCell::new(None) };
        renderer.with(py, |_| Ok(()))?;
        Ok(renderer)
    }

    fn device(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |renderer| Ok(describe_device(renderer.device()).to_string()))
    }

    /// Uploads a scene as it is now. `cameras` stand in for the views that the options place. The flow of the last
    /// picture leads to the `sequel`, which has that picture's scene or view where it has none.
    fn begin(
        this: &Bound<'_, Self>,
        scene: &Scene,
        setup: Py<Setup>,
        cameras: Option<Vec<Camera>>,
        is_demo: bool,
        sequel: (Option<Py<Scene>>, Option<Camera>),
    ) -> Result<Run> {
        let (py, renderer, Setup { options, settings, .. }) = (this.py(), this.get(), setup.get());
        let mut scene = scene.snapshot(py);
        let revision = scene.revision();
        let spare = renderer.posed.with(py, Option::take);
        if let Some((_, posed)) =
            spare.filter(|(of, _)| *of == revision && options.asks_for_pose() && options.normalize().is_none())
        {
            scene = posed;
        }
        let views = cameras.as_deref().map(views_of).transpose()?;
        let mut sequence = renderer.with(py, |renderer| {
            renderer.settings = settings.clone();
            let plan = views.into_iter().fold(options.plan()?.for_demo(is_demo), ViewPlan::with_views);
            Ok(Sequence::prepare(scene, renderer, options, plan, false)?)
        })?;
        options.tolerate(&sequence.warnings)?;
        if sequel.0.is_some() || sequel.1.is_some() {
            let view = sequel.1.map(|camera| camera.view().map(|open| sequence.plan.filled(open))).transpose()?;
            let scene = sequel.0.map_or_else(|| sequence.scene.clone(), |scene| scene.get().snapshot(py));
            sequence.sequel = view.or(sequence.views.last().copied()).map(|view| (scene, view));
        }
        Ok(Run {
            renderer: this.clone().unbind(),
            warnings: sequence.warnings.clone(),
            is_series: sequence.is_series(),
            count: sequence.picture_count(),
            revision,
            left: GilCell::new(Some((sequence, 0))),
            setup,
        })
    }
}

/// The pictures of one call, a few at a time.
#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct Run {
    renderer: Py<Renderer>,
    setup: Py<Setup>,
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    is_series: bool,
    #[pyo3(get)]
    count: usize,
    /// Of the caller's scene.
    revision: Revision,
    /// With the number of the next picture. It is let go with the last, so that the caller's next edit copies nothing.
    left: GilCell<Option<(Sequence, usize)>>,
}

/// The cameras of some pictures with their notes, the time of their pose, their annotations, the report of drawing them,
/// and the hints so far.
type Step = (String, Option<f64>, String, String, Vec<String>);

impl Run {
    /// The frame of the next step, and which of its views that draws.
    fn next_views(&self, sequence: &Sequence, done: usize) -> (usize, Range<usize>) {
        let (frame, first) = (done / sequence.views.len(), done % sequence.views.len());
        let most = (BYTES_PER_STEP / self.setup.get().settings.picture_bytes()).clamp(1, VIEWS_PER_STEP) as usize;
        (frame, first..sequence.views.len().min(first + most))
    }
}

#[pymethods]
impl Run {
    /// How many pictures the next step draws.
    #[getter]
    fn next_count(&self, py: Python<'_>) -> usize {
        self.left.with(py, |left| left.as_ref().map_or(0, |(sequence, done)| self.next_views(sequence, *done).1.len()))
    }

    /// Draws them into `arrays`: for each picture in turn, the words of each of its setup's results. Without
    /// any, the pictures are drawn and dropped.
    #[pyo3(signature = (arrays = None))]
    fn step(&self, py: Python<'_>, mut arrays: Option<Vec<PyReadwriteArray1<'_, u32>>>) -> Result<Step> {
        let keeps = arrays.is_some();
        let (mut words, Setup { options, settings }) =
            (words_of(arrays.as_deref_mut().unwrap_or_default())?, self.setup.get());
        let (mut annotations, results) = (Vec::new(), settings.results().count());
        let (mut sequence, done) = self.left.with(py, Option::take).ok_or_else(|| invalid("no pictures are left"))?;
        let (frame, Range { start: first, end: last }) = self.next_views(&sequence, done);
        let Report(report) = self.renderer.get().with(py, |renderer| {
            renderer.settings = settings.clone();
            renderer.settings.exposure = sequence.exposure.unwrap_or(settings.exposure);
            if first == 0 {
                sequence.go_to(frame)?;
            }
            let statistics = sequence.draw(renderer, (frame, first..last), |renderer, run| -> Result<_> {
                let (scene, views) = (&run.sequence.scene, run.views());
                if !keeps {
                    return Ok(renderer.render_views(scene, views, |_, _| Ok::<(), tegula::Error>(()))?);
                }
                let own = words.get_mut((run.places.start - first) * results..(run.places.end - first) * results);
                let render = |renderer: &mut tegula::Renderer, own: &mut [&mut [u32]]| {
                    renderer.render_arrays(scene, views, run.next, own)
                };
                let (statistics, found) = render_into(renderer, own.unwrap_or_default(), render)?;
                annotations.extend(found);
                Ok(statistics)
            })?;
            if settings.color && settings.encoding == Encoding::Srgb8 {
                let colors = words.iter().step_by(results);
                for (color, view) in colors.zip(&sequence.views[first..last]) {
                    sequence.hints.inspect(view, tegula::device::bytemuck::cast_slice(color), &renderer.settings);
                }
            }
            sequence.hints.conclude(&sequence.scene, renderer)?;
            Ok(Report::of_frame(renderer, &statistics, &sequence.all_warnings()))
        })?;
        let cameras =
            Vec::from_iter((first..last).map(|place| (Camera::from(sequence.views[place]), sequence.notes(place))));
        let (time, hints) = (sequence.pose_of(frame).map(|(_, time)| time), sequence.hints.texts().to_vec());
        if done + cameras.len() < self.count {
            self.left.with(py, |left| *left = Some((sequence, done + cameras.len())));
        } else if time.is_some() && options.normalize().is_none() {
            self.renderer.get().posed.with(py, |posed| *posed = Some((self.revision, sequence.scene)));
        }
        Ok((serde_json::to_string(&cameras)?, time, describe_annotations(&annotations), report.to_string(), hints))
    }
}
