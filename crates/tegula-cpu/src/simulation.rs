//! How a submission would run on more cores than the machine has.
//!
//! With `TEGULA_SIMULATED_CORES=N`, the device cuts its work up for N threads, and one thread does all of it and times
//! each task. Tasks that are dealt together wait for each other only at locks, and all that follows waits for all of them.
//! Waking threads and sharing memory bandwidth are left out.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use tegula_device::backend::Simulated;

thread_local! {
    static RECORD: RefCell<Option<Record>> = const { RefCell::new(None) };
}

#[derive(Default)]
struct Record {
    sums: Simulated,
    /// For the tasks that are being dealt: how long each lock was held, by its address.
    held: HashMap<usize, Duration>,
}

/// The number of cores to simulate, if any.
pub(crate) fn cores() -> Option<usize> {
    std::env::var("TEGULA_SIMULATED_CORES").ok()?.parse().ok()
}

/// Runs `work`, and adds up the tasks that it deals on this thread.
pub(crate) fn record<T>(work: impl FnOnce() -> T) -> (T, Option<Simulated>) {
    RECORD.set(Some(Record::default()));
    (work(), RECORD.take().map(|record| record.sums))
}

pub(crate) fn is_recording() -> bool {
    RECORD.with_borrow(Option::is_some)
}

/// Gives each task to the worker that would be free first.
pub(crate) fn deal<W>(workers: &mut [W], count: usize, work: impl Fn(&mut W, usize)) {
    let (mut busy, mut longest) = (vec![Duration::ZERO; workers.len()], Duration::ZERO);
    for number in 0..count {
        let Some((worker, busy)) = workers.iter_mut().zip(&mut busy).min_by_key(|(_, busy)| **busy) else { break };
        let started = Instant::now();
        work(worker, number);
        let time = started.elapsed();
        (*busy, longest) = (*busy + time, longest.max(time));
    }
    RECORD.with_borrow_mut(|record| {
        let Some(Record { sums, held }) = record else { return };
        // At worst, the longest task waits for everybody else at the busiest lock.
        let waiting = held.drain().map(|(_, time)| time).max().unwrap_or_default();
        sums.tasks += busy.iter().sum::<Duration>();
        sums.longest_path += longest + waiting;
        sums.on_cores += busy.into_iter().max().unwrap_or_default().max(longest + waiting);
    });
}

/// Runs `work`, which holds `lock` from start to end.
pub(crate) fn holding<L, T>(lock: &L, work: impl FnOnce() -> T) -> T {
    let started = is_recording().then(Instant::now);
    let result = work();
    if let Some(time) = started.map(|started| started.elapsed()) {
        let address = std::ptr::from_ref(lock).addr();
        RECORD.with_borrow_mut(|record| record.iter_mut().for_each(|it| *it.held.entry(address).or_default() += time));
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_go_to_idle_workers_and_one_lock_puts_them_all_on_the_path() {
        let (mut workers, lock) = ([0; 4], 0_u8);
        let task = |worker: &mut i32| {
            *worker += 1;
            std::thread::sleep(Duration::from_micros(50));
        };
        let free = record(|| deal(&mut workers, 4, |worker, _| task(worker))).1.unwrap();
        assert!(workers == [1; 4] && free.longest_path == free.on_cores && free.longest_path < free.tasks);
        let (_, locked) = record(|| {
            deal(&mut workers, 4, |worker, _| holding(&lock, || task(worker)));
            assert!(RECORD.with_borrow(|record| record.as_ref().unwrap().held.is_empty()));
        });
        assert!(locked.unwrap().longest_path >= Duration::from_micros(5 * 50) && !is_recording());
    }
}
