//! The device's threads, and how work is dealt to them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tegula_device::{Error, Result};

use crate::simulation;

/// Unoptimised shaders keep every temporary on the stack. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// Threads that run one task at a time, and the state `T` that the tasks share.
pub(crate) struct Queue<T> {
    threads: usize,
    inner: Mutex<(Option<Pool>, T)>,
}

struct Pool {
    threads: ThreadPool,
    /// A forked child inherits the pool without its threads.
    process: u32,
}

impl<T: Send> Queue<T> {
    pub(crate) fn new(threads: usize, state: T) -> Self {
        Self { threads, inner: Mutex::new((None, state)) }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `task` where parallel iterators use the device's threads.
    pub(crate) fn run<R: Send>(&self, task: impl FnOnce(&mut T) -> Result<R> + Send) -> Result<R> {
        if rayon::current_thread_index().is_none() {
            return self.run_here(task);
        }
        // A rayon thread takes on other work while it waits, and that work may want the lock that it holds.
        std::thread::scope(|scope| {
            let waiter = std::thread::Builder::new().spawn_scoped(scope, || self.run_here(task)).map_err(no_threads)?;
            waiter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn run_here<R: Send>(&self, task: impl FnOnce(&mut T) -> Result<R> + Send) -> Result<R> {
        let (pool, state) = &mut *self.inner.lock().unwrap_or_else(PoisonError::into_inner);
        let process = std::process::id();
        std::mem::forget(pool.take_if(|pool| pool.process != process));
        let pool = match pool {
            Some(pool) => pool,
            None => {
                let builder = ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_BYTES);
                let threads = builder.thread_name(|index| format!("tegula-{index}")).build().map_err(no_threads)?;
                pool.insert(Pool { threads, process })
            }
        };
        pool.threads.install(|| task(state))
    }
}

fn no_threads(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot start a thread: {cause}"))
}

/// Calls `work` for each number below `count`, with one worker per thread. Each gets its numbers in rising order.
pub(crate) fn deal<W: Send>(workers: &mut [W], count: usize, work: impl Fn(&mut W, usize) + Sync) {
    if simulation::is_recording() {
        return simulation::deal(workers, count, work);
    }
    let next = AtomicUsize::new(0);
    let needed = count.min(workers.len());
    workers[..needed].par_iter_mut().with_max_len(1).for_each(|worker| {
        while let number = next.fetch_add(1, Ordering::Relaxed)
            && number < count
        {
            work(worker, number);
        }
    });
}
