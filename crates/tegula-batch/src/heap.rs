//! Has a worker keep the memory of one model for the next.
//!
//! Memory that goes back to the system comes again as page faults and cleared pages, which for small models cost as much
//! as loading them does. glibc's allocator can be told to keep it. Elsewhere this does nothing.

use std::process::Command;

const HAS_GLIBC: bool = cfg!(all(target_os = "linux", target_env = "gnu"));
/// Larger blocks are mapped on their own, and go back at once. Older versions of glibc take no more than this.
const MOST_BLOCK_BYTES: usize = 32 << 20;
/// Free memory at the heap's end goes back beyond this.
const MOST_FREE_BYTES: usize = 256 << 20;
const GROWTH_BYTES: usize = 8 << 20;

/// Sets the allocator up for a worker that is about to start. The user's own tunables come last, and so they count.
pub(crate) fn configure(worker: &mut Command) {
    if HAS_GLIBC {
        // One heap for all threads, in huge pages. The heaps of further threads give back whatever they can.
        let tunables = [
            ("arena_max", 1),
            ("hugetlb", 1),
            ("mmap_threshold", MOST_BLOCK_BYTES),
            ("trim_threshold", MOST_FREE_BYTES),
            ("top_pad", GROWTH_BYTES),
        ];
        let own = tunables.into_iter().map(|(name, value)| format!("glibc.malloc.{name}={value}"));
        worker.env("GLIBC_TUNABLES", Vec::from_iter(own.chain(std::env::var("GLIBC_TUNABLES"))).join(":"));
    }
}

/// In the worker: has the CPU device take its memory from that heap.
pub(crate) fn adopt() {
    if HAS_GLIBC {
        tegula::take_from_heap_below(MOST_BLOCK_BYTES);
    }
}
