//! Ctrl-C and its like end the process once the files that are being written are whole or gone.

use tegula_job::interrupt;

/// The process dies of the signal in the end, so that a shell's loop stops too. If no handler can be set, it dies at once.
#[cfg(unix)]
pub(crate) fn end_between_files() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let ignored = ignored_signals();
    let is_ours = |&signal: &i32| ignored.map_or(signal != SIGHUP, |mask| mask & (1 << (signal - 1)) == 0);
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(is_ours))
    else {
        return;
    };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            interrupt::stop();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// What `nohup` or a shell's `&` has set to be ignored stays so. Only Linux tells it without unsafe code.
#[cfg(unix)]
fn ignored_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

#[cfg(windows)]
pub(crate) fn end_between_files() {
    _ = ctrlc::set_handler(|| {
        interrupt::stop();
        std::process::exit(130);
    });
}
