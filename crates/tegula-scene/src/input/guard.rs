//! Catching the panics of other crates' decoders.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a decoder whose panic would be caught and returned as an error.
///
/// Rust prints a panic before it is caught. This crate installs no hook, but a program's own can keep quiet:
///
/// ```
/// let print = std::panic::take_hook();
/// std::panic::set_hook(Box::new(move |panic| {
///     if !tegula_scene::is_decoding() {
///         print(panic);
///     }
/// }));
/// ```
///
/// It is always false in a program that is built to abort on a panic, where nothing is caught.
pub fn is_decoding() -> bool {
    cfg!(panic = "unwind") && IS_DECODING.get()
}

/// Runs another crate's decoder on untrusted bytes, and turns a panic into its message.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> T) -> Result<T, String> {
    let was_decoding = IS_DECODING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        format!("the decoder failed: {}", message.unwrap_or("no reason given"))
    })
}

#[cfg(test)]
mod tests {
    use super::{guarded, is_decoding};

    #[test]
    fn a_panic_becomes_an_error_and_only_its_thread_counts_as_decoding() {
        let outcome: Result<(), _> = guarded(|| {
            let elsewhere = std::thread::spawn(is_decoding).join().unwrap();
            panic!("{:?} {} {elsewhere}", guarded(is_decoding), is_decoding())
        });
        assert_eq!(outcome.unwrap_err(), "the decoder failed: Ok(true) true false");
        assert!(!is_decoding());
    }
}
