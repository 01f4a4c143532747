//! Runs a backlog on this machine's worker processes.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};

use tegula_job::Failure;
use tegula_job::interrupt::{self, POLL};

use crate::{Backlog, Entry, Launcher, Supervisor, Tally};

/// Renders and records all that a backlog has left.
///
/// `observe` runs on the calling thread: with each entry, and often without one. Its first error ends the workers.
pub fn run_here<E: From<Failure>>(
    backlog: &Backlog,
    launcher: &Launcher,
    mut observe: impl FnMut(Option<&Entry>, Tally) -> Result<(), E>,
) -> Result<Tally, E> {
    let jobs = backlog.jobs();
    let (next, is_over) = (AtomicUsize::new(0), AtomicBool::new(false));
    let is_cancelled = || is_over.load(Relaxed) || interrupt::is_stopping();
    let supervise = |results: Sender<Result<Entry, Failure>>| {
        let mut supervisor = Supervisor::new(launcher.clone());
        while let Some(task) = backlog.task(next.fetch_add(1, Relaxed)).filter(|_| !is_cancelled()) {
            let Some(entry) = supervisor.run(task, jobs, &is_cancelled).transpose() else { break };
            _ = results.send(entry.and_then(|entry| backlog.record(&entry).map(|()| entry)));
        }
    };
    let (sender, results) = channel();
    let mut tally = Tally { skipped: backlog.skipped(), ..Tally::default() };
    let mut collect = || loop {
        let entry = match results.recv_timeout(4 * POLL) {
            Ok(entry) => Some(entry?),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => return Ok::<(), E>(()),
        };
        match &entry {
            Some(Entry { error: Some(_), .. }) => tally.failed += 1,
            Some(_) => tally.rendered += 1,
            None => {}
        }
        observe(entry.as_ref(), tally)?;
    };
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs) {
            // A stopping process waits until the worker is gone, and its partial folder too.
            scope.spawn(|| interrupt::shield(|| supervise(sender)));
        }
        collect().inspect_err(|_| is_over.store(true, Relaxed))
    })?;
    backlog.finish()?;
    Ok(tally)
}
