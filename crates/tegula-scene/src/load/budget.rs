//! The memory that one model may decode to. Loaders ask here before they allocate.

use std::fmt::{self, Display};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{LoadError, LoadErrorKind};

/// What any model may take by default. Sharing and compression let an honest small file describe a lot.
const BASE_BYTES: u64 = 4 << 30;

/// What each byte of a model's files adds to that. A JPEG, or a Draco mesh, grows up to about fiftyfold.
const BYTES_PER_INPUT_BYTE: u64 = 64;

pub(super) struct Budget {
    chosen_limit: Option<u64>,
    input_bytes: AtomicU64,
    spent: AtomicU64,
}

impl Budget {
    pub(super) fn new(chosen_limit: Option<u64>) -> Self {
        Self { chosen_limit, input_bytes: AtomicU64::new(0), spent: AtomicU64::new(0) }
    }

    /// The size of the files opened so far.
    pub(super) fn input_bytes(&self) -> u64 {
        self.input_bytes.load(Ordering::Relaxed)
    }

    pub(super) fn add_input(&self, bytes: usize) {
        self.input_bytes.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// Sets aside `count` items of `size` bytes, or refuses. `what` names them in the message.
    pub(super) fn spend(&self, count: usize, size: usize, what: impl Display) -> Result<(), LoadError> {
        let (bytes, limit) = ((count as u64).saturating_mul(size as u64), self.limit());
        let add = |spent: u64| spent.checked_add(bytes).filter(|&total| total <= limit);
        let spent = self.spent.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add);
        spent.map(drop).map_err(|spent| self.refusal(spent.saturating_add(bytes), &what))
    }

    /// Refuses a file that must be read whole and is alone past the limit.
    pub(super) fn admit_file(&self, bytes: usize) -> Result<(), LoadError> {
        if bytes as u64 > self.limit() { Err(self.refusal(bytes as u64, &"its file")) } else { Ok(()) }
    }

    /// The bytes that can still be spent.
    pub(super) fn remaining(&self) -> u64 {
        self.limit().saturating_sub(self.spent.load(Ordering::Relaxed))
    }

    fn limit(&self) -> u64 {
        let default = || BASE_BYTES.saturating_add(self.input_bytes().saturating_mul(BYTES_PER_INPUT_BYTE));
        self.chosen_limit.unwrap_or_else(default)
    }

    fn refusal(&self, wanted: u64, what: &dyn Display) -> LoadError {
        let (wanted, limit) = (size(wanted), size(self.limit()));
        let cause = format_args!("with {what} the model needs {wanted}, over the limit of {limit}; see --max-memory");
        LoadError::new(LoadErrorKind::TooLarge, cause)
    }
}

fn size(bytes: u64) -> impl Display {
    fmt::from_fn(move |f| match bytes {
        0..0x10_0000 => write!(f, "{bytes} bytes"),
        _ => write!(f, "{:.1} MiB", bytes as f64 / f64::from(1 << 20)),
    })
}
