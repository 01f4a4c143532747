//! Has a worker process do tasks, and turns its crash or its silence into a line of the record.

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use tegula_job::Failure;
use tegula_job::interrupt::POLL;

use crate::crew::threads_for_each_of;
use crate::heap;
use crate::record::{Entry, Status};
use crate::task::{Reply, Setup, Task};

/// The hidden command that calls [`serve`](crate::serve). Its arguments are the number of threads and the turn.
pub const WORKER_COMMAND: &str = "batch-worker";
/// Without `--timeout`, a worker hangs if it draws no picture for this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
/// A longer gap between two looks at a worker means that this process was suspended, which no model is blamed for.
const LONGEST_TICK: Duration = Duration::from_secs(1);
/// So much of the end of a worker's standard error is kept, to say why it died.
const LAST_WORDS_BYTES: usize = 600;
/// Has Windows give a process a console of its own, which is not shown.
#[cfg(windows)]
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// The program and the first arguments that run the `tegula` command.
#[derive(Clone)]
pub struct Launcher {
    /// The executable, or Python.
    pub program: OsString,
    /// What comes before the command's own words.
    pub arguments: Vec<OsString>,
}

/// Keeps one worker from task to task, and replaces it when it is lost. Dropping this ends the worker.
pub struct Supervisor {
    launcher: Launcher,
    worker: Option<Worker>,
    /// Picks its worker's GPU among equally good ones.
    turn: usize,
}

struct Worker {
    process: Child,
    replies: Receiver<Reply>,
    last_words: Receiver<String>,
    setup: Setup,
}

enum Ending {
    Finished(Box<Entry>),
    Unable(String),
    Died { has_begun: bool },
    Hung(String),
    Cancelled,
}

impl Supervisor {
    /// It starts its worker with the first task.
    pub fn new(launcher: Launcher) -> Self {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        // An executor may have one supervisor in each of its processes.
        Self { launcher, worker: None, turn: std::process::id() as usize + STARTED.fetch_add(1, Ordering::Relaxed) }
    }

    /// Renders a model as one of `jobs` workers on this machine. It gives `None` soon after `is_cancelled` says so, and
    /// fails only if no model could be rendered.
    pub fn run(
        &mut self,
        mut task: Task,
        jobs: usize,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<Entry>, Failure> {
        // The process id keeps forked children apart, which inherit the state of the generator.
        task.attempt = RandomState::new().hash_one(std::process::id()) as u32;
        let started = Instant::now();
        let (ending, mut worker) = loop {
            let kept = self.worker.take().filter(|worker| worker.setup == task.setup);
            let is_new = kept.is_none();
            let worker = kept.map_or_else(|| Worker::start(&self.launcher, &task.setup, jobs, self.turn), Ok);
            let mut worker = worker.map_err(|error| Failure::Failed(format!("cannot start a worker: {error}")))?;
            match worker.watch(&task, is_cancelled) {
                // It ended while it had nothing to do, which is not this model's fault.
                Ending::Died { has_begun: false } if !is_new => {}
                ending => break (ending, worker),
            }
        };
        let outcome = match ending {
            Ending::Finished(entry) => {
                self.worker = Some(worker);
                Ok(Some(*entry))
            }
            Ending::Unable(cause) => Err(Failure::Failed(cause)),
            Ending::Died { .. } => Ok(Some(Entry::new(&task, Status::Crashed, Some(worker.cause_of_death())))),
            Ending::Hung(cause) => {
                drop(worker);
                Ok(Some(Entry::new(&task, Status::Timeout, Some(cause))))
            }
            Ending::Cancelled => {
                drop(worker);
                Ok(None)
            }
        };
        task.partial().remove();
        let seconds = started.elapsed().as_millis() as f64 / 1e3;
        Ok(outcome?.map(|mut entry| {
            entry.seconds = seconds;
            entry
        }))
    }
}

impl Worker {
    fn start(launcher: &Launcher, setup: &Setup, jobs: usize, turn: usize) -> io::Result<Self> {
        let mut command = Command::new(&launcher.program);
        command
            .args(&launcher.arguments)
            .arg(WORKER_COMMAND)
            .args([threads_for_each_of(jobs), turn].map(|it| it.to_string()));
        heap::configure(&mut command);
        // Ctrl-C then reaches only the parent, which does not take the worker's end for a crash.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (output, errors) = process.stdout.take().zip(process.stderr.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let ((reply_sender, replies), (words_sender, last_words)) = (channel(), channel());
        let worker = Self { process, replies, last_words, setup: setup.clone() };
        thread::Builder::new().spawn(move || {
            // A driver may print lines of its own.
            let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.filter_map(|line| serde_json::from_slice(&line).ok()).try_for_each(|reply| reply_sender.send(reply))
        })?;
        thread::Builder::new().spawn(move || words_sender.send(tail_of(errors)))?;
        Ok(worker)
    }

    fn watch(&mut self, task: &Task, is_cancelled: &dyn Fn() -> bool) -> Ending {
        let line = serde_json::to_string(task).unwrap_or_default() + "\n";
        if self.process.stdin.as_mut().is_none_or(|input| input.write_all(line.as_bytes()).is_err()) {
            return Ending::Died { has_begun: false };
        }
        let (mut spent, mut last_heard, mut has_begun) = (Duration::ZERO, Duration::ZERO, false);
        let mut clock = Instant::now();
        while !is_cancelled() {
            match self.replies.recv_timeout(POLL) {
                Ok(Reply::Finished(entry)) => return Ending::Finished(entry),
                Ok(Reply::Unable(cause)) => return Ending::Unable(cause),
                Ok(Reply::Working) => (last_heard, has_begun) = (spent, true),
                Err(RecvTimeoutError::Disconnected) => return Ending::Died { has_begun },
                Err(RecvTimeoutError::Timeout) => {}
            }
            spent += std::mem::replace(&mut clock, Instant::now()).elapsed().min(LONGEST_TICK);
            match task.setup.timeout {
                Some(limit) if spent > limit => {
                    return Ending::Hung(format!("timed out after {} s", limit.as_secs_f64()));
                }
                None if spent - last_heard > LONGEST_SILENCE => {
                    let seconds = LONGEST_SILENCE.as_secs();
                    return Ending::Hung(format!("timed out with no picture for {seconds} s; --timeout allows more"));
                }
                _ => {}
            }
        }
        Ending::Cancelled
    }

    fn cause_of_death(&mut self) -> String {
        // It has closed its pipe, so it is dead or dying, and this does not change its status.
        _ = self.process.kill();
        let status = self.process.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        match self.last_words.recv_timeout(Duration::from_secs(1)).unwrap_or_default() {
            words if words.is_empty() => format!("its worker crashed ({status})"),
            words => format!("its worker crashed ({status}): {words}"),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The end of a stream, on one line.
fn tail_of(mut stream: impl Read) -> String {
    let (mut tail, mut piece) = (Vec::new(), [0; 4096]);
    while let Ok(length @ 1..) = stream.read(&mut piece) {
        tail.extend_from_slice(&piece[..length]);
        tail.drain(..tail.len().saturating_sub(LAST_WORDS_BYTES));
    }
    Vec::from_iter(String::from_utf8_lossy(&tail).split_whitespace()).join(" ")
}
