//! Threads that exist only while there are pipelines to build.
//!
//! A build blocks in the driver and may wait for another, which would stall an application's shared pool.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crate::context::lock;

/// naga and the drivers' compilers recurse deeply; this is what a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Runs jobs ahead of time. A job may never run, so whoever needs its result must be able to compute it.
#[derive(Default)]
pub(super) struct Workers(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    jobs: VecDeque<Box<dyn FnOnce() + Send>>,
    busy: usize,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub(super) fn run(&self, job: impl FnOnce() + Send + 'static) {
        let mut state = lock(&self.0);
        state.jobs.push_back(Box::new(job));
        state.threads.retain(|thread| !thread.is_finished());
        if state.busy < thread::available_parallelism().map_or(1, NonZero::get) {
            let shared = self.0.clone();
            let builder = thread::Builder::new().name("tegula-pipelines".into()).stack_size(STACK_BYTES);
            if let Ok(thread) = builder.spawn(move || work(&shared)) {
                state.busy += 1;
                state.threads.push(thread);
            }
        }
    }
}

fn work(shared: &Mutex<State>) {
    loop {
        let mut state = lock(shared);
        let Some(job) = state.jobs.pop_front() else {
            state.busy -= 1;
            return;
        };
        drop(state);
        job();
    }
}

impl Drop for Workers {
    /// A thread that is inside the driver when the process exits can crash it.
    fn drop(&mut self) {
        let mut state = lock(&self.0);
        state.jobs.clear();
        let threads = std::mem::take(&mut state.threads);
        drop(state);
        threads.into_iter().for_each(|thread| _ = thread.join());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};

    use super::*;

    #[test]
    fn jobs_run_beside_the_caller_and_each_other() {
        let cores = thread::available_parallelism().unwrap().get();
        let (workers, barrier) = (Workers::default(), Arc::new(Barrier::new(cores)));
        let (sender, receiver) = mpsc::channel();
        for _ in 0..cores {
            let (barrier, sender) = (barrier.clone(), sender.clone());
            workers.run(move || sender.send(barrier.wait().is_leader()).unwrap());
        }
        assert_eq!(receiver.iter().take(cores).filter(|&leader| leader).count(), 1);
    }
}
