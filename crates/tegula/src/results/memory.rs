//! The host's memory for results. What does not fit is refused before it is touched: a system that promises more than
//! it has would end the process then.

use crate::{Error, Result};

/// Below this, asking the system would cost more than it tells.
const LEAST_CHECKED_BYTES: u64 = 64 << 20;

/// Fails if the system is known to have less than `bytes` left for this process.
pub fn require_memory(bytes: u64) -> Result<()> {
    match (bytes >= LEAST_CHECKED_BYTES).then(available_bytes).flatten() {
        Some(available) if available < bytes => Err(Error::OutOfMemory { bytes }),
        _ => Ok(()),
    }
}

/// `None` if the allocator refuses.
pub(crate) fn zeroed_words(count: usize) -> Option<Vec<u32>> {
    bytemuck::try_zeroed_vec(count).ok()
}

/// What Linux can still hand out, within the limit of the process's container. Other systems refuse the allocation, or
/// page.
fn available_bytes() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let system = read("/proc/meminfo")?;
    let free = 1024 * (field(&system, "MemAvailable:")? + field(&system, "SwapFree:").unwrap_or(0));
    // Versions 2 and 1 of control groups. Cached files are given up on demand, so only anonymous memory is taken.
    let groups = [("memory.max", "memory.stat", "anon"), ("memory/memory.limit_in_bytes", "memory/memory.stat", "rss")];
    let left = groups.into_iter().filter_map(|(limit, usage, anonymous)| {
        let limit: u64 = read(&format!("/sys/fs/cgroup/{limit}"))?.trim().parse().ok()?;
        Some(limit.saturating_sub(field(&read(&format!("/sys/fs/cgroup/{usage}"))?, anonymous)?))
    });
    Some(left.fold(free, u64::min))
}

/// The number that follows `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.split_whitespace().next()?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_is_found_by_its_whole_name() {
        assert_eq!(field("anon_thp 7\nanon 12\n", "anon"), Some(12));
        assert_eq!(field("MemFree:  1 kB\nMemAvailable:    23 kB\n", "MemAvailable:"), Some(23));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn more_than_any_machine_has_is_refused() {
        assert!(matches!(require_memory(1 << 60), Err(Error::OutOfMemory { .. })) && require_memory(1).is_ok());
    }
}
