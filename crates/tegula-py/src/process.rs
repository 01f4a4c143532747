//! State that stays sound under Python's threads, and in a forked child.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::Python;
use rayon::ThreadPool;
use tegula_job::Failure;

use crate::error::Result;

/// A value that is only touched with the GIL held.
pub(crate) struct GilCell<T>(Mutex<T>);

impl<T> GilCell<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    /// `work` must neither release the GIL nor run Python code.
    pub(crate) fn with<R>(&self, _gil: Python<'_>, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A value for each process. A forked child neither uses nor drops its parent's, whose threads it lacks and whose locks
/// one of those may have held.
pub(crate) struct PerProcess<T>(GilCell<Option<Owned<T>>>);

impl<T> PerProcess<T> {
    pub(crate) const fn new() -> Self {
        Self(GilCell::new(None))
    }

    /// `make` runs with the GIL held.
    pub(crate) fn get(&self, py: Python<'_>, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.0.with(py, |slot| {
            if let Some(value) = slot.as_ref().and_then(Owned::get) {
                return Ok(value);
            }
            let value = Arc::new(make()?);
            *slot = Some(Owned { process: std::process::id(), value: value.clone() });
            Ok(value)
        })
    }
}

struct Owned<T> {
    process: u32,
    value: Arc<T>,
}

impl<T> Owned<T> {
    fn get(&self) -> Option<Arc<T>> {
        (self.process == std::process::id()).then(|| self.value.clone())
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.value.clone());
        }
    }
}

/// Runs `work` without the GIL, on a pool of this process. Rayon's global pool is never touched, since a forked child
/// cannot replace it.
pub(crate) fn in_background<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static POOL: PerProcess<ThreadPool> = PerProcess::new();
    let pool = POOL.get(py, || new_pool(None))?;
    py.detach(|| pool.install(work))
}

pub(crate) fn new_pool(threads: Option<usize>) -> Result<ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or_else(tegula_job::default_threads)).build();
    Ok(pool.map_err(|error| Failure::Failed(format!("cannot start threads: {error}")))?)
}
