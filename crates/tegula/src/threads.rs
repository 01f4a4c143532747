//! How many threads the system starts. Containers and clusters limit their number and their address space.

use std::sync::RwLock;
use std::thread::{Builder, scope};

/// Threads that a process needs beside a pool: for another pool, to wait for it, and to write files.
const SPARE_THREADS: usize = 4;

/// The address space of a thread in each of two pools: the CPU device's stack, and the allocator's arena for both.
const BYTES_PER_CORE: u64 = 200 << 20;

/// How many threads each of `pools` pools should have: as many as are `wanted` if those and a few more start, and
/// otherwise a part of those that do, but at least one.
pub fn threads_that_start(wanted: usize, pools: usize) -> usize {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    match cores_within(&limits) {
        // Trying would use the space up, since an arena outlives its thread.
        Some(cores) if cores < wanted + SPARE_THREADS => cores.min(wanted).max(1),
        _ => (count_threads(wanted * pools, None) / pools).max(1),
    }
}

/// For how many cores threads fit into half of the address space, if Linux's table of `limits` sets one.
fn cores_within(limits: &str) -> Option<usize> {
    let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    let bytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    (bytes / 2 / BYTES_PER_CORE).try_into().ok()
}

fn count_threads(wanted: usize, stack_bytes: Option<usize>) -> usize {
    let gate = RwLock::new(());
    let started = scope(|scope| {
        let closed = gate.write();
        let builder = || stack_bytes.into_iter().fold(Builder::new(), Builder::stack_size);
        let start = |_| builder().spawn_scoped(scope, || drop(gate.read())).ok();
        let threads = Vec::from_iter((0..wanted + SPARE_THREADS).map_while(start));
        drop(closed);
        // Only a thread that has been joined has made room for another.
        threads.into_iter().filter_map(|thread| thread.join().ok()).count()
    });
    if started == wanted + SPARE_THREADS { wanted } else { (started / 3).min(wanted).max(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_gets_fewer_threads_only_where_they_do_not_start() {
        let limited =
            |bytes: &str| cores_within(&format!("Max open files 9 9\nMax address space   {bytes}   unlimited"));
        assert_eq!(["unlimited", "2147483648"].map(limited), [None, Some(5)]);
        assert_eq!(count_threads(5, None), 5);
        assert_eq!(count_threads(5, Some(usize::MAX / 4 + 1)), 1);
    }
}
