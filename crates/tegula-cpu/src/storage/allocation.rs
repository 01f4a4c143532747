//! Zeroed words whose allocation can fail without aborting.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use memmap2::MmapMut;
use tegula_device::{Error, Result};

/// From this size on, memory is mapped in huge pages where the system has them: first touching a
/// scene's textures takes a fraction of the page faults.
static LEAST_MAPPED_BYTES: AtomicUsize = AtomicUsize::new(2 << 20);

/// Has buffers and textures below this size come from the global allocator, in a process where that keeps what is freed.
pub fn take_from_heap_below(bytes: usize) {
    LEAST_MAPPED_BYTES.store(bytes, Ordering::Relaxed);
}

pub(crate) enum Allocation {
    Small(Vec<u32>),
    Large(MmapMut),
}

impl Allocation {
    fn zeroed(count: usize) -> Option<Self> {
        let bytes = count.checked_mul(4)?;
        if bytes < LEAST_MAPPED_BYTES.load(Ordering::Relaxed) {
            return bytemuck::try_zeroed_vec(count).ok().map(Self::Small);
        }
        let map = MmapMut::map_anon(bytes).ok()?;
        #[cfg(target_os = "linux")]
        let _only_advice = map.advise(memmap2::Advice::HugePage);
        Some(Self::Large(map))
    }
}

/// The words, for kernels to write through shared references.
#[expect(unsafe_code, reason = "`AtomicU32::from_mut_slice` is not stable")]
pub(crate) fn atomic(words: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
    // SAFETY: `AtomicU32` has the size, alignment and valid values of `u32`, and the exclusive
    // borrow keeps every other access away for as long as the result lives.
    unsafe { &*(std::ptr::from_mut(words) as *const [AtomicU32]) }
}

impl Deref for Allocation {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        match self {
            Self::Small(words) => words,
            Self::Large(map) => bytemuck::cast_slice(map),
        }
    }
}

impl DerefMut for Allocation {
    fn deref_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Small(words) => words,
            Self::Large(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// Words that the host and the queue take turns with.
pub(crate) struct Locked(RwLock<Allocation>);

impl Locked {
    /// `count` is `None` if it overflowed.
    pub(super) fn zeroed(kind: &str, label: &str, count: Option<usize>) -> Result<Self> {
        let words = count
            .and_then(Allocation::zeroed)
            .ok_or_else(|| Error::OutOfMemory { object: format!("{kind} `{label}`") })?;
        Ok(Self(RwLock::new(words)))
    }

    pub(crate) fn read(&self) -> RwLockReadGuard<'_, Allocation> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn write(&self) -> RwLockWriteGuard<'_, Allocation> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
