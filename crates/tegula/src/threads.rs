//! How many threads the system starts. Containers and clusters limit their number, and the memory of their stacks.

use std::sync::RwLock;
use std::thread::{Builder, scope};

/// Threads that a process needs beside a pool: for another pool, to wait for it, and to write files.
const SPARE_THREADS: usize = 4;

/// The address space that each thread of the CPU device reserves.
const DEVICE_STACK_BYTES: usize = 64 << 20;

/// How many threads a pool should have: as many as are `wanted` if those and a few more start, and otherwise a third of
/// those that do, but at least one.
pub fn threads_that_start(wanted: usize, are_for_device: bool) -> usize {
    count_threads(wanted, are_for_device.then_some(DEVICE_STACK_BYTES))
}

fn count_threads(wanted: usize, stack_bytes: Option<usize>) -> usize {
    let gate = RwLock::new(());
    let started = scope(|scope| {
        let closed = gate.write();
        let builder = || stack_bytes.into_iter().fold(Builder::new(), Builder::stack_size);
        let start = |_| builder().spawn_scoped(scope, || drop(gate.read())).ok();
        let threads = Vec::from_iter((0..wanted + SPARE_THREADS).map_while(start));
        drop(closed);
        // Only a thread that has been joined has given its stack back.
        threads.into_iter().filter_map(|thread| thread.join().ok()).count()
    });
    if started == wanted + SPARE_THREADS { wanted } else { (started / 3).min(wanted).max(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_gets_fewer_threads_only_where_they_do_not_start() {
        assert_eq!(count_threads(5, None), 5);
        assert_eq!(count_threads(5, Some(usize::MAX / 4 + 1)), 1);
    }
}
