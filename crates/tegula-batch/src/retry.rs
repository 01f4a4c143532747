//! Trying a step again that other programs get in the way of.

use std::io;
use std::time::Duration;

/// How often a step is tried that another run of the batch can undo at the same moment.
const TRIES: usize = 16;
/// The milliseconds between tries at a file that is in use. A virus scanner has let go of it within a second.
const PAUSES: [u64; 6] = [1, 5, 25, 100, 300, 600];

/// Tries `step` again at once after any failure, but for one that waiting has not cured.
pub(crate) fn against_other_runs<T>(step: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for _ in 1..TRIES {
        match while_in_use(&step) {
            Err(error) if !is_in_use(&error) => {}
            outcome => return outcome,
        }
    }
    step()
}

/// Waits a little for a file that is in use.
pub(crate) fn while_in_use<T>(step: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for pause in PAUSES {
        match step() {
            Err(error) if is_in_use(&error) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    step()
}

/// Whether Windows may have refused a step because another program has a file open. No other system does that.
pub(crate) fn is_in_use(error: &io::Error) -> bool {
    const ERROR_ACCESS_DENIED: i32 = 5;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
}
