//! A worker process: it reads tasks from standard input, and answers on standard output.

use std::io::{self, BufRead};
use std::path::Path;
use std::sync::mpsc::channel;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use tegula::{Aov, DeviceOptions, Renderer, Settings};
use tegula_job::{Failure, Options, Output, Sequence, ViewPlan, describe_instances, interrupt, terminal};

use crate::heap;
use crate::inputs::stem_of;
use crate::partial::Claim;
use crate::record::{Entry, Stamp, Status};
use crate::task::{Reply, Setup, Task};

/// A worker that an executor keeps between batches gives its memory back after this long.
const LONGEST_IDLE: Duration = Duration::from_secs(30);

/// The claim on the folder that is being filled, where the thread that notices the parent's end can reach it.
static CLAIM: Mutex<Option<Claim>> = Mutex::new(None);

/// What lasts from model to model.
struct Studio {
    options: Options,
    device: DeviceOptions,
    settings: Settings,
    plan: ViewPlan,
    /// `None` after a failure of the device.
    renderer: Option<Renderer>,
}

/// Serves tasks of one setup, on `threads` threads unless the options say otherwise. Workers with successive `turn`s
/// take different GPUs, where there are several. The process ends with its parent.
pub fn serve(threads: usize, turn: usize) -> Result<(), Failure> {
    heap::adopt();
    let (sender, tasks) = channel();
    thread::spawn(move || {
        let lines = io::stdin().lock().lines().map_while(Result::ok);
        _ = lines
            .map_while(|line| serde_json::from_str::<Task>(&line).ok())
            .try_for_each(|task| sender.send(task).ok());
        abandon()
    });
    // The pipe closes when the parent ends, however that comes about, unless the parent has forked.
    #[cfg(unix)]
    thread::spawn(|| {
        let parent = std::os::unix::process::parent_id();
        while std::os::unix::process::parent_id() == parent {
            thread::sleep(Duration::from_millis(250));
        }
        abandon()
    });

    let mut studio = None;
    while let Ok(task) = tasks.recv_timeout(LONGEST_IDLE) {
        reply(&Reply::Working);
        let opened = studio.take().map_or_else(|| Studio::open(&task.setup, threads, turn), Ok);
        match opened.and_then(|opened| studio.insert(opened).render(&task)) {
            Ok(entry) => reply(&Reply::Finished(entry.into())),
            Err(failure) => reply(&Reply::Unable(failure.to_string())),
        }
    }
    Ok(())
}

/// Ends the process, whatever its other threads are stuck in.
fn abandon() {
    interrupt::stop();
    discard_outputs();
    std::process::exit(1)
}

fn claim() -> MutexGuard<'static, Option<Claim>> {
    CLAIM.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the folder that is being filled, if there is one. Whoever comes second waits until it is gone.
fn discard_outputs() {
    if let Some(claim) = claim().take() {
        claim.discard();
    }
}

fn reply(reply: &Reply) {
    // The first line break ends whatever a driver has printed.
    _ = terminal::print(&format!("\n{}\n", serde_json::to_string(reply).unwrap_or_default()));
}

impl Studio {
    fn open(setup: &Setup, threads: usize, turn: usize) -> Result<Self, Failure> {
        // One pool loads and another draws.
        let threads = tegula::threads_that_start(threads, 2);
        // The last of a repeated option counts.
        let (options, _) = Options::parse(&[&[format!("--threads={threads}").into()], &setup.words[..]].concat())?;
        options.start_threads()?;
        let mut settings = options.settings()?;
        options.load_lighting(&mut settings)?;
        let mut device = options.device();
        device.turn = turn;
        Ok(Self { plan: options.plan()?, options, device, settings, renderer: None })
    }

    /// A bad model gives an entry like any other.
    fn render(&mut self, task: &Task) -> Result<Entry, Failure> {
        let mut renderer = match self.renderer.take() {
            Some(renderer) => renderer,
            None => Renderer::with_device(self.device.open()?),
        };
        let mut entry = Entry::new(task, Status::Done, None);
        let outcome = self.fill(task, &mut renderer, &mut entry).and_then(|()| publish(task, &mut entry));
        discard_outputs();
        if !matches!(outcome, Err(Failure::Library(tegula::Error::Device(_)))) {
            self.renderer = Some(renderer);
        }
        match outcome {
            Ok(()) => {}
            // The options ask for what the device lacks, whatever the model is.
            Err(failure @ Failure::Library(tegula::Error::Unsupported { .. })) => return Err(failure),
            Err(failure) => (entry.status, entry.error) = (Status::Failed, Some(failure.to_string())),
        }
        Ok(entry)
    }

    /// Writes the model's outputs into its partial folder.
    fn fill(&self, task: &Task, renderer: &mut Renderer, entry: &mut Entry) -> Result<(), Failure> {
        let partial = task.partial();
        let (model, folder, stem) = (task.model(), partial.path(), stem_of(task.model()));
        // Taken first, so that a change during the load counts as one.
        entry.inputs.push(Stamp::of(model));
        let scene = self.options.model.load_for(Some(model), &self.settings)?;
        let others = scene.files().iter().chain(scene.missing_files()).filter(|path| dunce::simplified(path) != model);
        entry.inputs.extend(others.map(|path| Stamp::of(path)).chain(task.setup.files.iter().cloned()));

        let output = Output::in_folder(folder, &stem, &task.setup.format, &self.options)?;
        renderer.settings = self.settings.clone();
        renderer.settings.encoding = output.encoding();
        let mut sequence =
            Sequence::prepare(scene.into(), renderer, &self.options, self.plan.clone(), output.is_film())?;
        (entry.warnings, entry.exposure) = (sequence.all_warnings(), sequence.exposure);
        self.options.tolerate(&sequence.warnings)?;

        interrupt::shield(|| task.partial().create().map(|new| *claim() = Some(new))).map_err(cannot_write(folder))?;
        output.write(&mut sequence, renderer, |_| reply(&Reply::Working))?;
        entry.warnings = sequence.all_warnings();
        self.options.tolerate(&sequence.warnings)?;
        if self.settings.aovs.contains(&Aov::Instance) {
            let text = format!("{}\n", describe_instances(&sequence.scene));
            interrupt::write_text(&folder.join(format!("{stem}.instances.json")), &text)?;
        }
        Ok(())
    }
}

/// Lists the outputs in the entry, and makes their folder the model's.
fn publish(task: &Task, entry: &mut Entry) -> Result<(), Failure> {
    let (partial, folder) = (task.partial(), task.folder());
    let publish = || {
        let (mut outputs, mut bytes) = (Vec::new(), 0);
        for (name, length) in partial.outputs()? {
            outputs.push(format!("{}/{name}", entry.folder));
            bytes += length;
        }
        outputs.sort_unstable();
        let claim = claim().take().ok_or(io::ErrorKind::NotFound)?;
        claim.publish(&folder)?;
        (entry.outputs, entry.output_bytes) = (outputs, bytes);
        Ok(())
    };
    interrupt::shield(publish).map_err(cannot_write(&folder))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |cause| tegula::Error::Write { path: path.to_owned(), cause }.into()
}
