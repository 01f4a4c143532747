//! Buffers, textures, samplers and texture tables. Handles are cheap to clone and keep their resource alive.

mod buffer;
mod format;
mod sampler;
mod table;
mod texture;
mod view;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use buffer::TileLayout;
pub use buffer::{Buffer, BufferRange, TILE_SIZE};
pub use format::Format;
pub use sampler::{Filter, Sampler, Wrap};
pub use table::TextureTable;
pub use texture::{Texture, TextureDescriptor, Usage};
pub use view::{Channel, TextureView};

use crate::backend::Native;
use crate::{Error, Result, Violation};

/// A number that no other device or object of this process has.
pub(crate) fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// What everything that a device creates has in common.
pub(crate) struct Object {
    pub(crate) id: u64,
    pub(crate) label: String,
    device: u64,
    native: Native,
}

impl Object {
    pub(crate) fn new(device: u64, label: &str, native: Native) -> Self {
        Self { id: unique_id(), label: label.to_owned(), device, native }
    }

    pub(crate) fn check_owner(&self, device: u64) -> Result<(), Violation> {
        if self.device == device { Ok(()) } else { Err(Violation::Foreign(self.label.clone())) }
    }

    pub(crate) fn native<T: 'static>(&self) -> Result<&T> {
        self.native
            .downcast_ref()
            .ok_or_else(|| Error::Failed(format!("`{}` was made by another back end", self.label)))
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.label)
    }
}

/// Gives a handle, a newtype around an `Arc` with an `object` field, the methods that all handles share.
macro_rules! handle {
    ($name:ident) => {
        impl $name {
            /// The name that it was created with.
            pub fn label(&self) -> &str {
                &self.0.object.label
            }

            /// A number that nothing else in this process has.
            ///
            /// For back ends, and no part of the API.
            #[doc(hidden)]
            pub fn id(&self) -> u64 {
                self.0.object.id
            }

            /// The back end's object, if it is a `T`.
            ///
            /// For back ends, and no part of the API.
            #[doc(hidden)]
            pub fn native<T: 'static>(&self) -> $crate::Result<&T> {
                self.0.object.native()
            }

            pub(crate) fn check_owner(&self, device: u64) -> Result<(), $crate::Violation> {
                self.0.object.check_owner(device)
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.id() == other.id()
            }
        }

        impl Eq for $name {}
    };
}
pub(crate) use handle;
