//! Hands pictures from the thread that draws them to those that write them.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use tegula::Picture;

use crate::{Failure, interrupt};

/// Pictures that wait to be written: as many as are drawn at once, so that drawing never waits for the first of them.
const MOST_WAITING: u64 = 8;
/// Fewer of those that are large wait, and fewer are written at a time.
const MOST_WAITING_BYTES: u64 = 128 << 20;

/// A picture with its number.
pub(super) type Shot = (usize, Picture);

/// Why drawing ended early.
pub(super) enum Stop {
    Failed(Failure),
    /// A writer has failed, or the process is stopping.
    NotTaken,
}

impl<E: Into<Failure>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// Runs `write` on up to so many threads, which share the pictures as they come. A failure on either side stops the
/// other.
pub(super) fn draw_beside<T>(
    draw: impl FnOnce(&dyn Fn(Shot) -> Result<(), Stop>) -> Result<T, Stop>,
    (writers, picture_bytes): (usize, u64),
    write: impl Fn(&mut dyn Iterator<Item = Shot>) -> tegula::Result<()> + Sync,
) -> Result<T, Failure> {
    let room = MOST_WAITING_BYTES / picture_bytes.max(1);
    let writers = writers.min(room.max(1) as usize);
    let (sender, receiver) = sync_channel(room.min(MOST_WAITING) as usize);
    let receiver: Mutex<Option<Receiver<Shot>>> = Mutex::new(Some(receiver));
    let writer = || {
        let written = write(&mut std::iter::from_fn(|| next_shot(receiver.lock().ok()?.as_ref()?)));
        _ = receiver.lock().map(|mut receiver| receiver.take());
        written
    };
    std::thread::scope(|scope| {
        // One writer is enough where the system starts no more.
        let start = || std::thread::Builder::new().spawn_scoped(scope, writer);
        let first = start().map_err(|error| Failure::Failed(format!("cannot start a thread: {error}")))?;
        let threads = Vec::from_iter([first].into_iter().chain((1..writers).map_while(|_| start().ok())));
        let drawn = draw(&move |shot| sender.send(shot).map_err(|_| Stop::NotTaken));
        let written = threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        match (drawn, written) {
            // A film then fails too, for want of its pictures.
            (Err(Stop::Failed(failure)), _) => Err(failure),
            (_, Err(error)) => Err(error.into()),
            (Err(Stop::NotTaken), Ok(())) => Err(Failure::Failed("the work was interrupted".into())),
            (Ok(drawn), Ok(())) => Ok(drawn),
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
