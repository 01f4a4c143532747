//! Ending a process without leaving a temporary file behind.
//!
//! Work that holds such a file runs in [`shield`]. Whoever wants to end the process calls [`stop`] first. There is no
//! lock, so a forked child cannot inherit one that is held.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

/// How often waiting work looks at [`is_stopping`].
pub const POLL: Duration = Duration::from_millis(25);
/// A write that takes longer than this is stuck, as on a pipe that nobody reads.
const GRACE: Duration = Duration::from_secs(10);

static IS_STOPPING: AtomicBool = AtomicBool::new(false);
static SHIELDED: AtomicUsize = AtomicUsize::new(0);

/// Whether the process is about to end. Long work inside [`shield`] gives up when it sees this.
pub fn is_stopping() -> bool {
    IS_STOPPING.load(SeqCst)
}

/// Runs `work`, and makes [`stop`] wait for it. Once the process is stopping, this never returns. It must not be nested.
pub fn shield<T>(work: impl FnOnce() -> T) -> T {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            SHIELDED.fetch_sub(1, SeqCst);
        }
    }
    SHIELDED.fetch_add(1, SeqCst);
    let leave = Leave;
    let outcome = (!is_stopping()).then(work);
    drop(leave);
    match outcome {
        Some(outcome) if !is_stopping() => outcome,
        _ => loop {
            std::thread::park();
        },
    }
}

/// Lets no more shielded work start, and waits for what is running.
pub fn stop() {
    IS_STOPPING.store(true, SeqCst);
    let started = Instant::now();
    while SHIELDED.load(SeqCst) > 0 && started.elapsed() < GRACE {
        std::thread::sleep(POLL / 10);
    }
}

/// Writes a file, whole or not at all.
pub fn write_text(path: &std::path::Path, text: &str) -> tegula::Result<()> {
    shield(|| tegula::write_file(path, |file| file.write_all(text.as_bytes())))
}
